package qsdp

import (
	"context"
	"errors"
	"math"

	"github.com/conesweep/conesweep/solver/internal/linalg/dense"
	"github.com/conesweep/conesweep/solver/matrix"
)

// ErrBreakdown says that rounding errors leave no step from the iterate, which is unchanged.
var ErrBreakdown = errors.New("the Newton system can no longer be solved in double precision")

// Progress describes an iteration.
type Progress struct {
	Barrier    float64 // <S, Sigma> / order, before the step
	Centering  float64 // the fraction of that at which the corrector aimed
	PrimalStep float64
	DualStep   float64
}

// Step makes one iteration.
func (s *Solver) Step(ctx context.Context) (Progress, error) {
	s.measure()
	return s.step(ctx)
}

// step is Step for an iterate that has been measured.
func (s *Solver) step(ctx context.Context) (Progress, error) {
	if err := s.factor(ctx); err != nil {
		return Progress{}, err
	}
	gap := dense.Dot(s.Slack.Data, s.Point.Z.Data)
	progress := Progress{Barrier: gap / float64(max(s.order, 1))}

	// The predictor aims at <S, Sigma> = 0. How near it gets sets the corrector's aim.
	for b, c := range s.cones {
		c.aim(s.target.Block[b].Data, 0, nil, nil)
	}
	s.solveNewton(false)
	reach := s.chooseCentering(&progress, gap)

	s.aimCorrector(progress)
	if err := ctx.Err(); err != nil {
		return progress, err
	}
	share := s.pacer.Share(progress.Centering * gap)
	dense.Scale(share, s.residual.dual)
	s.solveNewton(true)
	if s.Strict && s.inexact {
		s.measureDefect()
		if Spoils(s.problem, s.Point.X, s.residual.dual, s.defect.dual, gap, progress.Centering) {
			return progress, ErrBreakdown
		}
	}
	progress.PrimalStep, progress.DualStep = s.stepLengths(0.9 + 0.09*reach)
	if err := s.advance(&progress); err != nil {
		return progress, err
	}
	s.pacer.Removed(share * progress.DualStep)
	return progress, nil
}

// chooseCentering reads the corrector's aim off the predictor, and returns the predictor's step length.
func (s *Solver) chooseCentering(progress *Progress, gap float64) (reach float64) {
	primal, dual := s.stepLengths(1)
	reach = min(primal, dual)
	progress.Centering = Centering(gap, s.gapAfter(primal, dual), reach)
	return reach
}

// aimCorrector aims at the central path, and makes up for the predictor's second-order term.
func (s *Solver) aimCorrector(progress Progress) {
	for b, c := range s.cones {
		c.aim(s.target.Block[b].Data, progress.Centering*progress.Barrier,
			s.direction.scaledSlack.Block[b].Data, s.direction.scaledDual.Block[b].Data)
	}
}

// factor scales the cones at the iterate, and factors the Schur matrix H + A* (W . W + sigma)^-1 A.
func (s *Solver) factor(ctx context.Context) error {
	p := &s.problem
	s.system.M.Set(p.Hessian)
	for b, c := range s.cones {
		if !c.rescale(s.Slack.Block[b].Data, s.Point.Z.Block[b].Data, p.Stabilization) {
			return ErrBreakdown
		}
		if err := c.addSchur(ctx, s.system.M, &s.schur, b); err != nil {
			return err
		}
		c.scale(s.scaledRest.Block[b].Data, s.residual.slack.Block[b].Data)
	}
	factor := s.system.Factor
	if s.pivot {
		factor = s.system.FactorCarefully
	}
	if !factor(p.Jacobian, p.Stabilization) {
		return ErrBreakdown
	}
	return ctx.Err()
}

// solveNewton finds the direction whose scaled steps of S and Sigma add up to the target. It begins
// with the step of Sigma alone, and corrects for what that leaves of the linear equations. A final
// direction is corrected again while rounding errors matter and shrink.
func (s *Solver) solveNewton(final bool) {
	const maxRefinements = 4
	d := &s.direction
	clear(d.X)
	clear(d.Y)
	copy(d.scaledDual.Data, s.target.Data)
	dense.Axpy(-1, s.scaledRest.Data, d.scaledDual.Data)
	s.finishDual(d, true)
	s.measureDefect()
	s.correct(final)

	if final {
		enough := s.tolerableDefect()
		defect := s.measureDefect()
		for range maxRefinements {
			if defect <= enough {
				break
			}
			before := defect
			s.correct(true)
			defect = s.measureDefect()
			if !(defect < before) {
				d.add(-1, &s.correction)
				defect = before
			}
			if defect > before/2 {
				break
			}
		}
		if defect > enough && len(d.Y) > 0 && !s.system.Careful() {
			s.pivot = true
			if s.system.FactorCarefully(s.problem.Jacobian, s.problem.Stabilization) {
				s.solveNewton(true)
			}
			return
		}
		s.inexact = defect > enough
		copy(d.slack.Data, s.residual.slack.Data)
		s.problem.Operator.Apply(d.slack, 1, d.X)
		dense.Axpy(s.problem.Stabilization, d.Z.Data, d.slack.Data)
	}
	copy(d.scaledSlack.Data, s.target.Data)
	dense.Axpy(-1, d.scaledDual.Data, d.scaledSlack.Data)
}

// tolerableDefect is small against the residual that the step is to remove, or against the gap.
func (s *Solver) tolerableDefect() float64 {
	gap := dense.Dot(s.Slack.Data, s.Point.Z.Data) / (1 + dense.Norm(s.Point.X) + dense.Norm(s.Point.Y))
	return max(
		1e-2*(dense.Norm(s.residual.dual)+dense.Norm(s.residual.equality)),
		1e-4*min(gap, 1e-4),
		1e-14*(1+dense.Norm(s.problem.Gradient)),
	)
}

// measureDefect computes what the direction leaves of the first two equations, and returns its size.
func (s *Solver) measureDefect() float64 {
	p, d, e := &s.problem, &s.direction, &s.defect
	p.LagrangianGradient(e.dual, 0, d.Y, d.Z)
	s.addCurvature(e.dual, d.X)
	dense.Axpy(1, s.residual.dual, e.dual)
	copy(e.equality, s.residual.equality)
	p.Jacobian.Apply(e.equality, 1, d.X)
	dense.Axpy(p.Stabilization, d.Y, e.equality)
	return dense.Norm(e.dual) + dense.Norm(e.equality)
}

// correct removes the defect from the direction. The step of Sigma is unscaled only on request.
func (s *Solver) correct(unscale bool) {
	c := &s.correction
	copy(c.X, s.defect.dual)
	copy(c.Y, s.defect.equality)
	dense.Scale(-1, c.X)
	dense.Scale(-1, c.Y)
	s.system.Solve(c.X, c.Y)
	clear(c.slack.Data)
	s.problem.Operator.Apply(c.slack, -1, c.X)
	for b, cone := range s.cones {
		cone.scale(c.scaledDual.Block[b].Data, c.slack.Block[b].Data)
	}
	s.finishDual(c, unscale)
	s.direction.add(1, c)
}

// finishDual turns the scaled step that Sigma would take without stabilization into its true step.
func (s *Solver) finishDual(d *direction, unscale bool) {
	for b, c := range s.cones {
		if s.problem.Stabilization > 0 {
			c.damp(d.scaledDual.Block[b].Data)
		}
		if unscale {
			c.unscale(d.Z.Block[b].Data, d.scaledDual.Block[b].Data)
		}
	}
}

func (d *direction) add(times float64, c *direction) {
	dense.Axpy(times, c.X, d.X)
	dense.Axpy(times, c.Y, d.Y)
	dense.Axpy(times, c.Z.Data, d.Z.Data)
	dense.Axpy(times, c.scaledDual.Data, d.scaledDual.Data)
}

// stepLengths returns the steps, at most 1, that go a fraction of the way to the cones' boundaries.
func (s *Solver) stepLengths(fraction float64) (primal, dual float64) {
	primal, dual = 1, 1
	for b, c := range s.cones {
		primal = min(primal, fraction*c.reach(s.direction.scaledSlack.Block[b].Data))
		dual = min(dual, fraction*c.reach(s.direction.scaledDual.Block[b].Data))
	}
	return s.tied(primal, dual)
}

// tied makes the two steps equal unless the primal and the dual equations are independent.
func (s *Solver) tied(primal, dual float64) (float64, float64) {
	if s.problem.Hessian == nil && s.problem.Stabilization == 0 {
		return primal, dual
	}
	return min(primal, dual), min(primal, dual)
}

// gapAfter returns <S, Sigma> after the predictor's steps, whose target is minus the scaled iterate.
func (s *Solver) gapAfter(primal, dual float64) float64 {
	target, slack, multiplier := s.target.Data, s.direction.scaledSlack.Data, s.direction.scaledDual.Data
	return dense.Dot(target, target) - primal*dense.Dot(target, slack) - dual*dense.Dot(target, multiplier) +
		primal*dual*dense.Dot(slack, multiplier)
}

// advance takes the steps, shortened until S and Sigma stay positive definite in spite of rounding.
func (s *Solver) advance(progress *Progress) error {
	d := &s.direction
	primal, dual := s.tied(s.interiorStep(s.Slack, d.slack, progress.PrimalStep), s.interiorStep(s.Point.Z, d.Z, progress.DualStep))
	if size := dense.Norm(d.X) + dense.Norm(d.Y); !(max(primal, dual) > 1e-12) || math.IsNaN(size) || math.IsInf(size, 0) {
		return ErrBreakdown
	}
	dense.Axpy(primal, d.X, s.Point.X)
	dense.Axpy(primal, d.slack.Data, s.Slack.Data)
	dense.Axpy(dual, d.Y, s.Point.Y)
	dense.Axpy(dual, d.Z.Data, s.Point.Z.Data)
	progress.PrimalStep, progress.DualStep = primal, dual
	return nil
}

func (s *Solver) interiorStep(from, direction matrix.Blocks, step float64) float64 {
	const shrink, attempts = 0.8, 20
	failures := 0
	for b, c := range s.cones {
		for !c.interior(from.Block[b].Data, step, direction.Block[b].Data) {
			failures++
			if failures > attempts {
				return 0
			}
			step *= shrink
		}
	}
	return step
}
