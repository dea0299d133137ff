package workflows

import (
	"io"
	"log/slog"
	"slices"
	"testing"
	"time"

	"go.temporal.io/sdk/interceptor"
	"go.temporal.io/sdk/log"
	"go.temporal.io/sdk/testsuite"
	"go.temporal.io/sdk/worker"
	"go.temporal.io/sdk/workflow"

	"github.com/conesweep/conesweep/activities"
	"github.com/conesweep/conesweep/storage"
)

// activityCost is what the simulated Temporal charges a slot for any activity.
const activityCost = 30 * time.Millisecond

// fleet stands in for the task queue, the workers and Postgres, in the test
// environment's virtual time. Activities take slots first come, first served.
type fleet struct {
	interceptor.WorkerInterceptorBase
	cost    func(position int) time.Duration
	failure error // of every batch
	// equippedAt is the time until which the workers lack a tool for every run.
	equippedAt time.Time

	now         time.Time
	freeAt      []time.Time // of each slot
	computed    []int       // times, for each position
	batches     int
	pending     int // activities
	generations int
	histories   map[*workflow.Info]*history
}

// history counts what one workflow execution did.
type history struct{ events, pending, mostPending int }

func newFleet(slots, runs int, cost func(position int) time.Duration) *fleet {
	return &fleet{
		cost: cost, freeAt: make([]time.Time, slots), computed: make([]int, runs),
		now: time.Unix(1e9, 0), histories: map[*workflow.Info]*history{},
	}
}

func each(d time.Duration) func(int) time.Duration { return func(int) time.Duration { return d } }

// environment returns a test environment in which the fleet does the activities.
func (f *fleet) environment() *testsuite.TestWorkflowEnvironment {
	var suite testsuite.WorkflowTestSuite
	suite.SetLogger(log.NewStructuredLogger(slog.New(slog.NewTextHandler(io.Discard, nil))))
	env := suite.NewTestWorkflowEnvironment()
	env.SetWorkerOptions(worker.Options{Interceptors: []interceptor.WorkerInterceptor{f}, DeadlockDetectionTimeout: time.Minute})
	env.SetTestTimeout(time.Minute)
	env.SetStartTime(f.now)
	registerWorkflows(env)
	return env
}

// sweep runs the workflow through all its generations, and returns the virtual time taken.
func (f *fleet) sweep(t *testing.T, limits bounds) time.Duration {
	t.Helper()
	start := f.now
	for {
		f.generations++
		env := f.environment()
		env.ExecuteWorkflow(sweepName, sweepInput{Bounds: limits})
		f.now = env.Now()
		if f.pending != 0 {
			t.Fatalf("generation %d ended with %d activities pending", f.generations, f.pending)
		}
		err := env.GetWorkflowError()
		if err == nil {
			break
		}
		if !workflow.IsContinueAsNewError(err) {
			t.Fatal(err)
		}
	}
	if i := slices.IndexFunc(f.computed, func(n int) bool { return n != 1 }); i >= 0 {
		t.Fatalf("position %d was computed %d times", i, f.computed[i])
	}
	return f.now.Sub(start)
}

func (f *fleet) unfinished() (spans []storage.Span) {
	for position, n := range f.computed {
		switch last := len(spans) - 1; {
		case n > 0:
		case last >= 0 && spans[last].To == position:
			spans[last].To++
		default:
			spans = append(spans, storage.Span{From: position, To: position + 1})
		}
	}
	return spans
}

// occupy waits for a slot and holds it for d. If meanwhile is not nil, it is
// called when the slot has been held for after.
func (f *fleet) occupy(ctx workflow.Context, d, after time.Duration, meanwhile func()) error {
	slot := slices.Index(f.freeAt, slices.MinFunc(f.freeAt, time.Time.Compare))
	start := slices.MaxFunc([]time.Time{f.freeAt[slot], workflow.Now(ctx)}, time.Time.Compare).Add(activityCost)
	f.freeAt[slot] = start.Add(d)
	if meanwhile != nil && workflow.Sleep(ctx, start.Add(after).Sub(workflow.Now(ctx))) == nil {
		meanwhile()
	}
	err := workflow.Sleep(ctx, start.Add(d).Sub(workflow.Now(ctx)))
	if err != nil {
		f.freeAt[slot] = time.Time{}
	}
	return err
}

// runBatch keeps to the time box as the real activity does.
func (f *fleet) runBatch(ctx workflow.Context, b activities.Batch) (outcome activities.Outcome, err error) {
	f.batches++
	if f.failure != nil {
		return outcome, f.failure
	}
	if workflow.Now(ctx).Before(f.equippedAt) {
		err := f.occupy(ctx, time.Millisecond, 0, nil)
		return activities.Outcome{Runs: b.Span.Len(), Elapsed: time.Millisecond, Waiting: b.Span, Fruitless: true}, err
	}
	deadline := b.TimeBox
	for outcome.Runs < b.Span.Len() && outcome.Elapsed < deadline {
		if outcome.Runs%b.Leg == 0 {
			deadline = outcome.Elapsed + b.TimeBox
		}
		outcome.Elapsed += f.cost(b.Span.From + outcome.Runs)
		outcome.Runs++
	}
	var release func()
	if rest := (storage.Span{From: b.Span.From + outcome.Runs, To: b.Span.To}); rest.Len() > 0 {
		release = func() {
			workflow.SignalExternalWorkflow(ctx, workflow.GetInfo(ctx).WorkflowExecution.ID, "", activities.ReleaseSignal,
				activities.Outcome{Runs: outcome.Runs, Elapsed: deadline, Rest: rest})
		}
	}
	if err := f.occupy(ctx, outcome.Elapsed+time.Millisecond, deadline, release); err != nil {
		return activities.Outcome{}, err
	}
	for i := range outcome.Runs {
		f.computed[b.Span.From+i]++
	}
	return outcome, nil
}

func (f *fleet) InterceptWorkflow(ctx workflow.Context, next interceptor.WorkflowInboundInterceptor) interceptor.WorkflowInboundInterceptor {
	h := new(history)
	f.histories[workflow.GetInfo(ctx)] = h
	return &inbound{interceptor.WorkflowInboundInterceptorBase{Next: next}, f, h}
}

// The event counts are the most that Temporal writes, with a workflow task of
// three events after everything that wakes the workflow.
const (
	activityEvents = 3 + 3
	signalEvents   = 2 + 3
	childEvents    = 3 + 2*3
)

type inbound struct {
	interceptor.WorkflowInboundInterceptorBase
	fleet   *fleet
	history *history
}

func (i *inbound) Init(next interceptor.WorkflowOutboundInterceptor) error {
	return i.Next.Init(&outbound{interceptor.WorkflowOutboundInterceptorBase{Next: next}, i.fleet, i.history})
}

func (i *inbound) HandleSignal(ctx workflow.Context, in *interceptor.HandleSignalInput) error {
	i.history.events += signalEvents
	return i.Next.HandleSignal(ctx, in)
}

type outbound struct {
	interceptor.WorkflowOutboundInterceptorBase
	fleet   *fleet
	history *history
}

func (o *outbound) ExecuteChildWorkflow(ctx workflow.Context, name string, args ...any) workflow.ChildWorkflowFuture {
	o.history.events += childEvents
	return o.Next.ExecuteChildWorkflow(ctx, name, args...)
}

func (o *outbound) ExecuteActivity(ctx workflow.Context, name string, args ...any) workflow.Future {
	f, h := o.fleet, o.history
	f.pending++
	h.pending++
	h.events += activityEvents
	h.mostPending = max(h.mostPending, h.pending)
	future, settable := workflow.NewFuture(ctx)
	workflow.Go(ctx, func(ctx workflow.Context) {
		var result any
		var err error
		switch name {
		case activities.SurveyName:
			result = f.unfinished()
		case activities.ProbeName:
			result, err = len(f.freeAt), f.occupy(ctx, 0, 0, nil)
		case activities.RunBatchName:
			result, err = f.runBatch(ctx, args[0].(activities.Batch))
		}
		f.pending--
		h.pending--
		settable.Set(result, err)
	})
	return future
}
