package qpfree

import (
	"context"
	"math"

	"github.com/conesweep/conesweep/solver"
	"github.com/conesweep/conesweep/solver/internal/linalg/dense"
	"github.com/conesweep/conesweep/solver/internal/linalg/saddle"
	"github.com/conesweep/conesweep/solver/internal/linalg/schur"
	"github.com/conesweep/conesweep/solver/internal/linalg/sparse"
	"github.com/conesweep/conesweep/solver/internal/linalg/spectral"
	"github.com/conesweep/conesweep/solver/matrix"
)

var (
	errSingular  = solver.Stalled("the linear systems are singular to working precision")
	errDependent = solver.Stalled("the linearized equalities have no solution to working precision: their gradients are not independent, as the paper's assumption A1 requires")
)

// system solves (3.8) and (3.9), which read, with o for the symmetrized product,
//
//	H d - J'y - A*Z = -grad f,   X o Z + Lambda-bar o (A d) = push Lambda-bar,   J d = -g.
//
// In the eigenvectors that X and Lambda-bar share, the second equation gives Z entry by entry. So Z is
// eliminated, and what is factored has the order of x and y, not that of the matrix (3.5).
type system struct {
	problem *solver.Evaluator
	x       []float64

	basis   *spectral.Decomposition // of X
	weights matrix.Blocks           // (lambda_i + lambda_j) / (x_i + x_j), in that basis
	work    matrix.Blocks
	lambda  []float64

	assembler schur.Assembler
	saddle    *saddle.System
	defect    []float64
}

func newSystem(problem *solver.Evaluator) *system {
	return &system{
		problem: problem, basis: spectral.NewDecomposition(problem.Layout),
		weights: matrix.NewBlocks(problem.Layout), work: matrix.NewBlocks(problem.Layout),
		saddle: saddle.New(problem.Variables, problem.Equalities), defect: make([]float64, problem.Equalities),
	}
}

// factor sets the matrix up at an interior point. scaling turns a diagonal entry of the point's Z, in
// the eigenvectors of X, into the eigenvalue of Lambda-bar.
func (s *system) factor(ctx context.Context, at *solver.Point, hessian *sparse.Matrix, scaling func(float64) float64) error {
	s.x = at.X
	derivatives := s.problem.Derivatives(s.x)
	s.basis.Of(s.problem.Values(s.x).Matrix)
	copy(s.work.Data, at.Z.Data)
	s.basis.IntoBasis(s.work)
	s.saddle.M.Set(hessian)
	s.assembler.Load(derivatives.Operator, len(s.x))
	for b, weights := range s.weights.Block {
		s.lambda = s.lambda[:0]
		for i := range weights.Order {
			s.lambda = append(s.lambda, scaling(s.work.Block[b].At(i, i)))
		}
		setWeights(weights, s.lambda, s.basis.Values[b])
		if weights.Diagonal {
			s.assembler.AddDiagonal(s.saddle.M, b, weights.Data)
		} else if err := s.assembler.AddWeighted(ctx, s.saddle.M, b, s.basis.Vectors.Block[b].Data, weights.Data); err != nil {
			return err
		}
	}
	if !s.saddle.Factor(derivatives.Jacobian, 0) {
		return errSingular
	}
	return nil
}

// setWeights takes the size of each eigenvalue of X, since rounding can give a tiny one the wrong sign.
func setWeights(weights matrix.Block, lambda, x []float64) {
	for i := range x {
		if weights.Diagonal {
			weights.Data[i] = lambda[i] / x[i]
			continue
		}
		for j := range x {
			weights.Data[i*len(x)+j] = (lambda[i] + lambda[j]) / (math.Abs(x[i]) + math.Abs(x[j]))
		}
	}
}

// solve sets dst to d, y and Z, for a push of 0 in (3.8) and of |d0| in (3.9).
func (s *system) solve(dst *solver.Point, push float64) error {
	values, derivatives := s.problem.Values(s.x), s.problem.Derivatives(s.x)
	clear(dst.X)
	clear(dst.Y)
	s.multiplier(dst, push)
	derivatives.LagrangianGradient(dst.X, 1, dst.Y, dst.Z)
	dense.Scale(-1, dst.X)
	dense.Axpy(-1, values.Equalities, dst.Y)
	s.saddle.Solve(dst.X, dst.Y)
	s.multiplier(dst, push)

	if !(dense.Norm(dst.X)+dense.Norm(dst.Y)+dense.Norm(dst.Z.Data) < math.Inf(1)) {
		return errSingular
	}
	copy(s.defect, values.Equalities)
	derivatives.Jacobian.Apply(s.defect, 1, dst.X)
	if dense.Norm(s.defect) > 1e-2*dense.Norm(values.Equalities)+1e-6*(1+dense.Norm(dst.X)) {
		return errDependent
	}
	return nil
}

// multiplier sets the Z that belongs to the d of p.
func (s *system) multiplier(p *solver.Point, push float64) {
	clear(p.Z.Data)
	s.problem.Derivatives(s.x).Operator.Apply(p.Z, -1, p.X)
	s.basis.IntoBasis(p.Z)
	p.Z.Shift(push)
	for i, weight := range s.weights.Data {
		p.Z.Data[i] *= weight
	}
	s.basis.FromBasis(p.Z)
}
