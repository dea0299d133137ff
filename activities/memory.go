package activities

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/dustin/go-humanize"
	"golang.org/x/sync/semaphore"

	"github.com/conesweep/conesweep/internal/memory"
	"github.com/conesweep/conesweep/solver"
	"github.com/conesweep/conesweep/storage"
)

// A run's memory is estimated before its problem is built, and again before its method
// allocates any. Runs that fit the
// worker, but not side by side, wait for each other. One that does not fit goes back to
// the queue while a live worker is large enough, and is otherwise recorded as an
// error, which `submit retry` clears.

// tooLarge is the estimate of a run that does not fit its worker.
type tooLarge int64

func (need tooLarge) Error() string {
	return "the run needs about " + humanize.IBytes(uint64(need)) + " of memory"
}

// prepare waits for a run's memory, which is the run's until ctx ends, and builds its problem unless
// instance holds that already.
func (a *Activities) prepare(ctx context.Context, t *attempt, instance builtInstance) (builtInstance, error) {
	algorithm, err := solver.FindAlgorithm(t.run.Setting.Algorithm)
	if err != nil {
		return instance, err
	}
	if instance.subject != t.run.Subject || instance.seed != t.run.Seed {
		instance, err = unbuilt(t.run)
		if err != nil {
			return instance, err
		}
	}
	held := reservation{memory: a.memory, attempt: t}
	defer func() {
		t.reserved = held.bytes
		context.AfterFunc(ctx, held.release)
	}()
	for need := instance.need(algorithm); ; {
		if need > a.options.Memory {
			return instance, tooLarge(need)
		}
		if !held.tryRaise(need) {
			instance.problem = nil // a run that waits holds no memory
			if err := held.await(ctx, need); err != nil {
				return instance, err
			}
		}
		err := instance.build(t.run)
		if err == nil && instance.need(algorithm) > need {
			need = instance.need(algorithm)
			continue
		}
		if err == nil && need >= mebibyte {
			err = memory.Need("the run", instance.runMemory(algorithm).Most)
		}
		// The process may be fuller than the estimates say: it holds input files, and a model's size shows
		// only as it is built. Such a run gets another try with the worker to itself.
		shortage, short := errors.AsType[*memory.Shortage](err)
		switch {
		case !short:
			return instance, err
		case shortage.Need <= a.options.Memory && need == a.options.Memory:
			return instance, runError{err}
		}
		need = max(shortage.Need, a.options.Memory)
	}
}

// childMemory is what a run's other process may take: the run's reservation, or a slot's share of the
// worker's memory if that is more.
func (a *Activities) childMemory(t *attempt) int64 {
	if a.options.Memory == math.MaxInt64 {
		return 0 // the driver's default
	}
	return max(t.reserved, a.options.Memory/int64(max(1, a.options.Slots)))
}

const mebibyte = 1 << 20

// need estimates the bytes of a run with its problem and its checkpoints, as far as the sizes are known.
func (in *builtInstance) need(algorithm *solver.Algorithm) int64 {
	// A state has up to five points. The driver keeps one state, and others are on their way to the database.
	const checkpointCopies = 5 * 5
	run := in.runMemory(algorithm)
	beside := in.building + checkpointCopies*run.Point
	return max(run.Most, run.Most+beside/mebibyte*mebibyte) // the sum may overflow
}

// runMemory is zero until it can be told. The sizes do not tell it where X has far fewer terms than
// values, since its blocks may then be split.
func (in *builtInstance) runMemory(algorithm *solver.Algorithm) solver.RunMemory {
	if in.problem != nil && in.estimated != algorithm {
		in.estimated, in.estimate = algorithm, algorithm.MemoryFor(in.problem)
	}
	switch s := in.sizes; {
	case in.estimated == algorithm:
		return in.estimate
	case s.Variables == 0 || s.Affine && s.Terms > 0 && 8*s.Terms < s.Layout.Size():
		return solver.RunMemory{}
	default:
		return algorithm.MemoryOf(s)
	}
}

// reservation is the share of the worker's memory that an attempt holds.
type reservation struct {
	memory  *semaphore.Weighted
	attempt *attempt
	bytes   int64
}

func (r *reservation) tryRaise(bytes int64) bool {
	if !r.memory.TryAcquire(bytes - r.bytes) {
		return false
	}
	r.bytes = bytes
	return true
}

// await gives up what it holds before it waits, so that two runs never wait for each other.
func (r *reservation) await(ctx context.Context, bytes int64) error {
	r.release()
	r.tell(ctx, true)
	if err := r.memory.Acquire(ctx, bytes); err != nil {
		return err
	}
	r.bytes = bytes
	r.tell(ctx, false)
	return nil
}

// tell lets the batch stop the run's watchdog during a wait.
func (r *reservation) tell(ctx context.Context, waiting bool) {
	select {
	case r.attempt.queued <- waiting:
	case <-ctx.Done():
	}
}

func (r *reservation) release() {
	r.memory.Release(r.bytes)
	r.bytes = 0
}

// refuse returns the result of a run that no live worker has room for. Otherwise
// it returns none, and sets aside the next runs of that size for a larger worker.
func (b *batch) refuse(t *attempt, need tooLarge) (result *solver.Result, err error) {
	b.tracker.count(func(s *Stats) { s.Refusals++ })
	var most int64
	if err := b.write(func(ctx context.Context) (err error) {
		most, err = b.store.MostMemory(ctx, b.options.TaskQueue)
		return err
	}); err != nil {
		return nil, err
	}
	if most < int64(need) {
		return failure(solver.StatusError, fmt.Sprintf(
			"%v, and the largest worker has %s; start one with more --memory, and then use `submit retry`",
			need, humanize.IBytes(uint64(max(most, b.options.Memory))))), nil
	}
	if b.firstRefusal(b.sweep.Ref, need.Error()) {
		b.options.Logger.Info("leaving runs to a larger worker", "sweep", b.sweep.Name, "instance", t.entry.Instance.Title, "reason", need.Error())
	}
	alike := slices.IndexFunc(b.todo, func(e storage.Entry) bool { return e.Instance != b.todo[0].Instance })
	if alike < 0 {
		alike = len(b.todo)
	}
	b.refused = storage.Span{From: b.todo[0].Position, To: b.todo[alike-1].Position + 1}
	b.todo = b.todo[alike:]
	return nil, nil
}
