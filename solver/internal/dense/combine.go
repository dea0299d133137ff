package dense

import (
	"math"

	"gonum.org/v1/gonum/blas"
)

// SumAbs returns the sum of the magnitudes in x.
func SumAbs(x []float64) float64 {
	sum := 0.0
	for _, v := range x {
		sum += math.Abs(v)
	}
	return sum
}

// Blend sets x to (1 - share) x + share y.
func Blend(x, y []float64, share float64) {
	Scale(1-share, x)
	Axpy(share, y, x)
}

// Symmetrize replaces a by (a + a') / 2.
func Symmetrize(a []float64, n int) {
	const tile = 16 // keeps the transposed entries in the cache
	for top := 0; top < n; top += tile {
		for left := 0; left <= top; left += tile {
			for i := top; i < min(top+tile, n); i++ {
				row := a[i*n+left : i*n+min(left+tile, i)]
				for j, v := range row {
					at := (left+j)*n + i
					mean := (v + a[at]) / 2
					row[j], a[at] = mean, mean
				}
			}
		}
	}
}

// Transpose sets dst to a', for square matrices.
func Transpose(dst, a []float64, n int) { impl.Transpose(n, n, a, n, dst, n) }

// SubtractMul subtracts a b from c, for square matrices.
func SubtractMul(c, a, b []float64, n int) {
	if !tiny(n, n, n) {
		impl.Dgemm(blas.NoTrans, blas.NoTrans, n, n, n, -1, a, n, b, n, 1, c, n)
		return
	}
	for i := range n {
		for k, v := range a[i*n : (i+1)*n] {
			for j, w := range b[k*n : (k+1)*n] {
				c[i*n+j] -= v * w
			}
		}
	}
}
