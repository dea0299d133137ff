// Package phase1 finds a start with X(x) positive definite, for the methods that need one.
package phase1

import (
	"context"
	"math"
	"slices"

	"github.com/conesweep/conesweep/solver"
	"github.com/conesweep/conesweep/solver/internal/linalg/spectral"
	"github.com/conesweep/conesweep/solver/matrix"
	"github.com/conesweep/conesweep/solver/methods/internal/parts/descent"
	"github.com/conesweep/conesweep/solver/methods/internal/parts/merit"
)

// leastMargin is the smallest eigenvalue that the search aims at.
const leastMargin = 1e-9

// Effort is the most Newton steps for one margin.
type Effort int

// A bilinear inequality has long curved valleys, which only a thorough search follows to their end.
const (
	Brief    Effort = 40
	Thorough Effort = 300
)

// firstMargins has one entry for each attempt. A small margin finds a thin interior. A large one draws
// x past shallow minima, but also far from the user's start, so those come last.
var firstMargins = []float64{1, 1, 0.01, 0.1, 1e-3, 10, 100, 1e4}

// Interior reports whether X(x) is positive definite, with f and g finite.
func Interior(problem *solver.Evaluator, x []float64) bool {
	return leastEigenvalue(problem, x) > 0
}

func leastEigenvalue(problem *solver.Evaluator, x []float64) float64 {
	var spectrum spectral.Workspace
	v := problem.Values(x)
	zero := 0 * v.Objective // NaN unless all are finite
	for _, g := range v.Equalities {
		zero += 0 * g
	}
	return zero + spectrum.Min(v.Matrix)
}

// Find moves x to an interior point; the equalities play no part. It minimizes |[margin I - X(x)]+|^2
// for ever smaller margins. Where X is nonlinear, that can end at a stationary point outside, so it
// tries again from a few fixed points around x. If all fails the error is [solver.NotApplicable].
func Find(ctx context.Context, problem *solver.Evaluator, x []float64, effort Effort) error {
	if Interior(problem, x) {
		return nil
	}
	shortfall := solver.NewEvaluator(matrixOnly{problem})
	squares, minimizer, target := merit.NewAugmented(shortfall), descent.NewNewton(len(x)), shortfall.NewPoint()
	trial, random := slices.Clone(x), solver.NewRandom("phase 1", 0)
	for attempt, margin := range firstMargins {
		for ; margin >= leastMargin; margin /= 10 {
			clear(target.Z.Data)
			target.Z.Shift(margin)
			squares.Set(1, target)
			if _, err := minimizer.Minimize(ctx, squares, trial, 1e-3*margin, int(effort)); err != nil {
				return err
			}
			least := leastEigenvalue(problem, trial)
			if least >= min(margin, 1)/10 {
				copy(x, trial)
				return nil
			}
			// At a feasible point the function is at most the order times the margin's square. So below this
			// bound, the margin is not what keeps x outside.
			if !(least > -margin*max(3, math.Sqrt(float64(problem.Layout.Order())))) {
				break
			}
		}
		if problem.Affine {
			break
		}
		for k, own := range x {
			trial[k] = own + random.Uniform(-1, 1)*(1+math.Abs(own))*float64(1+attempt)/4
		}
	}
	return solver.NotApplicable("phase 1 finds no point at which the matrix constraint is positive definite, and the method needs one to start from")
}

// matrixOnly is a problem without its objective and equalities. It keeps the objective's domain.
type matrixOnly struct{ whole *solver.Evaluator }

func (p matrixOnly) Structure() solver.Structure {
	s := p.whole.Structure
	s.Equalities = 0
	return s
}

func (p matrixOnly) Evaluate(x []float64, out *solver.Values) {
	v := p.whole.Values(x)
	out.Objective = 0 * v.Objective
	copy(out.Matrix.Data, v.Matrix.Data)
}

func (p matrixOnly) Differentiate(x []float64, out *solver.Derivatives) {
	for b, terms := range p.whole.Derivatives(x).Operator.Terms {
		out.Operator.Terms[b] = append(out.Operator.Terms[b], terms...)
	}
}

func (p matrixOnly) Hessian(at *solver.Point, _ float64, out *matrix.Symmetric) {
	if !p.whole.Affine {
		padded := solver.Point{X: at.X, Y: make([]float64, p.whole.Equalities), Z: at.Z}
		out.Entries = append(out.Entries, p.whole.Hessian(&padded, 0).Entries...)
	}
}
