package activities

import (
	"context"
	"crypto/sha256"
	"fmt"
	"slices"

	"github.com/conesweep/conesweep/solver"
	"github.com/conesweep/conesweep/storage"
)

// A run with `start: previous` begins at the last kkt answer of its chain. A batch never waits for
// another: if runs before its next one are unfinished, it computes and stores them first, even though
// they are outside its span. Two batches may so compute one run, with the same result.

// chains is what a batch knows of the chains of its runs.
type chains struct {
	missing []storage.Entry          // to be computed before todo, in order
	left    map[int]storage.Handover // by the runs that this batch has computed
	start   storage.Handover         // of the next run
}

// next is the run that the batch computes next.
func (b *batch) next() storage.Entry {
	if len(b.chains.missing) > 0 {
		return b.chains.missing[0]
	}
	return b.todo[0]
}

// findStart settles which run is next, and where it begins.
func (b *batch) findStart() error {
	for {
		position := int64(b.next().Position)
		before, chained := b.plan.Before(position)
		start, known := b.chains.left[int(before)]
		if !chained {
			start = storage.Handover{}
		} else if !known {
			if err := b.write(func(ctx context.Context) (err error) {
				start, err = b.store.Handover(ctx, b.sweep.Ref, b.plan.Chain(position))
				return err
			}); err != nil {
				return err
			}
		}
		if len(start.Missing) == 0 {
			b.chains.start = start
			return nil
		}
		if err := b.write(func(ctx context.Context) error { return b.addMissing(ctx, start.Missing) }); err != nil {
			return err
		}
	}
}

// addMissing links those positions whose runs are stored already, and puts the others first.
func (b *batch) addMissing(ctx context.Context, positions []int) error {
	spans := make([]storage.Span, len(positions))
	for i, position := range positions {
		spans[i] = storage.Span{From: position, To: position + 1}
	}
	missing, err := b.store.Reuse(ctx, b.sweep, b.plan.entries(spans, b.here))
	if err != nil {
		return err
	}
	checkpointed, err := b.store.Checkpointed(ctx, b.sweep.Ref, missing)
	if err != nil {
		return err
	}
	for key := range checkpointed {
		b.checkpointed[key] = true
	}
	b.chains.missing = append(missing, b.chains.missing...)
	return nil
}

// handOn buffers a finished run of a chain, and notes what it leaves to the one after.
func (b *batch) handOn(run *storage.Run) error {
	left, result := b.chains.start, run.Result
	if left.Provisional {
		result.Warnings = append(slices.Clip(result.Warnings), storage.ProvisionalWarning)
	}
	if err := b.bufferRun(run); err != nil {
		return err
	}
	switch result.Status {
	case solver.StatusError, solver.StatusTimeLimit:
		// Another batch may have had more luck with this run. The chain goes on from what is stored.
		if err := b.flush(); err != nil {
			return err
		}
		return b.buffer.wait()
	case solver.StatusKKT:
		left.X = result.Point.X
	}
	b.chains.left[run.Position] = left
	return nil
}

// checkpointEntry returns the entry under which a run's checkpoints are kept. A provisional start is
// not part of the run's key, so it is added, and no run resumes from a checkpoint of another start.
func checkpointEntry(entry storage.Entry, start storage.Handover) storage.Entry {
	if start.Provisional {
		entry.Key = fmt.Sprintf("%x", sha256.Sum256(fmt.Append(nil, entry.Key, start.X)))
	}
	return entry
}
