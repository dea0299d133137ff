package activities

import (
	"context"
	"sync"
	"time"

	"github.com/conesweep/conesweep/storage"
)

// Temporal's queue is first come, first served, and a batch takes about two seconds,
// so sweeps share a fleet by themselves. Only a long run keeps its slot for long.
// It gives the slot up at a checkpoint, where that costs no work, if another
// sweep has none.

const (
	// An answer about the other sweeps serves all slots for so long.
	turnCheckInterval = time.Second
	// A sweep without a workflow is not asked about again for so long.
	dormancy = 30 * time.Second
)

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
