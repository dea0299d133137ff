package qsdp

import (
	"context"
	"math"

	"github.com/conesweep/conesweep/solver"
	"github.com/conesweep/conesweep/solver/internal/linalg/dense"
	"github.com/conesweep/conesweep/solver/matrix"
)

// Precise continues a solve with about twice the digits, at several times the cost of a step. The
// Schur matrix squares the condition of the scaled operator, so it works with that operator itself; and
// S and Sigma become too ill conditioned to store, so it keeps their scaling as a product instead.
// It serves linear problems without equalities: see [Solver.CanBePrecise].
type Precise struct {
	// Tries is how often conjugate directions may still fail, and leave a step to the dearer QR
	// factorization. At 0 every step uses that. It belongs in a checkpoint, beside State.
	Tries int

	s        *Solver
	operator *scaledOperator
	search   conjugate
	factored bool // this step has a QR factorization

	aim, packed []float64     // packed matrices
	want        []float64     // the part of the dual residual to remove
	center      matrix.Blocks // Lambda

	largestTerm float64 // of the operator
}

// CanBePrecise reports whether Precise serves the started problem, in bounded memory and time.
func (s *Solver) CanBePrecise() bool {
	const maxValues, maxWork = 3e7, 3e10
	p, n := &s.problem, float64(len(s.Point.X))
	values := n * float64(len(s.Slack.Data)) / 2
	return p.Hessian == nil && p.Stabilization == 0 && len(p.Equalities) == 0 && values <= maxValues && values*n <= maxWork
}

// NewPrecise returns the continuation of a solver. Call Begin or restore its State before Step.
func NewPrecise(s *Solver) *Precise {
	const fewVariables = 50 // up to which a QR factorization is no dearer
	operator, n := newScaledOperator(s), len(s.Point.X)
	p := &Precise{
		s: s, operator: operator, center: s.Slack.Clone(),
		search: conjugate{a: operator, most: n / 3}, // so many cost as much as a QR factorization
		aim:    make([]float64, len(operator.places)), packed: make([]float64, len(operator.places)), want: make([]float64, n),
	}
	if n > fewVariables {
		p.Tries = 2
	}
	for _, terms := range s.problem.Operator.Terms {
		for _, t := range terms {
			p.largestTerm = max(p.largestTerm, math.Abs(t.Value))
		}
	}
	return p
}

// Begin takes over the solver's iterate.
func (p *Precise) Begin() error {
	s := p.s
	s.measure()
	for b, c := range s.cones {
		if !c.rescale(s.Slack.Block[b].Data, s.Point.Z.Block[b].Data, 0) {
			return ErrBreakdown
		}
	}
	if dense.Norm(s.residual.slack.Data) <= 1e-14*dense.Norm(s.Slack.Data) {
		clear(s.residual.slack.Data)
	}
	return nil
}

// State passes the iterate to or from a checkpoint.
func (p *Precise) State(state *solver.State) {
	state.Point(p.s.Point)
	state.Floats(p.s.residual.slack.Data)
	for _, c := range p.s.cones {
		c.state(state)
	}
}

// Step makes one iteration. The primal residual is carried along and never measured, since in the
// scaled space its rounding errors would be larger than Lambda.
func (p *Precise) Step(ctx context.Context) (Progress, error) {
	s := p.s
	if err := p.factor(ctx); err != nil {
		return Progress{}, err
	}
	s.problem.LagrangianGradient(s.residual.dual, 1, s.Point.Y, s.Point.Z)
	for b, c := range s.cones {
		c.aim(s.target.Block[b].Data, 0, nil, nil)
	}
	gap := dense.Dot(s.target.Data, s.target.Data)
	progress := Progress{Barrier: gap / float64(s.order)}
	if err := p.solveNewton(ctx, 1, gap, false); err != nil {
		return progress, err
	}
	reach := s.chooseCentering(&progress, gap)

	share := 1 - progress.Centering*progress.Centering
	if least := LeastCentering(s.Point.X, s.residual.dual, gap); least > 0 {
		progress.Centering, share = max(progress.Centering, least), 1
	}
	s.aimCorrector(progress)
	if err := p.solveNewton(ctx, share, progress.Centering*gap, true); err != nil {
		return progress, err
	}
	progress.PrimalStep, progress.DualStep = s.stepLengths(0.9 + 0.09*reach)
	return progress, p.advance(progress)
}

// Factored reports whether the last step took a QR factorization.
func (p *Precise) Factored() bool { return p.factored }

// factor prepares the step's solves. The Schur matrix serves as the preconditioner of the conjugate
// directions, or as the first Gram matrix of the QR factorization.
func (p *Precise) factor(ctx context.Context) error {
	s := p.s
	s.system.M.Reset()
	for b, c := range s.cones {
		c.scale(s.scaledRest.Block[b].Data, s.residual.slack.Block[b].Data)
		if err := c.addSchur(ctx, s.system.M, &s.schur, b); err != nil {
			return err
		}
	}
	p.search.reset()
	p.factored = p.Tries == 0 || !s.system.Factor(s.problem.Jacobian, 0)
	if p.factored {
		return p.operator.factor(ctx)
	}
	return nil
}

// solveNewton finds the direction for the solver's target that removes a share of the dual residual. Its
// defect is small against that share, or against the given gap; less so for a predictor.
func (p *Precise) solveNewton(ctx context.Context, share, gap float64, final bool) error {
	s, d := p.s, &p.s.direction
	copy(d.scaledDual.Data, s.target.Data)
	dense.Axpy(-1, s.scaledRest.Data, d.scaledDual.Data)
	p.operator.pack(p.aim, d.scaledDual)
	copy(p.want, s.residual.dual)
	dense.Scale(share, p.want)

	tolerance := max(dense.Norm(p.want), gap/(1+dense.Norm(s.Point.X)), 1e-13*(1+dense.Norm(s.problem.Gradient)))
	if final {
		tolerance /= 10
	}
	if !p.factored && !p.search.solve(d.X, p.packed, p.aim, p.want, tolerance, final) {
		p.Tries, p.factored = p.Tries-1, true
		if err := p.operator.factor(ctx); err != nil {
			return err
		}
	}
	if p.factored {
		copy(p.packed, p.aim)
		copy(d.X, p.want)
		p.operator.qr.Solve(p.packed, d.X)
	}
	p.operator.unpack(d.scaledDual, p.packed)
	copy(d.scaledSlack.Data, s.target.Data)
	dense.Axpy(-1, d.scaledDual.Data, d.scaledSlack.Data)
	return nil
}

// advance steps in the scaled space, and multiplies the scaling of the result into the cones'.
func (p *Precise) advance(progress Progress) error {
	s, d := p.s, &p.s.direction
	// Beyond some size of d, the rounding errors of X + A d are as large as X.
	rounding := 0x1p-52 * progress.PrimalStep * dense.MaxAbs(d.X) * p.largestTerm
	if !(max(progress.PrimalStep, progress.DualStep) > 1e-12 && rounding < 1e-4*(1+dense.MaxAbs(s.problem.Matrix.Data))) {
		return ErrBreakdown
	}
	dense.Scale(progress.PrimalStep, d.scaledSlack.Data)
	dense.Scale(progress.DualStep, d.scaledDual.Data)
	for b, c := range s.cones {
		center, slack, dual := p.center.Block[b].Data, d.scaledSlack.Block[b].Data, d.scaledDual.Block[b].Data
		c.aim(center, 0, nil, nil) // -Lambda
		dense.Axpy(-1, center, slack)
		dense.Axpy(-1, center, dual)
		c.unscale(d.Z.Block[b].Data, dual)
		if !c.rescaleFurther(slack, dual) {
			return ErrBreakdown
		}
	}
	dense.Axpy(progress.PrimalStep, d.X, s.Point.X)
	copy(s.Point.Z.Data, d.Z.Data)
	dense.Scale(1-progress.PrimalStep, s.residual.slack.Data)
	return nil
}
