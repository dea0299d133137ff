package activities

import (
	"context"
	"errors"
	"math"
	"time"

	"github.com/conesweep/conesweep/solver"
	"github.com/conesweep/conesweep/storage"
)

// compute takes a run to its end, from its checkpoint if it has one. It returns
// no run and no error if the run was interrupted, and then has saved a
// checkpoint, or if it is left to a larger worker. If a tool lacks something, the error wraps
// [solver.ErrUnavailable].
func (b *batch) compute(ctx context.Context, entry storage.Entry, crashes crashCount) (*storage.Run, error) {
	run := &storage.Run{Entry: entry, Worker: b.options.Worker, Attempts: crashes.total}
	if crashes.limitReached() {
		run.Result = crashes.errorResult()
		return run, nil
	}
	t := newAttempt(b.plan.Run(int64(entry.Position)).From(b.chains.start.X), checkpointEntry(entry, b.chains.start))
	if b.checkpointed[entry.Key] || b.chains.start.Provisional {
		if err := b.write(func(ctx context.Context) (err error) {
			t.resume, err = b.store.LoadCheckpoint(ctx, b.sweep.Ref, t.entry)
			return err
		}); err != nil {
			return nil, err
		}
		t.iterations.Store(int64(t.resume.Iteration))
	}
	t.diagnose = b.plan.Diagnose
	if entry.Undiagnosed != "" {
		if err := b.write(func(ctx context.Context) error {
			stored, err := b.store.LoadRun(ctx, entry.Undiagnosed)
			if errors.Is(err, storage.ErrNotFound) {
				return nil // it was deleted meanwhile, and is computed again
			} else if err == nil {
				t.stored = stored.Result
			}
			return err
		}); err != nil {
			return nil, err
		}
	}
	run.Attempts = max(crashes.total, t.resume.Attempt) + 1
	end, err := b.supervise(ctx, t, run, crashes)
	need, refused := errors.AsType[tooLarge](end.err)
	switch {
	case err != nil, errors.Is(end.err, context.Canceled), b.heartbeat.timedOut():
		return nil, err
	case refused:
		end.result, err = b.refuse(t, need)
		if end.result == nil {
			return nil, err
		}
	case errors.Is(end.err, solver.ErrCheckpoint):
		b.options.Logger.Warn("restarting a run, because its checkpoint cannot be read", "sweep", b.sweep.Name, "position", entry.Position, "error", end.err)
		delete(b.checkpointed, entry.Key)
		if err := b.write(func(ctx context.Context) error { return b.store.DropCheckpoint(ctx, b.sweep.Ref, t.entry) }); err != nil {
			return nil, err
		}
		return b.compute(ctx, entry, crashes)
	case errors.Is(end.err, solver.ErrUnavailable) && b.plan.toolAt(entry.Position) != nil:
		return nil, end.err
	case end.err != nil:
		return nil, unfitError{end.err}
	}
	b.instance, run.Result, run.Names = end.instance, end.result, end.names
	return run, nil
}

// supervise starts the solver. Until the solver ends, it saves checkpoints, flushes results,
// hands back delayed runs and enforces the time limit.
func (b *batch) supervise(ctx context.Context, t *attempt, run *storage.Run, crashes crashCount) (end attemptEnd, err error) {
	solving, interrupt := context.WithCancel(context.WithoutCancel(ctx))
	defer interrupt()
	b.current.Store(t)
	defer b.current.Store(nil)
	instance := b.instance
	b.launch(func() { b.solve(solving, t, instance) })
	b.instance = builtInstance{}

	timeout := b.patience(t)
	watchdog := time.NewTimer(timeout)
	defer watchdog.Stop()
	for stop := ctx.Done(); err == nil; {
		select {
		case end = <-t.ended:
			if end.result == nil && len(t.checkpoints) > 0 {
				_, err = b.saveCheckpoint(<-t.checkpoints, t, run, crashes)
			}
			return end, err
		case checkpoint := <-t.checkpoints:
			var crashesCleared bool
			crashesCleared, err = b.saveCheckpoint(checkpoint, t, run, crashes)
			advanced := checkpoint.Iteration > t.resume.Iteration
			if b.heartbeat.timedOut() || crashesCleared && crashes.mustRunAlone() || advanced && solving.Err() == nil && b.otherSweepWaits(ctx) {
				interrupt() // the run has moved to another worker, need not be alone any more, or yields
			}
		case queued := <-t.queued:
			if solving.Err() == nil {
				watchdog.Stop()
				if !queued {
					watchdog.Reset(timeout)
				}
			}
		case <-b.buffer.due:
			err = b.flush()
		case <-b.segment.timeout:
			if b.passed.any { // the stretch that goes back must not look unfinished where it is not
				err = errors.Join(b.flush(), b.buffer.wait())
			}
			b.releaseRest(ctx)
		case <-stop:
			stop = nil
			interrupt()
			watchdog.Reset(b.grace)
		case <-watchdog.C:
			if len(t.ended) == 0 { // otherwise the run has ended, and it was this loop that was slow
				return b.abandon(t, solving.Err()), nil
			}
		}
	}
	return attemptEnd{}, err
}

// leastStartTime is how long the driver lets a method's process take to start, if the time limit is shorter.
const leastStartTime = 20 * time.Second

// patience is how long a run may take before it is abandoned.
func (b *batch) patience(t *attempt) time.Duration {
	limit := t.run.Limits.Time
	extra := limit/10 + b.grace
	if b.plan.toolAt(t.entry.Position) != nil {
		extra += max(limit, leastStartTime)
	}
	if t.diagnose {
		extra += solver.DiagnosisTime
	}
	if extra < 0 || limit+extra < 0 {
		return math.MaxInt64 // the sum has overflowed
	}
	return limit + extra
}

// launch runs work in another goroutine. It reuses that of an earlier run if it can, because
// its stack has grown already.
func (b *batch) launch(work func()) {
	select {
	case b.idle <- work:
	default:
		go func() {
			for more := true; more; work, more = <-b.idle {
				work()
			}
		}()
	}
}

// abandon stops waiting for a run that ignores its interruption or, if interruption is nil,
// its time limit.
func (b *batch) abandon(t *attempt, interruption error) attemptEnd {
	b.options.Logger.Error("abandoning a run that does not stop; it keeps its core until it does",
		"sweep", b.sweep.Name, "position", t.entry.Position)
	b.tracker.count(func(s *Stats) { s.Abandoned++ })
	go func(tr *tracker) {
		<-t.ended
		tr.count(func(s *Stats) { s.Abandoned-- })
	}(b.tracker)
	if interruption != nil {
		return attemptEnd{err: interruption}
	}
	result := failure(solver.StatusTimeLimit, "the run did not stop at its time limit, and was abandoned")
	result.Iterations, result.Elapsed = int(t.iterations.Load()), time.Since(t.began)
	return attemptEnd{result: result}
}

// saveCheckpoint stores a checkpoint. If the run has got past the iteration that it resumed
// from, the earlier crashes were probably not its fault, and those under its own claims are
// cleared.
func (b *batch) saveCheckpoint(c solver.Checkpoint, t *attempt, run *storage.Run, crashes crashCount) (crashesCleared bool, err error) {
	if b.heartbeat.timedOut() {
		return false, nil
	}
	b.tracker.count(func(s *Stats) { s.Checkpoints++ })
	crashesCleared = crashes.own > 0 && c.Iteration > t.resume.Iteration
	return crashesCleared, b.write(func(ctx context.Context) error {
		err := b.store.SaveCheckpoint(ctx, b.sweep.Ref, t.entry, storage.Checkpoint{Checkpoint: c, Attempt: run.Attempts})
		if err != nil || !crashesCleared {
			return err
		}
		return b.store.Acquit(ctx, b.sweep.Ref, run.Position)
	})
}
