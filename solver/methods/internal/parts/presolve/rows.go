package presolve

import (
	"math"

	"github.com/conesweep/conesweep/solver/internal/linalg/dense"
	"github.com/conesweep/conesweep/solver/internal/linalg/schur"
	"github.com/conesweep/conesweep/solver/internal/linalg/sparse"
	"github.com/conesweep/conesweep/solver/matrix"
)

// pivotedCholesky writes the psd matrix a, given by its lower triangle, as the sum of u u' over the
// returned columns u. Column k is zero at the earlier pivots, and not at pivots[k]. A row counts as
// dependent once its diagonal has shrunk by the tolerance. The flag is false if a is not psd.
func pivotedCholesky(a []float64, n int, tolerance float64) (columns [][]float64, pivots []int, psd bool) {
	rest := make([]float64, n) // of the diagonal
	for i := range rest {
		rest[i] = a[i*n+i]
	}
	for {
		pivot, share := -1, tolerance
		for i, v := range rest {
			if own := a[i*n+i]; v < -tolerance*math.Abs(own) {
				return nil, nil, false
			} else if v > share*own {
				pivot, share = i, v/own
			}
		}
		if pivot < 0 {
			return columns, pivots, true
		}
		u := make([]float64, n)
		for i := range u {
			u[i] = a[max(i, pivot)*n+min(i, pivot)]
		}
		for _, earlier := range columns {
			dense.Axpy(-earlier[pivot], earlier, u)
		}
		dense.Scale(1/math.Sqrt(rest[pivot]), u)
		for i, v := range u {
			rest[i] -= v * v
		}
		rest[pivot] = 0
		columns, pivots = append(columns, u), append(pivots, pivot)
	}
}

// rowBasis is a largest independent set among affine equalities g + J x = 0.
type rowBasis struct {
	rows   []int
	factor []float64 // of the Gram matrix of those rows
}

// newRowBasis returns nil if the other equalities do not follow from the basis.
func newRowBasis(constant []float64, jacobian *matrix.Sparse, variables int) *rowBasis {
	const tolerance = 1e-13 // of a squared sine
	m := len(constant)
	var transposed matrix.Sparse
	for _, e := range jacobian.Entries {
		transposed.Add(int(e.Col), int(e.Row), e.Value)
	}
	sum := sparse.New(m)
	gram := sum.Dense()
	new(schur.Normal).Add(sum, 1, &transposed, variables)
	columns, pivots, ok := pivotedCholesky(gram, m, tolerance)
	if !ok {
		return nil
	}
	rank := len(pivots)
	basis := &rowBasis{pivots, make([]float64, rank*rank)}
	for i, row := range pivots {
		for k, u := range columns[:i+1] {
			basis.factor[i*rank+k] = u[row]
		}
	}
	// At a solution of the basis, all must hold.
	x, g := make([]float64, variables), append([]float64(nil), constant...)
	basis.project(x, g, jacobian)
	jacobian.Apply(g, 1, x)
	for i, v := range g {
		if !(math.Abs(v) <= 1e-10*(math.Abs(constant[i])+math.Sqrt(gram[i*m+i])*dense.Norm(x))) {
			return nil
		}
	}
	return basis
}

// project moves x, where the equalities have the values g, to the nearest point at which the basis holds.
func (b *rowBasis) project(x, g []float64, jacobian *matrix.Sparse) {
	picked, weights := make([]float64, len(b.rows)), make([]float64, len(g))
	for i, row := range b.rows {
		picked[i] = g[row]
	}
	dense.CholeskySolve(b.factor, len(picked), picked)
	for i, row := range b.rows {
		weights[row] = picked[i]
	}
	jacobian.Adjoint(x, -1, weights)
}
