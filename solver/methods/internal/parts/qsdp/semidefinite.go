package qsdp

import (
	"context"
	"math"

	"github.com/conesweep/conesweep/solver"
	"github.com/conesweep/conesweep/solver/internal/linalg/dense"
	"github.com/conesweep/conesweep/solver/internal/linalg/schur"
	"github.com/conesweep/conesweep/solver/internal/linalg/sparse"
	"github.com/conesweep/conesweep/solver/matrix"
)

// semidefinite is the cone of a full block.
type semidefinite struct {
	*scratch
	n      int
	lambda []float64
	basis  []float64 // B

	// With sigma > 0: the rows of rotation are the eigenvectors of B B', whose eigenvalues are the
	// 1 / w_i, and damping holds 1 / (1 + sigma / (w_i w_j)).
	stabilized        bool
	rotation, damping []float64
}

// scratch is shared by the blocks.
type scratch struct {
	eigen   dense.Eigen
	a, b, c []float64
	values  []float64
	earlier []float64
}

func newScratch(n int) *scratch {
	return &scratch{a: make([]float64, n*n), b: make([]float64, n*n), c: make([]float64, n*n), values: make([]float64, n)}
}

func newSemidefinite(n int, shared *scratch) *semidefinite {
	return &semidefinite{scratch: shared, n: n, lambda: make([]float64, n), basis: make([]float64, n*n)}
}

// rescale follows Todd, Toh and Tutuncu (1998): with Sigma = R R' and R'S R = U Lambda^2 U',
// B is Lambda^-1/2 U'R'.
func (c *semidefinite) rescale(slack, dual []float64, sigma float64) bool {
	n, factor := c.n, c.c
	copy(factor, dual)
	if !dense.Cholesky(factor, n) {
		return false
	}
	c.congruenceT(c.b, factor, slack)
	if !c.eigen.Decompose(c.b, n, c.lambda, c.a) || (n > 0 && !(c.lambda[0] > 0)) {
		return false
	}
	dense.MulNT(c.basis, c.a, factor, n, n, n)
	for i, square := range c.lambda {
		c.lambda[i] = math.Sqrt(square)
		dense.Scale(1/math.Sqrt(c.lambda[i]), c.basis[i*n:(i+1)*n])
	}
	c.stabilized = sigma > 0
	return !c.stabilized || c.stabilize(sigma)
}

func (c *semidefinite) rescaleFurther(slack, dual []float64) bool {
	c.earlier = append(c.earlier[:0], c.basis...)
	if !c.rescale(slack, dual, 0) {
		return false
	}
	dense.Mul(c.a, c.basis, c.earlier, c.n, c.n, c.n)
	copy(c.basis, c.a)
	return true
}

func (c *semidefinite) packOperator(ctx context.Context, dst []float64, columns int, a *schur.Assembler, _ []matrix.Term, block int) (int, error) {
	n := c.n
	dense.Transpose(c.a, c.basis, n)
	return n * (n + 1) / 2, a.Congruences(ctx, block, c.a, func(at int, image []float64) {
		for i := range n {
			for _, v := range image[i*n : i*n+i] {
				dst[at], at = math.Sqrt2*v, at+columns
			}
			dst[at], at = image[i*n+i], at+columns
		}
	})
}

func (c *semidefinite) state(s *solver.State) { s.Floats(c.lambda, c.basis) }

func (c *semidefinite) stabilize(sigma float64) bool {
	n := c.n
	if c.rotation == nil {
		c.rotation, c.damping = make([]float64, n*n), make([]float64, n*n)
	}
	dense.SymMulNT(c.b, c.basis, c.basis, n, n)
	if !c.eigen.Decompose(c.b, n, c.values, c.rotation) {
		return false
	}
	for i, vi := range c.values[:n] {
		for j, vj := range c.values[:n] {
			c.damping[i*n+j] = 1 / (1 + sigma*math.Abs(vi*vj))
		}
	}
	return true
}

func (c *semidefinite) addSchur(ctx context.Context, m *sparse.Matrix, a *schur.Assembler, block int) error {
	if c.stabilized {
		dense.Mul(c.b, c.rotation, c.basis, c.n, c.n, c.n)
		return a.AddWeighted(ctx, m, block, c.b, c.damping)
	}
	dense.SymMulTN(c.b, c.basis, c.basis, c.n, c.n)
	return a.AddCongruence(ctx, m, block, c.b)
}

// congruence sets dst to q m q', and congruenceT sets it to q' m q. Both use c.a.
func (c *semidefinite) congruence(dst, q, m []float64) {
	dense.Mul(c.a, q, m, c.n, c.n, c.n)
	dense.SymMulNT(dst, c.a, q, c.n, c.n)
}

func (c *semidefinite) congruenceT(dst, q, m []float64) {
	dense.Mul(c.a, m, q, c.n, c.n, c.n)
	dense.SymMulTN(dst, q, c.a, c.n, c.n)
}

func (c *semidefinite) scale(dst, step []float64)   { c.congruence(dst, c.basis, step) }
func (c *semidefinite) unscale(dst, step []float64) { c.congruenceT(dst, c.basis, step) }

func (c *semidefinite) damp(step []float64) {
	c.congruence(c.b, c.rotation, step)
	for i, factor := range c.damping {
		c.b[i] *= factor
	}
	c.congruenceT(step, c.rotation, c.b)
}

func (c *semidefinite) aim(target []float64, barrier float64, slack, dual []float64) {
	n := c.n
	clear(target)
	if slack != nil {
		dense.Mul(c.a, slack, dual, n, n, n)
		for i, li := range c.lambda {
			for j, lj := range c.lambda {
				target[i*n+j] = -(c.a[i*n+j] + c.a[j*n+i]) / (li + lj)
			}
		}
	}
	for i, lambda := range c.lambda {
		target[i*n+i] += barrier/lambda - lambda
	}
}

func (c *semidefinite) reach(step []float64) float64 {
	n, roots := c.n, c.values[:c.n]
	for i, lambda := range c.lambda {
		roots[i] = 1 / math.Sqrt(lambda)
	}
	for i, ri := range roots {
		for j, rj := range roots {
			c.a[i*n+j] = step[i*n+j] * (ri * rj)
		}
	}
	return reachOf(c.eigen.MinEstimate(c.a, n))
}

func (c *semidefinite) interior(from []float64, length float64, step []float64) bool {
	copy(c.a, from)
	dense.Axpy(length, step, c.a)
	return dense.Cholesky(c.a, c.n)
}
