package descent

import (
	"context"
	"math"
	"testing"

	"github.com/conesweep/conesweep/solver/internal/linalg/sparse"
)

// rosenbrock has its minimum at (1, 1), and an indefinite Hessian above its valley.
type rosenbrock struct{}

func (rosenbrock) Value(x []float64) float64 {
	valley, way := x[1]-x[0]*x[0], 1-x[0]
	return 100*valley*valley + way*way
}

func (rosenbrock) Gradient(dst, x []float64) {
	dst[1] = 200 * (x[1] - x[0]*x[0])
	dst[0] = -2*x[0]*dst[1] - 2*(1-x[0])
}

func (rosenbrock) Hessian(_ context.Context, sum *sparse.Matrix, x []float64) error {
	dst := sum.Dense()
	dst[0], dst[2], dst[3] = 1200*x[0]*x[0]-400*x[1]+2, -400*x[0], 200
	return nil
}

func TestNewtonMinimizes(t *testing.T) {
	for _, x := range [][]float64{{-1.2, 1}, {0, 5}} {
		at, err := NewNewton(2).Minimize(t.Context(), rosenbrock{}, x, 1e-10, 100)
		if err != nil || at.GradientNorm > 1e-10 || math.Hypot(x[0]-1, x[1]-1) > 1e-9 {
			t.Errorf("ended at %v with %+v, %v", x, at, err)
		}
	}
}

func TestArmijoStaysInTheDomain(t *testing.T) {
	// From 3 along -8, the steps 1 and 1/2 leave the domain of x - log x.
	search, x := Armijo{Decrease: 1e-4, Shrink: 0.5}, []float64{3}
	step, err := search.Search(t.Context(), func(x []float64) float64 { return x[0] - math.Log(x[0]) }, x, []float64{-8}, -16.0/3)
	if err != nil || step != 0.25 || x[0] != 1 {
		t.Errorf("step %g to %v, %v; want 0.25 to 1", step, x, err)
	}
}
