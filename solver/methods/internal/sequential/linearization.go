package sequential

import (
	"context"

	"github.com/conesweep/conesweep/solver"
	"github.com/conesweep/conesweep/solver/internal/bind"
	"github.com/conesweep/conesweep/solver/internal/linalg/dense"
	"github.com/conesweep/conesweep/solver/methods/internal/parts/elastic"
	"github.com/conesweep/conesweep/solver/methods/internal/parts/footprint"
)

// Linearization minimizes the objective plus rho times the violation. Each step minimizes the linearization
// of that sum, plus a term c |d|^2 / 2 that keeps the step short. As in a trust-region method, c rises when
// the linearization predicts badly and falls when it predicts well.
//
// This is the successive linearization method of Kanzow, Nagel, Kato and Fukushima, (4.9) to
// (4.11). It uses no second derivatives of f, and converges linearly at best, unless the constraints
// alone fix the solution.
//
// (4.9) has a matrix variable in the cone, and inequalities h <= 0. A general problem maps onto it so: x
// is the variable; each equality is two inequalities, which makes its penalty |g_i|; and the matrix
// constraint is the inequality -lambda_min(X(x)) <= 0, with X linearized inside the eigenvalue. The cone
// thus stays in the subproblem, but with a slack, because a nonlinear X cannot be kept in it. Where X is
// the variable and rho exceeds tr Z, the slack is zero and the subproblem is (4.11).
//
// The survey gives no rule for rho. Here it rises until a step gains a fair share of what the linearized
// constraints allow. Where they allow almost no gain, steps marked phase=restoration either halve the
// violation or certify that it is stationary. The parameters steering and restoration switch these off.
var Linearization = solver.Algorithm{
	Name:    "successive-linearization",
	Summary: "first-order method on the exact l1 penalty function, with a proximal weight driven by a ratio test",
	Params:  bind.Params(new(linearizationParams).declare),
	New:     newLinearization,
	Memory:  footprint.Newton(7, 56),
}

type linearizationParams struct {
	firstPenalty   float64
	penaltyGrowth  float64
	maxPenalty     float64
	gainShare      float64
	steers         bool
	restores       bool
	firstProximal  float64
	leastProximal  float64
	acceptRatio    float64
	expandRatio    float64
	proximalGrowth float64
	proximalShrink float64
	subproblemParams
}

func (p *linearizationParams) declare(b *bind.Binder) {
	b.Real(&p.firstPenalty, "rho0", 1, solver.Above(0), "first penalty")
	b.Real(&p.penaltyGrowth, "rho_growth", 2, solver.Above(1), "factor by which the penalty rises")
	b.Real(&p.maxPenalty, "rho_max", 1e10, solver.Above(0), "the penalty rises no further than this")
	b.Real(&p.gainShare, "share", 0.1, solver.Open(0, 1), "share of the possible gain in linearized violation that a step must achieve")
	b.Flag(&p.steers, "steering", true, "raise the penalty until a step gains that share; otherwise it stays rho0")
	b.Flag(&p.restores, "restoration", true, "lower the violation alone where the steps no longer do; otherwise stop")
	b.Real(&p.firstProximal, "c0", 1, solver.Above(0), "first proximal weight, the inverse of a trust-region radius")
	b.Real(&p.leastProximal, "c_min", 1e-8, solver.Above(0), "least proximal weight")
	b.Real(&p.acceptRatio, "accept", 0.1, solver.Open(0, 1), "ratio of actual to predicted reduction below which a step is rejected")
	b.Real(&p.expandRatio, "expand", 0.75, solver.Open(0, 1), "ratio from which the proximal weight falls")
	b.Real(&p.proximalGrowth, "c_growth", 2, solver.Above(1), "factor by which the proximal weight rises after a rejection")
	b.Real(&p.proximalShrink, "c_shrink", 0.5, solver.Open(0, 1), "factor by which it falls")
	p.subproblemParams.declare(b)
}

type linearization struct {
	params linearizationParams

	point        *solver.Point
	penalty      float64 // rho
	proximal     float64 // c
	stepVanished bool    // the last step vanished
	restoration  *restoration

	problem    *solver.Evaluator
	subproblem *elastic.Subproblem
	solution   *solver.Point
	trial      []float64
	gradient   []float64
}

func newLinearization(problem *solver.Evaluator, settings solver.Settings) (solver.Method, error) {
	var params linearizationParams
	bind.Fill(params.declare, settings)
	restoration := newRestoration(problem, params.accuracy)
	return &linearization{
		params: params, point: problem.NewPoint(), penalty: params.firstPenalty, proximal: params.firstProximal, restoration: restoration,
		problem: problem, subproblem: restoration.subproblem, solution: problem.NewPoint(),
		trial: make([]float64, problem.Variables), gradient: make([]float64, problem.Variables),
	}, nil
}

func (m *linearization) Point() *solver.Point { return m.point }

func (m *linearization) State(s *solver.State) {
	s.Point(m.point)
	s.Float(&m.penalty, &m.proximal)
	s.Bool(&m.stepVanished)
	m.restoration.state(s)
}

func (m *linearization) Step(ctx context.Context, notes *solver.Notes) error {
	if m.restoration.continues(m.point) {
		return m.restoration.step(ctx, m.point, notes)
	}
	x := m.point.X
	for rejections := 0; ; rejections++ {
		// Subproblem (4.11), with a penalty that is large enough.
		stuck, err := m.solveWithPenalty(ctx)
		if err != nil {
			return err
		} else if stuck {
			return m.restore(ctx, notes)
		}
		step, vanishedBefore := m.solution.X, m.stepVanished
		m.stepVanished = vanishes(step, x)
		if m.stepVanished && vanishedBefore {
			return m.restore(ctx, notes)
		}

		// The ratio test.
		ratio := m.ratio(step)
		if !(ratio >= m.params.acceptRatio) {
			m.proximal *= m.params.proximalGrowth
			continue
		}

		notes.Step = 1
		notes.Number("penalty", m.penalty)
		notes.Number("proximal", m.proximal)
		notes.Number("ratio", ratio)
		notes.Number("rejections", float64(rejections))
		if ratio >= m.params.expandRatio {
			m.proximal = max(m.params.leastProximal, m.params.proximalShrink*m.proximal)
		}
		m.point.Set(m.solution)
		copy(m.point.X, m.trial)
		return nil
	}
}

// restore begins a restoration phase, unless that is switched off.
func (m *linearization) restore(ctx context.Context, notes *solver.Notes) error {
	if !m.params.restores {
		return errVanished
	}
	return m.restoration.begin(ctx, m.point, notes, errVanished)
}

// ratio sets the trial point, and returns r: the actual over the predicted reduction. Near a solution
// both are smaller than the subproblem's error. The Lagrangian's gradients still tell its curvature along
// the step, and so what r is for a predicted reduction of c |d|^2.
func (m *linearization) ratio(step []float64) float64 {
	x, resolution := m.point.X, 100*noise*m.penalty
	actual, predicted := m.exactPenalty(x)-m.exactPenalty(along(m.trial, x, 1, step)), m.predicted(step)
	if predicted > resolution || !(actual > -resolution) {
		return actual / max(predicted, resolution)
	}
	slope := func(at []float64) float64 {
		m.problem.Derivatives(at).LagrangianGradient(m.gradient, 1, m.solution.Y, m.solution.Z)
		return dense.Dot(m.gradient, step)
	}
	if m.stepVanished {
		return 1
	}
	return 1 - (slope(m.trial)-slope(x))/(2*m.proximal*dense.Dot(step, step))
}

// exactPenalty is p, the objective of (4.10).
func (m *linearization) exactPenalty(x []float64) float64 {
	return m.problem.Values(x).Objective + m.penalty*m.subproblem.At(x)
}

// predicted is p - Phi for a step from the iterate.
func (m *linearization) predicted(step []float64) float64 {
	return m.penalty*m.gain(step) - dense.Dot(m.problem.Derivatives(m.point.X).Gradient, step)
}

// gain is the fall of the linearized violation.
func (m *linearization) gain(step []float64) float64 {
	return m.subproblem.At(m.point.X) - m.subproblem.Linearized(m.point.X, step)
}

// solveWithPenalty solves (4.11), and raises the penalty until the step, and its predicted reduction,
// gain a share of what the step for the violation alone gains. It reports stuck if that is negligible.
func (m *linearization) solveWithPenalty(ctx context.Context) (stuck bool, err error) {
	const nothing = 1e-4 // of the violation
	x := m.point.X
	violation := m.subproblem.At(x)
	for {
		solution, err := m.subproblem.Solve(ctx, x, elastic.Model{Weight: 1 / m.penalty, Proximal: m.proximal / m.penalty})
		if err != nil {
			return false, err
		}
		m.solution.Set(solution)
		dense.Scale(m.penalty, m.solution.Y)
		dense.Scale(m.penalty, m.solution.Z.Data)
		if !m.params.steers || m.subproblem.Linearized(x, solution.X) <= 100*noise {
			return false, nil
		}
		feasible, err := m.subproblem.Solve(ctx, x, elastic.Model{Proximal: m.proximal / m.penalty})
		if err != nil {
			return false, err
		}
		possible := m.gain(feasible.X)
		if violation > 100*noise && possible < nothing*violation {
			return true, nil
		}
		achieved := min(m.gain(m.solution.X), m.predicted(m.solution.X)/m.penalty)
		if achieved >= m.params.gainShare*possible-noise || m.penalty >= m.params.maxPenalty {
			return false, nil
		}
		m.penalty = min(m.params.penaltyGrowth*m.penalty, m.params.maxPenalty)
	}
}
