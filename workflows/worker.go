package workflows

import (
	"cmp"
	"fmt"
	"log/slog"
	"os"
	"runtime"
	"time"

	"go.temporal.io/sdk/client"
	"go.temporal.io/sdk/worker"
	"go.temporal.io/sdk/workflow"

	"github.com/conesweep/conesweep/activities"
	"github.com/conesweep/conesweep/storage"
)

// WorkerOptions configure a worker. The zero value is ready to use.
type WorkerOptions struct {
	// TaskQueue is where the worker polls. Default [DefaultTaskQueue].
	TaskQueue string
	// Slots is how many runs the worker computes at once. Default: one a core.
	Slots int
	// Name is the worker's name in results and in Temporal. Default "host:pid".
	Name string
	// CheckpointInterval is the most work that a long run loses with its
	// worker. Default [activities.DefaultCheckpointInterval].
	CheckpointInterval time.Duration
	// Logger receives outages, crashes and sweeps that the worker cannot serve.
	// Default [slog.Default].
	Logger *slog.Logger
}

// NewWorker builds a worker that serves every sweep on its task queue. Start it
// with Start or Run. Its Stop checkpoints the runs in flight, hands them back
// and returns within 10 s; close the store and the client after that.
func NewWorker(c client.Client, store *storage.Store, opts WorkerOptions) worker.Worker {
	if opts.Slots <= 0 {
		opts.Slots = runtime.GOMAXPROCS(0)
	}
	if opts.Name == "" {
		host, _ := os.Hostname() // the pid alone still names the worker
		opts.Name = fmt.Sprintf("%s:%d", host, os.Getpid())
	}
	w := worker.New(c, cmp.Or(opts.TaskQueue, DefaultTaskQueue), worker.Options{
		Identity:                           opts.Name,
		MaxConcurrentActivityExecutionSize: opts.Slots,
		MaxConcurrentActivityTaskPollers:   min(opts.Slots, 4),
		DisableEagerActivities:             true, // they would favour the worker that runs the workflow
		WorkerStopTimeout:                  activities.StopTimeout + time.Second,
		MaxHeartbeatThrottleInterval:       3 * time.Second, // cancellation arrives with heartbeats
		DeadlockDetectionTimeout:           time.Minute,     // solvers keep every core busy
	})
	registerWorkflows(w)
	activities.New(store, activities.Options{
		Worker:             opts.Name,
		CheckpointInterval: opts.CheckpointInterval,
		Logger:             opts.Logger,
		Signaler:           c,
	}).Register(w)
	return w
}

// workflowRegistry is a worker, a replayer or a test environment.
type workflowRegistry interface {
	RegisterWorkflowWithOptions(w any, options workflow.RegisterOptions)
}

func registerWorkflows(r workflowRegistry) {
	r.RegisterWorkflowWithOptions(sweepWorkflow, workflow.RegisterOptions{Name: sweepName})
	r.RegisterWorkflowWithOptions(shiftWorkflow, workflow.RegisterOptions{Name: shiftName})
}
