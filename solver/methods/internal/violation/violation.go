// Package violation holds the globally convergent SQP-type method with the least constraint violation
// for nonlinear semidefinite programs. Equation numbers are those of its paper. Its G
// is -X here, its Y is Z, and its mu is -y.
package violation

import (
	"context"
	"fmt"
	"slices"

	"github.com/conesweep/conesweep/solver"
	"github.com/conesweep/conesweep/solver/internal/bind"
	"github.com/conesweep/conesweep/solver/internal/linalg/dense"
	"github.com/conesweep/conesweep/solver/methods/internal/parts/curvature"
	"github.com/conesweep/conesweep/solver/methods/internal/parts/descent"
	"github.com/conesweep/conesweep/solver/methods/internal/parts/elastic"
)

// Least is an SQP method that needs no feasible point to exist. Each iteration solves two subproblems.
// The first finds the least shift that makes the linearized constraints consistent, and a step d_fea that
// meets them. The second lowers a quadratic model of the objective under the shifted constraints. A line
// search on rho f + violation follows, where the weight rho falls whenever the objective stands in the
// way of feasibility. So on an infeasible problem the iterates tend to a point of least violation.
//
// This is Algorithm 1, with the constants of Section 6. It departs from the paper in these ways.
//
// With a positive shift, subproblem (9) has no interior, and the rounding error of (8) can leave it no
// solution. So the shift is measured at d_fea itself, and t is widened by a small share of what d_fea
// gains.
//
// Plain damped BFGS does not keep B within the bounds of Assumption A3. So its update cuts large
// multipliers down, and an ill-conditioned matrix starts afresh after a shortened step; clip=false does neither.
//
// The paper stops at |d| < 1e-4, too early for a residual of 1e-6. On its way to a feasible point this method
// goes on until the checker is satisfied; stop_kkt = 1e-4 restores the paper's rule.
//
// Where the paper stops at an infeasible point, its multipliers prove nothing yet, and with curved
// constraints and a constant B_fea it may never get there. Once the steps vanish, or stay short for patience iterations,
//
// iterations that the trace marks phase=certificate find the point and the proof.
var Least = solver.Algorithm{
	Name:    "least-violation",
	Summary: "SQP method whose subproblems always have a solution; ends at the least violation if there is no feasible point",
	Params:  bind.Params(new(leastParams).declare),
	New:     newLeast,
	Memory:  solver.DenseMemory(12, 80),
}

type leastParams struct {
	firstWeight  float64
	weightFactor float64
	gainShare    float64
	decrease     float64
	shrink       float64
	proximal     float64
	leastScale   float64
	maxCondition float64
	clips        bool
	stop         bind.Limit[float64]
	stopKKT      bind.Limit[float64]
	patience     int
	margin       float64
	accuracy     float64
}

func (p *leastParams) declare(b *bind.Binder) {
	b.Real(&p.firstWeight, "rho0", 1, solver.Above(0), "first weight of the objective in the penalty function")
	b.Real(&p.weightFactor, "delta", 0.9, solver.Open(0, 1), "factor by which that weight falls at least, when it falls")
	b.Real(&p.gainShare, "epsilon", 1e-4, solver.Open(0, 1), "share of the linearized gain in violation that the penalty function must keep")
	b.Real(&p.decrease, "eta", 1e-4, solver.Open(0, 1), "sufficient decrease in the line search")
	b.Real(&p.shrink, "gamma", 0.6, solver.Open(0, 1), "factor by which the line search shortens a step")
	b.Real(&p.proximal, "b_fea", 1e-3, solver.Above(0), "the matrix of the first subproblem is this multiple of the identity")
	b.Real(&p.leastScale, "b_min", 1e-5, solver.Above(0), "the matrix of the second subproblem is max(b_min, rho) times the BFGS matrix")
	b.Real(&p.maxCondition, "b_condition", 1e6, solver.AtLeast(1), "after a shortened step, a BFGS matrix of a larger condition number starts again as the identity")
	b.Flag(&p.clips, "clip", true, "cut down large multipliers in the BFGS update, and heed b_condition; otherwise the update is Powell's plain one")
	b.RealLimit(&p.stop, "stop", 1e-4, solver.AtLeast(0), "at an infeasible point, a move this short ends Algorithm 1 and begins the search for a certificate")
	b.RealLimit(&p.stopKKT, "stop_kkt", 1e-10, solver.AtLeast(0), "length of the direction at which the run stops otherwise; the paper has 1e-4")
	b.Integer(&p.patience, "patience", 20, 1, 1_000_000, "so do this many shortened steps in a row; the paper has no such rule")
	b.Real(&p.margin, "margin", 1e-6, solver.Closed(0, 0.5), "share of the linearized gain in violation that is given up for an interior of the second subproblem")
	b.Real(&p.accuracy, "gaptol", 1e-12, solver.Open(0, 1), "accuracy at which the subproblems aim")
}

// The stages of a run.
const (
	optimizing      = iota // Algorithm 1
	certifying             // Algorithm 1 has stopped at an infeasible point
	endedFeasible          // at a KKT point, Theorem 14
	endedIrregular         // at a Fritz John point, Theorem 15
	endedInfeasible        // at a stationary point of the violation, Theorems 17 and 18
)

// steadyFalls is the number of falls in a row that show rho to tend to 0. Bounded multipliers cause one.
const steadyFalls = 3

type least struct {
	params leastParams

	point      *solver.Point // with the multipliers of (9) over rho, or while certifying those of (8)
	weight     float64       // rho
	stage      int
	falls      int     // of rho, in a row
	shortSteps int     // shortened steps in a row at an irreducible violation
	lastStep   float64 // |d_fea| of the iteration before, while certifying
	bfgs       *curvature.Model

	problem     *solver.Evaluator
	measure     *elastic.Measure
	feasibility *elastic.Subproblem // (8)
	optimality  *optimality
	trial       *solver.Point
	search      descent.Armijo
}

func newLeast(problem *solver.Evaluator, settings solver.Settings) (solver.Method, error) {
	var params leastParams
	bind.Fill(params.declare, settings)
	return start(problem, params), nil
}

// New starts [Least] with its parameters at their defaults.
func New(problem *solver.Evaluator) solver.Method {
	var params leastParams
	bind.Fill(params.declare, nil)
	return start(problem, params)
}

func start(problem *solver.Evaluator, params leastParams) *least {
	measure := elastic.NewMeasure(problem)
	return &least{
		params: params, point: problem.NewPoint(), weight: params.firstWeight, bfgs: curvature.NewBFGS(problem),
		problem: problem, measure: measure, trial: problem.NewPoint(),
		feasibility: elastic.NewSubproblem(measure, params.accuracy), optimality: newOptimality(problem, measure, params),
		search: descent.Armijo{Decrease: params.decrease, Shrink: params.shrink},
	}
}

func (m *least) Point() *solver.Point { return m.point }

// SeeksLeastViolation tells the driver that a certificate of infeasibility is not yet this method's result.
func (m *least) SeeksLeastViolation() bool { return m.stage == optimizing }

func (m *least) State(s *solver.State) {
	s.Point(m.point)
	s.Float(&m.weight, &m.lastStep)
	s.Int(&m.stage, &m.falls, &m.shortSteps)
	m.bfgs.State(s)
}

func (m *least) Step(ctx context.Context, notes *solver.Notes) (err error) {
	switch m.stage {
	case endedFeasible:
		return solver.Stalled(fmt.Sprintf("the direction is no longer than %v, or gives no decrease of the penalty function", m.params.stopKKT))
	case endedIrregular:
		return solver.Stalled(fmt.Sprintf("the direction is no longer than %v while the objective's weight rho keeps falling, as where Robinson's condition fails", m.params.stopKKT))
	case endedInfeasible:
		return solver.Stalled("the point is infeasible, and no small step lowers the violation")
	case certifying:
		err = m.certify(ctx, notes)
	default:
		err = m.iterate(ctx, notes)
	}
	notes.Number("rho", m.weight)
	notes.Number("v", m.measure.At(m.point.X))
	return err
}

// iterate is the loop of Algorithm 1.
func (m *least) iterate(ctx context.Context, notes *solver.Notes) error {
	x := m.point.X
	violation := m.measure.At(x)

	// Subproblem (8): the least shift of the linearized constraints.
	feasible, err := m.feasibility.Solve(ctx, x, elastic.Model{Proximal: m.params.proximal})
	if err != nil {
		return err
	}
	shift := m.measure.Linearized(x, feasible.X)

	// Subproblem (9), divided by the factor of the BFGS matrix in B.
	scale := max(m.params.leastScale, m.weight)
	objectiveWeight := m.weight / scale
	optimal, err := m.optimality.solve(ctx, x, feasible.X, objectiveWeight, m.bfgs.At(m.point, objectiveWeight))
	if err != nil {
		return err
	}
	direction, length := optimal.X, dense.Norm(optimal.X)
	notes.Number("shift", shift)
	notes.Number("direction", length)
	notes.Number("r_fea", m.feasibilityResidual(feasible))
	notes.Number("r_opt", scale*m.optimalityResidual(optimal, objectiveWeight))

	// The weight, (10) to (12).
	slope := dense.Dot(m.problem.Derivatives(x).Gradient, direction)
	gain := violation - m.measure.Linearized(x, direction)
	previous := m.weight
	m.boundWeight(multiplierSize(feasible), scale*multiplierSize(optimal))
	m.ensureDescent(slope, scale*m.optimality.curvature(direction), gain)

	// The line search, (13).
	m.trial.Set(optimal)
	copy(m.trial.X, x)
	if length > m.problem.Tighten(m.params.stopKKT.Value) {
		notes.Step, err = m.lineSearch(ctx, direction, slope, gain)
		if err != nil {
			return err
		}
	}
	stuck := irreducible(violation, shift)
	m.falls, m.shortSteps = streak(m.falls, m.weight < previous), streak(m.shortSteps, stuck && notes.Step < 1)

	// The outcomes of Table 1.
	switch {
	case stuck && (notes.Step*length <= m.params.stop.Value || m.shortSteps >= m.params.patience):
		m.beginCertificate(feasible)
		return nil
	case length <= m.params.stopKKT.Value && m.falls >= steadyFalls:
		m.stage = endedIrregular
	case slices.Equal(m.trial.X, x):
		m.stage = endedFeasible
	}

	m.updateBFGS(objectiveWeight, scale, notes)
	m.point.Set(optimal)
	copy(m.point.X, m.trial.X)
	scaleMultipliers(m.point, 1/objectiveWeight)
	return nil
}

// streak counts the iterations in a row in which something holds.
func streak(count int, holds bool) int {
	if holds {
		return count + 1
	}
	return 0
}

// updateBFGS takes the multipliers of (9), cut down to the bounds in (5) that those of the penalty
// function obey. Larger ones inflate B, which inflates the next multipliers, against Assumption A3.
func (m *least) updateBFGS(objectiveWeight, scale float64, notes *solver.Notes) {
	if m.params.clips {
		scaleMultipliers(m.trial, 1/max(1, scale*dense.MaxAbs(m.trial.Y), scale*m.trial.Z.Trace()))
	}
	m.bfgs.Update(m.point.X, m.trial, objectiveWeight)
	if m.params.clips && notes.Step < 1 && m.bfgs.Condition() > m.params.maxCondition {
		notes.Text("bfgs", "reset")
		m.bfgs.Reset()
	}
}

func scaleMultipliers(p *solver.Point, factor float64) {
	dense.Scale(factor, p.Y)
	dense.Scale(factor, p.Z.Data)
}

// multiplierSize returns |mu|_inf + tr(Y).
func multiplierSize(p *solver.Point) float64 { return dense.MaxAbs(p.Y) + p.Z.Trace() }

// boundWeight lowers rho by (11) if the multipliers of the two subproblems, of the given sizes, are too
// large for it.
func (m *least) boundWeight(first, second float64) {
	if m.weight*max(first, second) > 1 { // (10)
		m.weight = min(m.params.weightFactor*m.weight, (1-m.params.gainShare)/(first+second))
	}
}

// ensureDescent lowers rho by (12) until the direction lowers the penalty function. It takes g'd, d'Bd and
// the fall of the linearized violation.
func (m *least) ensureDescent(slope, curvature, gain float64) {
	epsilon := m.params.gainShare
	if gain > elastic.Negligible && gain-m.weight*slope < epsilon*gain {
		m.weight = min(m.params.weightFactor*m.weight, (1-epsilon)*gain/(slope+curvature/2))
	}
}

// lineSearch moves the trial point until the penalty function (6) meets (13), up to the subproblems' error.
func (m *least) lineSearch(ctx context.Context, direction []float64, slope, gain float64) (float64, error) {
	x := m.point.X
	penalty := func(at []float64) float64 {
		value := m.weight*m.problem.Values(at).Objective + m.measure.At(at)
		if slices.Equal(at, x) {
			value += elastic.Negligible
		}
		return value
	}
	return m.search.Search(ctx, penalty, m.trial.X, direction, min(0, m.weight*slope-gain))
}
