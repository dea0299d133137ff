package solver

import (
	"context"
	"errors"
	"fmt"
	"io"
	"runtime"
	"strings"
	"time"

	"github.com/conesweep/conesweep/internal/memory"
)

// Task is one run: a method with its parameters, a problem and limits.
type Task struct {
	Algorithm string
	Params    Settings // what is left out takes its default
	Problem   Problem
	Limits    Limits
}

// Options are the ways to watch, save and continue a run. None of them changes its iterates.
type Options struct {
	// Observe sees each new row of the trace.
	Observe func(Iterate)
	// Checkpoint is given a checkpoint, which it may keep, whenever CheckpointEvery has passed at the
	// end of an iteration, and when the context is cancelled. Its error ends Solve.
	Checkpoint      func(Checkpoint) error
	CheckpointEvery time.Duration
	// Resume is the Data of a checkpoint of the same task.
	Resume []byte

	// Memory is the bytes that a method's other process may use; 0 is four fifths of what this one may.
	// Beyond them, the run ends in error.
	Memory int64
	// Output is given what that process prints, as it comes.
	Output io.Writer
}

// Solve drives a method until the checker is satisfied, the method stops or a limit is reached.
// Whatever the method or the problem does, a panic included, gives a Result. An error means that
// there is none yet: the task is invalid, the context was cancelled, a checkpoint could not be saved
// or read ([ErrCheckpoint]), or this machine lacks what the method needs ([ErrUnavailable]).
//
// At the time limit, a large run is interrupted within its step. The checker then has a twentieth of
// the limit, and at least half a second, for a verdict on the last iterate.
func Solve(ctx context.Context, task Task, options Options) (result *Result, err error) {
	algorithm, err := FindAlgorithm(task.Algorithm)
	if err != nil {
		return nil, err
	}
	task.Params, err = algorithm.Resolve(task.Params)
	if err != nil {
		return nil, err
	}
	if err := task.Limits.check(); err != nil {
		return nil, err
	}
	r := &run{Task: task, Options: options, algorithm: algorithm, began: time.Now(), result: Result{Residuals: unmeasured()}}
	defer r.closeExternal()
	defer func() {
		if cause := recover(); cause != nil {
			result, err = r.end(StatusError, describePanic(cause)), nil
		}
	}()
	if name := scalingParam.Name; !algorithm.ownsScaling() && r.Params.Has(name) {
		r.equilibrates = r.Params.Choice(name) == "auto"
		delete(r.Params, name)
	}
	switch err := r.chooseForm(ctx); {
	case err == nil:
		return r.solveInTime(ctx)
	case !errors.Is(err, errUnfinished):
		return r.end(StatusError, err.Error()), nil
	case ctx.Err() != nil:
		return nil, ctx.Err()
	}
	return r.end(StatusTimeLimit, notStarted), nil
}

// run is the driver's side of one call of Solve.
type run struct {
	Task
	Options
	algorithm    *Algorithm
	equilibrates bool // the parameter scaling is applied here, and not passed on

	method   Method
	steering steering      // the method, if it implements steering
	external external      // the method, if it implements external
	form     *Equilibrated // the scaled problem that the method sees; nil without scaling
	split    *splitProblem // nil if the method has the problem whole; else the checker and the result have it packed
	inPieces *Point        // a point of the pieces, without scaling
	checker  *Checker
	result   Result // as of the last iterate
	spare    *Point // takes the next iterate while that is measured

	count         counter
	restoredCount *counter // that of the checkpoint, until the first step from there
	uncounted     bool     // the run began in a release that did not count

	began     time.Time // moved back by the time of earlier attempts
	savedAt   time.Time
	state     State // the method's, as of the last iterate
	stateRows int   // the length of the trace when state was kept
}

// start makes the method.
func (r *run) start() (err error) {
	var problem Problem = counted{r.Problem, &r.count}
	if r.split != nil {
		problem = counted{r.split.pieces, &r.count}
	}
	if r.equilibrates {
		r.form = Equilibrate(problem)
		problem = r.form
	}
	evaluator := NewEvaluator(problem)
	evaluator.tightening = r.tightening
	r.method, err = r.algorithm.New(evaluator, r.Params)
	if err != nil {
		return err
	}
	r.external, _ = r.method.(external)
	r.steering, _ = r.method.(steering)
	if r.steering != nil {
		r.steering.Aim(r.Limits, r.mayTurn(), r.split != nil && r.split.affordsWhole())
	}
	return nil
}

// begin measures the start, or the iterate of the checkpoint.
func (r *run) begin() error {
	r.savedAt = time.Now()
	if r.Resume == nil {
		var notes Notes
		if r.split != nil {
			r.split.describe(&notes)
		}
		r.record(0, notes)
		return nil
	}
	if err := r.restore(); err != nil {
		return err
	}
	r.measure(r.method.Point())
	return nil
}

// iterate steps the method. It returns errUnfinished if timed ends first.
func (r *run) iterate(timed context.Context) (*Result, error) {
	for {
		if found := r.examine(); r.accepts(found) {
			return r.conclude(found, ""), nil
		}
		switch {
		case !r.result.finite() && (r.steering == nil || r.result.Iterations == 0):
			return r.conclude(finding{StatusDiverged, r.result.Point}, r.notFinite()), nil
		case r.account().Ended != nil:
			ended := r.account().Ended
			return r.judge(timed, stopStatus(ended), ended.Error()), nil //nolint:nilerr // how a method ended is its result
		case r.result.Iterations >= r.Limits.Iterations:
			return r.judge(timed, StatusIterationLimit, ""), nil
		}
		if err := r.keepState(); err != nil {
			return nil, err
		}
		var notes Notes
		mayTurn, err := r.mayTurn(), timed.Err()
		if err == nil {
			err = r.method.Step(timed, &notes)
		}
		switch {
		case err == nil:
			iteration := r.account().Iterations
			if r.external != nil && r.searchDue(iteration) {
				r.supplyMultipliers(timed, hasty)
			}
			r.record(iteration, notes)
			if mayTurn && r.steering.Settled() {
				r.turn()
			}
		case timed.Err() != nil:
			return nil, errUnfinished
		case errors.Is(err, ErrUnavailable):
			return nil, err
		case r.wantsWhole(err):
			if err := r.rejoin(); err != nil {
				return r.judge(timed, stopStatus(err), err.Error()), nil
			}
		default:
			return r.judge(timed, stopStatus(err), err.Error()), nil
		}
	}
}

// examine returns the checker's conclusive finding on the last point measured.
func (r *run) examine() finding {
	const stuck = 1e-4 // below this, the scaled residual is not held up by a variable that lacks a scale
	imbalance := imbalanceInRun
	if r.steering != nil {
		imbalance = imbalanceSteered
	}
	found := r.checker.conclusive(r.Limits, imbalance)
	r.result.Scaled = r.checker.residuals.Scaled
	if found.status == "" && r.Limits.Criterion == Scaled && r.checker.scaled() > stuck {
		if p := r.checker.withZeros(r.units(), r.Limits); p != nil {
			return finding{StatusKKT, p}
		}
	}
	return found
}

// accepts reports whether a finding ends the run.
func (r *run) accepts(found finding) bool {
	if seeker, ok := r.method.(seeking); ok && found.status == StatusInfeasible {
		return !seeker.SeeksLeastViolation()
	}
	if r.steering == nil {
		return found.status != ""
	}
	c, criterion := r.checker, r.Limits.Criterion
	if found.status == StatusKKT && found.point != c.point {
		c = c.rounding
	}
	onBoundary := found.status == StatusKKT && c.onBoundary()
	return r.steering.Review(found.status, onBoundary, c.residual(criterion), c.violation(criterion)) && found.status != ""
}

func (r *run) notFinite() string {
	if what := r.checker.undefined(r.result.Point.X); what != "" && r.result.Iterations == 0 {
		return what + " has no finite value or derivative at the start; give a start inside its domain"
	}
	return "the functions or the multipliers are not finite at the iterate"
}

// measure copies a point of the method, so that a later step cannot spoil it, and checks it.
// If that is interrupted, the result keeps the point before.
func (r *run) measure(p *Point) {
	if r.spare == nil {
		r.spare = r.checker.problem.NewPoint()
	}
	r.lift(r.spare, p)
	r.checker.measure(r.spare)
	r.result.Point, r.spare = r.spare, r.result.Point
	r.result.Residuals, r.result.Maximize = r.checker.residuals, r.checker.problem.Maximize
}

// lift sets dst to the checker's point that a point of the method stands for.
func (r *run) lift(dst, p *Point) {
	if r.split == nil {
		r.unscale(dst, p)
		return
	}
	r.unscale(r.inPieces, p)
	r.split.gather(dst, r.inPieces)
}

// unscale sets dst to a point of the method in the problem's own units.
func (r *run) unscale(dst, p *Point) {
	if r.form != nil {
		r.form.Lift(dst, p)
	} else {
		dst.Set(p)
	}
}

// record measures a new iterate and adds it to the trace.
func (r *run) record(iteration int, notes Notes) {
	r.measure(r.method.Point())
	r.result.Iterations = iteration
	row := Iterate{
		Iteration:   r.result.Iterations,
		Objective:   r.result.Objective,
		Violation:   r.result.Violation,
		KKTResidual: r.result.KKT,
		DualNorm:    r.result.MultiplierNorm,
		Step:        notes.Step,
		Seconds:     r.elapsed().Seconds(),
		Details:     notes.Details,
	}
	r.result.Trace = append(r.result.Trace, row)
	if r.Observe != nil {
		r.Observe(row)
	}
}

// judge ends a run that can go no further, with the checker's finding if it has one.
func (r *run) judge(ctx context.Context, otherwise Status, message string) *Result {
	if otherwise == StatusNotApplicable || otherwise == StatusError {
		return r.conclude(finding{otherwise, r.result.Point}, message)
	}
	refuted := false // a feasible iterate has disproved any local verdict of infeasibility
	if r.steering != nil {
		best, feasible := r.steering.Best()
		r.measure(best)
		refuted = feasible && !r.checker.problem.Affine
	}
	if r.account().Bare {
		r.supplyMultipliers(ctx, thorough)
		r.measure(r.method.Point())
	}
	r.checker.returnTo(r.result.Point)
	found := r.examine()
	if found.status == "" {
		found = r.checker.last(r.Limits)
	}
	if found.status != "" && (found.status != StatusInfeasible || !refuted) {
		return r.conclude(found, message)
	}
	r.checker.returnTo(r.result.Point)
	return r.conclude(finding{otherwise, r.result.Point}, sentences(message, r.checker.shortfall(r.Limits)))
}

// conclude ends a run at a point.
func (r *run) conclude(found finding, message string) *Result {
	r.checker.conclude(&r.result, found.point, found.status, r.Limits)
	return r.end(found.status, message)
}

func (r *run) end(status Status, message string) *Result {
	r.closeExternal()
	result, account := r.result, r.account()
	if r.split != nil {
		r.split.unpack(&result, r.algorithm)
	}
	result.Status, result.Message, result.Elapsed = status, message, r.elapsed()
	result.Claim, result.Output = Status(account.Claim), account.Output
	if account.Counted && !r.uncounted {
		result.Evaluations = new(r.count.Evaluations)
	}
	if result.Point != nil && result.Scope == "" {
		result.Scope = Local // after a panic, the problem is not asked again
	}
	if r.checker != nil {
		r.checker.problem.present(&result)
	}
	return &result
}

// stopStatus is the status of a run that a method ended with err.
func stopStatus(err error) Status {
	if stop, ok := errors.AsType[*Stop](err); ok {
		return stop.status
	}
	return StatusError
}

// describePanic describes a recovered panic, with the function that raised it. Call it while recovering.
func describePanic(cause any) string {
	if shortage, ok := cause.(*memory.Shortage); ok {
		return shortage.Error()
	}
	var callers [32]uintptr
	frames := runtime.CallersFrames(callers[:runtime.Callers(3, callers[:])])
	for {
		frame, more := frames.Next()
		if !more || !strings.HasPrefix(frame.Function, "runtime.") {
			return fmt.Sprintf("panic: %v (in %s, line %d)", cause, frame.Function, frame.Line)
		}
	}
}
