package sparse

import (
	"math"

	"github.com/conesweep/conesweep/solver/internal/linalg/dense"
	"github.com/conesweep/conesweep/solver/matrix"
)

// Apply adds the matrix times x to dst.
func (m *Matrix) Apply(dst, x []float64) {
	if m.isDense {
		lower := m.Dense()
		for i := range m.n {
			row := lower[i*m.n:][:i+1]
			dst[i] += dense.Dot(row, x)
			dense.Axpy(x[i], row[:i], dst)
		}
		return
	}
	for i, v := range m.diagonal {
		dst[i] += v * x[i]
	}
	(&matrix.Symmetric{Entries: m.entries}).Apply(dst, 1, x)
	m.eachClique(func(members []int32, values []float64) {
		for i, row := range members {
			own, sum := x[row], values[i*len(members)+i]*x[row]
			for j, v := range values[i*len(members):][:i] {
				sum += v * x[members[j]]
				dst[members[j]] += v * own
			}
			dst[row] += sum
		}
	})
	if m.longRows > 0 {
		image := make([]float64, m.longRows)
		m.long.Apply(image, 1, x)
		m.long.Adjoint(dst, 1, image)
	}
}

// Form returns x'M x. It overwrites image, which is as long as x.
func (m *Matrix) Form(x, image []float64) float64 {
	clear(image)
	m.Apply(image, x)
	return dense.Dot(x, image)
}

// Diagonal sets dst to the diagonal.
func (m *Matrix) Diagonal(dst []float64) {
	if m.isDense {
		lower := m.Dense()
		for i := range m.n {
			dst[i] = lower[i*m.n+i]
		}
		return
	}
	m.shortDiagonal(dst)
	for _, e := range m.long.Entries {
		dst[e.Col] += e.Value * e.Value
	}
}

// shortDiagonal is Diagonal without the long rows, for a matrix that is not dense.
func (m *Matrix) shortDiagonal(dst []float64) {
	copy(dst, m.diagonal)
	m.eachClique(func(members []int32, values []float64) {
		for i, row := range members {
			dst[row] += values[i*len(members)+i]
		}
	})
}

// MaxAbs returns the largest size of an entry, or NaN if there is one. In a matrix that is not dense, each term
// off the diagonal counts by itself.
func (m *Matrix) MaxAbs() float64 {
	largest := 0.0
	if m.isDense {
		lower := m.Dense()
		for i := range m.n {
			largest = max(largest, dense.MaxAbs(lower[i*m.n:][:i+1]))
		}
		return largest
	}
	diagonal := make([]float64, m.n)
	m.Diagonal(diagonal)
	for _, e := range m.entries {
		largest = max(largest, math.Abs(e.Value))
	}
	m.eachClique(func(members []int32, values []float64) {
		for i := range members {
			largest = max(largest, dense.MaxAbs(values[i*len(members):][:i]))
		}
	})
	return max(largest, dense.MaxAbs(diagonal))
}

// Rescale multiplies each row and each column by its factor.
func (m *Matrix) Rescale(factors []float64) {
	if m.isDense {
		lower := m.Dense()
		for i, factor := range factors {
			for j, other := range factors[:i+1] {
				lower[i*m.n+j] *= factor * other
			}
		}
		return
	}
	for i, factor := range factors {
		m.diagonal[i] *= factor * factor
	}
	for i, e := range m.entries {
		m.entries[i].Value *= factors[e.Row] * factors[e.Col]
	}
	m.eachClique(func(members []int32, values []float64) {
		for i, row := range members {
			for j, col := range members[:i+1] {
				values[i*len(members)+j] *= factors[row] * factors[col]
			}
		}
	})
	for i, e := range m.long.Entries {
		m.long.Entries[i].Value *= factors[e.Col]
	}
}
