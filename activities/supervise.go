package activities

import (
	"context"
	"errors"
	"time"

	"github.com/conesweep/conesweep/solver"
	"github.com/conesweep/conesweep/storage"
)

// compute takes a run to its end, from its checkpoint if it has one. It returns
// no run and no error if the run was interrupted, and then has saved a
// checkpoint, or if it is left to a larger worker.
func (b *batch) compute(ctx context.Context, entry storage.Entry, past record) (*storage.Run, error) {
	run := &storage.Run{Entry: entry, Worker: b.options.Worker, Attempts: past.deaths}
	if past.convicted() {
		run.Result = past.sentence()
		return run, nil
	}
	t := newAttempt(b.plan.Run(int64(entry.Position)), entry)
	if b.checkpointed[entry.Key] {
		if err := b.write(func(ctx context.Context) (err error) {
			t.resume, err = b.store.LoadCheckpoint(ctx, b.sweep.Ref, entry)
			return err
		}); err != nil {
			return nil, err
		}
		t.iterations.Store(int64(t.resume.Iteration))
	}
	run.Attempts = max(past.deaths, t.resume.Attempt) + 1
	end, err := b.supervise(ctx, t, run, past)
	need, refused := errors.AsType[tooLarge](end.err)
	switch {
	case err != nil, errors.Is(end.err, context.Canceled), b.pulse.lapsed():
		return nil, err
	case refused:
		if end.result, err = b.refuse(t, need); end.result == nil {
			return nil, err
		}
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
	b.current.Store(t)
	defer b.current.Store(nil)
	instance := b.instance
	b.launch(func() { b.solve(solving, t, instance) })
	b.instance = builtInstance{}

	limit := t.run.Limits.Time
	patience := max(limit, limit+limit/10+b.grace) // the sum may overflow
	watchdog := time.NewTimer(patience)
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
			acquitted, err = b.keep(checkpoint, t, run, past)
			advanced := checkpoint.Iteration > t.resume.Iteration
			if b.pulse.lapsed() || acquitted && past.mustRunAlone() || advanced && solving.Err() == nil && b.othersWait(ctx) {
				interrupt() // it is void, or else the other slots or another sweep get their turn
			}
		case queued := <-t.queued:
			if solving.Err() == nil {
				if watchdog.Stop(); !queued {
					watchdog.Reset(patience)
				}
			}
		case <-b.outbox.due:
			err = b.flush()
		case <-b.leg.overtime:
			b.releaseRest(ctx)
		case <-stop:
			stop = nil
			interrupt()
			watchdog.Reset(b.grace)
		case <-watchdog.C:
			if len(t.ended) == 0 { // or else a chore took long, not the run
				return b.abandon(t, solving.Err()), nil
			}
		}
	}
	return ending{}, err
}

// launch is the go statement, but prefers the goroutine of an earlier run, whose
// stack has grown already.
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

// abandon leaves behind a run that ignores its interruption, or if that is nil, its time limit.
func (b *batch) abandon(t *attempt, interruption error) ending {
	b.options.Logger.Error("abandoning a run that does not stop; it keeps its core until it does",
		"sweep", b.sweep.Name, "position", t.entry.Position)
	b.ledger.count(func(s *Stats) { s.Abandoned++ })
	go func(l *ledger) {
		<-t.ended
		l.count(func(s *Stats) { s.Abandoned-- })
	}(b.ledger)
	if interruption != nil {
		return ending{err: interruption}
	}
	result := failure(solver.StatusTimeLimit, "the run did not stop at its time limit, and was abandoned")
	result.Iterations, result.Elapsed = int(t.iterations.Load()), time.Since(t.began)
	return ending{result: result}
}

// keep saves a checkpoint. A run that has come further than before is not what
// killed its workers.
func (b *batch) keep(c solver.Checkpoint, t *attempt, run *storage.Run, past record) (acquitted bool, err error) {
	if b.pulse.lapsed() {
		return false, nil
	}
	b.ledger.count(func(s *Stats) { s.Checkpoints++ })
	acquitted = past.own > 0 && c.Iteration > t.resume.Iteration
	return acquitted, b.write(func(ctx context.Context) error {
		err := b.store.SaveCheckpoint(ctx, b.sweep.Ref, run.Entry, storage.Checkpoint{Checkpoint: c, Attempt: run.Attempts})
		if err != nil || !acquitted {
			return err
		}
		return b.store.Acquit(ctx, b.sweep.Ref, run.Position)
	})
}
