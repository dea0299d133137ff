package methods_test

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/conesweep/conesweep/solver"
	"github.com/conesweep/conesweep/solver/solvertest"
)

var sequentialVariants = []string{
	"ssdp", "ssdp hessian=bfgs", "ssdp step=full", "ssdp step=full hessian=bfgs",
	"ssdp-filter", "ssdp-filter hessian=bfgs", "successive-linearization", "local-sqsdp",
}

func TestSequentialMethodsMatchIndependentAnswers(t *testing.T) {
	optima := map[string]func(solver.Problem) float64{"nearest-correlation": correlationOptimum, "gaussian-channel": channelOptimum}
	for _, method := range sequentialVariants {
		for family, optimum := range optima {
			for seed := range int64(3) {
				task := absolute(newTask(t, method, family+" n=5", seed), 1e-6)
				if got, want := solve(t, task), optimum(task.Problem); got.Status != solver.StatusKKT || !near(got.Objective, want, 1e-5) {
					t.Errorf("%s on %s, seed %d: %s at %g, want %g", method, family, seed, got.Status, got.Objective, want)
				}
			}
		}
	}
}

func TestSequentialMethodsOnPlantedProblems(t *testing.T) {
	for _, method := range sequentialVariants {
		for _, kind := range []string{"redundant-equalities", "no-strict-complementarity", "no-interior"} {
			if got := solve(t, newTask(t, method, "degenerate kind="+kind, 1)); got.Status != solver.StatusKKT || !near(got.Objective, 0, 1e-4) {
				t.Errorf("%s on %s: %s at %g, want 0", method, kind, got.Status, got.Objective)
			}
		}
		for _, gap := range []float64{1, 1e-3} {
			if got := solve(t, newTask(t, method, fmt.Sprint("infeasible gap=", gap), 1)); got.Status != solver.StatusInfeasible || !near(got.Violation/gap, 1, 1e-2) {
				t.Errorf("%s with a gap of %g: %s with violation %g", method, gap, got.Status, got.Violation)
			}
		}
	}
}

// At the start of mhs61 the linearized equalities contradict each other, and lowering the violation
// along them leads to a saddle point.
func TestInconsistentSubproblem(t *testing.T) {
	for _, method := range []string{"ssdp", "ssdp-filter"} {
		got := solve(t, newTask(t, method, "textbook name=mhs61", 1))
		if got.Status != solver.StatusKKT || !noted(got.Trace[1], "phase", "restoration") {
			t.Errorf("%s: %s, with the trace %v", method, got.Status, got.Trace)
		}
	}
	got := solve(t, newTask(t, "ssdp restoration=false", "textbook name=mhs61", 1))
	if got.Status != solver.StatusStalled || !strings.Contains(got.Message, "inconsistent") {
		t.Errorf("without restoration: %s: %s", got.Status, got.Message)
	}
}

// The Hessian of the Lagrangian is indefinite at the solution (1, 1, 1), but definite where the equality
// and the active eigenvalue stay at zero.
func TestIndefiniteHessianKeepsTheQuadraticRate(t *testing.T) {
	const model = `
variables: {x: vector(3)}
minimize: exp(x[1] - x[2]) - x[1] + x[2] + 2*(x[1] - x[3])^2 - 8*(x[2] - 1)^2 - 8*(x[3] - 1)^2 + 9*x[3]
subject_to: |
  x[2] + (x[1] - 1)^3 == 1
  [[x[3] - 1, 0], [0, x[1] + 5]] >> 0
start: {x: [1.2, 1.1, 1.05]}
`
	path := filepath.Join(t.TempDir(), "indefinite.yaml")
	if err := os.WriteFile(path, []byte(model), 0o600); err != nil {
		t.Fatal(err)
	}
	task := newTask(t, "ssdp step=full", path, 1)
	got := solve(t, absolute(task, 1e-10))
	if !near(got.Objective, 10, 1e-9) || !noted(got.Trace[got.Iterations], "convexified", "gram") {
		t.Fatalf("%s at %g, want 10, with the trace %v", got.Status, got.Objective, got.Trace)
	}
	if order := orderOf(t, task, 1e-11); !(order >= 1.5) {
		t.Errorf("order %.2f in the trace %v", order, got.Trace)
	}
}

func TestLocalSQSDPMarksItsWarmUp(t *testing.T) {
	warming := func(row solver.Iterate) bool { return noted(row, "phase", "warm-up") }
	for method, want := range map[string]bool{"local-sqsdp": true, "local-sqsdp warmup=false": false} {
		got := solve(t, newTask(t, method, "gaussian-channel n=5", 1))
		if slices.ContainsFunc(got.Trace, warming) != want || !noted(got.Trace[got.Iterations], "phase", "local") {
			t.Errorf("%s has the trace %v", method, got.Trace)
		}
	}
}

func TestSequentialMethodsResumeInEveryPhase(t *testing.T) {
	skipIfShort(t)
	for _, method := range append([]string{"local-sqsdp warmup=false patience=3"}, sequentialVariants...) {
		for _, instance := range []string{"textbook name=mhs61", "textbook name=nactive", "sof-h2 nx=2"} {
			task := newTask(t, method, instance, 1)
			task.Limits.Iterations = 15
			if err := solvertest.CheckMethod(task); err != nil {
				t.Errorf("%s on %s: %v", method, instance, err)
			}
		}
	}
}
