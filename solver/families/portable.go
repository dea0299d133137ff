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

// orthonormalBasis draws n vectors and orthonormalizes them by Gram-Schmidt, twice over for accuracy.
func orthonormalBasis(n int, random *solver.Random) [][]float64 {
	basis := make([][]float64, n)
	for k := range basis {
		v := random.Vector(n, -1, 1)
		for range 2 {
			for _, earlier := range basis[:k] {
				share := dot(v, earlier)
				for i := range v {
					v[i] -= product(share, earlier[i])
				}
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
