package methods_test

import (
	"math"
	"path/filepath"
	"strconv"
	"testing"

	"github.com/conesweep/conesweep/solver"
	"github.com/conesweep/conesweep/solver/solvertest"
)

func TestSDPLIB(t *testing.T) {
	dir, rows := references(t, "sdplib")
	for _, row := range rows {
		if order, _ := strconv.Atoi(row["order"]); testing.Short() && order > 50 {
			continue
		}
		// CSDP's objective has about as many digits as its DIMACS error says.
		want, noObjective := strconv.ParseFloat(row["csdp_objective"], 64)
		inaccuracy, _ := strconv.ParseFloat(row["csdp_dimacs_error"], 64)
		for _, method := range []string{"predictor-corrector", "auto"} {
			t.Run(row["name"]+"/"+method, func(t *testing.T) {
				t.Parallel()
				r := solve(t, newTask(t, method, filepath.Join(dir, row["name"]+".dat-s"), 0))
				if string(r.Status) != row["status"] {
					t.Errorf("%s (%s), want %s", r.Status, r.Message, row["status"])
				}
				if noObjective == nil && !(math.Abs(r.Objective-want) <= max(1e-5, 5*inaccuracy)*math.Abs(want)) {
					t.Errorf("objective %.9g, want %.9g", r.Objective, want)
				}
			})
		}
	}
}

func TestPreciseStepsResume(t *testing.T) {
	dir, _ := references(t, "sdplib")
	task := newTask(t, "predictor-corrector", filepath.Join(dir, "hinf1.dat-s"), 0)
	if err := solvertest.CheckMethod(task); err != nil {
		t.Error(err)
	}
	task.Params["precise"] = solver.Bool(false)
	if r := solve(t, task); r.Status == solver.StatusKKT {
		t.Error("the problem no longer needs precise steps, so this test needs another")
	}
}

// On the relaxation of a quadratic assignment problem no feasible Z is definite.
func TestConjugateDirectionsSpareQRFactorizations(t *testing.T) {
	dir, _ := references(t, "sdplib")
	task := newTask(t, "predictor-corrector", filepath.Join(dir, "qap6.dat-s"), 0)
	task.Limits.Criterion, task.Limits.Tolerance = solver.Relative, 1e-7
	r := solve(t, task)
	steps := map[string]int{}
	for _, iterate := range r.Trace {
		for _, detail := range iterate.Details {
			steps[detail.String()]++
		}
	}
	if r.Status != solver.StatusKKT || math.Abs(r.Objective+381.44) > 0.005 || steps["stage=cg"] <= steps["stage=qr"] {
		t.Errorf("%s at %.9g after %d cg steps and %d qr steps; want kkt at SDPLIB's -381.44, mostly by cg steps",
			r.Status, r.Objective, steps["stage=cg"], steps["stage=qr"])
	}
	task.Limits.Tolerance, task.Limits.Iterations = 1e-10, 32 // far enough for the directions to run out
	if err := solvertest.CheckMethod(task); err != nil {
		t.Error(err)
	}
}
