// Package qpfree holds the method of "A globally convergent QP-free algorithm for nonlinear semidefinite
// programming". Equation numbers are the paper's. Its matrix A is -X here, its Lambda is Z, and its mu is -y.
package qpfree

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/conesweep/conesweep/solver"
	"github.com/conesweep/conesweep/solver/internal/bind"
	"github.com/conesweep/conesweep/solver/internal/linalg/blockwise"
	"github.com/conesweep/conesweep/solver/internal/linalg/dense"
	"github.com/conesweep/conesweep/solver/methods/internal/parts/curvature"
	"github.com/conesweep/conesweep/solver/methods/internal/parts/descent"
	"github.com/conesweep/conesweep/solver/methods/internal/parts/phase1"
)

// QPFree keeps X positive definite, and solves linear systems where other methods solve a quadratic
// subproblem. One system gives a direction that lowers the objective. A second, with the same matrix, gives
// one that also leads away from the boundary of the cone. It searches along a blend of the two.
//
// This is Algorithm A, with the constants of Section 5. The paper takes an interior start as given;
// here phase 1 finds one. Step 6.1 is left out: from an interior point every direction is feasible, and
// the paper proves that it descends.
//
// As printed, Step 6.2 never looks at the multipliers, so Lambda-bar stays the identity. The variant
// lambda_bar=estimate is ours: Lambda-bar takes the estimate's diagonal in the eigenvectors of X.
var QPFree = solver.Algorithm{
	Name:    "qp-free",
	Summary: "feasible-direction method that solves two linear systems with one matrix in each iteration",
	Params:  bind.Params(new(qpFreeParams).declare),
	New:     newQPFree,
	Memory:  solver.DenseMemory(9, 48),
}

type qpFreeParams struct {
	followsEstimate bool
	decrease        float64
	shrink          float64
	descentShare    float64
	firstScaling    float64
	leastScaling    float64
	firstPenalty    float64
	penaltyMargin   float64
	penaltyIncrease float64
	stopPrinted     bind.Limit[float64]
	stopEstimate    bind.Limit[float64]
}

func (p *qpFreeParams) declare(b *bind.Binder) {
	b.Either(&p.followsEstimate, "lambda_bar", "printed", "estimate", "Lambda-bar stays a multiple of the identity, as in the paper, or follows the multiplier estimate")
	b.Real(&p.decrease, "alpha", 0.25, solver.Open(0, 0.5), "sufficient decrease in the line search")
	b.Real(&p.shrink, "beta", 0.5, solver.Open(0, 1), "factor by which the line search shortens a step")
	b.Real(&p.descentShare, "xi", 0.5, solver.Open(0, 1), "share of the first direction's descent that the search direction keeps")
	b.Real(&p.firstScaling, "lambda0", 1, solver.Above(0), "Lambda-bar starts as this multiple of the identity")
	b.Real(&p.leastScaling, "lambda_min", 0.5, solver.Above(0), "least eigenvalue of Lambda-bar; with lambda_bar=estimate, the length of the first direction if that is less")
	b.Real(&p.firstPenalty, "sigma0", 0.5, solver.Above(0), "penalty before the first iteration")
	b.Real(&p.penaltyMargin, "rho1", 1, solver.Above(0), "margin of the penalty over the multipliers")
	b.Real(&p.penaltyIncrease, "rho2", 2, solver.Above(0), "least increase of the penalty")
	b.RealLimit(&p.stopPrinted, "stop", 1e-12, solver.AtLeast(0), "with lambda_bar=printed, the run stops when the first direction is this short; the paper has 1e-4")
	b.RealLimit(&p.stopEstimate, "stop_estimate", 1e-12, solver.AtLeast(0), "the same with lambda_bar=estimate")
}

type qpFree struct {
	params qpFreeParams
	stop   bind.Limit[float64] // that of the chosen variant

	point   *solver.Point
	penalty float64 // sigma
	length  float64 // |d0| of the iteration before, or +Inf
	hessian *curvature.Model

	problem       *solver.Evaluator
	system        *system
	first, second *solver.Point // the solutions of (3.8) and (3.9)
	search, trial *solver.Point
	interior      *blockwise.Factor
	armijo        descent.Armijo
}

func newQPFree(problem *solver.Evaluator, settings solver.Settings) (solver.Method, error) {
	var params qpFreeParams
	bind.Fill(params.declare, settings)
	m := &qpFree{
		params: params, stop: params.stopPrinted,
		point: problem.NewPoint(), penalty: params.firstPenalty, length: math.Inf(1), hessian: curvature.NewBFGS(problem),
		problem: problem, system: newSystem(problem), interior: blockwise.NewFactor(problem.Layout),
		first: problem.NewPoint(), second: problem.NewPoint(), search: problem.NewPoint(), trial: problem.NewPoint(),
		armijo: descent.Armijo{Decrease: params.decrease, Shrink: params.shrink},
	}
	if params.followsEstimate {
		m.stop = params.stopEstimate
	}
	return m, nil
}

func (m *qpFree) Point() *solver.Point { return m.point }

func (m *qpFree) State(s *solver.State) {
	s.Point(m.point)
	s.Float(&m.penalty, &m.length)
	m.hessian.State(s)
}

func (m *qpFree) Step(ctx context.Context, notes *solver.Notes) error {
	switch {
	case m.length <= m.problem.Tighten(m.stop.Value):
		return solver.Stalled(fmt.Sprintf("the first direction is no longer than %v", m.stop))
	case math.IsInf(m.length, 1) && !phase1.Interior(m.problem, m.point.X):
		notes.Text("phase", "interior start")
		return phase1.Find(ctx, m.problem, m.point.X, phase1.Brief)
	}

	// Step 1: the first system, (3.8).
	if err := m.system.factor(ctx, m.point, m.hessian.At(m.point, 1), m.scaling); err != nil {
		return err
	}
	if err := m.system.solve(m.first, 0); err != nil {
		return err
	}
	m.length = dense.Norm(m.first.X)
	notes.Number("d0", m.length)
	if m.length <= m.problem.Tighten(m.stop.Value) {
		copy(m.point.Y, m.first.Y)
		copy(m.point.Z.Data, m.first.Z.Data)
		return nil
	}

	// Step 2: the second system, (3.9).
	if err := m.system.solve(m.second, m.length); err != nil {
		return err
	}

	// Step 3: the search direction and the multipliers, (3.10) to (3.12).
	share := m.share()
	m.search.Set(m.first)
	dense.Blend(m.search.X, m.second.X, share)
	dense.Blend(m.search.Y, m.second.Y, share)
	dense.Blend(m.search.Z.Data, m.second.Z.Data, share)
	notes.Number("delta", share)

	// Step 4: the penalty, (3.14).
	if needed := (3-m.params.descentShare)*dense.MaxAbs(m.first.Y) + m.params.penaltyMargin; needed > m.penalty {
		m.penalty = max(needed, m.penalty+m.params.penaltyIncrease)
	}
	notes.Number("penalty", m.penalty)

	// Step 5: the line search, (3.15) and (3.16). The direction solves the linearized equalities.
	x := m.point.X
	slope := dense.Dot(m.problem.Derivatives(x).Gradient, m.search.X) - m.penalty*dense.SumAbs(m.problem.Values(x).Equalities)
	m.trial.Set(m.search)
	copy(m.trial.X, x)
	var err error
	notes.Step, err = m.armijo.Search(ctx, m.merit, m.trial.X, m.search.X, min(slope, 0))
	if err != nil {
		return err
	}
	if slices.Equal(m.trial.X, x) {
		return solver.Stalled("the line search finds no interior point that decreases the penalty function")
	}

	// Steps 6 and 7. Lambda-bar follows from the new point, when the next system is set up.
	m.hessian.Update(x, m.trial, 1)
	m.point.Set(m.trial)
	return nil
}

// share returns delta of (3.13).
func (m *qpFree) share() float64 {
	xi, gradient := m.params.descentShare, m.problem.Derivatives(m.point.X).Gradient
	first, second := dense.Dot(gradient, m.first.X), dense.Dot(gradient, m.second.X)
	switch {
	case second <= 0:
		return 1 - xi
	case second <= first:
		return 1
	}
	equalities := -dense.Dot(m.first.Y, m.problem.Values(m.point.X).Equalities)
	return min(xi, math.Abs((1-xi)*(first+equalities)/(first-second)))
}

// merit is the penalty function (3.6) in the interior, and NaN outside.
func (m *qpFree) merit(x []float64) float64 {
	v := m.problem.Values(x)
	if !m.interior.Of(v.Matrix) {
		return math.NaN()
	}
	return v.Objective + m.penalty*dense.SumAbs(v.Equalities)
}

// scaling is Step 6.2. It gives the eigenvalue of Lambda-bar for an eigenvector u of X, so that the two
// commute. The variant takes the estimate u'Z u. Its floor falls with |d0|, since a fixed one would keep
// bending the direction away from constraints that are not active.
func (m *qpFree) scaling(estimate float64) float64 {
	floor := m.params.leastScaling
	if !m.params.followsEstimate || math.IsInf(m.length, 1) {
		return max(m.params.firstScaling, floor)
	}
	return max(estimate, min(floor, m.length))
}
