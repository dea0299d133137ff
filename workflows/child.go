package workflows

import (
	"slices"
	"time"

	"go.temporal.io/sdk/workflow"

	"github.com/conesweep/conesweep/activities"
)

// settleTime lets a new child workflow fill its slots before the old one measures the fleet
// again.
const settleTime = 2 * time.Second

// refusalPause delays runs that a worker refused for lack of memory, so that small workers do
// not pass them around in a busy loop.
const refusalPause = time.Second

// assignment is the input of a child workflow. Its JSON names are stored in histories.
type assignment struct {
	Backlog backlog
	Sizing  sizing      `json:"Pace"`
	Waiting waitingRuns `json:",omitzero"`
}

// dispatcher is the state of a child workflow. It keeps a window of batches pending until its
// backlog is empty.
type dispatcher struct {
	assignment
	in         sweepInput
	pending    []workflow.Future
	tasks      int   // activities and timers started, and signals received
	needsSplit bool  // the fleet has room for more batches than one child workflow may have pending
	err        error // the first failure that Temporal does not retry

	offers       int // batches of waiting runs that may go out before the next pause
	pausing      bool
	hasSuccessor bool // the history is full, and another child workflow has taken over
}

// childWorkflow returns the waiting runs that came back after it had handed over.
func childWorkflow(ctx workflow.Context, in sweepInput, work assignment) (backlog, error) {
	ctx, cancel := workflow.WithCancel(in.withActivityOptions(ctx))
	d := &dispatcher{assignment: work, in: in}
	measuring := true
	workflow.Go(ctx, func(ctx workflow.Context) {
		d.measureFleet(ctx)
		measuring = false
	})
	d.fail(d.dispatch(ctx))
	cancel()
	drain(ctx, func() bool { return len(d.pending) == 0 && !measuring && !d.pausing })
	return d.Waiting.Spans, d.err
}

// dispatch is the child workflow's main loop. Its cases are in order of priority.
func (d *dispatcher) dispatch(ctx workflow.Context) error {
	releases := workflow.GetSignalChannel(ctx, activities.ReleaseSignal)
	for d.err == nil && ctx.Err() == nil {
		var released activities.Outcome
		switch {
		case releases.ReceiveAsync(&released):
			d.tasks++
			d.recordOutcome(released)
		case d.historyFull() && (len(d.Backlog) > 0 || !d.Waiting.empty() && !d.hasSuccessor):
			d.hasSuccessor = true
			d.handOver(ctx, d.Backlog.runs(), d.Waiting.Spans.runs())
		case d.needsSplit:
			d.needsSplit = false
			d.handOver(ctx, (d.Backlog.runs()+1)/2, d.Waiting.Spans.runs()/2) // rounded up, or the last run would wait here
		case d.canStart():
			d.start(ctx)
		case d.awaitsOffers() && !d.pausing:
			d.pause(ctx)
		case len(d.pending) == 0 && !d.awaitsOffers():
			return nil
		default:
			waiting, pausing := len(d.pending), d.pausing
			d.fail(workflow.Await(ctx, func() bool {
				return releases.Len() > 0 || len(d.pending) < waiting || d.pausing != pausing || d.canStart() || d.needsSplit || d.err != nil
			}))
		}
	}
	return ctx.Err()
}

// historyFull reports whether the history is too long to start anything more.
func (d *dispatcher) historyFull() bool { return d.tasks >= d.in.Bounds.Tasks }

// canStart reports whether there is work and room for another batch.
func (d *dispatcher) canStart() bool { return d.hasWork() && len(d.pending) < d.Sizing.Window }

func (d *dispatcher) hasWork() bool {
	return len(d.Backlog) > 0 || !d.Waiting.empty() && d.offers > 0 && !d.historyFull()
}

// awaitsOffers reports whether only waiting runs are left to send, and their offers are used up.
func (d *dispatcher) awaitsOffers() bool {
	return !d.Waiting.empty() && !d.hasWork() && !d.historyFull()
}

// pause allows further offers after a while.
func (d *dispatcher) pause(ctx workflow.Context) {
	d.tasks++
	d.pausing = true
	workflow.Go(ctx, func(ctx workflow.Context) {
		_ = workflow.Sleep(ctx, offerPause) // cancellation ends the workflow
		d.offers, d.pausing = max(d.offers, offersPerPause), false
	})
}

func (d *dispatcher) fail(err error) {
	if d.err == nil {
		d.err = err
	}
}

// start sends the next batch to the fleet.
func (d *dispatcher) start(ctx workflow.Context) {
	d.tasks++
	var request activities.Batch
	if len(d.Backlog) > 0 {
		request = d.Sizing.nextBatch(&d.Backlog)
	} else {
		request = d.Waiting.nextBatch(d.Sizing)
		d.offers--
	}
	request.Sweep = d.in.Sweep
	batch := workflow.ExecuteActivity(ctx, activities.RunBatchName, request)
	d.pending = append(d.pending, batch)
	workflow.Go(ctx, func(ctx workflow.Context) {
		var outcome activities.Outcome
		d.fail(batch.Get(ctx, &outcome))
		d.recordOutcome(outcome)
		if outcome.Refused.Len() > 0 {
			d.tasks++
			_ = workflow.Sleep(ctx, refusalPause) // cancellation ends the workflow
			d.Backlog.postpone(outcome.Refused)
		}
		d.pending = slices.DeleteFunc(d.pending, func(f workflow.Future) bool { return f == batch })
	})
}

// recordOutcome updates the time per run from a batch, and returns its unfinished runs to the
// backlog.
func (d *dispatcher) recordOutcome(outcome activities.Outcome) {
	d.Sizing.observe(outcome.Runs, outcome.Elapsed)
	d.Backlog.putBack(outcome.Rest, d.Sizing.pieces(outcome))
	d.Waiting.add(outcome.Waiting)
	if !outcome.Fruitless {
		d.offers = offersPerSuccess * d.Sizing.Window
	}
}

// handOver signals the parent to start another child workflow on the last n runs of the
// backlog, and so many of the waiting ones.
func (d *dispatcher) handOver(ctx workflow.Context, n, waiting int) {
	if n+waiting == 0 {
		return
	}
	work := assignment{Backlog: d.Backlog.cutTail(n), Sizing: d.Sizing}
	if waiting > 0 {
		work.Waiting = waitingRuns{Spans: d.Waiting.Spans.cutTail(waiting), Next: d.Waiting.Next}
	}
	work.Sizing.Window, work.Sizing.Full = max(minWindow, d.Sizing.Window/2), false
	sweep := workflow.GetInfo(ctx).ParentWorkflowExecution
	d.fail(workflow.SignalExternalWorkflow(ctx, sweep.ID, "", handoverSignal, work).Get(ctx, nil))
}

// measureFleet fits the window to this child's share of the fleet. It queues
// a probe behind the pending batches. When a free slot reaches the probe,
// those batches have all started, so the unfinished ones count the slots that
// work for this child. A busy fleet leaves the probe in the queue, at no cost,
// until a batch ends or a worker joins.
func (d *dispatcher) measureFleet(ctx workflow.Context) {
	windowIsFull := func() bool { return d.hasWork() && !d.canStart() && !d.historyFull() }
	for d.err == nil && workflow.Await(ctx, windowIsFull) == nil && ctx.Err() == nil {
		d.tasks++
		ahead, queued, slots := slices.Clone(d.pending), workflow.Now(ctx), 0
		if err := workflow.ExecuteActivity(ctx, activities.ProbeName, d.in.Sweep).Get(ctx, &slots); err != nil {
			d.fail(err)
			return
		}
		running := len(slices.DeleteFunc(ahead, workflow.Future.IsReady))
		d.needsSplit = d.Sizing.fit(probeResult{running, slots, workflow.Now(ctx).Sub(queued)}, d.in.Bounds.Window)
		if d.needsSplit {
			_ = workflow.Sleep(ctx, settleTime) // cancellation ends the loop
		}
	}
}
