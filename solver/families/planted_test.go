package families

import (
	"fmt"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/conesweep/conesweep/solver"
	"github.com/conesweep/conesweep/solver/internal/linalg/dense"
)

func allOnes(problem solver.Problem) *solver.Point {
	p := problem.Structure().NewPoint()
	for k := range p.X {
		p.X[k] = 1
	}
	return p
}

func nearOnes(problem solver.Problem, radius float64, random *solver.Random) *solver.Point {
	p := allOnes(problem)
	addScaled(p.X, radius, random.Vector(len(p.X), -1, 1))
	return p
}

func rankOf(data []float64, rows int) int {
	var svd mat.SVD
	svd.Factorize(mat.NewDense(rows, len(data)/rows, slices.Clone(data)), mat.SVDNone)
	return svd.Rank(1e-3)
}

func TestTheLeastViolationIsTheGap(t *testing.T) {
	random := solver.NewRandom("test", 1)
	for _, n := range []int{1, 5, 12, 30} {
		for _, gap := range []float64{100, 1, 1e-6, 0} {
			problem := instanceOf(t, fmt.Sprintf("infeasible n=%d gap=%g", n, gap), int64(n))
			checker := solver.NewChecker(problem)
			requireClose(t, "the violation at the planted point", checker.Measure(allOnes(problem)).Violation, gap, 1e-12)
			for _, radius := range slices.Repeat([]float64{1e-3, 0.1, 10}, 20) {
				if violation := checker.Measure(nearOnes(problem, radius, random)).Violation; violation <= gap {
					t.Fatalf("n = %d: another point has violation %g, not above the gap %g", n, violation, gap)
				}
			}
		}
	}
}

func TestAMethodFindsTheGap(t *testing.T) {
	result := solveTo(t, solver.StatusInfeasible, "auglag-safeguarded", instanceOf(t, "infeasible gap=0.5", 1))
	requireClose(t, "the violation", result.Violation, 0.5, 1e-4)
	solveTo(t, solver.StatusKKT, "stabilized-sqsdp", instanceOf(t, "infeasible gap=-0.5", 1))
}

func TestDegenerateProblemsHaveTheirSolutionAndOnlyTheirDefect(t *testing.T) {
	for _, kind := range []string{redundantEqualities, noStrictComplementarity, noInterior, regular} {
		for _, n := range []int{6, 14} {
			t.Run(fmt.Sprint(kind, n), func(t *testing.T) {
				problem := instanceOf(t, fmt.Sprintf("degenerate kind=%s n=%d", kind, n), 1)
				result, e, ones := solveTo(t, solver.StatusKKT, "stabilized-sqsdp", problem), solver.NewEvaluator(problem), allOnes(problem).X
				requireClose(t, "the optimum", result.Objective, 0, 1e-5)
				requireClose(t, "the distance from the planted point", grid{result.Point.X}.plus(-1, grid{ones}).norm(), 0, 2e-3)

				jacobian, order := make([]float64, e.Equalities*n), e.Layout.Order()
				e.Derivatives(ones).Jacobian.AddTo(jacobian, n)
				if deficient := rankOf(jacobian, e.Equalities) < e.Equalities; deficient != (kind == redundantEqualities) {
					t.Errorf("the Jacobian is rank deficient: %t", deficient)
				}
				ranks := rankOf(e.Values(ones).Matrix.Data, order) + rankOf(result.Point.Z.Data, order)
				if kind != noInterior && (ranks < order) != (kind == noStrictComplementarity) {
					t.Errorf("the ranks of X and Z add up to %d, at order %d", ranks, order)
				}
			})
		}
	}
}

// Some direction u has u'X(x)u = 0 for every x. It is the one in which the matrix does not sag.
func TestNoInteriorHasAFlatDirection(t *testing.T) {
	p, random := instanceOf(t, "degenerate kind=no-interior", 1).(*planted), solver.NewRandom("test", 1)
	order := len(p.sag)
	values, vectors := make([]float64, order), make([]float64, order*order)
	new(dense.Eigen).Decompose(slices.Concat(p.sag...), order, values, vectors)
	for range 20 {
		x := solver.NewEvaluator(p).Values(nearOnes(p, 3, random).X).Matrix.Data
		requireClose(t, "u'Xu", grid{vectors[:order]}.around(slices.Collect(slices.Chunk(x, order)))[0][0], 0, 1e-12)
	}
}
