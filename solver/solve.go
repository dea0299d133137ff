package solver

import (
	"context"
	"errors"
	"fmt"
	"runtime"
	"strings"
	"time"
)

// Task is one run: a method with its parameters, a problem and limits.
type Task struct {
	Algorithm string
	Params    Settings // what is left out takes its default
	Problem   Problem
	Limits    Limits
}

// Options are the ways to watch, save and continue a run. None of them changes its result.
type Options struct {
	// Observe sees each new row of the trace.
	Observe func(Iterate)
	// Checkpoint is given a checkpoint, which it may keep, whenever CheckpointEvery has passed at the
	// end of an iteration, and when the context is cancelled. Its error ends Solve.
	Checkpoint      func(Checkpoint) error
	CheckpointEvery time.Duration
	// Resume is the Data of a checkpoint of the same task.
	Resume []byte
}

// Solve drives a method until the checker is satisfied, the method stops or a limit is reached.
// Whatever the method or the problem does, a panic included, gives a Result. An error means that
// there is none yet: the task is invalid, the context was cancelled, or a checkpoint could not be
// saved or read ([ErrCheckpoint]).
func Solve(ctx context.Context, task Task, options Options) (result *Result, err error) {
	algorithm, err := FindAlgorithm(task.Algorithm)
	if err != nil {
		return nil, err
	}
	if task.Params, err = algorithm.Resolve(task.Params); err != nil {
		return nil, err
	}
	if err := task.Limits.check(); err != nil {
		return nil, err
	}
	r := &run{Task: task, Options: options, began: time.Now(), result: Result{Residuals: unmeasured()}}
	defer func() {
		if cause := recover(); cause != nil {
			result, err = r.end(StatusError, describePanic(cause)), nil
		}
	}()
	if r.method, err = algorithm.New(NewEvaluator(task.Problem), task.Params); err != nil {
		return r.end(stopStatus(err), err.Error()), nil
	}
	if err := r.begin(); err != nil {
		return nil, err
	}
	return r.iterate(ctx)
}

// run is the driver's side of one call of Solve.
type run struct {
	Task
	Options
	method  Method
	checker *Checker
	result  Result // as of the last iterate

	began   time.Time // moved back by the time of earlier attempts
	savedAt time.Time
	state   State // the method's, as of the last iterate
}

// begin measures the start, or the iterate of the checkpoint.
func (r *run) begin() error {
	r.checker = NewChecker(r.Problem)
	r.savedAt = time.Now()
	if r.Resume == nil {
		r.record(Notes{})
		return nil
	}
	if err := r.restore(); err != nil {
		return err
	}
	r.measure()
	return nil
}

func (r *run) iterate(ctx context.Context) (*Result, error) {
	timed, cancel := context.WithDeadline(ctx, r.began.Add(r.Limits.Time))
	defer cancel()
	for {
		if status := r.checker.conclusive(r.Limits); status != "" {
			return r.end(status, ""), nil
		}
		switch {
		case !r.result.finite():
			return r.end(StatusDiverged, "the functions or the multipliers are not finite at the iterate"), nil
		case r.result.Iterations >= r.Limits.Iterations:
			return r.judge(StatusIterationLimit, ""), nil
		}
		if err := r.keepState(); err != nil {
			return nil, err
		}
		var notes Notes
		err := timed.Err()
		if err == nil {
			err = r.method.Step(timed, &notes)
		}
		switch {
		case err == nil:
			r.result.Iterations++
			r.record(notes)
		case ctx.Err() != nil:
			return nil, errors.Join(ctx.Err(), r.save())
		case timed.Err() != nil:
			return r.judge(StatusTimeLimit, ""), nil
		default:
			return r.judge(stopStatus(err), err.Error()), nil
		}
	}
}

// measure copies the method's iterate, so that a later step cannot spoil it, and checks it.
func (r *run) measure() {
	if r.result.Point == nil {
		structure := r.Problem.Structure()
		r.result.Point, r.result.Maximize = structure.NewPoint(), structure.Maximize
	}
	r.result.Point.Set(r.method.Point())
	r.result.Residuals = r.checker.Measure(r.result.Point)
}

// record measures a new iterate and adds it to the trace.
func (r *run) record(notes Notes) {
	r.measure()
	row := Iterate{
		Iteration:   r.result.Iterations,
		Objective:   r.result.Objective,
		Violation:   r.result.Violation,
		KKTResidual: r.result.KKT,
		DualNorm:    r.result.MultiplierNorm,
		Step:        notes.Step,
		Seconds:     time.Since(r.began).Seconds(),
		Details:     notes.Details,
	}
	r.result.Trace = append(r.result.Trace, row)
	if r.Observe != nil {
		r.Observe(row)
	}
}

// judge ends a run that can go no further, with the checker's finding if it has one.
func (r *run) judge(otherwise Status, message string) *Result {
	if otherwise == StatusNotApplicable || otherwise == StatusError {
		return r.end(otherwise, message)
	}
	if status := r.checker.Judge(r.result.Point, r.Limits); status != "" {
		return r.end(status, message)
	}
	if candidate := r.checker.Certificate(r.result.Point, r.Limits); candidate != nil {
		r.result.Point, r.result.Residuals = candidate, r.checker.Measure(candidate)
		return r.end(StatusInfeasible, message)
	}
	return r.end(otherwise, message)
}

func (r *run) end(status Status, message string) *Result {
	result := r.result
	result.Status, result.Message, result.Elapsed = status, message, time.Since(r.began)
	return &result
}

// stopStatus is the status of a run that a method ended with err.
func stopStatus(err error) Status {
	if stop, ok := errors.AsType[*Stop](err); ok {
		return stop.status
	}
	return StatusError
}

// describePanic words a recovered panic, with the function that raised it. Call it while recovering.
func describePanic(cause any) string {
	var callers [32]uintptr
	frames := runtime.CallersFrames(callers[:runtime.Callers(3, callers[:])])
	for {
		frame, more := frames.Next()
		if !more || !strings.HasPrefix(frame.Function, "runtime.") {
			return fmt.Sprintf("panic: %v (in %s, line %d)", cause, frame.Function, frame.Line)
		}
	}
}
