package activities

import (
	"context"
	"errors"
	"slices"
	"sync/atomic"
	"time"

	"go.temporal.io/sdk/activity"

	"github.com/conesweep/conesweep/solver"
	"github.com/conesweep/conesweep/storage"
	"github.com/conesweep/conesweep/sweep"
)

// Batch asks for the unfinished runs of a span.
type Batch struct {
	Sweep storage.Ref
	Span  storage.Span
	// Leg is the number of runs in a segment, or 0 for all. After each segment, the batch ends
	// early if another sweep needs the worker.
	Leg int
	// TimeBox is the time allowed for a segment. When it is over, the batch hands back the runs
	// that it has not started. It never interrupts a run.
	TimeBox time.Duration
}

// Outcome says how far a batch came.
type Outcome struct {
	Runs    int           // positions that it got through
	Elapsed time.Duration // on those
	Rest    storage.Span  // what it hands back
	Refused storage.Span  // what it leaves to a worker with more memory
	GaveWay bool          // it ended early to yield to another sweep, and not because it was slow
	// Waiting is a stretch that it got through, but in which it left runs to a worker that has the tools and
	// the permission for them.
	Waiting storage.Span `json:",omitzero"`
	// Fruitless says that it left such runs, and computed none.
	Fruitless bool `json:",omitzero"`
}

// batch is one execution of a Batch. The solver runs in one goroutine, and
// finished runs are stored by another.
type batch struct {
	*Activities
	request Batch
	sweep   storage.Sweep
	plan    *servedPlan
	here    *inventory
	writing context.Context
	began   time.Time

	segment       segment
	yielded       bool
	todo          []storage.Entry // from the run in progress on
	chains        chains
	heartbeat     *heartbeat // its details are the end of the span that this batch still owns
	current       atomic.Pointer[attempt]
	refused       storage.Span
	passed        passedOver
	computed      bool // at least one run
	crashedClaims []storage.Claim
	checkpointed  map[string]bool
	claimID       storage.ClaimID
	instance      builtInstance
	idle          chan func() // to the solver's goroutine, between runs

	buffer resultBuffer
}

func (a *Activities) runBatch(ctx context.Context, request Batch) (outcome Outcome, err error) {
	if end := 0; activity.GetHeartbeatDetails(ctx, &end) == nil {
		request.Span.To = end // an earlier attempt may have released the rest
	}
	beats := startHeartbeat(ctx, request.Span.To)
	defer beats.stop()
	computing, writing, release := batchContexts(ctx)
	defer release()
	err = a.serve(ctx, request.Sweep, func(sweep storage.Sweep) error {
		plan, err := a.plans.load(ctx, a.store, sweep)
		if err != nil {
			return err
		}
		sweep.Diagnose = plan.Diagnose
		here, err := plan.inventory(ctx, &a.options)
		if err != nil {
			return err
		}
		b := &batch{
			Activities: a, request: request, sweep: sweep, plan: plan, here: here, writing: writing,
			began: time.Now(), heartbeat: beats, claimID: a.store.NewClaimID(), idle: make(chan func()),
			buffer: resultBuffer{due: time.Tick(flushInterval)}, segment: beginSegment(request),
			chains: chains{left: map[int]storage.Handover{}}, passed: passedOver{from: request.Span.From},
		}
		defer close(b.idle)
		defer a.waitingCache.remember(sweep)
		if err := b.findWork(ctx); err != nil {
			return err
		}
		if len(b.todo) > 0 {
			err = b.work(computing)
		}
		outcome = b.outcome(0)
		a.tell(ctx, sweep, plan, here, b.passed.any)
		return err
	})
	return outcome, err
}

// findWork lists the runs that are neither finished nor reusable, and looks up their
// checkpoints and crashes.
func (b *batch) findWork(ctx context.Context) error {
	ref, span := b.sweep.Ref, b.request.Span
	unfinished, err := b.store.Unfinished(ctx, ref, span, span.Len())
	if err != nil || len(unfinished) == 0 {
		return err
	}
	if entries := b.plan.entries(unfinished, b.here); len(entries) > 0 {
		b.todo, err = b.store.Reuse(ctx, b.sweep, entries)
		if err != nil {
			return err
		}
	}
	b.passOverLacking(unfinished)
	if !b.passOverBlocked() {
		return nil
	}
	b.checkpointed, err = b.store.Checkpointed(ctx, ref, b.todo)
	if err != nil {
		return err
	}
	if slices.ContainsFunc(b.plan.Subjects, (*sweep.Subject).Chained) {
		span.From = 0 // the batch may have to compute any earlier run
	}
	b.crashedClaims, err = b.store.Deaths(ctx, ref, span)
	if err != nil {
		return err
	}
	return b.findStart()
}

// work computes and stores runs until the batch is done or has to stop. If the first run must
// be alone in the process, the batch computes only that run.
func (b *batch) work(ctx context.Context) error {
	ctx, untrack := b.tracker.track(ctx, b)
	defer untrack()
	lock, compute := b.processLock.lockShared, b.computeShared
	if b.crashesOfNext().mustRunAlone() {
		lock, compute = b.processLock.lockExclusive, b.computeAlone
	}
	locked, unlock, err := lock(ctx)
	if err != nil {
		return nil // told to stop before starting: everything is handed back
	}
	defer unlock()
	return errors.Join(compute(locked), b.flush(), b.buffer.wait(),
		b.write(func(ctx context.Context) error { return b.store.Release(ctx, b.claimID) }))
}

func (b *batch) computeShared(ctx context.Context) error {
	for claimedAll := false; ctx.Err() == nil; {
		var err error
		if len(b.crashedClaims) > 0 || len(b.chains.missing) > 0 {
			claimedAll, err = false, b.claim(b.next(), false)
		} else if !claimedAll {
			claimedAll, err = true, b.claim(b.todo[len(b.todo)-1], false)
		}
		if err != nil {
			return err
		}
		if done, err := b.computeNext(ctx); err != nil || !done {
			return err
		}
		if len(b.todo) == 0 || !b.mayContinue(ctx) || !b.passOverBlocked() {
			break
		}
		if err := b.findStart(); err != nil || b.crashesOfNext().mustRunAlone() {
			return err
		}
	}
	return nil
}

func (b *batch) computeAlone(ctx context.Context) error {
	entry := b.next()
	b.options.Logger.Warn("computing a run alone in this process, because workers have crashed while computing it",
		"sweep", b.sweep.Name, "method", entry.Method.Title, "instance", entry.Instance.Title,
		"position", entry.Position)
	if err := b.claim(entry, true); err != nil {
		return err
	}
	_, err := b.computeNext(ctx)
	return err
}

// computeNext computes the next run and moves it to the result buffer,
// unless it is interrupted. It passes over a run that turns out to lack something.
func (b *batch) computeNext(ctx context.Context) (done bool, err error) {
	entry, began := b.next(), time.Now()
	run, err := b.compute(ctx, entry, b.crashesOfNext())
	if errors.Is(err, solver.ErrUnavailable) {
		b.plan.noteMiss(entry.Position, began, err)
		b.passOverNext()
		b.tell(ctx, b.sweep, b.plan, b.here, true)
		return true, nil
	}
	if run == nil {
		return false, err
	}
	b.computed = true
	b.plan.noteResult(entry.Position)
	if len(b.chains.missing) > 0 {
		b.chains.missing = b.chains.missing[1:]
	} else {
		b.todo = b.todo[1:]
	}
	if b.plan.Run(int64(run.Position)).Subject.Chained() {
		return true, b.handOn(run)
	}
	return true, b.bufferRun(run)
}

func (b *batch) crashesOfNext() crashCount { return countCrashes(b.next().Position, b.crashedClaims) }

// claim records in Postgres that this process is computing the positions from the next run to
// last.
func (b *batch) claim(last storage.Entry, alone bool) error {
	claim := storage.Claim{
		Span:   storage.Span{From: b.next().Position, To: last.Position + 1},
		Alone:  alone,
		Worker: b.options.Worker,
	}
	return b.write(func(ctx context.Context) error { return b.store.Claim(ctx, b.sweep.Ref, b.claimID, claim) })
}

func (b *batch) write(statement func(context.Context) error) error {
	return b.persist(b.writing, statement)
}

// outcome hands back todo, except for the first keep runs.
func (b *batch) outcome(keep int) Outcome {
	end := int(b.heartbeat.details.Load())
	rest := storage.Span{From: end, To: end}
	if keep < len(b.todo) {
		rest.From = b.todo[keep].Position
	}
	if keep > 0 && b.passed.any {
		rest.From = b.todo[keep-1].Position + 1
	}
	refused, through := b.refused, rest.From
	if b.passed.any && refused.Len() > 0 {
		refused.To, through = rest.From, refused.From // runs in between may have been passed over
	}
	waiting := b.passed.before(through)
	if keep > 0 {
		waiting = b.passed.before(b.todo[0].Position)
	}
	return Outcome{
		Runs: rest.From - b.request.Span.From - refused.Len(), Elapsed: time.Since(b.began),
		Rest: rest, Refused: refused, GaveWay: b.yielded,
		Waiting: waiting, Fruitless: b.passed.any && !b.computed && keep == 0,
	}
}

// releaseRest gives the runs behind the one in progress, and those passed over, back to the
// workflow now, so that they do not wait for it. If Temporal cannot be reached, they go
// back when the run ends.
func (b *batch) releaseRest(ctx context.Context) {
	released := b.outcome(1)
	if released.Rest.Len()+released.Waiting.Len() == 0 {
		return
	}
	ctx, cancel := context.WithTimeout(ctx, b.request.TimeBox+time.Second)
	defer cancel()
	execution := activity.GetInfo(ctx).WorkflowExecution
	if err := b.options.Scheduler.SignalWorkflow(ctx, execution.ID, execution.RunID, ReleaseSignal, released); err != nil {
		b.options.Logger.Warn("cannot hand back the runs behind a long one", "sweep", b.sweep.Name, "error", err)
		return
	}
	b.todo, b.passed = b.todo[:1], passedOver{from: b.todo[0].Position}
	b.heartbeat.details.Store(int64(released.Rest.From))
}
