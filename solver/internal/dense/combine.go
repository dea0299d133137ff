package dense

import "math"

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
