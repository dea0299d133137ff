package activities

import (
	"context"
	"time"

	"github.com/conesweep/conesweep/storage"
)

// Finished runs wait in memory until the batch ends or one of these is reached.
const (
	flushInterval = 3 * time.Second
	flushNumbers  = 1 << 18 // in traces and solutions
)

// outbox holds a batch's runs between the solver and the database.
type outbox struct {
	runs    []storage.Run
	numbers int // in runs
	due     <-chan time.Time
	saved   chan error // by the flush in progress, if there is one
}

// post puts a finished run into the outbox.
func (b *batch) post(run *storage.Run) error {
	b.outbox.runs = append(b.outbox.runs, *run)
	if b.outbox.numbers += storedNumbers(run); b.outbox.numbers >= flushNumbers {
		return b.flush()
	}
	return nil
}

// flush begins to store the outbox, so that the solver need not wait for the disk.
// It waits for the flush before, whose error it returns: a database that is slow
// or away stops the batch rather than fill its memory.
func (b *batch) flush() error {
	if err := b.outbox.wait(); err != nil || len(b.outbox.runs) == 0 {
		return err
	}
	runs, saved := b.outbox.runs, make(chan error, 1)
	b.outbox = outbox{due: b.outbox.due, saved: saved}
	go func() {
		err := b.write(func(ctx context.Context) error { return b.store.Save(ctx, b.sweep, runs) })
		if err == nil {
			b.ledger.stored(b.sweep.ID, runs)
		}
		saved <- err
	}()
	return nil
}

// wait returns when no flush is in progress.
func (o *outbox) wait() (err error) {
	if o.saved != nil {
		err, o.saved = <-o.saved, nil
	}
	return err
}

// storedNumbers estimates the size of a run.
func storedNumbers(run *storage.Run) int {
	const perTraceRow = 32
	n := perTraceRow * len(run.Result.Trace)
	if p := run.Result.Point; p != nil {
		n += len(p.X) + len(p.Y) + len(p.Z.Data)
	}
	return n
}
