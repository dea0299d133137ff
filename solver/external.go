package solver

import (
	"context"
	"errors"
	"io"
	"math/bits"
	"time"

	"github.com/conesweep/conesweep/solver/internal/outside"
)

// This file has what the driver does for a method that runs in another process.

// ErrUnavailable is wrapped by the errors which say that this machine lacks something that a method needs,
// such as an interpreter, a module or a solver. Another machine may have it, so it is no result.
var ErrUnavailable = errors.New("not available on this machine")

// external is a method that runs in another process.
type external interface {
	// Open makes the process ready. It is called before the first step, and after a checkpoint is
	// restored. The process may use so many bytes, and what it prints is copied to echo unless that is nil.
	Open(ctx context.Context, limits Limits, memory int64, echo io.Writer) error
	// Account returns the state of the run.
	Account() outside.Account
	// Close ends the run, whatever its state. A second call does nothing.
	Close()
}

// leastOpenTime is how long a process may take to start, if the run's time limit is shorter.
const leastOpenTime = 20 * time.Second

// open starts the method's process, on no account of the time limit. It returns a result if that ends the run.
func (r *run) open(ctx context.Context) (*Result, error) {
	began := time.Now()
	timed, cancel := context.WithTimeout(ctx, max(r.Limits.Time, leastOpenTime))
	defer cancel()
	err := r.external.Open(timed, r.Limits, r.Memory, r.Output)
	r.began = r.began.Add(time.Since(began))
	switch {
	case err == nil:
		return nil, nil
	case ctx.Err() != nil:
		return nil, errUnfinished
	case errors.Is(err, ErrUnavailable):
		return nil, err
	case timed.Err() != nil:
		return r.end(StatusTimeLimit, "the time ran out while the program was starting"), nil
	}
	return r.end(stopStatus(err), err.Error()), nil
}

// account returns the method's own account, or for a method within this process, what stands for one.
func (r *run) account() outside.Account {
	if r.external == nil {
		return outside.Account{Iterations: r.result.Iterations + 1, Counted: true, Resumable: true}
	}
	return r.external.Account()
}

// elapsed is the time that counts as the run's.
func (r *run) elapsed() time.Duration {
	if r.external == nil {
		return time.Since(r.began)
	}
	return r.external.Account().Elapsed
}

// closeExternal ends the method's process's part in the run, if there is one.
func (r *run) closeExternal() {
	if r.external != nil {
		r.external.Close()
	}
}

// supplyMultipliers gives the method's iterate the best multipliers that it finds, if it came with none.
func (r *run) supplyMultipliers(ctx context.Context, effort effort) {
	if !r.account().Bare {
		return
	}
	checker := r.checker
	if r.split != nil {
		checker = r.split.piecesChecker()
	}
	p := checker.problem.NewPoint()
	r.unscale(p, r.method.Point())
	checker.measure(p)
	if !checker.residuals.finite() {
		return
	}
	_ = checker.findMultipliers(ctx, p, r.Limits, effort) // if it fails, p has the best so far
	own := r.method.Point()
	if r.form != nil {
		r.form.Lower(p, p)
	}
	copy(own.Y, p.Y)
	copy(own.Z.Data, p.Z.Data)
}

// searchDue reports whether an iterate without multipliers gets new ones, or keeps those of the last search.
// A search costs as much as a convex solve, so the gaps between searches grow with the iteration: up to a
// 32nd of it for a small problem, and up to a quarter for a larger one.
func (r *run) searchDue(iteration int) bool {
	const small = 200 // numbers in a point
	digits := 3
	if p := r.checker.problem; p.Variables+p.Equalities+p.Layout.Size() <= small {
		digits = 6
	}
	return bits.Len(uint(iteration))-bits.TrailingZeros(uint(iteration)) <= digits
}
