package activities

import (
	"context"
	"errors"
	"maps"
	"math"
	"slices"
	"sync"
	"time"

	"github.com/conesweep/conesweep/internal/rate"
	"github.com/conesweep/conesweep/solver"
	"github.com/conesweep/conesweep/storage"
)

const (
	// reportTimeout gives up on a connection that has gone silent.
	reportTimeout = 3 * storage.ReportInterval
	// reportsPerEviction spares the database a look at every session with each report.
	reportsPerEviction = 5
	// rateLifetime is how long a sweep's rate outlasts this worker's last batch of it.
	rateLifetime = time.Minute
)

// Stats are a worker's counts since it started.
type Stats struct {
	Stored         map[solver.Status]int // runs
	SolveSeconds   float64               // of those runs
	Checkpoints    int
	Refusals       int       // of runs too large for the worker's memory
	DatabaseErrors int       // writes that had to be tried again
	Batches        int       // in progress
	Abandoned      int       // runs that ignored their time limit, and still hold a core
	LastReport     time.Time // when the database last heard from the worker
}

// ledger is what a worker is doing and has done.
type ledger struct {
	mu      sync.Mutex
	opened  time.Time
	stats   Stats
	batches map[*batch]context.CancelFunc
	sweeps  map[int]*output
}

// output is a worker's part in one sweep.
type output struct {
	runs   int
	rate   rate.Recent
	active time.Time
}

func newLedger() *ledger {
	return &ledger{
		opened: time.Now(), stats: Stats{Stored: map[solver.Status]int{}},
		batches: map[*batch]context.CancelFunc{}, sweeps: map[int]*output{},
	}
}

// enter lists a batch until leave is called. The returned context ends with its round.
func (l *ledger) enter(ctx context.Context, b *batch) (_ context.Context, leave func()) {
	ctx, stop := context.WithCancel(ctx)
	l.mu.Lock()
	defer l.mu.Unlock()
	l.batches[b] = stop
	if l.sweeps[b.sweep.ID] == nil {
		l.sweeps[b.sweep.ID] = new(output)
		l.sweeps[b.sweep.ID].rate.Observe(time.Since(l.opened), 0)
	}
	return ctx, func() {
		stop()
		l.mu.Lock()
		defer l.mu.Unlock()
		delete(l.batches, b)
		l.sweeps[b.sweep.ID].active = time.Now()
	}
}

// shared reports whether the worker has served several sweeps within rateLifetime.
func (l *ledger) shared() bool {
	l.mu.Lock()
	defer l.mu.Unlock()
	return len(l.sweeps) > 1
}

func (l *ledger) count(change func(*Stats)) {
	l.mu.Lock()
	defer l.mu.Unlock()
	change(&l.stats)
}

func (l *ledger) stored(sweepID int, runs []storage.Run) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.sweeps[sweepID].runs += len(runs)
	for _, run := range runs {
		l.stats.Stored[run.Result.Status]++
		l.stats.SolveSeconds += run.Result.Elapsed.Seconds()
	}
}

// efforts describes the work in hand, and lists the rounds that it is for.
func (l *ledger) efforts() (efforts map[int]storage.Effort, serving []storage.Ref) {
	l.mu.Lock()
	defer l.mu.Unlock()
	flights := map[int][]storage.Flight{}
	for b := range l.batches {
		serving = append(serving, b.sweep.Ref)
		l.sweeps[b.sweep.ID].active = time.Now()
		if t := b.current.Load(); t != nil {
			flights[b.sweep.ID] = append(flights[b.sweep.ID], t.flight())
		}
	}
	maps.DeleteFunc(l.sweeps, func(_ int, o *output) bool { return time.Since(o.active) > rateLifetime })
	efforts = map[int]storage.Effort{}
	for id, o := range l.sweeps {
		o.rate.Observe(time.Since(l.opened), o.runs)
		efforts[id] = storage.Effort{Rate: o.rate.PerSecond(), Flights: flights[id]}
	}
	return efforts, serving
}

// reported stops the batches of rounds that are over.
func (l *ledger) reported(over []storage.Ref) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.stats.LastReport = time.Now()
	for b, stop := range l.batches {
		if slices.Contains(over, b.sweep.Ref) {
			stop()
		}
	}
}

func (t *attempt) flight() storage.Flight {
	f := storage.Flight{
		Position: t.entry.Position, Setting: t.entry.Method.Title, Instance: t.entry.Instance.Title, Seed: t.entry.Seed,
		Iteration: int(t.iterations.Load()), Seconds: time.Since(t.began).Seconds(),
	}
	if residual := math.Float64frombits(t.residual.Load()); !math.IsNaN(residual) && !math.IsInf(residual, 0) {
		f.Residual = &residual
	}
	return f
}

// Stats returns the worker's counts as they stand.
func (a *Activities) Stats() Stats {
	a.ledger.mu.Lock()
	defer a.ledger.mu.Unlock()
	stats := a.ledger.stats
	stats.Stored, stats.Batches = maps.Clone(stats.Stored), len(a.ledger.batches)
	return stats
}

// Attend keeps the database informed of this worker, and interrupts the runs of
// sweeps that are cancelled, revised or deleted. It returns nil when ctx ends,
// or [storage.ErrNewerSchema] when the worker may use the database no longer.
func (a *Activities) Attend(ctx context.Context) error {
	ticks := time.Tick(storage.ReportInterval)
	for n, away := 1, false; ; n++ {
		err := a.report(ctx, n%reportsPerEviction == 0)
		switch {
		case errors.Is(err, storage.ErrNewerSchema):
			return err
		case err != nil && !away && ctx.Err() == nil:
			a.options.Logger.Warn("cannot reach the database", "error", err)
		case err == nil && away:
			a.options.Logger.Info("the database is back")
		}
		away = err != nil
		select {
		case <-ticks:
		case <-ctx.Done():
			last, cancel := context.WithTimeout(context.WithoutCancel(ctx), time.Second/2)
			_ = a.store.SignOff(last) // silence says the same, a little later
			cancel()
			return nil
		}
	}
}

func (a *Activities) report(ctx context.Context, evict bool) error {
	ctx, cancel := context.WithTimeout(ctx, reportTimeout)
	defer cancel()
	efforts, serving := a.ledger.efforts()
	over, err := a.store.Report(ctx, storage.Worker{
		Name: a.options.Worker, TaskQueue: a.options.TaskQueue, Slots: a.options.Slots, Memory: a.options.Memory, Efforts: efforts,
	}, serving)
	if err != nil {
		return err
	}
	if a.ledger.reported(over); !evict {
		return nil
	}
	evicted, err := a.store.Evict(ctx)
	if evicted > 0 {
		a.options.Logger.Warn("ended the open transactions of silent workers", "count", evicted)
	}
	return err
}
