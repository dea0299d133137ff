package methods_test

import (
	"fmt"
	"testing"

	"github.com/conesweep/conesweep/solver"
	"github.com/conesweep/conesweep/solver/solvertest"
)

// row has a block, an equality and a free variable for each of n places, a term that ties neighbours, and one inequality on
// all of them. Each place is least at x = 2, y = 1/2 and w = 3/2, so the optimum is 5n/2.
const row = `
parameters: {n: %d}
variables: {x: vector(n), y: vector(n), w: vector(n)}
start: {x: "3*ones(n, 1)", y: "ones(n, 1)", w: "ones(n, 1)"}
minimize: sum(x) + sum(y) + sum((x[i] - x[i+1])^2 for i in 1:n-1)
subject_to: |
  [x[i], 1; 1, y[i]] >> 0 for i in 1:n
  %s for i in 1:n
  w[i] == x[i] - y[i] for i in 1:n
  sum(x) <= 4*n
`

func rowTask(t *testing.T, method string, n int, affine bool) solver.Task {
	tie := "x[i]*y[i] == 4*y[i]^2"
	if affine {
		tie = "x[i] == 4*y[i]"
	}
	return newTask(t, method, "model file="+writeModel(t, fmt.Sprintf(row, n, tie)), 1)
}

var sparseMethods = []string{
	"auto", "predictor-corrector", "stabilized-sqsdp", "local-sqsdp", "ssdp", "ssdp-filter", "successive-linearization",
	"ipm", "ipm-shifted", "auglag", "auglag-safeguarded", "modified-barrier",
}

func TestASparseProblemIsSolvedWithoutADenseMatrix(t *testing.T) {
	const n = 400
	skipIfShort(t)
	for _, method := range sparseMethods {
		for _, affine := range []bool{true, false} {
			if !affine && conicOnly(method) {
				continue
			}
			task := rowTask(t, method, n, affine)
			task.Limits.Criterion, task.Limits.Tolerance = solver.Relative, 1e-4
			a, _ := solver.FindAlgorithm(method)
			before, most := liveBytes(), int64(0)
			r, err := solver.Solve(t.Context(), task, solver.Options{Observe: func(row solver.Iterate) {
				if row.Iteration%4 == 2 {
					most = max(most, liveBytes()-before)
				}
			}})
			if err != nil || r.Status != solver.StatusKKT || !near(r.Objective, 2.5*n, 1e-3) {
				t.Errorf("%s, affine %t: %s at %.9g (%s), %v", method, affine, r.Status, r.Objective, r.Message, err)
			}
			s := solver.Survey(task.Problem)
			if estimate, dense := a.Footprint(s), a.Footprint(task.Problem.Structure()); most > estimate || most > 8*(3*n)*(3*n) || estimate > dense/3 {
				t.Errorf("%s, affine %t: it keeps %d bytes, and estimates %d, or %d if dense", method, affine, most, estimate, dense)
			}
		}
	}
}

func TestASparseRunResumesBitForBit(t *testing.T) {
	for _, method := range sparseMethods {
		task := rowTask(t, method, 80, conicOnly(method))
		task.Limits.Iterations = 3
		if err := solvertest.CheckMethod(task); err != nil {
			t.Errorf("%s: %v", method, err)
		}
	}
}
