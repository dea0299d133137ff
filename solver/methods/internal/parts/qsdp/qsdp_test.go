package qsdp

import (
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/conesweep/conesweep/solver"
	"github.com/conesweep/conesweep/solver/internal/linalg/sparse"
	"github.com/conesweep/conesweep/solver/internal/linalg/spectral"
	"github.com/conesweep/conesweep/solver/internal/program"
	"github.com/conesweep/conesweep/solver/matrix"
)

// planted draws a solution with complementary S and Sigma, and the data that make it the only one.
func planted(seed uint64, sigma float64) (solver.Structure, Problem, *solver.Point) {
	random := rand.New(rand.NewPCG(seed, 0))
	fill := func(vectors ...[]float64) {
		for _, v := range vectors {
			for i := range v {
				v[i] = random.NormFloat64()
			}
		}
	}
	const n = 14
	s := solver.Structure{Variables: n, Equalities: 2, Layout: matrix.Layout{{Order: 3, Diagonal: true}, {Order: 2}, {Order: 4}}}
	data, want, center := program.NewConic(s), s.NewPoint(), s.NewPoint()
	p := Problem{Hessian: sparse.New(n), Values: &data.Constant, Derivatives: &data.Linear, Stabilization: sigma, Center: center}
	fill(want.X, want.Y, center.Y)
	center.Z.Shift(1)
	for k := range n {
		p.Hessian.AddAt(k, k, 1+random.Float64())
		p.Jacobian.Add(k%2, k, random.NormFloat64())
	}
	for b, block := range want.Z.Block {
		for i := range block.Order {
			for j := range i + 1 {
				if block.Diagonal && i != j {
					continue
				}
				block.Add(i, j, random.NormFloat64())
				for k := range n {
					p.Operator.Add(k, b, i, j, random.NormFloat64())
				}
			}
		}
	}
	// S and Sigma are the negative and the positive part of one matrix.
	floats.ScaleTo(p.Matrix.Data, -1, want.Z.Data)
	var w spectral.Workspace
	w.Clamp(p.Matrix, 0, 1e9)
	w.Clamp(want.Z, 0, 1e9)

	p.Operator.Apply(p.Matrix, -1, want.X)
	floats.AddScaled(p.Matrix.Data, -sigma, want.Z.Data)
	floats.AddScaled(p.Matrix.Data, sigma, center.Z.Data)
	p.Jacobian.Apply(p.Equalities, -1, want.X)
	floats.AddScaled(p.Equalities, -sigma, want.Y)
	floats.AddScaled(p.Equalities, sigma, center.Y)
	p.Jacobian.Adjoint(p.Gradient, 1, want.Y)
	p.Operator.Adjoint(p.Gradient, 1, want.Z)
	for k, d := range want.X {
		p.Gradient[k] -= p.Hessian.Dense()[k*n+k] * d
	}
	return s, p, want
}

func TestSolveFindsAPlantedSolution(t *testing.T) {
	for _, sigma := range []float64{0, 1e-10, 1e-3, 1} {
		for seed := range uint64(10) {
			structure, problem, want := planted(seed, sigma)
			s := New(structure)
			report, err := s.Solve(t.Context(), problem, 1e-11, nil)
			if err != nil || report.Outcome != Solved {
				t.Fatalf("sigma %g, seed %d: %+v, %v", sigma, seed, report, err)
			}
			got := s.Point
			if distance := floats.Distance(got.X, want.X, 2) + floats.Distance(got.Y, want.Y, 2) + floats.Distance(got.Z.Data, want.Z.Data, 2); !(distance < 1e-3) {
				t.Errorf("sigma %g, seed %d: %g from the solution", sigma, seed, distance)
			}
		}
	}
}

func TestOutcomesWithoutASolution(t *testing.T) {
	structure := solver.Structure{Variables: 1, Layout: matrix.Layout{{Order: 2, Diagonal: true}}}
	// minimize -d subject to d >= 1 and slope * d >= 0
	for slope, want := range map[float64]Outcome{-1: Inconsistent, 1: Unbounded} {
		data := program.NewConic(structure)
		data.Linear.Gradient[0], data.Constant.Matrix.Data[0] = -1, -1
		data.Linear.Operator.Add(0, 0, 0, 0, 1)
		data.Linear.Operator.Add(0, 0, 1, 1, slope)
		report, err := New(structure).Solve(t.Context(), Problem{Values: &data.Constant, Derivatives: &data.Linear}, 1e-9, nil)
		if err != nil || report.Outcome != want {
			t.Errorf("slope %g: %+v, %v; want outcome %d", slope, report, err, want)
		}
	}
}
