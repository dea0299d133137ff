package activities

import (
	"context"
	"errors"
	"fmt"
	"math"
	"sync/atomic"
	"time"

	"github.com/conesweep/conesweep/solver"
	"github.com/conesweep/conesweep/storage"
	"github.com/conesweep/conesweep/sweep"
)

// builtInstance is the problem of a batch's last run. Runs on one instance are
// neighbours, so keeping one is enough, and no other batch ever sees it.
type builtInstance struct {
	subject *sweep.Subject
	seed    int64
	problem solver.Problem
}

// attempt is one try at a run. The solver has a goroutine to itself, so that it
// never waits for the database and can be left behind if it hangs.
type attempt struct {
	run         sweep.Run
	resume      storage.Checkpoint
	began       time.Time
	checkpoints chan solver.Checkpoint // holds the latest that is not saved yet
	iterations  atomic.Int64
	ended       chan ending
}

// ending is a result, or else why there is none.
type ending struct {
	result   *solver.Result
	instance builtInstance // zero unless fit for the next run
	names    []solver.Name
	err      error
}

// solve is the solver's goroutine.
func (t *attempt) solve(ctx context.Context, instance builtInstance, checkpointEvery time.Duration) {
	end := ending{result: failure(solver.StatusError, "the solver's goroutine exited without a result")}
	defer func() {
		if cause := recover(); cause != nil {
			end = ending{result: failure(solver.StatusError, fmt.Sprint("panic: ", cause))}
		}
		t.ended <- end
	}()
	if instance.subject != t.run.Subject || instance.seed != t.run.Seed {
		problem, err := t.run.Instance().Build()
		if err != nil {
			end = failedBuild(t.run.Subject, err)
			return
		}
		instance = builtInstance{t.run.Subject, t.run.Seed, problem}
	}
	result, err := solver.Solve(ctx, t.run.Task(instance.problem), solver.Options{
		Observe:         func(row solver.Iterate) { t.iterations.Store(int64(row.Iteration)) },
		Checkpoint:      t.offer,
		CheckpointEvery: checkpointEvery,
		Resume:          t.resume.Data,
	})
	end = ending{result: result, err: err, names: instance.problem.Structure().Names}
	if result != nil && result.Status != solver.StatusError {
		end.instance = instance
	}
}

// failedBuild blames the worker if its family does not know the parameters, and else the run.
func failedBuild(subject *sweep.Subject, cause error) ending {
	family, err := solver.FindFamily(subject.Family)
	if err == nil {
		_, err = family.Resolve(subject.Params)
	}
	if err != nil {
		return ending{err: err}
	}
	return ending{result: failure(solver.StatusError, "build the instance: "+cause.Error())}
}

// offer passes a checkpoint to the batch, in place of one that it has not got round to.
func (t *attempt) offer(c solver.Checkpoint) error {
	select {
	case <-t.checkpoints:
	default:
	}
	t.checkpoints <- c
	return nil
}

// hung is the result of a run that ignored its time limit.
func (t *attempt) hung() ending {
	result := failure(solver.StatusTimeLimit, "the run did not stop at its time limit, and was abandoned")
	result.Iterations, result.Elapsed = int(t.iterations.Load()), time.Since(t.began)
	return ending{result: result}
}

// failure is the result of a run that left no point to measure.
func failure(status solver.Status, message string) *solver.Result {
	nan := math.NaN()
	return &solver.Result{
		Status: status, Message: message,
		Residuals: solver.Residuals{Objective: nan, Violation: nan, KKT: nan, Relative: nan, MultiplierNorm: nan},
	}
}

// compute takes a run to its end, from its checkpoint if it has one. It returns
// no run and no error if the run was interrupted, and then has saved a checkpoint.
func (b *batch) compute(ctx context.Context, entry storage.Entry, past record) (*storage.Run, error) {
	run := &storage.Run{Entry: entry, Worker: b.options.Worker, Attempts: past.deaths}
	if past.convicted() {
		run.Result = failure(solver.StatusError, fmt.Sprintf(
			"the run ended its worker's process %d times while nothing else ran there, last on %s; that worker's log may say why",
			past.alone, past.worker))
		return run, nil
	}
	t := &attempt{
		run: b.plan.Run(int64(entry.Position)), began: time.Now(),
		checkpoints: make(chan solver.Checkpoint, 1), ended: make(chan ending, 1),
	}
	if b.checkpointed[entry.Key] {
		if err := b.write(func(ctx context.Context) (err error) {
			t.resume, err = b.store.LoadCheckpoint(ctx, b.sweep.Ref, entry)
			return err
		}); err != nil {
			return nil, err
		}
	}
	run.Attempts = max(past.deaths, t.resume.Attempt) + 1
	end, err := b.supervise(ctx, t, run, past)
	switch {
	case err != nil, errors.Is(end.err, context.Canceled):
		return nil, err
	case errors.Is(end.err, solver.ErrCheckpoint):
		b.options.Logger.Warn("starting a run again", "sweep", b.sweep.Name, "position", entry.Position, "error", end.err)
		delete(b.checkpointed, entry.Key)
		if err := b.write(func(ctx context.Context) error { return b.store.DropCheckpoint(ctx, b.sweep.Ref, entry) }); err != nil {
			return nil, err
		}
		return b.compute(ctx, entry, past)
	case end.err != nil:
		return nil, unfitError{end.err}
	}
	b.instance, run.Result, run.Names = end.instance, end.result, end.names
	return run, nil
}

// supervise starts the solver, and does the batch's chores until it ends.
func (b *batch) supervise(ctx context.Context, t *attempt, run *storage.Run, past record) (end ending, err error) {
	solving, interrupt := context.WithCancel(context.WithoutCancel(ctx))
	defer interrupt()
	go t.solve(solving, b.instance, b.options.CheckpointInterval)
	b.instance = builtInstance{}

	limit := t.run.Limits.Time
	watchdog := time.NewTimer(max(limit, limit+limit/10+b.grace)) // the sum may overflow
	defer watchdog.Stop()
	for stop := ctx.Done(); err == nil; {
		select {
		case end = <-t.ended:
			if end.result == nil && len(t.checkpoints) > 0 {
				_, err = b.keep(<-t.checkpoints, t, run, past)
			}
			return end, err
		case checkpoint := <-t.checkpoints:
			var acquitted bool
			if acquitted, err = b.keep(checkpoint, t, run, past); acquitted && past.mustRunAlone() {
				interrupt() // to let the other slots back in
			}
		case <-b.flushes:
			err = b.flush()
		case <-b.overtime:
			b.releaseRest(ctx)
		case <-stop:
			stop = nil
			interrupt()
			watchdog.Reset(b.grace)
		case <-watchdog.C:
			if len(t.ended) > 0 { // a chore took long, not the run
				continue
			}
			b.options.Logger.Error("abandoning a run that does not stop; it keeps its core until it does",
				"sweep", b.sweep.Name, "position", run.Position)
			if solving.Err() != nil {
				return ending{err: solving.Err()}, nil
			}
			return t.hung(), nil
		}
	}
	return ending{}, err
}

// keep saves a checkpoint. A run that has come further than before is not what
// killed its workers.
func (b *batch) keep(c solver.Checkpoint, t *attempt, run *storage.Run, past record) (acquitted bool, err error) {
	acquitted = past.own > 0 && c.Iteration > t.resume.Iteration
	return acquitted, b.write(func(ctx context.Context) error {
		err := b.store.SaveCheckpoint(ctx, b.sweep.Ref, run.Entry, storage.Checkpoint{Checkpoint: c, Attempt: run.Attempts})
		if err != nil || !acquitted {
			return err
		}
		return b.store.Acquit(ctx, b.sweep.Ref, run.Position)
	})
}
