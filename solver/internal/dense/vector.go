package dense

import "math"

// Dot returns the inner product of x and y, over len(x).
func Dot(x, y []float64) float64 {
	sum := 0.0
	for i, v := range x {
		sum += v * y[i]
	}
	return sum
}

// Axpy adds alpha x to y, over len(x).
func Axpy(alpha float64, x, y []float64) { impl.Daxpy(len(x), alpha, x, 1, y, 1) }

// Scale multiplies x by alpha.
func Scale(alpha float64, x []float64) { impl.Dscal(len(x), alpha, x, 1) }

// Norm returns the Euclidean norm of x, without spurious overflow or
// underflow. It is NaN if an entry is.
func Norm(x []float64) float64 { return impl.Dnrm2(len(x), x, 1) }

// MaxAbs returns the largest magnitude in x. It is NaN if an entry is.
func MaxAbs(x []float64) float64 {
	largest := 0.0
	for _, v := range x {
		largest = max(largest, math.Abs(v))
	}
	return largest
}

func finite(v float64) bool { return math.Abs(v) <= math.MaxFloat64 }
