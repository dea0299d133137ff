// Package conic holds the methods for problems with affine constraints and a convex quadratic objective.
package conic

import (
	"context"
	"errors"
	"slices"

	"github.com/conesweep/conesweep/solver"
	"github.com/conesweep/conesweep/solver/internal/dense"
	"github.com/conesweep/conesweep/solver/internal/qsdp"
)

// PredictorCorrector runs the subproblem solver on a problem that is its own subproblem.
var PredictorCorrector = solver.Algorithm{
	Name:    "predictor-corrector",
	Summary: "Mehrotra's interior-point method with Nesterov-Todd scaling, for affine constraints and a convex quadratic objective",
	Params: []solver.Param{
		solver.Integer("patience", 20, 1, 1_000_000, "the run stops after this many iterations in a row with a primal or dual step below 0.01"),
		solver.Flag("precise", true, "go on with QR factorizations once the Schur matrix is too ill conditioned; for linear problems without equalities"),
	},
	New: newPredictorCorrector,
}

type predictorCorrector struct {
	patience     int
	mayBePrecise bool

	solver     *qsdp.Solver
	precise    *qsdp.Precise // once it has taken over
	shortSteps int

	start []float64 // the subproblem's d is the way from here
	point *solver.Point
}

func newPredictorCorrector(problem *solver.Evaluator, params solver.Settings) (solver.Method, error) {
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
	m := &predictorCorrector{patience: params.Integer("patience"), solver: qsdp.New(problem.Structure), start: slices.Clone(point.X), point: point}
	m.solver.Start(qsdp.Problem{Hessian: hessian, Values: problem.Values(m.start), Derivatives: problem.Derivatives(m.start)})
	m.mayBePrecise = params.Flag("precise") && m.solver.CanBePrecise()
	return m, nil
}

// convexHessian returns the objective's Hessian, nil if it is zero, and whether it is psd up to rounding.
func convexHessian(problem *solver.Evaluator, at *solver.Point) ([]float64, bool) {
	n, sparse := problem.Variables, problem.Hessian(at, 1)
	if len(sparse.Entries) == 0 {
		return nil, true
	}
	hessian := make([]float64, n*n)
	sparse.AddTo(hessian, n)
	slack := 1e-12 * dense.MaxAbs(hessian)
	if slack == 0 {
		return nil, true
	}
	factor := slices.Clone(hessian)
	for i := range n {
		factor[i*n+i] += slack
	}
	return hessian, dense.Cholesky(factor, n)
}

func (m *predictorCorrector) Point() *solver.Point {
	m.point.Set(m.solver.Point)
	dense.Axpy(1, m.start, m.point.X)
	return m.point
}

func (m *predictorCorrector) State(s *solver.State) {
	precise := m.precise != nil
	if s.Bool(&precise); precise && m.precise == nil {
		m.precise = qsdp.NewPrecise(m.solver)
	}
	if precise {
		m.precise.State(s)
	} else {
		m.solver.State(s)
	}
	s.Int(&m.shortSteps)
}

func (m *predictorCorrector) Step(ctx context.Context, notes *solver.Notes) error {
	if m.shortSteps >= m.patience {
		return solver.Stalled("the steps have become too short")
	}
	progress, err := m.step(ctx)
	if errors.Is(err, qsdp.ErrBreakdown) {
		return solver.Stalled(err.Error())
	}
	if m.shortSteps++; min(progress.PrimalStep, progress.DualStep) >= 0.01 {
		m.shortSteps = 0
	}
	notes.Step = progress.PrimalStep
	notes.Number("dual_step", progress.DualStep)
	notes.Number("barrier", progress.Barrier)
	notes.Number("centering", progress.Centering)
	if m.precise != nil {
		notes.Text("factorization", "qr")
	}
	return err
}

// step takes an ordinary step for as long as those are accurate, and precise ones from then on.
func (m *predictorCorrector) step(ctx context.Context) (qsdp.Progress, error) {
	if m.precise != nil {
		return m.precise.Step(ctx)
	}
	if !m.solver.Inexact || !m.mayBePrecise {
		if progress, err := m.solver.Step(ctx); !m.mayBePrecise || !errors.Is(err, qsdp.ErrBreakdown) {
			return progress, err
		}
	}
	m.precise = qsdp.NewPrecise(m.solver)
	if err := m.precise.Begin(); err != nil {
		return qsdp.Progress{}, err
	}
	return m.precise.Step(ctx)
}
