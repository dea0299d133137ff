package e2e

import (
	"encoding/json"
	"fmt"
	"strings"
	"testing"
)

const tunedProblems = "instances: [{family: gaussian-channel, params: {n: 3}}]\nseeds: {from: 1, to: 30}\n"

// tuningSpec has an entry that is slow while the gate is closed.
func tuningSpec(budget int) string {
	return tunedProblems + fmt.Sprintf(`name: tuning
algorithms:
  - gated
  - {name: ipm, search: {mu_factor: {from: 0.02, to: 0.8}, direction: [hkm, nt]}}
  - {name: auglag-safeguarded, search: {rho0: {from: 1, to: 1e4, scale: log}, inner_iterations: {from: 2, to: 50}}}
tune: {budget: %d, goal: iterations}`, budget)
}

func TestAKilledFleetEndsWithTheSameWinner(t *testing.T) {
	t.Parallel()
	undisturbed := newSite(t, extended)
	undisturbed.write("spec.yaml", tuningSpec(400))
	want := undisturbed.submit("tune", "spec.yaml", "--format", "json").stdout.String()

	d := newDeployment(t)
	d.setenv("CONESWEEP_HEARTBEAT_TIMEOUT", heartbeat().String())
	d.write("spec.yaml", tuningSpec(400))
	d.submit("tune", "spec.yaml", "--detach")
	victim := d.worker(extended)
	victim.until("a race had begun", func() bool { return d.count("results") > 30 })
	d.closeGate() // the held-out runs of the defaults cannot pass it
	victim.kill()
	victim = d.worker(extended)
	victim.until("the search had gone on", func() bool { return d.count("results") > 150 || d.runIsWaiting() }).kill()
	d.submit("cancel", "tuning").printed("is cancelled")
	d.submit("status", "tuning").printed("It has not been tested on the held-out instances yet")
	d.openGate()
	d.worker(extended)
	d.submit("resume", "tuning").printed("Its entry for a spec")
	if got := d.submit("tune", "spec.yaml", "--format", "json").stdout.String(); got != want {
		t.Errorf("got  %swant %s", got, want)
	}
	d.expectOutputs(undisturbed.outputs())
}

func TestATuningIsContinuedSharedAndPasted(t *testing.T) {
	t.Parallel()
	s := newSite(t, extended)
	s.write("spec.yaml", tuningSpec(200))
	s.start(extended.submit(), "run", "spec.yaml").exits(2).says("so it is a tuning")
	s.submit("tune", "spec.yaml")
	const heldOut = 9 // instances, with up to two runs each
	before := int(s.number(`select count(*) from results`))
	s.write("spec.yaml", tuningSpec(350))
	var outcome struct {
		Runs    int
		Entry   string
		Best    json.RawMessage
		Holdout struct{ Instances int }
	}
	check(t, json.Unmarshal([]byte(s.submit("tune", "spec.yaml", "--format", "json").stdout.String()), &outcome))
	if now := s.status("tuning"); now.Finished != outcome.Runs || outcome.Runs <= before || outcome.Runs > 350 ||
		now.Finished-now.Computed < before-2*heldOut || outcome.Holdout.Instances != heldOut {
		t.Errorf("after %d runs, a larger budget gives %+v and %+v", before, now, outcome)
	}

	s.write("pasted.yaml", tunedProblems+"algorithms:\n"+outcome.Entry)
	s.submit("run", "pasted.yaml")
	s.expect(`select bool_and(params = '`+string(outcome.Best)+`') from results where sweep = 'pasted'`, "true")
	if reused := 30 - s.status("pasted").Computed; reused < heldOut {
		t.Errorf("the pasted entry reused %d runs", reused)
	}

	s.submit("export", "tuning", "-o", "tuning.zip")
	s.submit("import", "tuning.zip", "--name", "copy")
	s.submit("report", "copy", "-o", "copy.html", "-o", "copy.md", "-o", "copy.xlsx", "-o", "copy.tex")
	s.submit("compare", "tuning", "copy").printed("0 better, 0 worse")
	s.submit("status", "copy").printed(strings.ReplaceAll(outcome.Entry, "\n", "\n  "))
	if text := read(t, s.path("copy.md")); !strings.Contains(text, "held-out instances") || !strings.Contains(text, "| mu\\_factor |") {
		t.Errorf("the report is\n%s", text)
	}
}

// The program takes 2 + |steps - 6| iterations.
const countingProgram = `
import numpy as np

def solve(problem, params):
    assert params["steps"] == int(params["steps"])
    for _ in range(1 + abs(int(params["steps"]) - 6)):
        yield np.array([5.0]), np.zeros(0), [np.zeros((2, 2))]
    yield np.array([1.0]), np.zeros(0), [np.array([[0.5, -0.5], [-0.5, 0.5]])]
`

func TestAProgramIsTuned(t *testing.T) {
	t.Parallel()
	s := newSite(t, extended)
	s.withProgram(false)
	s.write("counting.py", countingProgram)
	s.write("bound.dat-s", bound(1))
	s.write("spec.yaml", `
algorithms: [{name: program, params: {file: ./counting.py, steps: 1}, search: {steps: {from: 0, to: 9, step: 1}}}]
instances: [{family: sdpa, params: {file: bound.dat-s}}]
tune: {budget: 100, goal: iterations}`)
	s.submit("tune", "spec.yaml").printed(`params: {file: "./counting.py", steps: 6}`).printed("no evidence that it is better")
}

func TestRaisedLimitsReuseWhatEndedWithinThem(t *testing.T) {
	t.Parallel()
	s := newSite(t, extended)
	run := func(limits string) *process {
		s.write("spec.yaml", tunedProblems+"algorithms: [ipm]\nlimits: {"+limits+"}")
		return s.submit("run", "spec.yaml")
	}
	run("iterations: 3").printed("30 iteration_limit")
	run("iterations: 100").printed("30 computed").printed("30 kkt")
	run("iterations: 5000, time: 3h").printed("0 computed, 30 reused")
	run("iterations: 3").printed("0 computed").printed("30 iteration_limit")
	run("tolerance: [1e-3, 1e-6]").printed("30 computed, 30 reused")
	s.expect(`select instance_params->>'tolerance', max(kkt_scaled) <= 1e-6 from results group by 1 order by 2`, "0.001,false\n0.000001,true")
}

func TestADiagnosisIsAddedToAStoredRun(t *testing.T) {
	t.Parallel()
	s := newSite(t, extended)
	spec := "algorithms: [auto]\ninstances: [{family: degenerate, params: {n: 6, kind: no-interior}}]\nseeds: [1, 2]\nlimits: {tolerance: 1e-8}\n"
	s.write("spec.yaml", spec)
	s.submit("run", "spec.yaml")
	times := s.query(`select sum(solve_seconds) from results`)
	s.submit("diagnose", s.query(`select run_id from results where seed = 1`)).printed("fails")
	s.expect(`select count(*) from diagnoses`, "1")
	s.write("spec.yaml", spec+"diagnose: true")
	s.submit("run", "spec.yaml").printed("Robinson")
	s.submit("export", "spec", "-o", "spec.zip")
	s.submit("import", "spec.zip", "--name", "copy")
	s.expect(`select count(*), bool_or(robinson) from results join diagnoses using (run_id)`, "4,false")
	s.expect(`select sum(solve_seconds) from results where sweep = 'spec'`, times)
}
