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

// attempt is one try at a run. The solver has a goroutine to itself, so that it
// never waits for the database and can be left behind if it hangs.
type attempt struct {
	run         sweep.Run
	entry       storage.Entry
	resume      storage.Checkpoint
	diagnose    bool
	stored      *solver.Result // if only its diagnosis is missing
	began       time.Time
	reserved    int64                  // bytes of the worker's memory
	checkpoints chan solver.Checkpoint // holds the latest that is not saved yet
	iterations  atomic.Int64
	residual    atomic.Uint64 // the bits of the last KKT residual
	queued      chan bool     // says when the run begins to wait for memory, and when it has it
	ended       chan attemptEnd
}

func newAttempt(run sweep.Run, entry storage.Entry) *attempt {
	t := &attempt{
		run: run, entry: entry, began: time.Now(),
		checkpoints: make(chan solver.Checkpoint, 1), queued: make(chan bool, 2), ended: make(chan attemptEnd, 1),
	}
	t.residual.Store(math.Float64bits(math.NaN()))
	return t
}

func (t *attempt) observe(row solver.Iterate) {
	t.iterations.Store(int64(row.Iteration))
	t.residual.Store(math.Float64bits(row.KKTResidual))
}

// attemptEnd is the result of an attempt, or else the error that left it without one.
type attemptEnd struct {
	result   *solver.Result
	instance builtInstance // zero unless fit for the next run
	names    []solver.Name
	err      error
}

// solve is the solver's goroutine.
func (a *Activities) solve(ctx context.Context, t *attempt, instance builtInstance) {
	end := attemptEnd{result: failure(solver.StatusError, "the solver's goroutine exited without a result")}
	defer func() {
		if cause := recover(); cause != nil {
			end = attemptEnd{result: failure(solver.StatusError, fmt.Sprint("panic: ", cause))}
		}
		t.ended <- end
	}()
	instance, err := a.prepare(ctx, t, instance)
	if cause, ok := errors.AsType[runError](err); ok {
		end = attemptEnd{result: failure(solver.StatusError, cause.Error())}
		return
	}
	if err != nil {
		end = attemptEnd{err: err, instance: instance}
		return
	}
	result := t.stored
	if result == nil {
		result, err = solver.Solve(ctx, t.run.Task(instance.problem), solver.Options{
			Observe:         t.observe,
			Checkpoint:      t.offer,
			CheckpointEvery: a.options.CheckpointInterval,
			Resume:          t.resume.Data,
			Memory:          a.childMemory(t),
		})
	}
	if result != nil && t.diagnose {
		result.Diagnosis, err = solver.Diagnose(ctx, instance.problem, result)
		if err != nil {
			result = nil
		}
	}
	end = attemptEnd{result: result, err: err, names: instance.problem.Structure().Names}
	if result != nil && result.Status != solver.StatusError {
		end.instance = instance
	}
}

// offer passes a checkpoint to the batch. It replaces an earlier one that is not saved yet.
func (t *attempt) offer(c solver.Checkpoint) error {
	select {
	case <-t.checkpoints:
	default:
	}
	t.checkpoints <- c
	return nil
}

// failure is the result of a run that left no point to measure.
func failure(status solver.Status, message string) *solver.Result {
	nan := math.NaN()
	return &solver.Result{
		Status: status, Message: message,
		Residuals: solver.Residuals{Objective: nan, Violation: nan, KKT: nan, Relative: nan, MultiplierNorm: nan, Scaled: nan},
	}
}
