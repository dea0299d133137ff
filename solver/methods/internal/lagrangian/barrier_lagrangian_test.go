package lagrangian

import (
	"slices"
	"testing"

	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/conesweep/conesweep/solver"
	_ "github.com/conesweep/conesweep/solver/families"
	"github.com/conesweep/conesweep/solver/internal/linalg/sparse"
	"github.com/conesweep/conesweep/solver/matrix"
	"github.com/conesweep/conesweep/solver/methods/internal/parts/descent"
	"github.com/conesweep/conesweep/solver/methods/internal/parts/merit"
)

func TestDerivativesOfTheLagrangians(t *testing.T) {
	built, err := solver.Instance{Family: "textbook", Params: solver.Settings{"name": solver.Word("hs71-psd")}}.Build()
	if err != nil {
		t.Fatal(err)
	}
	problem := solver.NewEvaluator(built)
	random, n := solver.NewRandom("lagrangians", 1), problem.Variables
	x, center := random.Vector(n, 1, 3), problem.NewPoint()
	center.Z.Shift(1)
	center.Z.Block[slices.IndexFunc(center.Z.Block, func(b matrix.Block) bool { return !b.Diagonal })].Add(0, 2, 0.5)

	augmented := merit.NewAugmented(problem)
	augmented.Set(2, center)
	functions := map[string]descent.Function{"quadratic": augmented}
	for name, phi := range map[string]penaltyFunction{"hyperbolic": hyperbolic{}, "logarithmic": logarithmic{}} {
		f := newBarrierLagrangian(problem, phi)
		f.band, f.multiplier, f.sides = 0.1, center.Z, random.Vector(len(f.sides), 1, 2)
		f.setPenalty(1.5 * f.violation(x))
		functions[name] = f
	}
	for name, f := range functions {
		gradient, hessian, differenced := make([]float64, n), sparse.New(n), mat.NewDense(n, n, nil)
		f.Gradient(gradient, x)
		if want := fd.Gradient(nil, f.Value, x, &fd.Settings{Formula: fd.Central}); !floats.EqualApprox(gradient, want, 1e-7) {
			t.Errorf("%s: gradient %v, want %v", name, gradient, want)
		}
		if err := f.Hessian(t.Context(), hessian, x); err != nil {
			t.Fatal(err)
		}
		fd.Jacobian(differenced, f.Gradient, x, &fd.JacobianSettings{Formula: fd.Central})
		if want := differenced.RawMatrix().Data; !floats.EqualApprox(hessian.Full(), want, 1e-7) {
			t.Errorf("%s: Hessian %v, want %v", name, hessian.Full(), want)
		}
	}
}
