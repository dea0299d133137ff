package solver

import (
	"math"
	"slices"
)

// This file has what passes between the checker and a method during a run.

// steering is a method that decides by the checker's findings, as auto does. It may decline a verdict and
// go on to look for a better one. It cannot give a verdict itself.
type steering interface {
	// Aim gives the method the run's limits. It is called first. On pieces, another basis or the whole problem
	// may follow, and those are better remedies than the method's own.
	Aim(limits Limits, mayTurn, mayRejoin bool)
	// Review is told of the current iterate: the checker's conclusive verdict if there is one, and the
	// residual and violation under the run's criterion. It reports whether the run may end with that
	// verdict. It is told again of the iterate of a checkpoint.
	Review(status Status, onBoundary bool, residual, violation float64) bool
	// Best returns the point to judge when the run can go no further, and whether any iterate was feasible.
	Best() (best *Point, feasible bool)
	// Settled reports whether a method for convex problems has ended near a solution, stopped by rounding.
	Settled() bool
	// Units returns the size that the method expects of each variable, or nil if none of them may count as zero.
	Units() []float64
	// Adopt continues from a point: the iterate of a checkpoint whose header lacks [steered], or the best of
	// a run on the pieces of a split problem.
	Adopt(p *Point)
}

// seeking is a method whose result on an infeasible problem is the best point among those of least violation.
type seeking interface {
	// SeeksLeastViolation reports whether it is still on its way there, so that a certificate does not end the run.
	SeeksLeastViolation() bool
}

// tightening returns the factor for [Evaluator.Tighten]. Methods' tolerances are chosen to reach an
// absolute residual of 1e-6. The ratio of the residuals at the iterate tells which one is needed instead.
func (r *run) tightening() float64 {
	const usual, least = 1e-6, 1e-24
	if r.checker.point == nil || r.Limits.Criterion != Scaled {
		return 1
	}
	if r.form != nil {
		return min(1, r.Limits.Tolerance/usual) / 100
	}
	if factor := r.checker.residuals.KKT / r.checker.scaled() * r.Limits.Tolerance / usual; factor < 1 {
		return max(factor, least)
	}
	return 1
}

// units returns a size for each variable against which it may count as zero, or nil.
func (r *run) units() []float64 {
	if r.steering != nil && r.steering.Units() == nil {
		return nil
	}
	units := r.checker.problem.NewPoint()
	if r.split != nil {
		units = r.split.pieces.Structure().NewPoint()
	}
	switch {
	case r.steering != nil:
		copy(units.X, r.steering.Units())
	case r.form != nil:
		copy(units.X, slices.Repeat([]float64{1}, len(units.X)))
	default:
		for k, start := range units.X {
			units.X[k] = max(1, math.Abs(start))
		}
	}
	if r.form != nil {
		r.form.Lift(units, units)
	}
	return units.X[:r.checker.problem.Variables]
}

// withZeros returns the last point measured with its negligible variables set to zero, if that is a KKT
// point. Where nothing gives a variable a scale, as in minimizing x over x >= 0, the scaled residual is
// the same for every x > 0, however small. The units only suggest what to try: the verdict is on the
// point returned.
func (c *Checker) withZeros(units []float64, limits Limits) *Point {
	given, least := c.point, math.Inf(1)
	for k, unit := range units {
		if v := given.X[k]; v != 0 {
			least = min(least, math.Abs(v)/unit)
		}
	}
	if !(least <= limits.Tolerance) {
		return nil
	}
	if c.rounding == nil {
		c.rounding = NewChecker(c.problem.problem)
	}
	p := &Point{Y: given.Y, Z: given.Z}
	for _, cut := range []float64{limits.Tolerance, min(limits.Tolerance, 1e3*least)} {
		x := slices.Clone(given.X)
		for k, v := range x {
			if math.Abs(v) <= cut*units[k] {
				x[k] = 0
			}
		}
		if !slices.Equal(x, p.X) {
			p.X = x
			if c.rounding.Measure(p).Scaled <= limits.Tolerance {
				return p
			}
		}
	}
	return nil
}
