// Package sequential holds the sequential SDP methods of Section 4 of Yamashita and Yabe, "A survey of
// numerical methods for nonlinear semidefinite programming". Equation numbers are theirs. The survey
// gives ranges for most constants and no values, so the defaults are ours unless a comment says otherwise.
package sequential

import (
	"context"

	"github.com/conesweep/conesweep/solver"
	"github.com/conesweep/conesweep/solver/internal/bind"
	"github.com/conesweep/conesweep/solver/internal/linalg/dense"
	"github.com/conesweep/conesweep/solver/methods/internal/parts/descent"
	"github.com/conesweep/conesweep/solver/methods/internal/parts/footprint"
	"github.com/conesweep/conesweep/solver/methods/internal/parts/merit"
)

// SSDP is sequential quadratic programming with a matrix constraint. Each iteration minimizes a quadratic
// model of the Lagrangian subject to the linearized constraints. It then shortens that step until the
// objective plus a penalty on the violation has fallen enough.
//
// This is the local method of Section 4.1 with step=full, and otherwise Algorithm 4.1 of Correa and
// Ramirez. Its penalty function is f + sigma (|g| - min(0, lambda_min(X))); (4.5) misprints a sign.
//
// G must be positive definite, so an exact Hessian goes through a convexifier, which keeps the rate of
// Theorem 4.1 under that theorem's condition (4.3).
//
// The algorithm assumes that (4.1) is consistent and its multipliers bounded. Where that fails, or the line
// search does, steps that the trace marks phase=restoration halve the violation first; restoration=false ends
// the run there.
var SSDP = solver.Algorithm{
	Name:    "ssdp",
	Summary: "sequential SDP method, with a line search on Han's penalty function or with full steps",
	Params:  bind.Params(new(ssdpParams).declare),
	New:     newSSDP,
	Memory:  footprint.Newton(10, 76),
}

type ssdpParams struct {
	fullSteps     bool
	firstPenalty  float64
	penaltyMargin float64
	penaltyGrowth float64
	monotoneFrom  int
	decrease      float64
	shrink        float64
	restores      bool
	quadraticParams
}

func (p *ssdpParams) declare(b *bind.Binder) {
	b.Either(&p.fullSteps, "step", "line-search", "full", "Algorithm 4.1, or unit steps, which converge only from near a solution")
	b.Real(&p.firstPenalty, "sigma0", 1, solver.Above(0), "first penalty")
	b.Real(&p.penaltyMargin, "sigma_bar", 0.1, solver.Above(0), "margin by which the penalty exceeds the multipliers")
	b.Real(&p.penaltyGrowth, "sigma_growth", 1.5, solver.AtLeast(1), "factor by which the penalty rises at least, when it rises")
	b.Integer(&p.monotoneFrom, "k1", 100, 1, 10_000_000, "iteration from which the penalty no longer falls")
	b.Real(&p.decrease, "epsilon0", 1e-4, solver.Open(0, 1), "sufficient decrease in the line search")
	b.Real(&p.shrink, "beta", 0.5, solver.Open(0, 1), "factor by which the line search shortens a step")
	b.Flag(&p.restores, "restoration", true, "lower the violation where the subproblem is inconsistent or the line search fails; otherwise stop")
	p.quadraticParams.declare(b)
}

type ssdp struct {
	params ssdpParams

	point        *solver.Point
	penalty      float64 // sigma
	iteration    int     // k
	stepVanished bool    // the last step vanished
	restoration  *restoration

	problem    *solver.Evaluator
	subproblem *quadratic
	residual   *merit.Residual
	trial      []float64
}

func newSSDP(problem *solver.Evaluator, settings solver.Settings) (solver.Method, error) {
	var params ssdpParams
	bind.Fill(params.declare, settings)
	return &ssdp{
		params: params, point: problem.NewPoint(), penalty: params.firstPenalty, restoration: newRestoration(problem, params.accuracy),
		problem: problem, subproblem: newQuadratic(problem, params.quadraticParams, false), residual: merit.NewResidual(problem),
		trial: make([]float64, problem.Variables),
	}, nil
}

func (m *ssdp) Point() *solver.Point { return m.point }

func (m *ssdp) State(s *solver.State) {
	s.Point(m.point)
	s.Float(&m.penalty)
	s.Int(&m.iteration)
	s.Bool(&m.stepVanished)
	m.restoration.state(s)
	m.subproblem.hessian.State(s)
}

func (m *ssdp) Step(ctx context.Context, notes *solver.Notes) error {
	if m.restoration.continues(m.point) {
		return m.restoration.step(ctx, m.point, notes)
	}
	m.iteration++

	// Step 1: subproblem (4.1).
	if err := m.subproblem.build(ctx, m.point); err != nil {
		return err
	}
	solution, err := m.subproblem.solve(ctx)
	if err != nil {
		return err
	} else if solution == nil {
		return m.restore(ctx, notes, solver.Stalled("the subproblem is inconsistent, or too nearly so to be solved"))
	}
	direction := solution.X
	notes.Number("direction", dense.Norm(direction))

	notes.Step = 1
	if !m.params.fullSteps {
		// Steps 2 and 3: the penalty, and Armijo's rule.
		m.updatePenalty(max(solution.Z.Trace(), dense.Norm(solution.Y)))
		notes.Number("penalty", m.penalty)
		notes.Step, err = m.lineSearch(ctx, direction)
		if err != nil {
			return err
		} else if notes.Step < shortestStep {
			return m.restore(ctx, notes, solver.Stalled("the line search finds no decrease of the penalty function"))
		}
	}

	// Step 4: move. A step that vanishes still brings new multipliers, but only once.
	vanishedBefore := m.stepVanished
	m.stepVanished = vanishes(direction, m.point.X)
	if m.stepVanished && vanishedBefore {
		return errVanished
	}
	m.subproblem.advance(m.point, along(m.trial, m.point.X, notes.Step, direction), notes)
	return nil
}

// shortestStep is the step length below which a line search has failed.
const shortestStep = 1e-6

// restore begins a restoration phase after a failure, or returns the failure if restoration is switched
// off.
func (m *ssdp) restore(ctx context.Context, notes *solver.Notes, failure error) error {
	if !m.params.restores {
		return failure
	}
	m.subproblem.hessian.Reset()
	return m.restoration.begin(ctx, m.point, notes, failure)
}

// updatePenalty is Step 2, with the survey's rule for a rise. Before k1, (b) lets the penalty fall.
func (m *ssdp) updatePenalty(multipliers float64) {
	switch least := multipliers + m.params.penaltyMargin; {
	case m.penalty < least:
		m.penalty = max(m.params.penaltyGrowth*m.penalty, least)
	case m.iteration < m.params.monotoneFrom:
		m.penalty = min(m.penalty, max(2*least, m.penalty/10))
	}
}

// lineSearch is Step 3, up to the subproblem's error in the violation.
func (m *ssdp) lineSearch(ctx context.Context, direction []float64) (float64, error) {
	x := m.point.X
	han := func(at []float64) float64 { return m.problem.Values(at).Objective + m.penalty*m.residual.Violation(at) } // (4.5)
	slope := min(0, dense.Dot(m.subproblem.Gradient, direction)-m.penalty*m.residual.Violation(x))                   // (4.6)
	before := han(x) + m.penalty*noise
	return descent.Backtrack(ctx, 1, m.params.shrink, func(step float64) bool {
		return descent.Decreased(before, han(along(m.trial, x, step, direction)), m.params.decrease*step*slope)
	})
}

// along sets dst to x + step * direction, and returns it.
func along(dst, x []float64, step float64, direction []float64) []float64 {
	copy(dst, x)
	dense.Axpy(step, direction, dst)
	return dst
}

// vanishes reports whether a step from x is lost in rounding errors.
func vanishes(direction, x []float64) bool {
	return dense.MaxAbs(direction) <= vanished*(1+dense.MaxAbs(x))
}
