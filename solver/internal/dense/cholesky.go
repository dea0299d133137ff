package dense

import (
	"math"

	"gonum.org/v1/gonum/blas"
)

// smallTriangle is the order up to which plain loops beat the blocked routines.
const smallTriangle = 12

// Cholesky overwrites a with L, where a = L L', and zeroes the strict upper
// triangle. It reads the lower triangle alone. If a is not positive definite or
// not finite, it reports false and leaves a spoiled.
func Cholesky(a []float64, n int) bool {
	if n <= smallTriangle {
		return choleskySmall(a, n)
	}
	// The kernel works on L', whose rows are the columns that elimination needs.
	Mirror(a, n)
	if !impl.CholeskyUpper(n, a, n) {
		return false
	}
	copyTriangle(a, n, blas.Upper)
	for i := range n {
		clear(a[i*n+i+1 : (i+1)*n])
	}
	return true
}

func choleskySmall(a []float64, n int) bool {
	for j := range n {
		pivot := reduce(a[j*n+j], a[j*n:j*n+j], a[j*n:])
		if pivot <= 0 || !finite(pivot) {
			return false
		}
		root := math.Sqrt(pivot)
		a[j*n+j] = root
		for i := j + 1; i < n; i++ {
			a[i*n+j], a[j*n+i] = reduce(a[i*n+j], a[j*n:j*n+j], a[i*n:])/root, 0
		}
	}
	return true
}

// reduce returns value - x'y. Unlike Dot it is inlined, which suits short vectors.
func reduce(value float64, x, y []float64) float64 {
	for i, v := range x {
		value -= v * y[i]
	}
	return value
}

// CholeskySolve overwrites x with (L L')^-1 x.
func CholeskySolve(l []float64, n int, x []float64) {
	SolveLowerRows(l, n, x, 1)
	if n > smallTriangle {
		impl.Dtrsv(blas.Lower, blas.Trans, blas.NonUnit, n, l, n, x, 1)
		return
	}
	for i := n - 1; i >= 0; i-- {
		value := x[i]
		for j := i + 1; j < n; j++ {
			value -= l[j*n+i] * x[j]
		}
		x[i] = value / l[i*n+i]
	}
}

// SolveLowerRows overwrites each row r of b (rows x n) with L^-1 r.
func SolveLowerRows(l []float64, n int, b []float64, rows int) {
	switch {
	case n <= smallTriangle && rows*n <= 32:
		for i := range n {
			for r := range rows {
				b[r*n+i] = reduce(b[r*n+i], l[i*n:i*n+i], b[r*n:]) / l[i*n+i]
			}
		}
	case rows == 1:
		impl.Dtrsv(blas.Lower, blas.NoTrans, blas.NonUnit, n, l, n, b, 1)
	default:
		impl.Dtrsm(blas.Right, blas.Lower, blas.Trans, blas.NonUnit, rows, n, 1, l, n, b, n)
	}
}

// CholeskyInverse sets inverse to the full symmetric matrix (L L')^-1.
func CholeskyInverse(inverse, l []float64, n int) {
	clear(inverse[:n*n])
	for i := range n {
		inverse[i*n+i] = 1
	}
	if n <= 5 {
		for i := range n {
			CholeskySolve(l, n, inverse[i*n:])
		}
	} else {
		// From row j down, column j of the inverse depends only on the part of L from (j, j) on.
		const band = 48
		for j := 0; j < n; j += band {
			corner, width := j*n+j, min(band, n-j)
			for _, t := range [...]blas.Transpose{blas.NoTrans, blas.Trans} {
				impl.Dtrsm(blas.Left, blas.Lower, t, blas.NonUnit, n-j, width, 1, l[corner:], n, inverse[corner:], n)
			}
		}
	}
	Mirror(inverse, n)
}
