package peers

import (
	"errors"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/conesweep/conesweep/solver"
)

// fakeCSDP solves the hyperbola with a shell script in place of CSDP.
func fakeCSDP(t *testing.T, script string, limits solver.Limits) *solver.Result {
	t.Helper()
	t.Setenv("CONESWEEP_CSDP", write(t, "csdp", "#!/bin/sh\n"+script))
	return solve(t, solver.Task{Algorithm: "csdp", Problem: build(t, "model", hyperbola), Limits: limits})
}

func TestTheVerdictIsTheCheckers(t *testing.T) {
	const multiplier = `\n2 1 1 1 1\n2 1 1 2 -2\n2 1 2 2 4\n`
	for _, c := range []struct {
		says, solution string
		claim, status  solver.Status
	}{
		{"Success: SDP solved", "2 0.5" + multiplier, solver.StatusKKT, solver.StatusKKT},
		{"Failure: return code is 4", "2 0.5" + multiplier, solver.StatusNoVerdict, solver.StatusKKT},
		{"Success: SDP solved", "1 1" + multiplier, solver.StatusKKT, solver.StatusStalled}, // feasible, at 5
		{"Success: SDP solved", "4 0" + multiplier, solver.StatusKKT, solver.StatusStalled}, // infeasible, at 4
		{"Success: SDP solved", "-nan 0.5" + multiplier, solver.StatusKKT, solver.StatusDiverged},
		{"Success: SDP is dual infeasible", "0 0" + multiplier, solver.StatusInfeasible, solver.StatusStalled},
		{"Success: SDP is primal infeasible", "-1 -1" + multiplier, solver.StatusUnbounded, solver.StatusStalled},
	} {
		r := fakeCSDP(t, "echo '"+c.says+"'; printf -- '"+c.solution+"' >$2", solver.Limits{})
		if r.Status != c.status || r.Claim != c.claim {
			t.Errorf("%q with %q: %s, want %s with the claim %s", c.says, c.solution, describe(r), c.status, c.claim)
		}
	}
}

func TestABrokenSolverCostsItsRun(t *testing.T) {
	const success = "echo 'Success: SDP solved'; "
	for script, want := range map[string]string{
		"echo sorry; exit 3":                        "CSDP ended with exit status 3",
		success:                                     "wrote no solution",
		success + "echo 2 >$2":                      "cannot be read",
		success + "echo 2 half >$2":                 `"half" is no number`,
		success + "echo 2 0.5 2 1 3 3 1 >$2":        "block 1 has no entry (3, 3)",
		success + "echo 2 0.5 >$2; kill -s KILL $$": "signal: killed",
	} {
		if r := fakeCSDP(t, script, solver.Limits{}); r.Status != solver.StatusError || !strings.Contains(r.Message, want) || r.Output == "" {
			t.Errorf("%s: %s, want %q", script, describe(r), want)
		}
	}
	limits := solver.DefaultLimits()
	limits.Time = 100 * time.Millisecond
	if r := fakeCSDP(t, "sleep 600", limits); r.Status != solver.StatusTimeLimit {
		t.Errorf("a hang: %s", describe(r))
	}
}

func TestVersions(t *testing.T) {
	for _, a := range all {
		t.Run(a.Name, func(t *testing.T) {
			need(t, a.Name)
			if version, err := a.Installed(t.Context(), nil); version == "" || err != nil {
				t.Errorf("the version is %q: %v", version, err)
			}
		})
	}
	t.Setenv("CONESWEEP_CSDP", write(t, "csdp", "#!/bin/sh\necho CSDP 9.1.0"))
	if version, err := CSDP.Installed(t.Context(), nil); version != "9.1.0" {
		t.Errorf("the version is %q: %v", version, err)
	}
}

func TestAMissingSolverGivesNoResult(t *testing.T) {
	for _, name := range []string{"CSDP", "SDPA", "DSDP", "PYTHON"} {
		t.Setenv("CONESWEEP_"+name, filepath.Join(t.TempDir(), "missing"))
	}
	for _, a := range all {
		_, absent := a.Installed(t.Context(), nil)
		r, err := solver.Solve(t.Context(), solver.Task{Algorithm: a.Name, Problem: build(t, "model", hyperbola), Limits: solver.DefaultLimits()}, solver.Options{})
		if !errors.Is(absent, solver.ErrUnavailable) || !errors.Is(err, solver.ErrUnavailable) || r != nil {
			t.Errorf("%s: Installed says %v, and Solve %v", a.Name, absent, err)
		}
	}
	t.Setenv("CONESWEEP_PYTHON", write(t, "python", "#!/bin/sh\necho No module named scs; exit 1"))
	if _, err := SCS.Installed(t.Context(), nil); !errors.Is(err, solver.ErrUnavailable) || !strings.Contains(err.Error(), "No module named scs") {
		t.Errorf("without the module: %v", err)
	}
}
