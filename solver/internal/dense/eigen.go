package dense

import (
	"math"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/lapack"
	lapackgonum "gonum.org/v1/gonum/lapack/gonum"
)

// Eigen is a reusable workspace for symmetric eigenvalue problems. The zero value is ready to use.
type Eigen struct{ a, work, values []float64 }

// Decompose sets values to the eigenvalues of a, ascending, and row i of
// vectors to the eigenvector of values[i]. It reports false if a is not finite.
func (e *Eigen) Decompose(a []float64, n int, values, vectors []float64) bool {
	ok := e.solve(lapack.EVCompute, a, n, values)
	for i := range n {
		for j := range n {
			vectors[i*n+j] = e.a[j*n+i]
		}
	}
	return ok
}

// Values is Decompose without the vectors.
func (e *Eigen) Values(a []float64, n int, values []float64) bool {
	return e.solve(lapack.EVNone, a, n, values)
}

// Min returns the smallest eigenvalue of a.
func (e *Eigen) Min(a []float64, n int) float64 {
	if n == 0 {
		return math.Inf(1)
	}
	e.values = resize(e.values, n)
	e.Values(a, n, e.values)
	return e.values[0]
}

// MinEstimate estimates the smallest eigenvalue of a, erring low.
func (e *Eigen) MinEstimate(a []float64, n int) float64 { return e.Min(a, n) }

func (e *Eigen) solve(job lapack.EVJob, a []float64, n int, values []float64) bool {
	e.a, e.work = append(e.a[:0], a[:n*n]...), resize(e.work, 70*n+1)
	size := MaxAbs(e.a)
	if !finite(size) {
		for i := range n {
			values[i] = math.NaN()
		}
		return false
	}
	for i, v := range e.a {
		if math.Abs(v) < 1e-40*size {
			e.a[i] = 0
		}
	}
	return lapackgonum.Implementation{}.Dsyev(job, blas.Upper, n, e.a, max(n, 1), values, e.work, len(e.work))
}
