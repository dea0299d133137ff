package workflows

import (
	"cmp"
	"context"
	"fmt"
	"log/slog"
	"os"
	"runtime"
	"time"

	"go.temporal.io/sdk/client"
	"go.temporal.io/sdk/interceptor"
	"go.temporal.io/sdk/worker"
	"go.temporal.io/sdk/workflow"
	"golang.org/x/sync/errgroup"
	"golang.org/x/sync/semaphore"

	"github.com/conesweep/conesweep/activities"
	"github.com/conesweep/conesweep/internal/memory"
	"github.com/conesweep/conesweep/storage"
)

const headroomPerSlot = 48 << 20

// WorkerOptions configure a worker. The zero value is ready to use.
type WorkerOptions struct {
	// TaskQueue is where the worker polls. Default [DefaultTaskQueue].
	TaskQueue string
	// Slots is how many runs the worker computes at once. Default: one a core.
	Slots int
	// Memory is the bytes that its runs may take together, by their methods'
	// estimates. Default: what the machine or the control group has, less a fifth.
	Memory int64
	// Name is the worker's name in results and in Temporal. Default "host:pid".
	Name string
	// CheckpointInterval is the most work that a long run loses with its
	// worker. Default [activities.DefaultCheckpointInterval].
	CheckpointInterval time.Duration
	// AllowPrograms lets the worker run the programs of any sweep, with all its own rights. Whoever can
	// write to the database can then run code on this machine.
	AllowPrograms bool
	// Grant allows only the programs of one sweep: see [activities.GrantFor].
	Grant activities.Grant
	// Logger receives outages, crashes and sweeps that the worker cannot serve.
	// Default [slog.Default].
	Logger *slog.Logger
}

// Worker serves every sweep of its database on one task queue.
type Worker struct {
	options    WorkerOptions
	client     client.Client
	store      *storage.Store
	activities *activities.Activities
}

// NewWorker builds a worker, which does nothing before [Worker.Run].
func NewWorker(c client.Client, store *storage.Store, opts WorkerOptions) *Worker {
	opts.TaskQueue = cmp.Or(opts.TaskQueue, DefaultTaskQueue)
	if opts.Slots <= 0 {
		opts.Slots = runtime.GOMAXPROCS(0)
	}
	if opts.Memory <= 0 {
		opts.Memory = memory.Limit() / 5 * 4
	}
	if opts.Name == "" {
		host, _ := os.Hostname() // the pid alone still names the worker
		opts.Name = fmt.Sprintf("%s:%d", host, os.Getpid())
	}
	return &Worker{options: opts, client: c, store: store, activities: activities.New(store, activities.Options{
		Worker: opts.Name, TaskQueue: opts.TaskQueue, Slots: opts.Slots, Memory: opts.Memory,
		CheckpointInterval: opts.CheckpointInterval, Logger: opts.Logger, Scheduler: scheduler{c, opts.TaskQueue},
		AllowPrograms: opts.AllowPrograms, Grant: opts.Grant,
	})}
}

// Options returns the worker's options, with its name, task queue, slots and memory filled in.
func (w *Worker) Options() WorkerOptions { return w.options }

// Stats returns the worker's counts as they stand.
func (w *Worker) Stats() activities.Stats { return w.activities.Stats() }

// Run works until ctx ends, or until a service refuses the worker for good. It
// then checkpoints the runs in progress and hands them back, within 10 s unless
// Temporal is away. Close the store and the client after that.
func (w *Worker) Run(ctx context.Context) error {
	defer memory.Headroom(min(headroomPerSlot*int64(w.options.Slots), w.options.Memory/16))()
	// The SDK would otherwise hash the whole executable, which takes longer than a small sweep.
	worker.SetBinaryChecksum("conesweep")
	unmarked, err := w.unmarkedCandidates(ctx)
	if err != nil && ctx.Err() == nil {
		return err
	}
	// The first of these to fail stops the others.
	tasks, ctx := errgroup.WithContext(ctx)
	var interceptors []interceptor.WorkerInterceptor
	if len(unmarked) > 0 {
		slots := semaphore.NewWeighted(int64(w.options.Slots))
		interceptors = append(interceptors, &admission{slots: slots})
		tasks.Go(func() error { return w.serveUnmarked(ctx, unmarked, slots) })
	}
	tasks.Go(func() error { return w.activities.Attend(ctx) })
	tasks.Go(func() error {
		stop := make(chan any)
		context.AfterFunc(ctx, func() { close(stop) })
		return w.newPoller(Queue(w.options.TaskQueue, w.store.Database()), interceptors...).Run(stop)
	})
	return tasks.Wait()
}

// newPoller returns the SDK's worker for one of Temporal's task queues.
func (w *Worker) newPoller(queue string, interceptors ...interceptor.WorkerInterceptor) worker.Worker {
	poller := worker.New(w.client, queue, worker.Options{
		Identity:                           w.options.Name,
		MaxConcurrentActivityExecutionSize: w.options.Slots,
		MaxConcurrentActivityTaskPollers:   min(w.options.Slots, 4),
		DisableEagerActivities:             true, // they would favour the worker that runs the workflow
		WorkerStopTimeout:                  activities.StopTimeout + time.Second,
		MaxHeartbeatThrottleInterval:       3 * time.Second, // cancellation arrives with heartbeats
		DeadlockDetectionTimeout:           time.Minute,     // solvers keep every core busy
		Interceptors:                       interceptors,
	})
	registerWorkflows(poller)
	w.activities.Register(poller)
	return poller
}

// scheduler answers the activities of a worker on a task queue.
type scheduler struct {
	client.Client
	taskQueue string
}

func (s scheduler) Scheduling(ctx context.Context, sweep storage.Sweep) bool {
	if taskQueue, _ := runningOn(ctx, s, ID(sweep)); taskQueue != "" || !sweep.PredatesDatabase {
		return taskQueue == Queue(s.taskQueue, sweep.Database)
	}
	taskQueue, _ := runningOn(ctx, s, unmarkedID(sweep))
	return taskQueue == s.taskQueue
}

// workflowRegistry is a worker, a replayer or a test environment.
type workflowRegistry interface {
	RegisterWorkflowWithOptions(w any, options workflow.RegisterOptions)
}

func registerWorkflows(r workflowRegistry) {
	r.RegisterWorkflowWithOptions(sweepWorkflow, workflow.RegisterOptions{Name: sweepName})
	r.RegisterWorkflowWithOptions(childWorkflow, workflow.RegisterOptions{Name: childName})
}
