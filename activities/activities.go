// Package activities computes batches of runs on a worker: it builds the
// instances, drives the solver, checkpoints and stores.
//
// Whatever a solver does is a result. An activity fails only when a machine or
// a service does, or when this worker cannot serve the sweep, and Temporal then
// tries it again. Programs use this package through package workflows.
package activities

import (
	"cmp"
	"context"
	"errors"
	"log/slog"
	"math"
	"sync"
	"time"

	"go.temporal.io/sdk/activity"
	"go.temporal.io/sdk/temporal"
	"golang.org/x/sync/semaphore"

	"github.com/conesweep/conesweep/storage"
)

// Names under which Temporal knows the activities, and the signal that they send.
const (
	// SurveyName takes a [storage.Ref] and returns the unfinished spans.
	SurveyName = "Survey"
	// ProbeName takes a [storage.Ref] and, once a slot could serve it, returns the slots of the fleet.
	ProbeName = "Probe"
	// RunBatchName takes a [Batch] and returns an [Outcome].
	RunBatchName = "RunBatch"
	// ReleaseSignal carries an [Outcome] from a batch to its workflow. It hands back the runs that
	// are queued behind a long one.
	ReleaseSignal = "release"
)

const (
	// DefaultCheckpointInterval is the default of [Options.CheckpointInterval].
	DefaultCheckpointInterval = 10 * time.Second
	// StopTimeout is how long an activity may go on after its worker is stopped.
	StopTimeout = 7 * time.Second

	supersededType = "Superseded"
	cancelledType  = "Cancelled"
	declinedType   = "Declined"
)

// Scheduler is what activities ask of Temporal.
type Scheduler interface {
	// Scheduling reports whether a sweep's workflow is running, on this worker's task queue.
	Scheduling(ctx context.Context, sweep storage.Sweep) bool
	SignalWorkflow(ctx context.Context, workflowID, runID, signal string, arg any) error
}

// Options configure the activities of a worker.
type Options struct {
	Worker             string // its name in results
	TaskQueue          string
	Slots              int
	Memory             int64         // bytes for all its runs; 0 is no limit
	CheckpointInterval time.Duration // default DefaultCheckpointInterval
	Logger             *slog.Logger  // default slog.Default
	Scheduler          Scheduler     // required
	AllowPrograms      bool          // run the programs of any sweep
	Grant              Grant         // or else only these
}

// Activities are the activities of one worker.
type Activities struct {
	options      Options
	store        *storage.Store
	plans        planCache
	processLock  *processLock
	tracker      *tracker
	memory       *semaphore.Weighted
	waitingCache waitingCache
	declined     sync.Map // the reasons for declining a sweep that are logged already
	// grace is how long a method may take to notice that its run must end.
	grace time.Duration
}

// New returns activities that work on a store.
func New(store *storage.Store, options Options) *Activities {
	options.CheckpointInterval = cmp.Or(options.CheckpointInterval, DefaultCheckpointInterval)
	options.Logger = cmp.Or(options.Logger, slog.Default())
	options.Memory = cmp.Or(options.Memory, math.MaxInt64)
	return &Activities{
		options: options, store: store, processLock: thisProcess, grace: StopTimeout / 2,
		tracker: newTracker(), memory: semaphore.NewWeighted(options.Memory),
	}
}

// Registry is a Temporal worker or test environment.
type Registry interface {
	RegisterActivityWithOptions(a any, options activity.RegisterOptions)
}

// Register makes the activities known under their names.
func (a *Activities) Register(r Registry) {
	r.RegisterActivityWithOptions(a.survey, activity.RegisterOptions{Name: SurveyName})
	r.RegisterActivityWithOptions(a.probe, activity.RegisterOptions{Name: ProbeName})
	r.RegisterActivityWithOptions(a.runBatch, activity.RegisterOptions{Name: RunBatchName})
}

// probe returns the number of slots of all live workers. It fails whenever a batch would:
// otherwise the workflow would count batches that wait for a retry as running, and
// overestimate the fleet.
func (a *Activities) probe(ctx context.Context, ref storage.Ref) (slots int, err error) {
	defer startHeartbeat(ctx, 0).stop()
	err = a.serve(ctx, ref, func(sweep storage.Sweep) (err error) {
		_, err = a.plans.load(ctx, a.store, sweep)
		if err == nil {
			slots, err = a.store.Slots(ctx, a.options.TaskQueue)
		}
		return err
	})
	return max(slots, a.options.Slots), err // this worker may not have reported yet
}

// serve does an activity's work for the current revision of a sweep. It makes the error
// non-retryable if the sweep is superseded or cancelled, and declines the sweep if the error
// is permanent on this worker.
func (a *Activities) serve(ctx context.Context, ref storage.Ref, work func(storage.Sweep) error) error {
	sweep, err := a.store.Current(ctx, ref)
	if err == nil {
		err = work(sweep)
	}
	a.tracker.noteError(err)
	_, unfit := errors.AsType[unfitError](err)
	switch {
	case err == nil:
	case errors.Is(err, storage.ErrSuperseded):
		return final(storage.ErrSuperseded, supersededType)
	case errors.Is(err, storage.ErrCancelled):
		return final(storage.ErrCancelled, cancelledType)
	case unfit || !storage.Transient(err):
		return a.decline(ctx, ref, sweep.Name, err)
	}
	return err
}

// final returns a non-retryable error, which ends the workflow. It is marked benign, so the
// SDK does not log it.
func final(cause error, kind string) error {
	return temporal.NewApplicationErrorWithOptions(cause.Error(), kind,
		temporal.ApplicationErrorOptions{NonRetryable: true, Category: temporal.ApplicationErrorCategoryBenign})
}

// firstRefusal reports whether the worker has not refused this sweep for this cause before.
func (a *Activities) firstRefusal(ref storage.Ref, cause string) bool {
	type refusal struct {
		storage.Ref
		cause string
	}
	_, known := a.declined.LoadOrStore(refusal{ref, cause}, true)
	return !known
}

// decline leaves a sweep to other workers. Temporal offers it again every few
// seconds, so only the first refusal is logged: the SDK keeps quiet about a benign error.
func (a *Activities) decline(ctx context.Context, ref storage.Ref, name string, cause error) error {
	if a.firstRefusal(ref, cause.Error()) {
		a.options.Logger.Error("this worker cannot serve the sweep; its runs wait for one that can", "sweep", name, "error", cause)
	}
	if err := a.store.Notify(ctx, ref, storage.Notice{Worker: a.options.Worker, Message: cause.Error()}); err != nil {
		return errors.Join(cause, err)
	}
	return temporal.NewApplicationErrorWithOptions(cause.Error(), declinedType,
		temporal.ApplicationErrorOptions{Category: temporal.ApplicationErrorCategoryBenign})
}

// unfitError says that this worker's code cannot compute a sweep, though
// another's may.
type unfitError struct{ error }

// Ending returns [storage.ErrSuperseded] or [storage.ErrCancelled] if that is
// why an activity failed, or a workflow because of it, and else nil.
func Ending(err error) error {
	failure, ok := errors.AsType[*temporal.ApplicationError](err)
	if !ok {
		return nil
	}
	return map[string]error{supersededType: storage.ErrSuperseded, cancelledType: storage.ErrCancelled}[failure.Type()]
}
