package solver

import (
	"math"

	"github.com/conesweep/conesweep/solver/internal/judge"
	"github.com/conesweep/conesweep/solver/internal/linalg/dense"
)

// The tests in this file look at the last point that the checker measured.

const (
	// localTolerance is the share of the violation that a further step may still remove at a local minimum of
	// it. It is also the loosest tolerance for the feasibility that [StatusUnbounded] needs. A looser
	// tolerance in the limits loosens neither.
	localTolerance = 1e-6
	// The checker corrects multipliers into a certificate of infeasibility once J'y + A*Z is at most this
	// share of its terms. During a run, a method must get very close by itself, unless it implements
	// [steering]. At the last iterate, a rough balance is enough for any method.
	imbalanceInRun, imbalanceSteered, imbalanceAtEnd = 1e-8, 1e-4, 0.05
)

// A finding is a verdict, with the point that shows it. That may differ from the point examined in its multipliers.
type finding struct {
	status Status
	point  *Point
}

// Judge returns what p shows under the tolerance and criterion of the limits: [StatusKKT],
// [StatusInfeasible], [StatusUnbounded] or [StatusFritzJohn], or the empty status if it shows nothing.
func (c *Checker) Judge(p *Point, limits Limits) Status {
	c.measure(c.completed(p))
	return c.final(limits).status
}

// Certificate returns p's x with multipliers that show [StatusInfeasible], or nil if it finds none. It
// tries those of p first; but a method may settle at a point of least violation without such multipliers.
func (c *Checker) Certificate(p *Point, limits Limits) *Point {
	c.measure(c.completed(p))
	if found := c.last(limits); found.status == StatusInfeasible {
		return found.point
	}
	return nil
}

// conclusive returns a finding that further iterations could not improve on. A method may yet leave a
// Fritz John point, or one where nonlinear constraints look infeasible.
func (c *Checker) conclusive(limits Limits, imbalance float64) finding {
	if !c.residuals.finite() {
		return finding{}
	}
	if c.problem.Affine && dense.Dot(c.point.Y, c.values.Equalities)+c.complementarity < 0 {
		if certificate := c.infeasibility(limits, imbalance); certificate != nil {
			return finding{StatusInfeasible, certificate}
		}
	}
	switch {
	case c.residual(limits.Criterion) <= limits.Tolerance:
		return finding{StatusKKT, c.point}
	case c.isUnbounded(limits):
		return finding{StatusUnbounded, c.point}
	}
	return finding{}
}

// final returns the finding on a point that the method will not leave. It adds to conclusive the Fritz John
// points and local infeasibility.
func (c *Checker) final(limits Limits) finding {
	if found := c.conclusive(limits, imbalanceInRun); found.status != "" || !c.residuals.finite() {
		return found
	}
	if certificate := c.infeasibility(limits, imbalanceAtEnd); certificate != nil {
		return finding{StatusInfeasible, certificate}
	}
	if c.isFritzJohn(limits) {
		return finding{StatusFritzJohn, c.point}
	}
	return finding{}
}

// last returns the finding of final, or else tries to show infeasibility with
// [Checker.violationMultipliers], which need X whole.
func (c *Checker) last(limits Limits) finding {
	if found := c.final(limits); found.status != "" || !c.residuals.finite() || c.split != nil {
		return found
	}
	c.measure(c.violationMultipliers())
	if certificate := c.infeasibility(limits, imbalanceAtEnd); certificate != nil {
		return finding{StatusInfeasible, certificate}
	}
	return finding{}
}

// infeasibility returns a point that shows [StatusInfeasible], made from the last one, or nil. The
// criterion plays no part.
func (c *Checker) infeasibility(limits Limits, imbalance float64) *Point {
	switch {
	case !c.residuals.finite():
	case c.problem.Affine:
		return (*Point)(c.loaded().Farkas(imbalance))
	case c.violation(Scaled) > min(limits.Tolerance, localTolerance) && c.loaded().LeastViolation(localTolerance):
		return c.point
	}
	return nil
}

// violationMultipliers returns the point with y = -g and Z = [-X]+, the multipliers that certify
// infeasibility where the sum of squared violations is stationary.
func (c *Checker) violationMultipliers() *Point {
	p := c.problem.NewPoint()
	copy(p.X, c.point.X)
	dense.Axpy(-1, c.values.Equalities, p.Y)
	dense.Axpy(-1, c.values.Matrix.Data, p.Z.Data)
	c.spectrum.Clamp(p.Z, 0, math.Inf(1))
	return p
}

// isFritzJohn reports whether the point is feasible, and its normalized multipliers are stationary
// and complementary with no weight on the objective.
func (c *Checker) isFritzJohn(limits Limits) bool {
	norm := c.residuals.MultiplierNorm
	switch {
	case !(c.violation(limits.Criterion) <= limits.Tolerance && norm > 0):
		return false
	case limits.Criterion == Scaled:
		return c.loaded().FritzJohn(limits.Tolerance)
	}
	c.derivatives.LagrangianGradient(c.inVariables, 0, c.point.Y, c.point.Z)
	return (dense.Norm(c.inVariables)+c.dualViolation+math.Abs(c.complementarity))/norm <= limits.Tolerance
}

// isUnbounded reports whether the point is feasible and leads to a ray, or has gone very far along a path
// that goes on. The criterion plays no part.
func (c *Checker) isUnbounded(limits Limits) bool {
	const farOut, veryLow = 1e15, -1e20
	x, tolerance := c.point.X, min(limits.Tolerance, localTolerance)
	if !(dense.Dot(c.derivatives.Gradient, x) < 0) {
		return false
	}
	conic := c.problem.Affine && c.problem.Quadratic
	if conic && c.looksLikeARay() && c.loaded().Feasible(tolerance) && c.loaded().Ray() {
		return true
	}
	return (dense.MaxAbs(x) > farOut || c.values.Objective < veryLow) && c.loaded().Feasible(tolerance) && c.loaded().Escapes(tolerance)
}

// looksLikeARay is a quick test that spares most iterates the full one: along a ray the objective falls
// by far more than the multipliers can account for.
func (c *Checker) looksLikeARay() bool {
	c.derivatives.LagrangianGradient(c.inVariables, 1, c.point.Y, c.point.Z)
	return dense.Dot(c.inVariables, c.point.X) < dense.Dot(c.derivatives.Gradient, c.point.X)/2
}

// scope returns how far a verdict holds. Without one, it is that of [StatusKKT].
func (c *Checker) scope(status Status) Scope {
	p := c.problem
	switch {
	case p.Convex, p.Affine && (status == StatusInfeasible || status == StatusUnbounded):
		return Global
	case p.Affine && p.Quadratic && judge.Semidefinite(p.Hessian(p.NewPoint(), 1), p.Variables):
		return Global
	}
	return Local
}
