package families

import (
	"fmt"
	"math"
	"math/big"
	"testing"

	"github.com/conesweep/conesweep/solver"
)

func TestTheLightestMastHasItsClosedForm(t *testing.T) {
	const level = 0.7
	for _, n := range []int{1, 4, 9} {
		random := solver.NewRandom("truss", int64(n))
		heights, widths, masses := random.Vector(n, 0.5, 1.5), random.Vector(n, 0.5, 1.5), random.Vector(n, 0.5, 1.5)
		// The lowest mode strains all bars alike. The buckling mode zigzags, and strains the level ones alike.
		var height, below, inertia, zigzag float64
		for i, width := range widths {
			height += heights[i]
			inertia += masses[i] * (height*height + width*width)
			zigzag, below = zigzag+(width+below)*(width+below)/heights[i], width
		}
		for bound, want := range map[string]float64{"vibration": level * inertia, "buckling": height*height + level*zigzag} {
			name := fmt.Sprintf("truss n=%d bound=%s level=%g", n, bound, level)
			requireClose(t, name, solveTo(t, solver.StatusKKT, "auto", instanceOf(t, name, int64(n))).Objective, want, 1e-5*want)
		}
	}
}

func TestTheLeastLargestEigenvalueIsOne(t *testing.T) {
	for _, sizes := range []string{"n=2 m=1 multiplicity=1", "multiplicity=3", "n=20 m=30 multiplicity=9"} {
		requireClose(t, sizes, solveTo(t, solver.StatusKKT, "auto", instanceOf(t, "max-eigenvalue "+sizes, 1)).Objective, 1, 1e-6)
	}
}

func TestTheMinimizedChannelHasThePapersMultipliers(t *testing.T) {
	for _, n := range []int{5, 20} {
		r := solveTo(t, solver.StatusKKT, "stabilized-sqsdp", instanceOf(t, fmt.Sprint("gaussian-channel sense=minimize n=", n), 1))
		requireClose(t, "the norm of the multipliers", r.MultiplierNorm, math.Sqrt(float64(n))/2, 1e-4)
	}
}

func TestEveryDegreeHasThePlantedSolution(t *testing.T) {
	for _, kind := range degenerate.Params[1].Choices {
		for _, degree := range []float64{0, 1e-3, 1} {
			name := fmt.Sprintf("degenerate kind=%s degree=%g", kind, degree)
			requireClose(t, name, solveTo(t, solver.StatusKKT, "auto", instanceOf(t, name, 2)).Objective, 0, 1e-5)
		}
	}
}

// definite tests a matrix plus a shift in exact arithmetic.
func definite(m grid, shift float64) bool {
	a := make([][]*big.Rat, len(m))
	for i, row := range m {
		for _, v := range row {
			a[i] = append(a[i], new(big.Rat).SetFloat64(v))
		}
		a[i][i].Add(a[i][i], new(big.Rat).SetFloat64(shift))
	}
	for k := range a {
		if a[k][k].Sign() <= 0 {
			return false
		}
		for i := k + 1; i < len(a); i++ {
			share := new(big.Rat).Quo(a[i][k], a[k][k])
			for j := k; j < len(a); j++ {
				a[i][j].Sub(a[i][j], new(big.Rat).Mul(share, a[k][j]))
			}
		}
	}
	return true
}

func TestIllPosedProblemsComeArbitrarilyNearToWhatTheyLack(t *testing.T) {
	for kind, x := range map[string][]float64{weaklyInfeasible: {1e-3, 1e15, 0, 0}, dualityGap: {1e-3, -1, 1e15, 0, 0}} {
		at, slopes, cost := illPosedParams{order: 6, steps: 2, kind: kind}.plain()
		for k, slope := range slopes {
			at = at.plus(x[k], slope)
		}
		if !definite(at, 1e-15) || definite(at, 0) {
			t.Errorf("%s: the point is not within 1e-15 of the cone", kind)
		}
		requireClose(t, kind+": its objective", dot(cost, x), map[string]float64{dualityGap: -1}[kind], 0)
	}
}

func TestAnIllPosedProblemKeepsItsSolutionInEveryBasis(t *testing.T) {
	for seed := range int64(20) {
		for _, kind := range []string{singular, weaklyInfeasible, dualityGap} {
			problem := instanceOf(t, "ill-posed steps=2 kind="+kind, seed)
			r := solver.NewChecker(problem).Measure(allOnes(problem))
			if feasible := r.Violation < 1e-12; feasible == (kind == weaklyInfeasible) || r.Objective != 0 {
				t.Errorf("%s, seed %d: the planted point has the violation %g and the objective %g", kind, seed, r.Violation, r.Objective)
			}
		}
		requireClose(t, "the optimum", solveTo(t, solver.StatusKKT, "auto", instanceOf(t, "ill-posed steps=0", seed)).Objective, 0, 1e-5)
	}
}
