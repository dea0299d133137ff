package activities

import (
	"context"
	"errors"
	"maps"
	"slices"
	"sync"
	"time"

	"github.com/conesweep/conesweep/storage"
)

// Temporal's task queue is first come, first served, so sweeps share a fleet fairly only
// if none keeps a slot for long. A batch yields after a segment of about two seconds,
// unless no other sweep needs the worker. If another sweep has no slot at all, a long
// run yields at its next checkpoint, where no work is lost. That includes a sweep whose
// runs are all stored, since its workflow needs a slot once more to end. It does not include
// one that has only runs left which this worker cannot compute.

const (
	// waitingCacheTTL is how long all slots reuse one lookup of the waiting sweeps.
	waitingCacheTTL = time.Second
	// noWorkflowTTL is how long Temporal is not asked again about a sweep that had no running
	// workflow.
	noWorkflowTTL = 30 * time.Second
)

// segment is the runs of a batch between two chances to yield. [Batch.Leg] is its size.
type segment struct {
	left     int // runs
	deadline time.Time
	timeout  <-chan time.Time
}

func beginSegment(request Batch) segment {
	return segment{request.Leg, time.Now().Add(request.TimeBox), time.After(request.TimeBox)}
}

// mayContinue counts a finished run, and reports whether the batch may start the next.
func (b *batch) mayContinue(ctx context.Context) bool {
	if !time.Now().Before(b.segment.deadline) {
		return false
	}
	b.segment.left--
	if b.segment.left == 0 {
		b.yielded = b.tracker.servesSeveralSweeps() || b.otherSweepWaits(ctx)
		b.segment = beginSegment(b.request)
	}
	return !b.yielded
}

// waitingCache remembers whether a sweep is waiting for a slot.
type waitingCache struct {
	mu         sync.Mutex
	checked    time.Time
	waiting    int                       // the id of such a sweep, or 0
	noWorkflow map[storage.Ref]time.Time // when each sweep was found to have no running workflow

	workedMu sync.Mutex
	worked   map[int]storage.Sweep // by id, those that had a batch here and are not known to have ended
}

func (c *waitingCache) remember(sweep storage.Sweep) {
	c.workedMu.Lock()
	defer c.workedMu.Unlock()
	if c.worked == nil {
		c.worked = map[int]storage.Sweep{}
	}
	c.worked[sweep.ID] = sweep
}

func (c *waitingCache) forget(ref storage.Ref) {
	c.workedMu.Lock()
	defer c.workedMu.Unlock()
	if c.worked[ref.ID].Ref == ref {
		delete(c.worked, ref.ID)
	}
}

func (c *waitingCache) remembered() []storage.Sweep {
	c.workedMu.Lock()
	defer c.workedMu.Unlock()
	return slices.Collect(maps.Values(c.worked))
}

// otherSweepWaits reports whether another sweep is waiting for a slot. It is false if the
// lookup fails, so that an outage interrupts nothing.
func (b *batch) otherSweepWaits(ctx context.Context) bool {
	cache := &b.waitingCache
	cache.mu.Lock()
	defer cache.mu.Unlock()
	if time.Since(cache.checked) >= waitingCacheTTL {
		cache.waiting, cache.checked = b.findWaiting(ctx), time.Now()
	}
	return cache.waiting != 0 && cache.waiting != b.sweep.ID
}

func (b *batch) findWaiting(ctx context.Context) (sweepID int) {
	ctx, cancel := context.WithTimeout(ctx, reportTimeout)
	defer cancel()
	unserved, _ := b.store.Unserved(ctx)
	known := b.waitingCache.noWorkflow
	b.waitingCache.noWorkflow = map[storage.Ref]time.Time{}
	for _, sweep := range unserved {
		switch since := known[sweep.Ref]; {
		case time.Since(since) < noWorkflowTTL:
			b.waitingCache.noWorkflow[sweep.Ref] = since
		case sweepID != 0:
		case b.options.Scheduler.Scheduling(ctx, sweep):
			if !b.hasNoWorkFor(ctx, sweep) {
				sweepID = sweep.ID
			}
		default:
			b.waitingCache.noWorkflow[sweep.Ref] = time.Now()
			b.waitingCache.forget(sweep.Ref)
		}
	}
	if sweepID == 0 {
		return b.findEnding(ctx)
	}
	return sweepID
}

// findEnding looks for a sweep that is complete while its workflow still runs. Postgres does not know
// which workflows have ended, so each worker follows the sweeps that it has worked on.
func (b *batch) findEnding(ctx context.Context) (sweepID int) {
	for _, sweep := range b.waitingCache.remembered() {
		if sweep.ID == b.sweep.ID {
			continue
		}
		progress, err := b.store.Progress(ctx, sweep)
		switch {
		case err != nil && !errors.Is(err, storage.ErrSuperseded): // the next lookup tries again
		case err != nil || progress.Cancelled:
			b.waitingCache.forget(sweep.Ref)
		case !progress.Done():
		case b.options.Scheduler.Scheduling(ctx, sweep):
			return sweep.ID
		default:
			b.waitingCache.forget(sweep.Ref)
		}
	}
	return 0
}
