package methods_test

import (
	"math"
	"slices"
	"testing"

	"github.com/conesweep/conesweep/solver"
)

func TestLeastViolationGoesOnPastTheFirstCertificate(t *testing.T) {
	for model, want := range map[string]float64{
		"x: vector(2); minimize: (x[1] - 5)^2 + x[2]^2; x[2] >= 1; x[2] <= -1":                        0,
		"x: vector(3); minimize: 100*(x[1] - x[2]^2)^2 + (x[2] - 2)^2; x[3] == 3; x[3] == 5":          0,
		"x: vector(2); minimize: (x[1] - 5)^4 + x[2]; [[x[2], 0], [0, -2 - x[2]]] >> 0; x[1] <= 1.25": math.Pow(5-2.25, 4) - 1,
	} {
		if r := solve(t, newTask(t, "least-violation", kindModel(t, model), 0)); r.Status != solver.StatusInfeasible || !near(r.Objective, want, 1e-3) {
			t.Errorf("%s: %s at %g after %d iterations, want infeasible at %g", model, r.Status, r.Objective, r.Iterations, want)
		}
	}
}

func TestNoPapersStopRuleCutsARunShortByDefault(t *testing.T) {
	for _, c := range []struct {
		method, rule, instance string
		tolerance              float64
	}{
		{"qp-free", "stop=1e-4", "textbook name=mhs42", 1e-7},
		{"least-violation", "stop_kkt=1e-4", "textbook name=mhs77", 1e-8},
		{"local-sqsdp", "stop=1e-8", "textbook name=mhs26", 1e-11},
	} {
		ours, papers := solve(t, absolute(newTask(t, c.method, c.instance, 1), c.tolerance)), solve(t, absolute(newTask(t, c.method+" "+c.rule, c.instance, 1), c.tolerance))
		if ours.Status != solver.StatusKKT || papers.Status != solver.StatusStalled {
			t.Errorf("%s ends %s (%s), and with %s it ends %s", c.method, ours.Status, ours.Message, c.rule, papers.Status)
		}
	}
}

func TestEachDepartureHasASwitch(t *testing.T) {
	for _, c := range []struct{ method, setting, instance string }{
		{"stabilized-sqsdp", "early_stop=false", "no-slater-partition n=5"},
		{"least-violation", "clip=false", "textbook name=hs71-psd"},
		{"successive-linearization", "steering=false", "textbook name=rosen-suzuki"},
		{"successive-linearization", "restoration=false", "infeasible"},
		{"ssdp", "restoration=false", "infeasible"},
		{"ipm", "first_step=survey", "textbook name=counterexample"},
	} {
		iterates := func(method string) []solver.Iterate {
			task := absolute(newTask(t, method, c.instance, 1), 1e-6)
			task.Limits.Iterations = 100
			return solve(t, task).Trace
		}
		if slices.EqualFunc(iterates(c.method), iterates(c.method+" "+c.setting), func(a, b solver.Iterate) bool { return a.Objective == b.Objective }) {
			t.Errorf("%s changes nothing for %s", c.setting, c.method)
		}
	}
}

func TestTracesHaveThePapersMeasures(t *testing.T) {
	for _, c := range []struct{ method, instance, vanishes, stays string }{
		{"stabilized-sqsdp", "textbook name=cm", "akkt", "gamma"},
		{"stabilized-sqsdp", "textbook name=rosen-suzuki", "takkt", "gamma"},
		{"auglag-safeguarded", "textbook name=counterexample", "akkt", "penalty"},
		{"least-violation", "textbook name=counterexample", "r_opt", "rho"},
		{"least-violation", "textbook name=nactive", "r_fea", "r_opt"},
	} {
		rows := slices.DeleteFunc(solve(t, absolute(newTask(t, c.method, c.instance, 1), 1e-8)).Trace, func(row solver.Iterate) bool {
			return math.IsNaN(figure(row, c.vanishes))
		})
		first, last := figure(rows[0], c.vanishes), figure(rows[len(rows)-1], c.vanishes)
		if !(first > 1e-3 && last < 1e-4*first && figure(rows[len(rows)-1], c.stays) > 1e-3) {
			t.Errorf("%s on %s: %s goes from %g to %g, and the last row has %v", c.method, c.instance, c.vanishes, first, last, rows[len(rows)-1].Details)
		}
	}
}
