package qsdp

import (
	"context"
	"math"

	"github.com/conesweep/conesweep/solver"
	"github.com/conesweep/conesweep/solver/internal/linalg/dense"
	"github.com/conesweep/conesweep/solver/matrix"
)

// Precise continues a solve with about twice the digits, at several times the cost of a step. The
// Schur matrix squares the condition of the scaled operator, so it factors that operator itself; and
// S and Sigma become too ill conditioned to store, so it keeps their scaling as a product instead.
// It serves linear problems without equalities: see [Solver.CanBePrecise].
type Precise struct {
	s *Solver

	places   []int     // where the lower triangles lie in a matrix's Data
	mirrors  []int     // and their mirror images
	operator []float64 // the scaled A_k as columns
	qr       dense.QR
	packed   []float64
	center   matrix.Blocks // Lambda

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
	p := &Precise{s: s, center: s.Slack.Clone()}
	offset := 0
	for _, block := range s.Slack.Block {
		n := block.Order
		for i := range n {
			if block.Diagonal {
				p.places, p.mirrors = append(p.places, offset+i), append(p.mirrors, offset+i)
				continue
			}
			for j := range i + 1 {
				p.places, p.mirrors = append(p.places, offset+i*n+j), append(p.mirrors, offset+j*n+i)
			}
		}
		offset += len(block.Data)
	}
	for _, terms := range s.problem.Operator.Terms {
		for _, t := range terms {
			p.largestTerm = max(p.largestTerm, math.Abs(t.Value))
		}
	}
	p.operator, p.packed = make([]float64, len(p.places)*len(s.Point.X)), make([]float64, len(p.places))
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
	p.solveNewton(1)
	reach := s.chooseCentering(&progress, gap)

	share := 1 - progress.Centering*progress.Centering
	if least := LeastCentering(s.Point.X, s.residual.dual, gap); least > 0 {
		progress.Centering, share = max(progress.Centering, least), 1
	}
	s.aimCorrector(progress)
	p.solveNewton(share)
	progress.PrimalStep, progress.DualStep = s.stepLengths(0.9 + 0.09*reach)
	return progress, p.advance(progress)
}

// factor scales the operator and factors it. The Schur matrix serves as its first Gram matrix.
func (p *Precise) factor(ctx context.Context) error {
	s, n := p.s, len(p.s.Point.X)
	clear(p.operator)
	s.system.M.Reset()
	rows := p.operator
	for b, c := range s.cones {
		c.scale(s.scaledRest.Block[b].Data, s.residual.slack.Block[b].Data)
		if err := c.addSchur(ctx, s.system.M, &s.schur, b); err != nil {
			return err
		}
		used, err := c.packOperator(ctx, rows, n, &s.schur, s.problem.Operator.Terms[b], b)
		if err != nil {
			return err
		}
		rows = rows[used*n:]
	}
	if !p.qr.Factor(p.operator, len(p.places), n, s.system.M.Dense()) {
		return ErrBreakdown
	}
	return nil
}

// pack writes the lower triangles of m to dst, so that inner products are kept.
func (p *Precise) pack(dst []float64, m matrix.Blocks) {
	for i, at := range p.places {
		dst[i] = m.Data[at]
		if at != p.mirrors[i] {
			dst[i] *= math.Sqrt2
		}
	}
}

// solveNewton finds the direction for the solver's target that removes a share of the dual residual.
func (p *Precise) solveNewton(share float64) {
	s, d := p.s, &p.s.direction
	copy(d.scaledDual.Data, s.target.Data)
	dense.Axpy(-1, s.scaledRest.Data, d.scaledDual.Data)
	p.pack(p.packed, d.scaledDual)
	copy(d.X, s.residual.dual)
	dense.Scale(share, d.X)
	p.qr.Solve(p.packed, d.X)
	for i, v := range p.packed {
		if p.places[i] != p.mirrors[i] {
			v /= math.Sqrt2
		}
		d.scaledDual.Data[p.places[i]], d.scaledDual.Data[p.mirrors[i]] = v, v
	}
	copy(d.scaledSlack.Data, s.target.Data)
	dense.Axpy(-1, d.scaledDual.Data, d.scaledSlack.Data)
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
