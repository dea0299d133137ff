package sparse

import (
	"math"

	"github.com/conesweep/conesweep/solver/internal/linalg/dense"
	"github.com/conesweep/conesweep/solver/internal/room"
)

// Cholesky factors a positive definite [Matrix], densely or not as is quicker. The zero value is ready to use.
type Cholesky struct {
	ldl    LDL
	sparse bool
	factor []float64
}

// Cost returns what Factor would take.
func (c *Cholesky) Cost(m *Matrix) Cost {
	if c.ldl.Pays(System{M: m}) {
		return c.ldl.cost
	}
	return DenseCost(m.n)
}

// Factor factors m + shift I, and reports whether that is positive definite. m must not change until the last Solve.
func (c *Cholesky) Factor(m *Matrix, shift float64) bool {
	c.sparse = c.ldl.Pays(System{M: m, Shift: shift})
	if c.sparse {
		return c.ldl.Factor(Convex)
	}
	n := m.n
	if len(c.factor) != n*n {
		c.factor = room.Floats(work, n*n)
	}
	dense.CopyLower(c.factor, m.Dense(), n)
	for i := range n {
		c.factor[i*n+i] += shift
	}
	return dense.CholeskyLower(c.factor, n)
}

// FactorShifted is Factor for the first shift, from the given one upwards, that makes the matrix positive definite.
// It fails only if m is not finite.
func (c *Cholesky) FactorShifted(m *Matrix, shift float64) bool {
	size := m.MaxAbs()
	for ; shift <= 1e3*float64(m.n)*(1+size) && !math.IsInf(size, 0); shift = max(8*shift, 1e-15*size, 1e-100) {
		if c.Factor(m, shift) {
			return true
		}
	}
	return false
}

// Solve overwrites x with the solution.
func (c *Cholesky) Solve(x []float64) {
	if c.sparse {
		c.ldl.Solve(x, nil)
	} else {
		dense.CholeskySolve(c.factor, len(x), x)
	}
}

// Deficit returns how far the least eigenvalue of m lies below zero. For a matrix that is not dense, it bisects with
// factorizations, and may be 1% too high.
func (c *Cholesky) Deficit(m *Matrix) float64 {
	if m.isDense {
		return max(0, -new(dense.Eigen).Min(m.Full(), m.n))
	}
	size := m.MaxAbs()
	low, high := 1e-14*size, size
	if !(size > 0) || c.Factor(m, low) {
		return 0 * size
	}
	for high <= math.MaxFloat64 && !c.Factor(m, high) {
		low, high = high, 16*high
	}
	for high > 1.01*low && high <= math.MaxFloat64 {
		if middle := math.Sqrt(low) * math.Sqrt(high); c.Factor(m, middle) {
			high = middle
		} else {
			low = middle
		}
	}
	return high
}
