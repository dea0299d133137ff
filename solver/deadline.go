package solver

import (
	"context"
	"errors"
	"time"

	"github.com/conesweep/conesweep/solver/internal/linalg/interrupt"
)

// This file keeps a run to its time limit.

// The messages of runs whose time ran out within the checker or the method's setup.
const (
	notStarted  = "the time ran out before the start was measured"
	notExamined = "the time ran out before the checker had finished with the last iterate"
)

// errUnfinished says that a run was cancelled, or reached its time limit, before it had a result.
var errUnfinished = errors.New("the run is unfinished")

// solveInTime takes a run through its setup, its iterations and its last verdict, each up to a deadline.
func (r *run) solveInTime(ctx context.Context) (result *Result, err error) {
	overtime := r.overtime()
	started := r.until(ctx, overtime, func(context.Context) {
		switch failure := r.start(); {
		case failure == nil:
			err = r.begin()
		case errors.Is(failure, ErrUnavailable):
			err = failure
		default:
			result = r.end(stopStatus(failure), failure.Error())
		}
	})
	if started && result == nil && err == nil && r.external != nil {
		result, err = r.open(ctx)
	}
	if started && result == nil && err == nil {
		r.until(ctx, 0, func(timed context.Context) { result, err = r.iterate(timed) })
	}
	switch {
	case result != nil || err != nil && !errors.Is(err, errUnfinished):
		return result, err
	case ctx.Err() != nil:
		return nil, errors.Join(ctx.Err(), r.save())
	case !started:
		return r.end(StatusTimeLimit, notStarted), nil
	case r.until(ctx, overtime, func(timed context.Context) { result = r.judge(timed, StatusTimeLimit, "") }):
		return result, nil
	}
	return r.end(StatusTimeLimit, notExamined), nil
}

// overtime is what the setup and the last verdict may take beyond the limit.
func (r *run) overtime() time.Duration { return max(r.Limits.Time/20, 500*time.Millisecond) }

func (r *run) deadline(ctx context.Context, overtime time.Duration) (context.Context, context.CancelFunc) {
	return context.WithDeadline(ctx, r.began.Add(r.Limits.Time).Add(overtime))
}

// until calls work with a context that ends some time after the limit, and reports whether work finished.
func (r *run) until(ctx context.Context, overtime time.Duration, work func(context.Context)) bool {
	timed, cancel := r.deadline(ctx, overtime)
	defer cancel()
	return r.checker.interruptibly(timed, func() { work(timed) })
}

// interruptibly calls work, stops it within its linear algebra if ctx ends, and reports whether it finished.
// Work on a small problem always finishes: its steps are short, and the watch would cost more than they do.
func (c *Checker) interruptibly(ctx context.Context, work func()) bool {
	const small = 100 * 100 // entries of a matrix
	p := c.problem
	if n := p.Variables + p.Equalities; c.split == nil && max(n*n, len(c.inMatrix.Data), p.Terms) <= small {
		work()
		return true
	}
	return interrupt.Run(ctx, work)
}
