package judge

import (
	"context"
	"math"

	"github.com/conesweep/conesweep/solver/internal/linalg/blockwise"
	"github.com/conesweep/conesweep/solver/internal/linalg/dense"
	"github.com/conesweep/conesweep/solver/internal/linalg/schur"
	"github.com/conesweep/conesweep/solver/internal/linalg/sparse"
	"github.com/conesweep/conesweep/solver/matrix"
)

// maxDense is the most unknowns for which the judge forms a dense matrix.
const maxDense = 3000

// normal is the matrix R' diag(weights) R + [<A_k, Left A_l Right>] of a least-squares problem.
type normal struct {
	unknowns int
	rows     *matrix.Sparse // R
	weights  []float64

	operator    *matrix.Operator // A; it may be nil
	left, right matrix.Blocks    // both psd
}

// addTo adds the matrix to m.
func (s *normal) addTo(m *sparse.Matrix) {
	new(schur.Normal).AddWeighted(m, s.weights, s.rows)
	if s.operator == nil {
		return
	}
	var assembler schur.Assembler
	assembler.Load(s.operator, s.unknowns)
	for b, left := range s.left.Block {
		right := s.right.Block[b].Data
		if !left.Diagonal {
			_ = assembler.AddProduct(context.Background(), m, b, left.Data, right) // only the context can fail
			continue
		}
		weights := make([]float64, left.Order)
		for i, v := range left.Data {
			weights[i] = v * right[i]
		}
		assembler.AddDiagonal(m, b, weights)
	}
}

// solve replaces b by a short solution of the equations, which are usually singular. Unknowns that are
// held, or that the matrix does not touch, stay zero.
func (s *normal) solve(b []float64, held []bool) {
	n := s.unknowns
	if n > maxDense && !s.isSparse() {
		s.iterate(b, held)
		return
	}
	m, scale := sparse.New(n), make([]float64, n)
	s.addTo(m)
	m.Diagonal(scale)
	for i, v := range scale {
		scale[i] = 0
		if v > 0 && (held == nil || !held[i]) {
			scale[i] = 1 / math.Sqrt(v)
		}
		b[i] *= scale[i]
	}
	m.Rescale(scale)
	for i, v := range scale {
		if v == 0 {
			m.AddAt(i, i, 1)
		}
	}
	var factor sparse.Cholesky
	for shift := 16 * epsilon; shift < 1; shift *= 10 {
		if factor.Factor(m, shift) {
			factor.Solve(b)
			break
		}
	}
	for i := range b {
		b[i] *= scale[i]
	}
}

// isSparse reports whether a factorization costs no more than a dense one of the largest order.
func (s *normal) isSparse() bool {
	cost, _ := schur.Predict(schur.Shape{Variables: s.unknowns, Operator: s.operator, Squared: s.rows}, maxDense*maxDense)
	return cost.Work <= sparse.DenseCost(maxDense).Work
}

// iterate is solve by conjugate gradients, with an estimate of the diagonal as preconditioner.
func (s *normal) iterate(b []float64, held []bool) {
	const maxSteps, reduction = 300, 1e-12
	n := s.unknowns
	inverse := s.diagonal()
	for k, v := range inverse {
		inverse[k] = 0
		if v > 0 && (held == nil || !held[k]) {
			inverse[k] = 1 / v
		}
	}
	residual, scaled, search, image := append([]float64(nil), b...), make([]float64, n), make([]float64, n), make([]float64, n)
	clear(b)
	first, last := 0.0, 1.0
	for step := range maxSteps {
		for k, v := range residual {
			scaled[k] = inverse[k] * v
		}
		product := dense.Dot(residual, scaled)
		if step == 0 {
			first = product
		}
		dense.Scale(product/last, search)
		dense.Axpy(1, scaled, search)
		s.multiply(image, search)
		curvature := dense.Dot(search, image)
		if !(product > reduction*first && curvature > 0) {
			return
		}
		dense.Axpy(product/curvature, search, b)
		dense.Axpy(-product/curvature, image, residual)
		last = product
	}
}

func (s *normal) diagonal() []float64 {
	diagonal := make([]float64, s.unknowns)
	for _, e := range s.rows.Entries {
		diagonal[e.Col] += s.weights[e.Row] * e.Value * e.Value
	}
	for b, left := range s.left.Block {
		right := s.right.Block[b]
		for _, t := range s.operator.Terms[b] {
			i, k := int(t.Row), int(t.Col)
			diagonal[t.Variable] += t.Value * t.Value * (left.At(i, i)*right.At(k, k) + left.At(k, k)*right.At(i, i))
		}
	}
	return diagonal
}

func (s *normal) multiply(dst, v []float64) {
	image := make([]float64, len(s.weights))
	s.rows.Apply(image, 1, v)
	for i, weight := range s.weights {
		image[i] *= weight
	}
	clear(dst)
	s.rows.Adjoint(dst, 1, image)
	if s.operator != nil {
		change := matrix.NewBlocks(s.operator.Layout)
		s.operator.Apply(change, 1, v)
		s.operator.Adjoint(dst, 1, s.weigh(change))
	}
}

// weigh returns the symmetric part of Left m Right.
func (s *normal) weigh(m matrix.Blocks) matrix.Blocks {
	half, whole := m.Clone(), m.Clone()
	blockwise.Mul(half, s.left, m)
	blockwise.Mul(whole, half, s.right)
	blockwise.Symmetrize(whole)
	return whole
}
