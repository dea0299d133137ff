package lagrangian

import (
	"context"
	"fmt"

	"github.com/conesweep/conesweep/solver"
	"github.com/conesweep/conesweep/solver/internal/bind"
	"github.com/conesweep/conesweep/solver/methods/internal/parts/footprint"
	"github.com/conesweep/conesweep/solver/methods/internal/parts/merit"
)

// Quadratic is the classical method of multipliers. Each iteration minimizes, without constraints, the
// Lagrangian plus the squared violation over 2 mu. It then moves the multipliers by the violation over mu.
//
// This is Section 3.1 of Yamashita and Yabe, "A survey of numerical methods for nonlinear
// semidefinite programming": Algorithm 3.2 with a decreasing mu, and Algorithm 3.1 with a fixed one.
// The survey prints no values for the constants. It lowers mu' only where sigma_k is exactly zero,
// which rounding rules out, so here mu' falls in every iteration.
var Quadratic = solver.Algorithm{
	Name:    "auglag",
	Summary: "augmented Lagrangian method with a quadratic penalty",
	Params:  bind.Params(new(quadraticParams).declare),
	New:     newQuadratic,
	Memory:  footprint.Newton(3, 48),
}

type quadraticParams struct {
	fixedPenalty  bool
	firstPenalty  float64
	penaltyFactor float64
	leastPenalty  bind.Limit[float64]
	toleranceParams
}

func (p *quadraticParams) declare(b *bind.Binder) {
	b.Either(&p.fixedPenalty, "penalty", "decreasing", "fixed", "a falling mu with inexact minimizations, or a fixed mu with exact ones")
	b.Real(&p.firstPenalty, "mu0", 0.1, solver.Above(0), "first mu; the violation is weighted by 1 / mu")
	b.Real(&p.penaltyFactor, "mu_factor", 0.5, solver.Open(0, 1), "factor by which a decreasing mu falls")
	b.RealLimit(&p.leastPenalty, "mu_min", 1e-12, solver.Above(0), "the run stops when mu falls below this")
	p.toleranceParams.declare(b)
}

type quadratic struct {
	params quadraticParams

	point     *solver.Point
	penalty   float64 // mu
	tolerance float64 // mu'

	lagrangian *merit.Augmented
	minimizer  minimizer
}

func newQuadratic(problem *solver.Evaluator, settings solver.Settings) (solver.Method, error) {
	var params quadraticParams
	bind.Fill(params.declare, settings)
	m := &quadratic{
		params: params, point: problem.NewPoint(), penalty: params.firstPenalty, tolerance: params.firstTolerance,
		lagrangian: merit.NewAugmented(problem), minimizer: newMinimizer(problem, params.minimizerParams),
	}
	if params.fixedPenalty {
		m.tolerance = params.leastTolerance
	}
	return m, nil
}

func (m *quadratic) Point() *solver.Point { return m.point }

func (m *quadratic) State(s *solver.State) {
	s.Point(m.point)
	s.Float(&m.penalty, &m.tolerance)
}

func (m *quadratic) Step(ctx context.Context, notes *solver.Notes) error {
	if m.penalty < m.params.leastPenalty.Value {
		return solver.Stalled(fmt.Sprintf("mu, the inverse of the penalty, is below %v", m.params.leastPenalty))
	}
	notes.Number("penalty", m.penalty)

	// Step 1: minimize (3.2).
	m.lagrangian.Set(m.penalty, m.point)
	if finished, err := m.minimizer.minimize(ctx, m.lagrangian, m.point.X, m.tolerance, notes); !finished || err != nil {
		return err // the next iteration goes on with an unfinished minimization
	}

	// Step 3: y - g / mu and [Z - X / mu]+.
	m.point.Set(m.lagrangian.Estimate(m.point.X))

	// Step 4: lower mu and the tolerance.
	if !m.params.fixedPenalty {
		m.penalty *= m.params.penaltyFactor
		m.tolerance = m.params.nextTolerance(m.tolerance)
	}
	return nil
}
