package sequential

import (
	"context"
	"math"

	"github.com/conesweep/conesweep/solver"
	"github.com/conesweep/conesweep/solver/internal/linalg/dense"
	"github.com/conesweep/conesweep/solver/internal/room"
	"github.com/conesweep/conesweep/solver/methods/internal/parts/descent"
	"github.com/conesweep/conesweep/solver/methods/internal/parts/elastic"
)

const (
	// noise is a violation that the subproblems cannot tell from zero.
	noise = 10 * elastic.Negligible
	// vanished is the length of a step, relative to 1 + |x|, that counts as zero.
	vanished = 1e-13
)

var (
	errVanished   = solver.Stalled("two steps in a row were too short to change x")
	errNoInterior = solver.Stalled("the subproblem cannot be solved at a feasible point, as where its constraints have no interior")
)

// restoration lowers the violation and ignores the objective. The survey leaves the means open: here it
// is Newton's method for |g|_1 + max(0, -lambda_min(X)), with elastic subproblems and a line search.
// Where the violation is stationary, its multipliers certify that.
type restoration struct {
	active     bool
	stationary bool
	goal       float64 // half of the violation at which the phase began
	lastLength float64

	problem    *solver.Evaluator
	subproblem *elastic.Subproblem
	search     descent.Armijo
}

func newRestoration(problem *solver.Evaluator, accuracy float64) *restoration {
	return &restoration{
		problem:    problem,
		subproblem: elastic.NewSubproblem(elastic.NewMeasure(problem), accuracy),
		search:     descent.Armijo{Decrease: 1e-4, Shrink: 0.5},
	}
}

func (r *restoration) state(s *solver.State) {
	s.Bool(&r.active, &r.stationary)
	s.Float(&r.goal, &r.lastLength)
}

// begin makes the first step of a phase. At a feasible point there is nothing to restore, and it
// returns the given error instead.
func (r *restoration) begin(ctx context.Context, p *solver.Point, notes *solver.Notes, ifFeasible error) error {
	violation := r.subproblem.At(p.X)
	if !(violation > noise) {
		return ifFeasible
	}
	r.active, r.stationary, r.goal, r.lastLength = true, false, violation/2, math.Inf(1)
	forgetMultipliers(p)
	return r.step(ctx, p, notes)
}

// step is one iteration of the phase.
func (r *restoration) step(ctx context.Context, p *solver.Point, notes *solver.Notes) error {
	const proximal = 1e-3
	notes.Text("phase", "restoration")
	if r.stationary {
		if escaped, err := r.escape(ctx, p, notes); escaped || err != nil {
			return err
		}
		return solver.Stalled("the restoration phase fails: no small step lowers the violation")
	}
	progress, err := r.subproblem.Reduce(ctx, p, proximal, &r.search, &r.lastLength)
	r.stationary, notes.Step = progress.Stationary, progress.Step
	return err
}

// escape leaves a saddle point of the violation, along the direction in which the constraints curve
// down most. It reports false if that hardly lowers the violation.
func (r *restoration) escape(ctx context.Context, p *solver.Point, notes *solver.Notes) (bool, error) {
	const leastGain = 1e-6 // of the violation
	n, violation := len(p.X), r.subproblem.At(p.X)
	room.Must("the search for a way out of a saddle point", 4*8*int64(n*n))
	hessian, values, vectors, trial := make([]float64, n*n), make([]float64, n), make([]float64, n*n), make([]float64, n)
	r.problem.Hessian(p, 0).AddTo(hessian, n)
	if n == 0 || !new(dense.Eigen).Decompose(hessian, n, values, vectors) || values[0] >= 0 {
		return false, nil
	}
	step, err := descent.Backtrack(ctx, 1, r.search.Shrink, func(step float64) bool {
		lowers := func(step float64) bool {
			return r.subproblem.At(along(trial, p.X, step, vectors[:n])) < (1-leastGain)*violation-noise
		}
		return lowers(step) || lowers(-step)
	})
	if step > 0 {
		copy(p.X, trial)
		r.stationary, r.lastLength, notes.Step = false, math.Inf(1), step
	}
	return step > 0, err
}

// continues reports whether a phase is under way and short of its goal. It ends one that is not.
func (r *restoration) continues(p *solver.Point) bool {
	if r.active && r.subproblem.At(p.X) <= max(r.goal, noise) {
		r.active = false
		forgetMultipliers(p)
	}
	return r.active
}

// forgetMultipliers zeroes them when a phase begins or ends: those of f mean nothing for the violation.
func forgetMultipliers(p *solver.Point) {
	clear(p.Y)
	clear(p.Z.Data)
}
