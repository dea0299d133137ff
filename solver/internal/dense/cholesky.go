package dense

import "math"

// Cholesky overwrites a with L, where a = L L'. It reads the lower triangle,
// and reports false if a is not positive definite or not finite.
func Cholesky(a []float64, n int) bool {
	for i := range n {
		row := a[i*n : (i+1)*n]
		for j := range i {
			row[j] = (row[j] - Dot(row[:j], a[j*n:])) / a[j*n+j]
		}
		pivot := row[i] - Dot(row[:i], row)
		if pivot <= 0 || !finite(pivot) {
			return false
		}
		row[i] = math.Sqrt(pivot)
		clear(row[i+1:])
	}
	return true
}

// CholeskySolve overwrites x with (L L')^-1 x.
func CholeskySolve(l []float64, n int, x []float64) {
	SolveLowerRows(l, n, x, 1)
	for i := n - 1; i >= 0; i-- {
		x[i] /= l[i*n+i]
		Axpy(-x[i], l[i*n:i*n+i], x)
	}
}

// SolveLowerRows overwrites each row r of b (rows x n) with L^-1 r.
func SolveLowerRows(l []float64, n int, b []float64, rows int) {
	for r := range rows {
		x := b[r*n : (r+1)*n]
		for i := range x {
			x[i] = (x[i] - Dot(x[:i], l[i*n:])) / l[i*n+i]
		}
	}
}

// CholeskyInverse sets inverse to the full symmetric matrix (L L')^-1.
func CholeskyInverse(inverse, l []float64, n int) {
	clear(inverse[:n*n])
	for i := range n {
		inverse[i*n+i] = 1
		CholeskySolve(l, n, inverse[i*n:])
	}
	Mirror(inverse, n)
}
