package workflows

import (
	"fmt"
	"time"

	"go.temporal.io/sdk/temporal"
	"go.temporal.io/sdk/workflow"

	"github.com/conesweep/conesweep/activities"
	"github.com/conesweep/conesweep/storage"
)

// Names under which Temporal knows the workflows and their signal.
const (
	sweepName      = "Sweep"
	shiftName      = "Shift"
	handoverSignal = "handover"
)

// bounds keep every history under 10,000 events and every workflow far from
// Temporal's limit of 2,000 pending activities or children.
type bounds struct {
	Window int // batches that one shift has in flight
	Tasks  int // activities that one shift starts; up to 6 events each
	Shifts int // shifts before the sweep continues as new; up to 22 events each
}

var defaultBounds = bounds{Window: 256, Tasks: 1000, Shifts: 400}

// sweepInput is the whole state of the sweep workflow.
type sweepInput struct {
	Sweep            storage.Ref
	HeartbeatTimeout time.Duration
	Bounds           bounds
}

// withActivityOptions retries without limit: an activity fails only when a
// machine does, since a solver's failure is a result.
func (in sweepInput) withActivityOptions(ctx workflow.Context) workflow.Context {
	const year = 365 * 24 * time.Hour // runs have their own time limit
	return workflow.WithActivityOptions(ctx, workflow.ActivityOptions{
		StartToCloseTimeout: year,
		HeartbeatTimeout:    in.HeartbeatTimeout,
		WaitForCancellation: true,
		RetryPolicy: &temporal.RetryPolicy{
			InitialInterval: 500 * time.Millisecond,
			MaximumInterval: 5 * time.Second,
		},
	})
}

// sweepWorkflow works until Postgres says that every position is finished.
func sweepWorkflow(ctx workflow.Context, in sweepInput) error {
	ctx = in.withActivityOptions(ctx)
	r := &roster{in: in, handovers: workflow.GetSignalChannel(ctx, handoverSignal)}
	for !r.full() {
		var unfinished []storage.Span
		if err := workflow.ExecuteActivity(ctx, activities.SurveyName, in.Sweep).Get(ctx, &unfinished); err != nil {
			return err
		}
		if len(unfinished) == 0 {
			return nil
		}
		if err := r.supervise(ctx, assignment{Backlog: unfinished, Pace: initialPace()}); err != nil {
			return err
		}
	}
	return workflow.NewContinueAsNewError(ctx, sweepName, in)
}

// roster starts the shifts of a sweep and knows how many are at work.
type roster struct {
	in        sweepInput
	handovers workflow.ReceiveChannel
	started   int
	active    int
	err       error // the first failure of a shift
}

func (r *roster) full() bool { return r.started >= r.in.Bounds.Shifts }

// supervise starts a shift for the first assignment and for each handover, and
// returns when none is at work. Once the roster is full it cancels the shifts
// rather than wait for a long run: runs checkpoint, and the next survey finds
// whatever was left.
func (r *roster) supervise(ctx workflow.Context, first assignment) error {
	shifts, cancel := workflow.WithCancel(ctx)
	r.start(shifts, first)
	for {
		if err := workflow.Await(ctx, func() bool { return r.active == 0 || r.err != nil || r.handovers.Len() > 0 }); err != nil {
			break
		}
		var next assignment
		if r.err != nil || !r.handovers.ReceiveAsync(&next) || r.full() {
			break
		}
		r.start(shifts, next)
	}
	cancel()
	drain(ctx, func() bool { return r.active == 0 })
	if r.err != nil {
		return r.err
	}
	return ctx.Err()
}

func (r *roster) start(ctx workflow.Context, work assignment) {
	r.started++
	r.active++
	parent := workflow.GetInfo(ctx).WorkflowExecution
	child := workflow.ExecuteChildWorkflow(workflow.WithChildOptions(ctx, workflow.ChildWorkflowOptions{
		WorkflowID:          fmt.Sprintf("%s/shift-%d/%s", parent.ID, r.started, parent.RunID),
		WaitForCancellation: true,
	}), shiftName, r.in, work)
	workflow.Go(ctx, func(ctx workflow.Context) {
		err := child.Get(ctx, nil)
		r.active--
		if r.err == nil && !temporal.IsCanceledError(err) {
			r.err = err
		}
	})
}

// drain waits for done, even in a cancelled workflow.
func drain(ctx workflow.Context, done func() bool) {
	ctx, _ = workflow.NewDisconnectedContext(ctx)
	_ = workflow.Await(ctx, done) // fails only on cancellation
}
