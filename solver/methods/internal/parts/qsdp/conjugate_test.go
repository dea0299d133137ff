package qsdp

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/conesweep/conesweep/solver/internal/linalg/dense"
)

// lauchli is a row of ones above a tiny diagonal, which vanishes when A'A is rounded.
type lauchli struct{ diagonal []float64 }

func (a lauchli) apply(dst, x []float64) {
	dst[0] = floats.Sum(x)
	floats.MulTo(dst[1:], a.diagonal, x)
}

func (a lauchli) adjoint(dst, r []float64) {
	floats.MulTo(dst, a.diagonal, r[1:])
	floats.AddConst(r[0], dst)
}

// precondition inverts a matrix of ones with a raised diagonal, by the formula of Sherman and Morrison.
func (a lauchli) precondition(x []float64) {
	const raise = 1e-13
	floats.AddConst(-floats.Sum(x)/(float64(len(x))+raise), x)
	dense.Scale(1/raise, x)
}

func TestConjugateDirectionsRecoverWhatTheGramMatrixLoses(t *testing.T) {
	const n = 12
	a := lauchli{make([]float64, n)}
	solution, residual := make([]float64, n), make([]float64, n+1)
	for i := range n {
		a.diagonal[i] = 1e-9 * float64(1+i%4)
		solution[i], residual[i+1] = 1e9*math.Sin(float64(i)), math.Cos(float64(i))
	}
	b, want := make([]float64, n+1), make([]float64, n)
	a.apply(b, solution)
	floats.Add(b, residual)
	a.adjoint(want, residual)

	x, r := make([]float64, n), make([]float64, n+1)
	search := conjugate{a: a, most: n}
	if !search.solve(x, r, b, want, 1e-14, true) {
		t.Fatalf("no solution within %d directions", search.count)
	}
	if !floats.EqualApprox(r, residual, 1e-4) {
		t.Errorf("residual %v, want %v", r, residual)
	}
	if search = (conjugate{a: a, most: 1}); search.solve(x, r, b, want, 1e-14, true) {
		t.Error("one direction is said to be enough")
	}
}
