package violation

import (
	"context"
	"math"

	"github.com/conesweep/conesweep/solver"
	"github.com/conesweep/conesweep/solver/internal/dense"
)

// irreducible reports whether most of a violation remains as the shift of subproblem (8).
func irreducible(violation, shift float64) bool {
	return violation > 1e3*negligible && shift > violation/2
}

// beginCertificate moves to the trial's x, with the multipliers of (8).
func (m *least) beginCertificate(feasible *solver.Point) {
	m.point.Set(feasible)
	copy(m.point.X, m.trial.X)
	m.stage, m.crawls, m.lastStep = certifying, 0, math.Inf(1)
}

// certify is an iteration in the limit rho = 0: a step along d_fea, with the curvature of the
// constraints added to B_fea. That is Newton's method for the conditions (5), whose multipliers are the
// certificate. If the violation proves reducible after all, Algorithm 1 takes over again.
func (m *least) certify(ctx context.Context, notes *solver.Notes) error {
	x := m.point.X
	feasible, err := m.feasibility.solve(ctx, x, m.problem.Hessian(m.point, 0))
	if err != nil {
		return err
	}
	direction, length := feasible.X, dense.Norm(feasible.X)
	violation, shift := m.measure.at(x), m.measure.linearized(x, direction)
	notes.Text("phase", "certificate")
	notes.Number("shift", shift)
	notes.Number("direction", length)

	m.trial.Set(feasible)
	copy(m.trial.X, x)
	// Close to the end, a step changes v by less than the subproblem's error: only its length can judge it.
	switch near := violation-shift <= 1e-6*violation+negligible; {
	case near && (length >= m.lastStep || length <= negligible):
		m.stage = endedInfeasible
	case near:
		notes.Step = 1
		dense.Axpy(1, direction, m.trial.X)
		m.lastStep = length
	default:
		if notes.Step, err = m.search.Search(ctx, m.measure.at, m.trial.X, direction, shift-violation); err != nil {
			return err
		}
		if notes.Step*length <= negligible {
			m.stage = endedInfeasible
		}
	}
	if !irreducible(violation, shift) {
		m.stage = optimizing
	}
	m.point.Set(m.trial)
	return nil
}
