package workflows

import (
	"slices"
	"time"

	"go.temporal.io/sdk/workflow"

	"github.com/conesweep/conesweep/activities"
)

// settleTime lets a new shift fill its slots before the old one measures the
// fleet again.
const settleTime = 2 * time.Second

// refusalPause keeps runs that only a large worker can take from circling among
// the small ones at full speed.
const refusalPause = time.Second

// assignment is the work of one shift.
type assignment struct {
	Backlog backlog
	Pace    pace
}

// shift keeps a window of batches in flight until its backlog is empty.
type shift struct {
	assignment
	in       sweepInput
	inFlight []workflow.Future
	tasks    int   // activities and pauses started, and signals received
	crowded  bool  // the fleet has room for more than one shift can give it
	err      error // the first failure that Temporal does not retry
}

func shiftWorkflow(ctx workflow.Context, in sweepInput, work assignment) error {
	ctx, cancel := workflow.WithCancel(in.withActivityOptions(ctx))
	s := &shift{assignment: work, in: in}
	measuring := true
	workflow.Go(ctx, func(ctx workflow.Context) {
		s.measureFleet(ctx)
		measuring = false
	})
	s.fail(s.dispatch(ctx))
	cancel()
	drain(ctx, func() bool { return len(s.inFlight) == 0 && !measuring })
	return s.err
}

// dispatch is the shift's main loop. Each turn does the one most urgent thing.
func (s *shift) dispatch(ctx workflow.Context) error {
	releases := workflow.GetSignalChannel(ctx, activities.ReleaseSignal)
	for s.err == nil && ctx.Err() == nil {
		var released activities.Outcome
		switch {
		case releases.ReceiveAsync(&released):
			s.tasks++
			s.absorb(released)
		case s.spent() && len(s.Backlog) > 0:
			s.handOver(ctx, s.Backlog.runs())
		case s.crowded:
			s.crowded = false
			s.handOver(ctx, (s.Backlog.runs()+1)/2) // rounded up, or the last run would wait here
		case s.canStart():
			s.start(ctx)
		case len(s.inFlight) == 0:
			return nil
		default:
			waiting := len(s.inFlight)
			s.fail(workflow.Await(ctx, func() bool {
				return releases.Len() > 0 || len(s.inFlight) < waiting || s.canStart() || s.crowded || s.err != nil
			}))
		}
	}
	return ctx.Err()
}

// spent reports whether the history is too long to start anything more.
func (s *shift) spent() bool { return s.tasks >= s.in.Bounds.Tasks }

// canStart reports whether there is work and room for another batch.
func (s *shift) canStart() bool { return len(s.Backlog) > 0 && len(s.inFlight) < s.Pace.Window }

func (s *shift) fail(err error) {
	if s.err == nil {
		s.err = err
	}
}

// start sends the next batch to the fleet.
func (s *shift) start(ctx workflow.Context) {
	s.tasks++
	request := s.Pace.nextBatch(&s.Backlog)
	request.Sweep = s.in.Sweep
	batch := workflow.ExecuteActivity(ctx, activities.RunBatchName, request)
	s.inFlight = append(s.inFlight, batch)
	workflow.Go(ctx, func(ctx workflow.Context) {
		var outcome activities.Outcome
		s.fail(batch.Get(ctx, &outcome))
		s.absorb(outcome)
		if outcome.Refused.Len() > 0 {
			s.tasks++
			_ = workflow.Sleep(ctx, refusalPause) // cancellation ends the shift
			s.Backlog.postpone(outcome.Refused)
		}
		s.inFlight = slices.DeleteFunc(s.inFlight, func(f workflow.Future) bool { return f == batch })
	})
}

// absorb learns from a batch and takes back what it did not finish.
func (s *shift) absorb(outcome activities.Outcome) {
	s.Pace.observe(outcome.Runs, outcome.Elapsed)
	s.Backlog.putBack(outcome.Rest, s.Pace.pieces(outcome))
}

// handOver asks the sweep to start another shift on the last n runs of the backlog.
func (s *shift) handOver(ctx workflow.Context, n int) {
	if n == 0 {
		return
	}
	work := assignment{Backlog: s.Backlog.cutTail(n), Pace: s.Pace}
	work.Pace.Window, work.Pace.Full = max(minWindow, s.Pace.Window/2), false
	sweep := workflow.GetInfo(ctx).ParentWorkflowExecution
	s.fail(workflow.SignalExternalWorkflow(ctx, sweep.ID, "", handoverSignal, work).Get(ctx, nil))
}

// measureFleet fits the window to this shift's share of the fleet. It queues
// a probe behind the batches in flight. When a free slot reaches the probe,
// those batches have all started, so the unfinished ones count the slots that
// work for this shift. A busy fleet leaves the probe in the queue, at no cost,
// until a batch ends or a worker joins.
func (s *shift) measureFleet(ctx workflow.Context) {
	heldBack := func() bool { return len(s.Backlog) > 0 && !s.canStart() && !s.spent() }
	for s.err == nil && workflow.Await(ctx, heldBack) == nil && ctx.Err() == nil {
		s.tasks++
		ahead, queued, slots := slices.Clone(s.inFlight), workflow.Now(ctx), 0
		if err := workflow.ExecuteActivity(ctx, activities.ProbeName, s.in.Sweep).Get(ctx, &slots); err != nil {
			s.fail(err)
			return
		}
		running := len(slices.DeleteFunc(ahead, workflow.Future.IsReady))
		if s.crowded = s.Pace.fit(census{running, slots, workflow.Now(ctx).Sub(queued)}, s.in.Bounds.Window); s.crowded {
			_ = workflow.Sleep(ctx, settleTime) // cancellation ends the loop
		}
	}
}
