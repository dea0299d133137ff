package methods_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/conesweep/conesweep/solver"
)

// figure returns one of a method's own numbers in a row of the trace, or NaN.
func figure(row solver.Iterate, name string) float64 {
	if at := slices.IndexFunc(row.Details, func(d solver.Detail) bool { return d.Name == name }); at >= 0 {
		return row.Details[at].Number
	}
	return math.NaN()
}

// fromConstant names a textbook problem of n variables that all start at one value.
func fromConstant(name string, n, value int) string {
	return fmt.Sprintf("textbook name=%s start=[%s%d]", name, strings.Repeat(fmt.Sprint(value, ","), n-1), value)
}

// The points and violations are those of Section 6 of the paper.
func TestLeastViolationEndsWhereItsPaperDoes(t *testing.T) {
	for _, c := range []struct {
		instance     string
		status       solver.Status
		x            []float64
		within       float64
		violation    float64
		weightToZero bool
	}{
		{"textbook name=isolated", solver.StatusInfeasible, []float64{0, 0}, 1e-5, 1, false},
		{"textbook name=nactive", solver.StatusInfeasible, []float64{-1.0 / 3, 0}, 1e-5, 1.0 / 3, false},
		{"textbook name=counterexample", solver.StatusKKT, []float64{2, 3, 0}, 1e-5, 0, false},
		{"textbook name=cusp", solver.StatusFritzJohn, []float64{1, 0}, 1e-3, 0, true},
		{fromConstant("rosen-suzuki", 4, 1), solver.StatusInfeasible, []float64{0, 1.3788, 2.2799, 0}, 1e-4, 0.72012, false},
		{fromConstant("rosen-suzuki", 4, -1), solver.StatusInfeasible, []float64{-0.0425, -1.1544, 1.1113, -1.3594}, 1e-4, 0.043135, false},
	} {
		r := solve(t, absolute(newTask(t, "least-violation stop_kkt="+map[bool]string{true: "1e-4", false: "1e-10"}[c.weightToZero], c.instance, 0), 1e-6))
		last := r.Trace[len(r.Trace)-1]
		if r.Status != c.status || !(floats.Distance(r.Point.X, c.x, math.Inf(1)) <= c.within) {
			t.Errorf("%s: %s at %v, want %s at %v", c.instance, r.Status, r.Point.X, c.status, c.x)
		}
		if warned := strings.Contains(strings.Join(r.Warnings, "\n"), "only to the tolerance"); warned != (c.status == solver.StatusFritzJohn) {
			t.Errorf("%s: %s has the warnings %q", c.instance, r.Status, r.Warnings)
		}
		if v := figure(last, "v"); !near(v, c.violation, 1e-5) {
			t.Errorf("%s: the trace ends with v = %g, want %g", c.instance, v, c.violation)
		}
		if rho := figure(last, "rho"); !(rho > 0) || (rho < 1e-3) != c.weightToZero || r.Iterations > 30 {
			t.Errorf("%s: rho = %g after %d iterations", c.instance, rho, r.Iterations)
		}
	}
}

// The violations are those of Tables 3 and 4, as far as they do not depend on the BFGS matrix.
func TestLeastViolationRetracesItsPaper(t *testing.T) {
	for name, violations := range map[string][]float64{
		"nactive":        {4.4728, 1.9119, 0.7271, 0.3334, 0.3333},
		"counterexample": {9.1111, 3.9888, 2.2950},
	} {
		r := solve(t, newTask(t, "least-violation", "textbook name="+name, 0))
		for k, want := range violations {
			if got := figure(r.Trace[k+1], "v"); !near(got, want, 1e-3) {
				t.Errorf("%s: v = %.4f at iteration %d, want %.4f", name, got, k+1, want)
			}
		}
	}
}

func TestLeastViolationFromThePapersStarts(t *testing.T) {
	for _, c := range []struct {
		name      string
		variables int
		starts    []int
		objective float64
		least     int
	}{
		{"rosen-suzuki", 4, []int{0, 1, -1, 2, -2, 3, -3, 4, -4, 5, -5, 10, -10, 100, -100}, -44, 12}, // Table 6
		{"hs71-psd", 6, []int{1, 2, 3, 4, 5}, 89.2383, 4},                                             // Table 7
	} {
		reached := 0
		for _, start := range c.starts {
			r := solve(t, absolute(newTask(t, "least-violation", fromConstant(c.name, c.variables, start), 0), 1e-6))
			if r.Status == solver.StatusKKT && r.Objective <= c.objective+1e-4 {
				reached++
			}
		}
		if reached < c.least {
			t.Errorf("%s: %d starts reach %g, want %d", c.name, reached, c.objective, c.least)
		}
	}
}

// solvesConvexFamilies checks a method against independent answers, on at least 9 of 10 instances.
func solvesConvexFamilies(t *testing.T, method string, tolerance float64) {
	t.Helper()
	for instance, optimum := range map[string]func(solver.Problem) float64{
		"nearest-correlation n=5": correlationOptimum, "nearest-correlation n=10": correlationOptimum,
		"gaussian-channel n=5": channelOptimum, "gaussian-channel n=10": channelOptimum,
	} {
		solved := 0
		for seed := range int64(10) {
			task := absolute(newTask(t, method, instance, seed+1), tolerance)
			if r := solve(t, task); r.Status == solver.StatusKKT && near(r.Objective, optimum(task.Problem), 10*tolerance) {
				solved++
			}
		}
		if solved < 9 {
			t.Errorf("%s solves %d of 10 instances of %s", method, solved, instance)
		}
	}
}

func TestLeastViolationSolvesConvexFamilies(t *testing.T) {
	skipIfShort(t)
	t.Parallel()
	solvesConvexFamilies(t, "least-violation", 1e-6)
}

func TestInfeasibilityIsReportedWhereItIsPlanted(t *testing.T) {
	skipIfShort(t)
	for _, method := range []string{"least-violation", "stabilized-sqsdp"} {
		t.Run(method, func(t *testing.T) {
			t.Parallel()
			for _, gap := range []float64{100, 1, 1e-2, 1e-4, 0, -1e-4, -1} {
				for seed := range int64(3) {
					task := newTask(t, method, fmt.Sprint("infeasible gap=", gap), seed+1)
					if gap == 0 { // one feasible point, without multipliers: the run may go on to any limit
						task.Limits.Iterations = 100
					}
					r := solve(t, task)
					if (r.Status == solver.StatusInfeasible) != (gap > 0) || gap < 0 && r.Status != solver.StatusKKT {
						t.Errorf("gap %g, seed %d: %s", gap, seed+1, r.Status)
					}
					if method == "least-violation" && gap > 0 && !(math.Abs(r.Violation/gap-1) < 1e-4) {
						t.Errorf("gap %g, seed %d: the violation ends at %g", gap, seed+1, r.Violation)
					}
				}
			}
		})
	}
}

func TestFeasibleProblemsWithoutInteriorAreNotInfeasible(t *testing.T) {
	t.Parallel()
	for _, method := range []string{"least-violation", "stabilized-sqsdp"} {
		for _, instance := range []string{"no-slater-partition n=5", "no-slater-basis n=6 m=3"} {
			task := newTask(t, method, instance, 1)
			task.Limits.Iterations = 100
			if r := solve(t, task); r.Status == solver.StatusInfeasible || !(r.Violation < 1e-4) {
				t.Errorf("%s on %s: %s with a violation of %g", method, instance, r.Status, r.Violation)
			}
		}
	}
}

func TestStabilizedSQSDPCertifiesAnIsolatedLeastViolation(t *testing.T) {
	r := solve(t, newTask(t, "stabilized-sqsdp", "textbook name=isolated", 0))
	if r.Status != solver.StatusInfeasible || floats.Norm(r.Point.X, 2) > 1e-6 || r.Iterations > 100 {
		t.Errorf("%s at %v after %d iterations, want infeasible at the origin", r.Status, r.Point.X, r.Iterations)
	}
}

func TestCertificatesSurviveCheckpoints(t *testing.T) {
	skipIfShort(t)
	t.Parallel()
	for _, method := range []string{"least-violation", "stabilized-sqsdp"} {
		keepsContract(t, method, "textbook name=isolated", "textbook name=nactive", "textbook name=cusp", "infeasible n=4")
	}
}
