package hkm

import (
	"context"

	"github.com/conesweep/conesweep/solver/internal/linalg/blockwise"
	"github.com/conesweep/conesweep/solver/internal/linalg/dense"
	"github.com/conesweep/conesweep/solver/matrix"
	"github.com/conesweep/conesweep/solver/methods/internal/parts/qsdp"
)

// Step makes one iteration. The step of Z is the symmetric part of S^-1 P - Z, where the product P is
// (aim) I - Delta S Z, less the predictor's second-order term in the corrector. After a
// [qsdp.ErrBreakdown] the iterate is unchanged, and a [qsdp.Solver] may get further.
func (s *Solver) Step(ctx context.Context) (qsdp.Progress, error) {
	if err := s.factor(ctx); err != nil {
		return qsdp.Progress{}, err
	}
	z, gap := s.Point.Z, dense.Dot(s.Slack.Data, s.Point.Z.Data)
	progress := qsdp.Progress{Barrier: gap / s.order}
	s.problem.LagrangianGradient(s.residual, 1, nil, z)

	clear(s.product.Data)
	s.solveNewton(1, dense.MaxAbs(s.shifts) > 0)
	primal, dual := s.stepLengths(1)
	reach := min(primal, dual)
	after := gap + primal*dense.Dot(s.slackStep.Data, z.Data) + dual*dense.Dot(s.Slack.Data, s.step.Z.Data) +
		primal*dual*dense.Dot(s.slackStep.Data, s.step.Z.Data)
	progress.Centering = qsdp.Centering(gap, after, reach)
	share := s.Pacer.Share(progress.Centering * gap)
	if least := qsdp.LeastCentering(s.Point.X, s.residual, gap); least > 0 {
		progress.Centering, share = max(progress.Centering, least), 1
	}
	if err := ctx.Err(); err != nil {
		return progress, err
	}

	clear(s.product.Data)
	s.subtractProduct(s.step.Z)
	s.product.Shift(progress.Centering * progress.Barrier)
	s.solveNewton(share, true)
	if !s.refine(share, gap, progress.Centering) {
		return progress, qsdp.ErrBreakdown
	}
	progress.PrimalStep, progress.DualStep = s.stepLengths(0.9 + 0.09*reach)
	if err := s.advance(&progress); err != nil {
		return progress, err
	}
	s.Pacer.Removed(share * progress.DualStep)
	return progress, nil
}

// factor factors the Schur matrix, whose entries are <A_k, S^-1 A_l Z>.
func (s *Solver) factor(ctx context.Context) error {
	if !s.factored && (!s.primal.Of(s.Slack) || !s.dual.Of(s.Point.Z)) {
		return qsdp.ErrBreakdown
	}
	s.primal.Inverse(s.inverse)
	s.system.M.Reset()
	for b, inverse := range s.inverse.Block {
		z := s.Point.Z.Block[b].Data
		if !inverse.Diagonal {
			if err := s.schur.AddProduct(ctx, s.system.M, b, inverse.Data, z); err != nil {
				return err
			}
			continue
		}
		weights := s.product.Block[b].Data
		for i, v := range inverse.Data {
			weights[i] = v * z[i]
		}
		s.schur.AddDiagonal(s.system.M, b, weights)
	}
	if !s.system.Factor(s.problem.Jacobian, 0) {
		return qsdp.ErrBreakdown
	}
	return ctx.Err()
}

// solveNewton finds the direction that removes a share of the dual residual. The product holds the
// part of P that does not depend on the direction; with the shifts' part it may still be zero.
func (s *Solver) solveNewton(share float64, nonzero bool) {
	d := s.step.X
	copy(d, s.problem.Gradient)
	dense.Scale(-1, d)
	dense.Axpy(1-share, s.residual, d)
	if nonzero {
		for b, shift := range s.shifts {
			if shift > 0 {
				dense.Axpy(shift, s.Point.Z.Block[b].Data, s.product.Block[b].Data)
			}
		}
		s.addAdjoint(d)
	}
	s.system.Solve(d, nil)
	s.complete(d)
	s.unshift()
}

// unshift makes the step of S remove the shifts.
func (s *Solver) unshift() {
	for b, block := range s.slackStep.Block {
		for i := range block.Order {
			block.Add(i, i, -s.shifts[b])
		}
	}
}

// addAdjoint adds A*(S^-1 P) to dst. Of a block with few terms it computes only the entries that they need.
func (s *Solver) addAdjoint(dst []float64) {
	for b, terms := range s.problem.Operator.Terms {
		inverse, p, image := s.inverse.Block[b].Data, s.product.Block[b].Data, s.step.Z.Block[b].Data
		switch n := s.inverse.Block[b].Order; {
		case s.inverse.Block[b].Diagonal:
			for _, t := range terms {
				dst[t.Variable] += t.Value * inverse[t.Row] * p[t.Row]
			}
		case s.sparse[b]:
			dense.Transpose(image, p, n)
			for _, t := range terms {
				i, j := int(t.Row)*n, int(t.Col)*n
				sum := dense.Dot(inverse[i:i+n], image[j:])
				if i != j {
					sum += dense.Dot(inverse[j:j+n], image[i:])
				}
				dst[t.Variable] += t.Value * sum
			}
		default:
			dense.Mul(image, inverse, p, n, n, n)
			for _, t := range terms {
				sum := image[int(t.Row)*n+int(t.Col)]
				if t.Row != t.Col {
					sum += image[int(t.Col)*n+int(t.Row)]
				}
				dst[t.Variable] += t.Value * sum
			}
		}
	}
}

// complete sets the step of S to A d, subtracts that times Z from the product, and sets the step of Z.
func (s *Solver) complete(d []float64) {
	clear(s.slackStep.Data)
	s.problem.Operator.Apply(s.slackStep, 1, d)
	s.subtractProduct(s.Point.Z)
	blockwise.Mul(s.step.Z, s.inverse, s.product)
	blockwise.Symmetrize(s.step.Z)
	dense.Axpy(-1, s.Point.Z.Data, s.step.Z.Data)
}

// subtractProduct subtracts the step of S, times m, from the product.
func (s *Solver) subtractProduct(m matrix.Blocks) {
	for b, step := range s.slackStep.Block {
		n, right, product := step.Order, m.Block[b].Data, s.product.Block[b].Data
		switch {
		case step.Diagonal:
			for i, v := range step.Data {
				product[i] -= v * right[i]
			}
		case s.sparse[b]:
			for i := range n {
				for j, v := range step.Data[i*n : (i+1)*n] {
					if v != 0 {
						dense.Axpy(-v, right[j*n:(j+1)*n], product[i*n:])
					}
				}
			}
		default:
			dense.SubtractMul(product, step.Data, right, n)
		}
	}
}

// refine corrects the direction once if it misses the dual equation by much, and reports whether
// it is then good enough.
func (s *Solver) refine(share, gap, centering float64) bool {
	spoilt := func(margin float64) bool {
		copy(s.defect, s.residual)
		dense.Scale(-share, s.defect)
		s.problem.Operator.Adjoint(s.defect, 1, s.step.Z)
		return qsdp.Spoils(s.problem, s.Point.X, s.residual, s.defect, gap*margin, centering)
	}
	if !spoilt(0.01) {
		return true
	}
	copy(s.change, s.defect)
	s.system.Solve(s.change, nil)
	dense.Axpy(1, s.change, s.step.X)
	s.complete(s.change)
	clear(s.slackStep.Data)
	s.problem.Operator.Apply(s.slackStep, 1, s.step.X)
	s.unshift()
	return !spoilt(1)
}

func (s *Solver) stepLengths(fraction float64) (primal, dual float64) {
	return min(1, fraction*s.primal.Reach(s.slackStep)), min(1, fraction*s.dual.Reach(s.step.Z))
}
