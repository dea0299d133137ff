package activities

import (
	"context"
	"fmt"
	"math"
	"sync"

	"golang.org/x/sync/semaphore"

	"github.com/conesweep/conesweep/solver"
	"github.com/conesweep/conesweep/storage"
)

// A run that kills its worker takes every run in the process with it, so blame
// is narrowed down in steps. A batch claims its whole span in Postgres. Where a
// process died under a claim, runs are claimed one by one. A run that sees a
// second death, under a claim of its own, runs alone in its process. Only deaths
// there convict it, and reaching a new checkpoint acquits it.

// deathsToConvict is how often a run must die alone to be recorded as an error.
const deathsToConvict = 3

// record is the deaths that one position was present at.
type record struct {
	deaths int
	own    int // under a claim on this position only
	alone  int
	worker string // the last to die
}

func recordOf(position int, deaths []storage.Claim) (r record) {
	for _, claim := range deaths {
		if !claim.Contains(position) {
			continue
		}
		r.deaths++
		r.worker = claim.Worker
		if claim.Len() == 1 {
			r.own++
		}
		if claim.Alone {
			r.alone++
		}
	}
	return r
}

func (r record) convicted() bool { return r.alone >= deathsToConvict }

// sentence is the result of a convicted run.
func (r record) sentence() *solver.Result {
	return failure(solver.StatusError, fmt.Sprintf(
		"the run ended its worker's process %d times while nothing else ran there, last on %s; that worker's log may say why",
		r.alone, r.worker))
}

func (r record) mustRunAlone() bool { return r.own >= 1 && r.deaths >= 2 && !r.convicted() }

// processGate is shared by all workers of a process, since they die together.
var processGate = newGate()

// gate lets batches compute side by side, or one of them alone.
type gate struct {
	room *semaphore.Weighted

	mu     sync.Mutex
	inside map[context.Context]context.CancelFunc // the batches that share the room
	loners int                                    // waiting or inside
}

const wholeRoom = math.MaxInt32

func newGate() *gate {
	return &gate{room: semaphore.NewWeighted(wholeRoom), inside: map[context.Context]context.CancelFunc{}}
}

// share waits until no batch is alone. The returned context ends when one wants to be.
func (g *gate) share(ctx context.Context) (_ context.Context, leave func(), err error) {
	if err := g.room.Acquire(ctx, 1); err != nil {
		return nil, nil, err
	}
	ctx, evict := context.WithCancel(ctx)
	g.mu.Lock()
	defer g.mu.Unlock()
	if g.inside[ctx] = evict; g.loners > 0 {
		evict()
	}
	return ctx, func() {
		evict()
		g.mu.Lock()
		defer g.mu.Unlock()
		delete(g.inside, ctx)
		g.room.Release(1)
	}, nil
}

// monopolize tells the other batches to checkpoint and leave, and waits until they have.
func (g *gate) monopolize(ctx context.Context) (_ context.Context, leave func(), err error) {
	g.countLoner(+1)
	if err := g.room.Acquire(ctx, wholeRoom); err != nil {
		g.countLoner(-1)
		return nil, nil, err
	}
	return ctx, func() {
		g.countLoner(-1)
		g.room.Release(wholeRoom)
	}, nil
}

func (g *gate) countLoner(change int) {
	g.mu.Lock()
	defer g.mu.Unlock()
	if g.loners += change; g.loners > 0 {
		for _, evict := range g.inside {
			evict()
		}
	}
}
