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

	// A batch has up to 50 ms of overhead, in Temporal and Postgres. It is made of
	// segments, after each of which it may yield to another sweep. A segment aims at
	// segmentTime, or at timePerPendingBatch for each batch of the window if that is
	// more, which holds a child workflow near 25 activities a second. A batch is one
	// segment until the fleet is full, and then aims at longBatchTime. At the end of a
	// sweep batches shrink, so that all slots finish together, but not below tailTime.
	segmentTime         = 2 * time.Second
	timePerPendingBatch = 40 * time.Millisecond
	longBatchTime       = 10 * time.Second
	tailTime            = 250 * time.Millisecond

	// A probe that takes so long has waited for a slot.
	queueTime = 500 * time.Millisecond
)

// sizing holds the measurements from which a child workflow chooses the size and the number of
// its batches. Its field names are stored in histories.
type sizing struct {
	Window  int           // batches to keep pending
	PerRun  time.Duration // in the last batch that ended
	Largest int           // batch size that this measurement can justify
	Full    bool          // no slot was idle at the last probe
}

// initialSizing starts with single runs, since any of them may take hours.
func initialSizing() sizing { return sizing{Window: minWindow, PerRun: longBatchTime, Largest: 1} }

// sizingAfter starts the next runs of a sweep, given how long so many took on the whole fleet. A tuning has many
// such steps, and if they are short, single runs would cost more to schedule than to compute.
func sizingAfter(runs int, took time.Duration) sizing {
	s := initialSizing()
	if took < segmentTime {
		s.observe(runs, took)
	}
	return s
}

func (s sizing) segmentTime() time.Duration {
	return max(segmentTime, time.Duration(s.Window)*timePerPendingBatch)
}

// runsIn is how many runs fit into a time, or else one.
func (s sizing) runsIn(d time.Duration) int { return max(1, int(d/s.PerRun)) }

// nextBatch takes a batch from the front of a backlog.
func (s sizing) nextBatch(b *backlog) activities.Batch {
	segment := s.runsIn(s.segmentTime())
	size, shares := min(segment, s.Largest), s.Window
	if s.Full {
		size, shares = min(max(segment, s.runsIn(longBatchTime)), maxBatch), s.Window-spareBatches
	}
	fairShare := max(b.runs()/shares, min(s.runsIn(tailTime), s.Largest))
	return activities.Batch{Span: b.next(min(size, fairShare)), Leg: segment, TimeBox: 2 * s.segmentTime()}
}

// observe records that a batch got through so many runs in the elapsed time.
func (s *sizing) observe(runs int, elapsed time.Duration) {
	if runs == 0 {
		return
	}
	s.PerRun = max(time.Microsecond, elapsed/time.Duration(runs))
	s.Largest = min(maxBatch, max(maxGrowth*runs, s.Largest/2))
}

// pieces returns the number of batches into which a batch's unfinished runs are cut. If the
// batch was slower than expected, several slots share them.
func (s sizing) pieces(outcome activities.Outcome) int {
	if outcome.GaveWay {
		return 1
	}
	return min(s.Window, maxPieces, max(2, outcome.Rest.Len()/s.runsIn(tailTime)))
}

// probeResult is what a probe found.
type probeResult struct {
	running int           // batches that were queued before it, and had not ended
	slots   int           // of all live workers
	took    time.Duration // mostly in the queue
}

// fit sets the window to the running batches and half as many again, which wait in the task
// queue. It reports whether the limit leaves too few waiting, so that another child workflow
// is needed.
func (s *sizing) fit(c probeResult, limit int) (needsSplit bool) {
	running := min(c.running, c.slots) // a probe may overtake batches queued at the same moment
	window := min(limit, max(minWindow, running+running/2+spareBatches))
	s.Full = window > c.slots || window <= s.Window && c.took >= queueTime
	s.Window = window
	return 4*running >= 3*limit
}
