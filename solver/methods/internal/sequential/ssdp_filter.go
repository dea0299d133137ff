package sequential

import (
	"context"
	"fmt"
	"math"

	"github.com/conesweep/conesweep/solver"
	"github.com/conesweep/conesweep/solver/internal/bind"
	"github.com/conesweep/conesweep/solver/internal/linalg/dense"
	"github.com/conesweep/conesweep/solver/methods/internal/parts/descent"
	"github.com/conesweep/conesweep/solver/methods/internal/parts/footprint"
	"github.com/conesweep/conesweep/solver/methods/internal/parts/merit"
)

// Filter solves the subproblem of [SSDP] within a trust region, and needs no penalty. It keeps a list, the
// filter, of the violations and objectives of earlier points. A step is accepted if it improves on each of
// them in one or the other. Where the subproblem has no solution, a restoration phase lowers the violation.
//
// This is Algorithm 4.2, of Gomez and Ramirez. An iteration is one accepted step, marked iterate=f if
// the model predicted a decrease and iterate=theta if it entered the filter, or one step of Step 1,
// marked phase=restoration.
//
// The algorithm allows an indefinite G, but our subproblem solver does not: G is made convex as in
// [SSDP]. The bound u is relative to the start's violation, so that no start needs restoring for it.
var Filter = solver.Algorithm{
	Name:    "ssdp-filter",
	Summary: "sequential SDP method with a trust region, a filter and a restoration phase",
	Params:  bind.Params(new(filterParams).declare),
	New:     newFiltered,
	Memory:  footprint.Newton(12, 76),
}

type filterParams struct {
	violationFactor bind.Limit[float64]
	objectiveMargin bind.Limit[float64]
	decrease        float64
	violationBound  float64
	firstRadius     float64
	leastRadius     bind.Limit[float64]
	maxRadius       bind.Limit[float64]
	quadraticParams
}

func (p *filterParams) declare(b *bind.Binder) {
	b.RealLimit(&p.violationFactor, "beta", 0.99, solver.Open(0, 1), "a point passes a pair of the filter with beta times its violation")
	b.RealLimit(&p.objectiveMargin, "gamma", 1e-4, solver.Open(0, 1), "or with an objective that is lower by gamma times the violation; below beta")
	b.Real(&p.decrease, "sigma", 0.1, solver.Open(0, 1), "share of a predicted decrease of the objective that a step must achieve")
	b.Real(&p.violationBound, "u", 10, solver.Above(1), "bound on the violation, as a multiple of max(1, violation at the start)")
	b.Real(&p.firstRadius, "radius0", 1, solver.Above(0), "first trust-region radius")
	b.RealLimit(&p.leastRadius, "radius_min", 1e-4, solver.Above(0), "least radius with which an iteration begins")
	b.RealLimit(&p.maxRadius, "radius_max", 1e6, solver.Above(0), "largest radius")
	p.quadraticParams.declare(b)
}

type filtered struct {
	params filterParams

	point        *solver.Point
	radius       float64 // Delta
	filter       filter
	running      bool // Step 1 is over
	stepVanished bool // the last step vanished
	restoration  *restoration

	problem    *solver.Evaluator
	subproblem *quadratic
	residual   *merit.Residual
	trial      []float64
}

func newFiltered(problem *solver.Evaluator, settings solver.Settings) (solver.Method, error) {
	var params filterParams
	bind.Fill(params.declare, settings)
	for _, ordered := range [][2]bind.Limit[float64]{{params.objectiveMargin, params.violationFactor}, {params.leastRadius, params.maxRadius}} {
		if less, greater := ordered[0], ordered[1]; less.Value >= greater.Value {
			return nil, solver.NotApplicable(fmt.Sprintf("%v must be below %v", less, greater))
		}
	}
	m := &filtered{
		params: params, point: problem.NewPoint(), restoration: newRestoration(problem, params.accuracy),
		problem: problem, subproblem: newQuadratic(problem, params.quadraticParams, true), residual: merit.NewResidual(problem),
		trial: make([]float64, problem.Variables),
	}
	m.resetRadius(params.firstRadius)
	bound := pair{params.violationBound * max(1, m.residual.Violation(m.point.X)), math.Inf(-1)}
	m.filter = filter{beta: params.violationFactor.Value, gamma: params.objectiveMargin.Value, pairs: []pair{bound}}
	return m, nil
}

func (m *filtered) Point() *solver.Point { return m.point }

func (m *filtered) State(s *solver.State) {
	s.Point(m.point)
	s.Float(&m.radius)
	s.Bool(&m.running, &m.stepVanished)
	m.filter.state(s)
	m.restoration.state(s)
	m.subproblem.hessian.State(s)
}

func (m *filtered) Step(ctx context.Context, notes *solver.Notes) error {
	err := m.iterate(ctx, notes)
	notes.Number("filter_size", float64(len(m.filter.pairs)))
	return err
}

// iterate runs Algorithm 4.2 until x moves.
func (m *filtered) iterate(ctx context.Context, notes *solver.Notes) error {
	x, current := m.point.X, m.pairAt(m.point.X)

	// Step 1: restore until (a) the filter accepts the point. solve ensures (b), a feasible subproblem.
	if m.restoration.active && !m.filter.accepts(current) || m.restoration.continues(m.point) {
		return m.restoration.step(ctx, m.point, notes)
	}
	if err := m.subproblem.build(ctx, m.point); err != nil {
		return err
	}
	for rejections := 0; ; rejections++ {
		// Step 2.1: subproblem (4.7).
		solution, err := m.solve(ctx)
		if err != nil {
			return err
		} else if solution == nil {
			return m.restore(ctx, current, notes)
		}
		step, vanishedBefore := solution.X, m.stepVanished
		m.stepVanished = vanishes(step, x)
		if m.stepVanished && vanishedBefore {
			return errVanished
		}

		// Steps 2.2 and 2.3: the filter, and sufficient decrease.
		candidate, predicted := m.pairAt(along(m.trial, x, 1, step)), m.subproblem.model(step)
		acceptable := m.filter.accepts(candidate) && m.filter.improves(candidate, current)
		sufficient := predicted >= 0 || descent.Decreased(current.objective+noise, candidate.objective, m.params.decrease*predicted)
		length := dense.MaxAbs(step)
		if !acceptable || !sufficient {
			// A radius above the step's length would give the same step again.
			m.radius = min(m.radius, length) / 2
			continue
		}

		// Step 3: if the step does not aim at a lower objective, the point that it leaves enters the filter.
		kind := "f"
		if predicted >= 0 {
			kind = "theta"
			m.filter.add(current)
		}
		notes.Step = 1
		notes.Text("iterate", kind)
		notes.Number("radius", m.radius)
		notes.Number("rejections", float64(rejections))

		// Step 4: move, and set the next radius.
		m.subproblem.advance(m.point, m.trial, notes)
		m.resetRadius(max(m.radius, 2*length))
		return nil
	}
}

// solve solves (4.7). Within Step 1 it first widens the trust region until that is feasible, (b).
func (m *filtered) solve(ctx context.Context) (*solver.Point, error) {
	for {
		solution, err := m.subproblem.solveWithin(ctx, m.radius)
		m.running = m.running || solution != nil
		if err != nil || m.running || m.radius >= m.params.maxRadius.Value {
			return solution, err
		}
		m.resetRadius(10 * m.radius)
	}
}

// restore adds the point to the filter, and goes to Step 1.
func (m *filtered) restore(ctx context.Context, current pair, notes *solver.Notes) error {
	m.filter.add(current)
	m.running = false
	m.resetRadius(m.params.firstRadius)
	m.subproblem.hessian.Reset()
	return m.restoration.begin(ctx, m.point, notes, errNoInterior)
}

func (m *filtered) resetRadius(radius float64) {
	m.radius = min(max(radius, m.params.leastRadius.Value), m.params.maxRadius.Value)
}

func (m *filtered) pairAt(x []float64) pair {
	p := pair{m.residual.Violation(x), m.problem.Values(x).Objective}
	if p.violation <= noise {
		p.violation = 0
	}
	return p
}
