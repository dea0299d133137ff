package families

import (
	"math"

	"github.com/conesweep/conesweep/solver"
)

// A seed must give the same instance on every machine, so the data of an instance are computed with
// the functions of this file and not with the tuned kernels.

// product multiplies. The conversion keeps a compiler from fusing the product with a later sum.
func product(a, b float64) float64 { return float64(a * b) }

func dot(a, b []float64) float64 {
	sum := 0.0
	for i, v := range a {
		sum += product(v, b[i])
	}
	return sum
}

// addScaled adds scale * x to y.
func addScaled(y []float64, scale float64, x []float64) {
	for i, v := range x {
		y[i] += product(scale, v)
	}
}

// orthonormalBasis draws n vectors and orthonormalizes them by Gram-Schmidt, twice over for accuracy.
func orthonormalBasis(n int, random *solver.Random) [][]float64 {
	basis := make([][]float64, n)
	for k := range basis {
		v := random.Vector(n, -1, 1)
		for range 2 {
			for _, earlier := range basis[:k] {
				addScaled(v, -dot(v, earlier), earlier)
			}
		}
		length := math.Sqrt(dot(v, v))
		for i := range v {
			v[i] /= length
		}
		basis[k] = v
	}
	return basis
}
