package workflows

import "time"

const (
	minWindow = 4
	maxBatch  = 4096
	maxGrowth = 8  // a batch is at most this many times the last one measured
	maxPieces = 16 // into which an unfinished range is cut

	// An activity costs 10 to 20 ms of CPU in all. A batch aims at batchTime, or at
	// timePerBatchInFlight for each batch of the window if that is more, which
	// holds a shift near 25 activities a second. At the end of a sweep batches
	// shrink, so that all slots finish together, but not below tailTime.
	batchTime            = 2 * time.Second
	timePerBatchInFlight = 40 * time.Millisecond
	tailTime             = 100 * time.Millisecond
)

// pace is what a shift has learnt about its runs and its fleet.
type pace struct {
	Window  int           // batches to keep in flight
	PerRun  time.Duration // in the last batch that ended
	Largest int           // batch size that this measurement can justify
}

// initialPace starts with single runs, since any of them may take hours.
func initialPace() pace { return pace{Window: minWindow, PerRun: batchTime, Largest: 1} }

func (p pace) target() time.Duration {
	return max(batchTime, time.Duration(p.Window)*timePerBatchInFlight)
}

// timeBox is when a batch gives up on the runs that it has not started.
func (p pace) timeBox() time.Duration { return 2 * p.target() }

// batchSize is the size of the next batch when so many runs remain.
func (p pace) batchSize(remaining int) int {
	fairShare := max(remaining/p.Window, int(tailTime/p.PerRun))
	return max(1, min(int(p.target()/p.PerRun), fairShare, p.Largest))
}

// observe records that a batch got through so many runs in the elapsed time.
func (p *pace) observe(runs int, elapsed time.Duration) {
	if runs == 0 {
		return
	}
	p.PerRun = max(time.Microsecond, elapsed/time.Duration(runs))
	p.Largest = min(maxBatch, max(maxGrowth*runs, p.Largest/2))
}

// fit sets the window to the running batches and half as many again, which
// wait in the queue. It reports whether the limit leaves too few waiting.
func (p *pace) fit(running, limit int) (crowded bool) {
	p.Window = min(limit, max(minWindow, running+running/2+2))
	return 4*running >= 3*limit
}
