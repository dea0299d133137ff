package diagnose

import (
	"math"

	"github.com/conesweep/conesweep/solver/internal/linalg/dense"
)

// singularity describes a matrix B that is known to within an error.
type singularity struct {
	least float64 // of as many singular values as B has rows, and 1 if it has none
	gap   float64 // the least that is positive, and at most 1
	clear bool    // each is either zero or positive
	// The orthonormal rows of leftNull span the u with u'B = 0, and those of rightNull the d with B d = 0.
	leftNull, rightNull []float64
}

// decompose takes the eigenvalues of [0 B; B' 0], which are the singular values with both signs. Those of B'B would have half the digits.
func decompose(b []float64, cols int, err float64) singularity {
	rows := len(b) / max(cols, 1)
	size := rows + cols
	k, values, vectors := make([]float64, size*size), make([]float64, size), make([]float64, size*size)
	for at, v := range b {
		k[(cols+at/cols)*size+at%cols] = v
	}
	dense.Mirror(k, size)
	s := singularity{gap: 1, clear: new(dense.Eigen).Decompose(k, size, values, vectors)}
	switch {
	case rows == 0:
		s.least = 1
	case rows <= cols:
		s.least = max(values[size-rows], 0)
	}
	var left, right []float64
	for e, v := range values {
		switch classify(math.Abs(v), err).Answer {
		case Holds:
			s.gap = min(s.gap, math.Abs(v))
		case Fails:
			right, left = append(right, vectors[e*size:][:cols]...), append(left, vectors[e*size+cols:][:rows]...)
		case Unknown:
			s.clear = false
		}
	}
	s.leftNull, s.rightNull = span(left, rows), span(right, cols)
	return s
}

// span returns an orthonormal basis for vectors of length n, the sum of whose squares is a projection.
func span(vectors []float64, n int) []float64 {
	if len(vectors) == 0 {
		return nil
	}
	projection, values, basis := make([]float64, n*n), make([]float64, n), make([]float64, n*n)
	dense.SymMulTN(projection, vectors, vectors, n, len(vectors)/n)
	new(dense.Eigen).Decompose(projection, n, values, basis)
	first := 0
	for first < n && values[first] < 0.5 {
		first++
	}
	return basis[first*n:]
}
