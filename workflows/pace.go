package workflows

import (
	"time"

	"github.com/conesweep/conesweep/activities"
)

const (
	minWindow    = 4
	spareBatches = 2 // in the window, so that a small one can grow
	maxBatch     = 4096
	maxGrowth    = 8  // while slots may be idle, a batch is at most this many times the last one measured
	maxPieces    = 16 // into which an unfinished range is cut

	// A batch costs up to 50 ms of a slot, in Temporal, Postgres and waiting for
	// both. It is made of legs, after each of which it may give way. A leg aims at
	// legTime, or at timePerBatchInFlight for each batch of the window if that is
	// more, which holds a shift near 25 activities a second. A batch is one leg
	// until the fleet is full, and then aims at longBatchTime. At the end of a sweep
	// batches shrink, so that all slots finish together, but not below tailTime.
	legTime              = 2 * time.Second
	timePerBatchInFlight = 40 * time.Millisecond
	longBatchTime        = 10 * time.Second
	tailTime             = 250 * time.Millisecond

	// A probe that takes so long has waited for a slot.
	queueTime = 500 * time.Millisecond
)

// pace is what a shift has learnt about its runs and its fleet.
type pace struct {
	Window  int           // batches to keep in flight
	PerRun  time.Duration // in the last batch that ended
	Largest int           // batch size that this measurement can justify
	Full    bool          // no slot was idle at the last probe
}

// initialPace starts with single runs, since any of them may take hours.
func initialPace() pace { return pace{Window: minWindow, PerRun: longBatchTime, Largest: 1} }

func (p pace) legTime() time.Duration {
	return max(legTime, time.Duration(p.Window)*timePerBatchInFlight)
}

// runsIn is how many runs fit into a time, or else one.
func (p pace) runsIn(d time.Duration) int { return max(1, int(d/p.PerRun)) }

// nextBatch takes a batch from the front of a backlog.
func (p pace) nextBatch(b *backlog) activities.Batch {
	leg := p.runsIn(p.legTime())
	size, shares := min(leg, p.Largest), p.Window
	if p.Full {
		size, shares = min(max(leg, p.runsIn(longBatchTime)), maxBatch), p.Window-spareBatches
	}
	fairShare := max(b.runs()/shares, min(p.runsIn(tailTime), p.Largest))
	return activities.Batch{Span: b.next(min(size, fairShare)), Leg: leg, TimeBox: 2 * p.legTime()}
}

// observe records that a batch got through so many runs in the elapsed time.
func (p *pace) observe(runs int, elapsed time.Duration) {
	if runs == 0 {
		return
	}
	p.PerRun = max(time.Microsecond, elapsed/time.Duration(runs))
	p.Largest = min(maxBatch, max(maxGrowth*runs, p.Largest/2))
}

// pieces is into how many batches the rest of one is cut. If it was slower than
// expected, several slots share it.
func (p pace) pieces(outcome activities.Outcome) int {
	if outcome.GaveWay {
		return 1
	}
	return min(p.Window, maxPieces, max(2, outcome.Rest.Len()/p.runsIn(tailTime)))
}

// census is what a probe found.
type census struct {
	running int           // batches that were queued before it, and had not ended
	slots   int           // of all live workers
	took    time.Duration // mostly in the queue
}

// fit sets the window to the running batches and half as many again, which
// wait in the queue. It reports whether the limit leaves too few waiting.
func (p *pace) fit(c census, limit int) (crowded bool) {
	running := min(c.running, c.slots) // a probe may overtake batches queued at the same moment
	window := min(limit, max(minWindow, running+running/2+spareBatches))
	p.Full = window > c.slots || window <= p.Window && c.took >= queueTime
	p.Window = window
	return 4*running >= 3*limit
}
