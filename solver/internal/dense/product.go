package dense

import "gonum.org/v1/gonum/blas"

// Mul sets c (m x n) to a b, where a is m x k and b is k x n.
func Mul(c, a, b []float64, m, k, n int) {
	impl.Dgemm(blas.NoTrans, blas.NoTrans, m, n, k, 1, a, max(k, 1), b, max(n, 1), 0, c, max(n, 1))
}

// MulTN sets c (m x n) to a' b, where a is k x m and b is k x n.
func MulTN(c, a, b []float64, m, k, n int) {
	impl.Dgemm(blas.Trans, blas.NoTrans, m, n, k, 1, a, max(m, 1), b, max(n, 1), 0, c, max(n, 1))
}

// MulNT sets c (m x n) to a b', where a is m x k and b is n x k.
func MulNT(c, a, b []float64, m, k, n int) {
	impl.Dgemm(blas.NoTrans, blas.Trans, m, n, k, 1, a, max(k, 1), b, max(k, 1), 0, c, max(n, 1))
}

// SymMulTN sets c (n x n) to a' b, which the caller knows to be symmetric.
func SymMulTN(c, a, b []float64, n, k int) { MulTN(c, a, b, n, k, n); Mirror(c, n) }

// SymMulNT sets c (n x n) to a b', which the caller knows to be symmetric.
func SymMulNT(c, a, b []float64, n, k int) { MulNT(c, a, b, n, k, n); Mirror(c, n) }

// AddGram adds a a' to the lower triangle of c (n x n), where a is n x k.
func AddGram(c, a []float64, n, k int) {
	impl.Dsyrk(blas.Lower, blas.NoTrans, n, k, 1, a, max(k, 1), 1, c, max(n, 1))
}

// MulVec sets y to a x, where a is m x n.
func MulVec(y, a, x []float64, m, n int) { Mul(y, a, x, m, n, 1) }

// MulVecT sets y to a' x, where a is m x n.
func MulVecT(y, a, x []float64, m, n int) { Mul(y, x, a, 1, m, n) }

// Mirror copies the lower triangle of a to the upper.
func Mirror(a []float64, n int) {
	for i := range n {
		for j := range i {
			a[j*n+i] = a[i*n+j]
		}
	}
}
