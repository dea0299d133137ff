package workflows

import (
	"fmt"
	"time"

	"go.temporal.io/sdk/temporal"
	"go.temporal.io/sdk/workflow"

	"github.com/conesweep/conesweep/activities"
	"github.com/conesweep/conesweep/storage"
)

// Names under which Temporal knows the workflows and their signal. Running sweeps
// depend on them, and on the "shift-" in the id of a child workflow.
const (
	sweepName      = "Sweep"
	childName      = "Shift"
	handoverSignal = "handover"
)

// bounds keep every history under 10,000 events and every workflow far from
// Temporal's limit of 2,000 pending activities or children.
type bounds struct {
	Window   int // batches that one child workflow has pending
	Tasks    int // activities that one child workflow starts; up to 6 events each
	Children int `json:"Shifts"` // child workflows before the sweep continues as new; up to 22 events each
}

var defaultBounds = bounds{Window: 256, Tasks: 1000, Children: 400}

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

// sweepWorkflow works until Postgres says that every position is finished. A tuning gets more positions with each survey.
func sweepWorkflow(ctx workflow.Context, in sweepInput) error {
	ctx = in.withActivityOptions(ctx)
	c := &children{in: in, handovers: workflow.GetSignalChannel(ctx, handoverSignal)}
	for start := initialSizing(); !c.full(); {
		var unfinished []storage.Span
		if err := workflow.ExecuteActivity(ctx, activities.SurveyName, in.Sweep).Get(ctx, &unfinished); err != nil {
			return err
		}
		if len(unfinished) == 0 {
			return nil
		}
		began := workflow.Now(ctx)
		if err := c.supervise(ctx, assignment{Backlog: unfinished, Sizing: start}); err != nil {
			return err
		}
		start = sizingAfter(backlog(unfinished).runs(), workflow.Now(ctx).Sub(began))
	}
	return workflow.NewContinueAsNewError(ctx, sweepName, in)
}

// children starts the child workflows of a sweep, and counts those that are running.
type children struct {
	in        sweepInput
	handovers workflow.ReceiveChannel
	started   int
	active    int
	err       error // the first failure of a child
	// leftover is the waiting runs of children that have ended. They go to the next child, so that
	// children which only wait do not multiply.
	leftover waitingRuns
}

func (c *children) full() bool { return c.started >= c.in.Bounds.Children }

// supervise starts a child workflow for the first assignment and for each handover, and
// returns when none is running. Once it has started Bounds.Children of them, the next handover
// cancels them all, so that continue-as-new need not wait for a long run. Their runs
// checkpoint, and the next survey finds whatever was left.
func (c *children) supervise(ctx workflow.Context, first assignment) error {
	childCtx, cancel := workflow.WithCancel(ctx)
	c.leftover = waitingRuns{} // the survey has found them
	c.start(childCtx, first)
	for {
		if err := workflow.Await(ctx, func() bool { return c.active == 0 || c.err != nil || c.handovers.Len() > 0 }); err != nil {
			break
		}
		var next assignment
		if c.err != nil || !c.handovers.ReceiveAsync(&next) || c.full() {
			break
		}
		c.start(childCtx, next)
	}
	cancel()
	drain(ctx, func() bool { return c.active == 0 })
	if c.err != nil {
		return c.err
	}
	return ctx.Err()
}

func (c *children) start(ctx workflow.Context, work assignment) {
	c.started++
	c.active++
	work.Waiting.add(c.leftover.Spans...)
	c.leftover = waitingRuns{}
	parent := workflow.GetInfo(ctx).WorkflowExecution
	child := workflow.ExecuteChildWorkflow(workflow.WithChildOptions(ctx, workflow.ChildWorkflowOptions{
		WorkflowID:          fmt.Sprintf("%s/shift-%d/%s", parent.ID, c.started, parent.RunID),
		WaitForCancellation: true,
	}), childName, c.in, work)
	workflow.Go(ctx, func(ctx workflow.Context) {
		var left backlog
		err := child.Get(ctx, &left)
		c.leftover.add(left...)
		c.active--
		if c.err == nil && !temporal.IsCanceledError(err) {
			c.err = err
		}
	})
}

// drain waits for done, even in a cancelled workflow.
func drain(ctx workflow.Context, done func() bool) {
	ctx, _ = workflow.NewDisconnectedContext(ctx)
	_ = workflow.Await(ctx, done) // fails only on cancellation
}
