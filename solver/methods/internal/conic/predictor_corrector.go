// Package conic holds the methods for problems with affine constraints and a convex quadratic objective.
package conic

import (
	"context"
	"errors"
	"fmt"

	"github.com/conesweep/conesweep/solver"
	"github.com/conesweep/conesweep/solver/internal/bind"
	"github.com/conesweep/conesweep/solver/internal/linalg/dense"
	"github.com/conesweep/conesweep/solver/internal/linalg/sparse"
	"github.com/conesweep/conesweep/solver/internal/room"
	"github.com/conesweep/conesweep/solver/methods/internal/parts/footprint"
	"github.com/conesweep/conesweep/solver/methods/internal/parts/hkm"
	"github.com/conesweep/conesweep/solver/methods/internal/parts/qsdp"
)

// PredictorCorrector is the usual interior-point method for convex problems. Each iteration factors one
// Newton system and solves it twice. The predictor aims straight at a solution; how far it gets decides how
// much the corrector steers back to the central path. The iterates need not be feasible.
//
// It is the solver that the other methods use for their subproblems, run on the problem itself: see package
// qsdp for the equations.
var PredictorCorrector = solver.Algorithm{
	Name:    "predictor-corrector",
	Summary: "Mehrotra's interior-point method, for affine constraints and a convex quadratic objective",
	Params:  bind.Params(new(predictorCorrectorParams).declare),
	New:     newPredictorCorrector,
	Memory:  footprint.Newton(4, 48),
}

type predictorCorrectorParams struct {
	hkm      bool
	patience bind.Limit[int]
	precise  bool
}

func (p *predictorCorrectorParams) declare(b *bind.Binder) {
	b.Either(&p.hkm, "direction", "nt", "hkm", "Nesterov-Todd throughout, or on linear problems without equalities the cheaper HRVW/KSH/M for as long as it is accurate")
	b.IntegerLimit(&p.patience, "patience", 20, 1, 1_000_000, "the run stops after this many iterations in a row with a primal or dual step below 0.01")
	b.Flag(&p.precise, "precise", true, "go on with conjugate directions and QR factorizations once the Schur matrix is too ill conditioned; for linear problems without equalities")
}

// predictorCorrector has up to three stages, each slower and more accurate than the one before: quick,
// solver and precise. The next takes over when rounding errors stop one.
type predictorCorrector struct {
	params predictorCorrectorParams

	quick      *hkm.Solver
	solver     *qsdp.Solver
	precise    *qsdp.Precise // continues solver
	shortSteps int

	structure  solver.Structure
	subproblem qsdp.Problem // its variable d is x minus the start
	point      *solver.Point
}

func newPredictorCorrector(problem *solver.Evaluator, settings solver.Settings) (solver.Method, error) {
	var params predictorCorrectorParams
	bind.Fill(params.declare, settings)
	return start(problem, params)
}

// NewHKM starts [PredictorCorrector] with direction=hkm, the given precise, and the default patience.
func NewHKM(problem *solver.Evaluator, precise bool) (solver.Method, error) {
	var params predictorCorrectorParams
	bind.Fill(params.declare, nil)
	params.hkm, params.precise = true, precise
	return start(problem, params)
}

func start(problem *solver.Evaluator, params predictorCorrectorParams) (solver.Method, error) {
	switch {
	case !problem.Affine:
		return nil, solver.NotApplicable("the constraints are not affine")
	case !problem.Quadratic:
		return nil, solver.NotApplicable("the objective is neither linear nor quadratic")
	}
	point := problem.NewPoint()
	hessian, convex := convexHessian(problem, point)
	if !convex {
		return nil, solver.NotApplicable("the objective is not convex")
	}
	m := &predictorCorrector{
		params: params, structure: problem.Structure, point: point,
		subproblem: qsdp.Problem{Hessian: hessian, Values: problem.Values(point.X), Derivatives: problem.Derivatives(point.X)},
	}
	if params.hkm && hkm.Serves(m.subproblem) {
		m.quick = hkm.New(m.structure, m.subproblem)
	} else {
		m.startSolver()
	}
	return m, nil
}

func (m *predictorCorrector) startSolver() {
	m.quick, m.solver = nil, qsdp.New(m.structure)
	m.solver.Start(m.subproblem)
	m.solver.Strict = m.params.precise && m.solver.CanBePrecise()
}

// convexHessian returns the objective's Hessian, nil if it is zero, and whether it is psd up to rounding.
func convexHessian(problem *solver.Evaluator, at *solver.Point) (*sparse.Matrix, bool) {
	entries := problem.Hessian(at, 1)
	if len(entries.Entries) == 0 {
		return nil, true
	}
	hessian := sparse.New(problem.Variables)
	hessian.AddEntries(entries)
	slack := 1e-12 * hessian.MaxAbs()
	if slack == 0 {
		return nil, true
	}
	return hessian, new(sparse.Cholesky).Factor(hessian, slack)
}

func (m *predictorCorrector) Point() *solver.Point {
	var iterate *solver.Point
	if m.quick != nil {
		iterate = m.quick.Point
	} else {
		iterate = m.solver.Point
	}
	m.point.Y, m.point.Z = iterate.Y, iterate.Z
	copy(m.point.X, iterate.X)
	dense.Axpy(1, m.structure.Start, m.point.X)
	return m.point
}

func (m *predictorCorrector) State(s *solver.State) {
	quick, precise := m.quick != nil, 0 // precise is 0 before that stage, and then 1 more than its tries
	if m.precise != nil {
		precise = 1 + m.precise.Tries
	}
	s.Bool(&quick)
	s.Int(&precise, &m.shortSteps)
	if !quick && m.solver == nil {
		m.startSolver()
	}
	if precise > 0 && m.precise == nil {
		m.precise = qsdp.NewPrecise(m.solver)
	}
	switch {
	case m.quick != nil:
		m.quick.State(s)
	case precise > 0:
		m.precise.Tries = precise - 1
		m.precise.State(s)
	default:
		m.solver.State(s)
	}
}

func (m *predictorCorrector) Step(ctx context.Context, notes *solver.Notes) error {
	if m.shortSteps >= m.params.patience.Value {
		return solver.Stalled(fmt.Sprintf("the primal or the dual step has been below 0.01 for as many iterations in a row as %v", m.params.patience))
	}
	progress, err := m.step(ctx)
	if errors.Is(err, qsdp.ErrBreakdown) {
		return solver.Stalled(err.Error())
	}
	m.shortSteps++
	if min(progress.PrimalStep, progress.DualStep) >= 0.01 {
		m.shortSteps = 0
	}
	notes.Step = progress.PrimalStep
	notes.Number("dual_step", progress.DualStep)
	notes.Number("barrier", progress.Barrier)
	notes.Number("centering", progress.Centering)
	switch {
	case m.quick != nil:
		notes.Text("stage", "hkm")
	case m.precise != nil && m.precise.Factored():
		notes.Text("stage", "qr")
	case m.precise != nil:
		notes.Text("stage", "cg")
	default:
		notes.Text("stage", "nt")
	}
	return err
}

// step takes a step of the first stage that is still accurate.
func (m *predictorCorrector) step(ctx context.Context) (qsdp.Progress, error) {
	if m.precise != nil {
		return m.precise.Step(ctx)
	}
	if quick := m.quick; quick != nil {
		if progress, err := quick.Step(ctx); !errors.Is(err, qsdp.ErrBreakdown) {
			return progress, err
		}
		m.startSolver()
		m.solver.Continue(quick.Point, quick.Slack, quick.Pacer)
	}
	if progress, err := m.solver.Step(ctx); !m.solver.Strict || !errors.Is(err, qsdp.ErrBreakdown) {
		return progress, err
	}
	// A row for each entry of a triangle of X, a column for each variable, and as much again for the factors.
	if err := room.For("going on with QR factorizations", 8*int64(m.structure.Variables)*int64(m.structure.Layout.Size())); err != nil {
		return qsdp.Progress{}, solver.Stalled(err.Error())
	}
	m.precise = qsdp.NewPrecise(m.solver)
	if err := m.precise.Begin(); err != nil {
		return qsdp.Progress{}, err
	}
	return m.precise.Step(ctx)
}
