package methods_test

import (
	"math"
	"slices"
	"testing"

	"github.com/conesweep/conesweep/solver"
)

// noted reports whether a row of a trace has the given word under the given name.
func noted(row solver.Iterate, name, text string) bool {
	return slices.Contains(row.Details, solver.Detail{Name: name, Text: text})
}

// orderOf estimates the q of r' = C r^q from the last three KKT residuals that are clear of the
// subproblems' errors. The constant cancels, so a linear rate gives 1, however fast it is.
func orderOf(t *testing.T, task solver.Task, clear float64) float64 {
	t.Helper()
	result := solve(t, absolute(task, 10*clear))
	rows := slices.DeleteFunc(result.Trace, func(row solver.Iterate) bool { return row.KKTResidual < clear })
	if result.Status != solver.StatusKKT || len(rows) < 3 {
		t.Fatalf("%s with %d usable iterates: %s", result.Status, len(rows), result.Message)
	}
	rows = rows[len(rows)-3:]
	if noted(rows[1], "phase", "warm-up") || noted(rows[2], "phase", "warm-up") {
		t.Fatal("the run ended in its warm-up")
	}
	return math.Log(rows[2].KKTResidual/rows[1].KKTResidual) / math.Log(rows[1].KKTResidual/rows[0].KKTResidual)
}

func TestOrderOfConvergence(t *testing.T) {
	for _, c := range []struct {
		method    string
		low, high float64
	}{
		// Quadratic with the exact Hessian: Yamakawa's Section 4, and the survey's Theorem 4.1.
		{"local-sqsdp stop=0", 1.7, math.Inf(1)},
		{"ssdp step=full", 1.7, math.Inf(1)},
		// The barrier parameter sets the order 1 + tau.
		{"ipm-local direction=aho tau=0.3", 1.2, math.Inf(1)},
		{"ipm-local direction=hkm tau=0.3", 1.2, math.Inf(1)},
		{"ipm-local direction=nt tau=0.3", 1.2, math.Inf(1)},
		// The control: a method of multipliers with a bounded penalty converges linearly.
		{"auglag-safeguarded", 0.9, 1.1},
	} {
		for _, name := range []string{"mhs42", "cm"} {
			t.Run(c.method+" on "+name, func(t *testing.T) {
				order := orderOf(t, newTask(t, c.method, "textbook name="+name, 1), 1e-11)
				t.Logf("order %.2f", order)
				if !(c.low <= order && order <= c.high) {
					t.Errorf("order %.2f, want %g to %g", order, c.low, c.high)
				}
			})
		}
	}
}

// The Hessian of the Lagrangian of sof-h2 is indefinite even along the active constraints. Only the
// curvature of the cone makes its solution a minimum.
func TestLocalSQSDPStaysFastWhereTheConeSuppliesTheCurvature(t *testing.T) {
	task := newTask(t, "local-sqsdp stop=0", "sof-h2 nx=3", 2)
	if trace := solve(t, task).Trace; !noted(trace[len(trace)-1], "convexified", "cone") {
		t.Fatalf("the last step has the details %v", trace[len(trace)-1].Details)
	}
	if order := orderOf(t, task, 1e-9); !(order >= 1.4) {
		t.Errorf("order %.2f", order)
	}
}
