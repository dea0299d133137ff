// Package lagrangian holds the methods that minimize an augmented Lagrangian in each iteration.
package lagrangian

import (
	"context"
	"fmt"

	"github.com/conesweep/conesweep/solver"
	"github.com/conesweep/conesweep/solver/internal/bind"
	"github.com/conesweep/conesweep/solver/internal/linalg/dense"
	"github.com/conesweep/conesweep/solver/methods/internal/parts/footprint"
	"github.com/conesweep/conesweep/solver/methods/internal/parts/merit"
)

// Safeguarded is a method of multipliers, like [Quadratic], that also copes with problems which have none.
// It projects the multipliers on bounded sets before each minimization, so at worst it acts as a penalty
// method. It raises the penalty only when the violation falls too slowly.
//
// This is the method of Andreani, Haeser and Viana, as stated in Appendix D of Yamakawa and
// Okuno's paper on the stabilized SQSDP method and with the settings of its Section 6. It minimizes by
// a semismooth Newton method where they call a quasi-Newton code. The checker takes the place of the
// tests of their Step 1, and rho_max ends a run whose subproblems have become all rounding error.
var Safeguarded = solver.Algorithm{
	Name:    "auglag-safeguarded",
	Summary: "augmented Lagrangian method with multipliers projected on bounded sets",
	Params:  bind.Params(new(safeguardedParams).declare),
	New:     newSafeguarded,
	Memory:  footprint.Newton(3, 52),
}

type safeguardedParams struct {
	firstPenalty  float64
	requiredFall  float64
	penaltyGrowth float64
	maxPenalty    bind.Limit[float64]
	tolerance     float64
	minimizerParams
	bounds merit.Bounds
}

func (p *safeguardedParams) declare(b *bind.Binder) {
	b.Real(&p.firstPenalty, "rho0", 10, solver.Above(0), "first penalty")
	b.Real(&p.requiredFall, "tau", 0.5, solver.Open(0, 1), "the penalty stays if the infeasibility falls by this factor")
	b.Real(&p.penaltyGrowth, "gamma", 2, solver.Above(1), "factor by which the penalty otherwise grows")
	b.RealLimit(&p.maxPenalty, "rho_max", 1e16, solver.Above(0), "the run stops when the penalty passes this")
	b.Real(&p.tolerance, "inner_tolerance", 1e-10, solver.Above(0), "gradient norm at which a minimization ends")
	p.minimizerParams.declare(b)
	p.bounds.Declare(b)
}

type safeguarded struct {
	params safeguardedParams

	point         *solver.Point
	bounded       *solver.Point // y-bar and Z-bar
	penalty       float64       // rho
	infeasibility float64       // u

	problem    *solver.Evaluator
	lagrangian *merit.Augmented
	safeguard  *merit.Safeguard
	residual   *merit.Residual
	minimizer  minimizer
	change     []float64
}

func newSafeguarded(problem *solver.Evaluator, settings solver.Settings) (solver.Method, error) {
	var params safeguardedParams
	bind.Fill(params.declare, settings)
	m := &safeguarded{
		params:     params,
		point:      problem.NewPoint(),
		bounded:    problem.NewPoint(),
		penalty:    params.firstPenalty,
		problem:    problem,
		lagrangian: merit.NewAugmented(problem),
		safeguard:  merit.NewSafeguard(params.bounds),
		residual:   merit.NewResidual(problem),
		minimizer:  newMinimizer(problem, params.minimizerParams),
		change:     make([]float64, problem.Layout.Size()),
	}
	m.lagrangian.Set(1/m.penalty, m.bounded)
	m.infeasibility = m.measure(m.lagrangian.Estimate(m.point.X))
	return m, nil
}

func (m *safeguarded) Point() *solver.Point { return m.point }

func (m *safeguarded) State(s *solver.State) {
	s.Point(m.point, m.bounded)
	s.Float(&m.penalty, &m.infeasibility)
}

func (m *safeguarded) Step(ctx context.Context, notes *solver.Notes) error {
	if m.penalty > m.params.maxPenalty.Value {
		return solver.Stalled(fmt.Sprintf("the penalty is above %v", m.params.maxPenalty))
	}
	notes.Number("penalty", m.penalty)

	// Step 2: minimize the augmented Lagrangian.
	m.lagrangian.Set(1/m.penalty, m.bounded)
	if _, err := m.minimizer.minimize(ctx, m.lagrangian, m.point.X, m.params.tolerance, notes); err != nil {
		return err
	}
	estimate := m.lagrangian.Estimate(m.point.X)

	// Step 3: raise the penalty unless the infeasibility fell enough.
	infeasibility := m.measure(estimate)
	if !(infeasibility <= m.params.requiredFall*m.infeasibility) {
		m.penalty *= m.params.penaltyGrowth
	}
	m.infeasibility = infeasibility

	// Step 4: update the multipliers, and project them for the next minimization.
	m.point.Set(estimate)
	m.bounded.Set(estimate)
	m.safeguard.Project(m.bounded)
	m.residual.NoteSequential(m.point, notes)
	return nil
}

// measure returns u = max(|g|, |V|), where V = [Z-bar/rho - X]+ - Z-bar/rho.
func (m *safeguarded) measure(estimate *solver.Point) float64 {
	copy(m.change, estimate.Z.Data)
	dense.Axpy(-1, m.bounded.Z.Data, m.change)
	return max(dense.Norm(m.problem.Values(estimate.X).Equalities), dense.Norm(m.change)/m.penalty)
}
