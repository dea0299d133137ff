package methods_test

import (
	"strings"
	"testing"

	"github.com/conesweep/conesweep/solver"
	"github.com/conesweep/conesweep/solver/solvertest"
)

func TestQPFreeMeetsItsStopRule(t *testing.T) {
	var missed []string
	for name := range strings.FieldsSeq("cm mhs6 mhs7 mhs8 mhs9 mhs26 mhs27 mhs28 mhs40 mhs42 mhs47 mhs48 mhs50 mhs51 mhs61 mhs77 mhs79") {
		// No residual meets this tolerance, so only the method's own rule ends the run.
		r := solve(t, absolute(newTask(t, "qp-free", "textbook name="+name, 0), 1e-300))
		if !(figure(r.Trace[len(r.Trace)-1], "d0") <= 1e-4 && r.Violation < 1e-3) {
			missed = append(missed, name)
		}
		if name == "cm" && !near(r.Objective, -37.3404, 1e-6) {
			t.Errorf("cm ends at %.6f, want -37.3404", r.Objective)
		}
	}
	if len(missed) > 1 {
		t.Errorf("the stop rule is missed on %v", missed)
	}
}

func TestQPFreeSolvesConvexFamilies(t *testing.T) {
	t.Parallel()
	solvesConvexFamilies(t, "qp-free", 1e-3)
	solvesConvexFamilies(t, "qp-free lambda_bar=estimate", 1e-6)
}

func TestQPFreeSaysWhichAssumptionFails(t *testing.T) {
	if r := solve(t, newTask(t, "qp-free", "textbook name=isolated", 0)); r.Status != solver.StatusNotApplicable {
		t.Errorf("without an interior: %s, want not_applicable", r.Status)
	}
	// The equalities of mhs8 have parallel gradients where x1 = x2.
	if r := solve(t, newTask(t, "qp-free", "textbook name=mhs8 start=[2,2]", 0)); r.Status != solver.StatusStalled || !strings.Contains(r.Message, "A1") {
		t.Errorf("with dependent equalities: %s (%s), want stalled on A1", r.Status, r.Message)
	}
}

func TestQPFreeSurvivesCheckpoints(t *testing.T) {
	t.Parallel()
	for _, method := range []string{"qp-free", "qp-free lambda_bar=estimate"} {
		keepsContract(t, method, "textbook name=cm", "gaussian-channel n=3")
	}
}

// keepsContract runs solvertest.CheckMethod, with enough iterations to reach the end of most runs.
func keepsContract(t *testing.T, method string, instances ...string) {
	t.Helper()
	for _, instance := range instances {
		task := newTask(t, method, instance, 1)
		task.Limits.Iterations = 50
		if err := solvertest.CheckMethod(task); err != nil {
			t.Errorf("%s on %s: %v", method, instance, err)
		}
	}
}
