package activities

import (
	"context"
	"sync"
	"time"

	"github.com/conesweep/conesweep/storage"
)

// Temporal's queue is first come, first served, so sweeps share a fleet if none keeps
// a slot for long. A batch ends after a leg of about two seconds unless its sweep
// has the worker to itself. A long run gives up its slot at a checkpoint, where that
// costs no work, if another sweep has none.

const (
	// An answer about the other sweeps serves all slots for so long.
	turnCheckInterval = time.Second
	// A sweep without a workflow is not asked about again for so long.
	dormancy = 30 * time.Second
)

// leg is the part of a batch that is in progress.
type leg struct {
	left     int // runs
	deadline time.Time
	overtime <-chan time.Time
}

func beginLeg(request Batch) leg {
	return leg{request.Leg, time.Now().Add(request.TimeBox), time.After(request.TimeBox)}
}

// goesOn counts a finished run, and reports whether the batch may start the next.
func (b *batch) goesOn(ctx context.Context) bool {
	if !time.Now().Before(b.leg.deadline) {
		return false
	}
	if b.leg.left--; b.leg.left == 0 {
		b.gaveWay = b.ledger.shared() || b.othersWait(ctx)
		b.leg = beginLeg(b.request)
	}
	return !b.gaveWay
}

// turns knows whether a sweep is waiting for a slot.
type turns struct {
	mu      sync.Mutex
	checked time.Time
	waiting int                       // the id of such a sweep, or 0
	dormant map[storage.Ref]time.Time // when each was found so
}

// othersWait is false when in doubt, so that an outage interrupts nothing.
func (b *batch) othersWait(ctx context.Context) bool {
	t := &b.turns
	t.mu.Lock()
	defer t.mu.Unlock()
	if time.Since(t.checked) >= turnCheckInterval {
		t.waiting, t.checked = b.findWaiting(ctx), time.Now()
	}
	return t.waiting != 0 && t.waiting != b.sweep.ID
}

func (b *batch) findWaiting(ctx context.Context) (sweepID int) {
	ctx, cancel := context.WithTimeout(ctx, reportTimeout)
	defer cancel()
	unserved, _ := b.store.Unserved(ctx)
	known := b.turns.dormant
	b.turns.dormant = map[storage.Ref]time.Time{}
	for _, sweep := range unserved {
		switch since := known[sweep.Ref]; {
		case time.Since(since) < dormancy:
			b.turns.dormant[sweep.Ref] = since
		case sweepID != 0:
		case b.options.Scheduler.Scheduling(ctx, sweep):
			sweepID = sweep.ID
		default:
			b.turns.dormant[sweep.Ref] = time.Now()
		}
	}
	return sweepID
}
