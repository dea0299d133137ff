package saddle

import (
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/conesweep/conesweep/solver/matrix"
)

func TestSolveFindsAPlantedSolution(t *testing.T) {
	for _, c := range []struct {
		name     string
		diagonal []float64 // of M
		sigma    float64
		convex   bool
	}{
		{"definite", []float64{2, 3, 1}, 0, true},
		{"stabilized", []float64{2, 3, 1}, 0.5, true},
		{"singular M", []float64{0, 3, 1}, 0, true},
		{"indefinite off the null space", []float64{-1, 3, 1}, 0, true},
		{"indefinite for a large sigma", []float64{-1, 3, 1}, 100, false},
		{"indefinite on the null space", []float64{2, 3, -1}, 0, false},
	} {
		var jacobian matrix.Sparse
		jacobian.Add(0, 0, 1)
		jacobian.Add(0, 1, 1)
		s := New(3, 1)
		for _, factor := range []func(*matrix.Sparse, float64) bool{s.Factor, s.FactorCarefully} {
			d, z := []float64{1, -2, 3}, []float64{4}
			a, b := slices.Clone(d), []float64{d[0] + d[1] + c.sigma*z[0]}
			floats.Mul(a, c.diagonal)
			jacobian.Adjoint(a, -1, z)
			for i, v := range c.diagonal {
				s.M.Dense()[i*3+i] = v
			}
			if !factor(&jacobian, c.sigma) {
				t.Fatalf("%s: no factorization", c.name)
			}
			if s.Solve(a, b); !floats.EqualApprox(a, d, 1e-10) || !floats.EqualApprox(b, z, 1e-10) {
				t.Errorf("%s: d = %v and z = %v; want %v and %v", c.name, a, b, d, z)
			}
		}
		if s.FactorIfConvex(&jacobian, c.sigma) != c.convex {
			t.Errorf("%s: convex is not %t", c.name, c.convex)
		}

		// Many copies side by side make a sparse system.
		const copies = 500
		s, many := New(3*copies, copies), &matrix.Sparse{}
		for k := range copies {
			many.Add(k, 3*k, 1)
			many.Add(k, 3*k+1, 1)
			for i, v := range c.diagonal {
				s.M.AddAt(3*k+i, 3*k+i, v)
			}
		}
		if s.FactorIfConvex(many, c.sigma) != c.convex || !s.FactorCarefully(many, c.sigma) || !s.isSparse {
			t.Fatalf("%s: the large system is dense or misjudged", c.name)
		}
		a := slices.Repeat([]float64{c.diagonal[0] - 4, -2*c.diagonal[1] - 4, 3 * c.diagonal[2]}, copies)
		b := slices.Repeat([]float64{4*c.sigma - 1}, copies)
		if s.Solve(a, b); !floats.EqualApprox(a, slices.Repeat([]float64{1, -2, 3}, copies), 1e-10) || !floats.EqualApprox(b, slices.Repeat([]float64{4}, copies), 1e-10) {
			t.Errorf("%s: the large system's solution begins with %v and %v", c.name, a[:3], b[0])
		}
	}
}
