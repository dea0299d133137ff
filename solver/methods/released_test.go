package methods_test

import (
	"encoding/json"
	"os"
	"path/filepath"
	"testing"

	"github.com/conesweep/conesweep/solver"
)

func releasedCheckpoints(t *testing.T, file string, count int) (checkpoints map[string][]byte) {
	text, err := os.ReadFile(filepath.Join("testdata", file))
	if err != nil {
		t.Fatal(err)
	}
	if err := json.Unmarshal(text, &checkpoints); err != nil || len(checkpoints) != count {
		t.Fatalf("%d checkpoints (%v)", len(checkpoints), err)
	}
	return checkpoints
}

// The file has each method's checkpoint after one iteration, as release 39be259 wrote it.
func TestReleasedCheckpointsResume(t *testing.T) {
	for method, data := range releasedCheckpoints(t, "released-checkpoints.json", 15) {
		instance, optimum := "gaussian-channel n=2", channelOptimum
		if conicOnly(method) {
			instance, optimum = "nearest-correlation n=3", correlationOptimum
		}
		task := newTask(t, method, instance, 1)
		task.Limits.Criterion, task.Limits.Tolerance = solver.Relative, toleranceOf(method)
		var later solver.Checkpoint
		r, err := solver.Solve(t.Context(), task, solver.Options{Resume: data, Checkpoint: func(c solver.Checkpoint) error {
			later = c
			return nil
		}})
		if err != nil {
			t.Fatalf("%s: %v", method, err)
		}
		if want := optimum(task.Problem); r.ResumedFrom != 1 || r.Status != solver.StatusKKT || !near(r.Objective, want, 10*task.Limits.Tolerance) {
			t.Errorf("%s: resumed from %d, it ends %s at %.9g, want kkt at %.9g", method, r.ResumedFrom, r.Status, r.Objective, want)
		}
		if r.Evaluations != nil {
			t.Errorf("%s: it counts %+v, though its first evaluations are not known", method, r.Evaluations)
		}
		if again, err := solver.Solve(t.Context(), task, solver.Options{Resume: later.Data}); err != nil || again.Residuals != r.Residuals {
			t.Errorf("%s: resumed once more, from iteration %d, it ends otherwise (%v)", method, later.Iteration, err)
		}
	}
}

// The file has auto's checkpoints after one iteration, as release e4a28dd wrote them. It had no phase for
// nearness, so these are of predictor-corrector and of newton-cg.
func TestReleasedCheckpointsOfNearnessKeepTheirPhase(t *testing.T) {
	for instance, data := range releasedCheckpoints(t, "released-nearness.json", 2) {
		task := newTask(t, "auto", instance, 1)
		r, err := solver.Solve(t.Context(), task, solver.Options{Resume: data})
		if err != nil {
			t.Fatalf("%s: %v", instance, err)
		}
		want := correlationOptimum(task.Problem)
		if r.ResumedFrom != 1 || r.Status != solver.StatusKKT || !near(r.Objective, want, 1e-5) || len(phasesOf(r)) != 1 {
			t.Errorf("%s: resumed from %d, it ends %s at %.9g after the phases %q, want kkt at %.9g", instance, r.ResumedFrom, r.Status, r.Objective, phasesOf(r), want)
		}
	}
}
