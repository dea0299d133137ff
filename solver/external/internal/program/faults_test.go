package program_test

import (
	"context"
	"errors"
	"fmt"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/conesweep/conesweep/solver"
)

// moody misbehaves as its parameter says, after it has printed its process id.
const moody = `
import os, signal, struct, subprocess, sys, time
import numpy as np

def solve(problem, params):
    print("process", os.getpid())
    fault = params["fault"]
    yield [0.5, 0.5]
    if fault == "crash":
        os.kill(os.getpid(), signal.SIGSEGV)
    if fault == "hang":
        children = [subprocess.Popen(["sleep", "60"], start_new_session=own) for own in (False, True)]
        print("children", *(child.pid for child in children))
        yield [0.6, 0.6]
        time.sleep(60)
    if fault == "flood":
        for _ in range(500):
            os.write(1, b"\0\xff" + b"x" * 100_000)
        print("the end", file=sys.stderr)
    if fault == "memory":
        held = [np.ones(1 << 20) for _ in range(60)]
        time.sleep(60)
    if fault == "nonsense":
        os.write(4, b"what is this, then?")
    if fault == "oversize":
        os.write(4, struct.pack("<qq", 21, 1 << 60))
    if fault == "close":
        os.close(4)
        time.sleep(60)
    if fault == "nan":
        yield [np.nan, 0]
    if fault == "stubborn":
        try:
            yield [1, 1]
        finally:
            time.sleep(60)
    yield [1, 1]
`

func TestAFaultCostsOnlyItsRun(t *testing.T) {
	for _, c := range []struct {
		fault           string
		status          solver.Status
		message, output string
	}{
		{"crash", solver.StatusError, "segmentation fault", `moody.py", line 10`},
		{"flood", solver.StatusKKT, "", "xxxthe end\n"},
		{"memory", solver.StatusError, "more than the 256 MiB of memory", "process"},
		{"nonsense", solver.StatusError, "broke the protocol", ""},
		{"oversize", solver.StatusError, "above the limit", ""},
		{"close", solver.StatusError, "closed its pipe", ""},
		{"nan", solver.StatusDiverged, "not finite", ""},
		{"stubborn", solver.StatusKKT, "", ""},
	} {
		t.Run(c.fault, func(t *testing.T) {
			r := solve(t, newTask(t, "moody.py", moody, bounded, "fault="+c.fault), solver.Options{Memory: 256 << 20})
			if expect(t, r, c.status, c.message, c.output); len(r.Output) > 17<<10 {
				t.Errorf("%d bytes of output are kept", len(r.Output))
			}
			next := solve(t, newTask(t, "moody.py", moody, bounded, "fault=none"), solver.Options{})
			if expect(t, next, solver.StatusKKT, "", ""); strings.Count(next.Output, "\n") != 1 {
				t.Errorf("the next run has the output %q", next.Output)
			}
		})
	}
}

func TestAProcessServesManyRuns(t *testing.T) {
	task := newTask(t, "moody.py", moody, bounded, "fault=none")
	first := solve(t, task, solver.Options{})
	for range 5 {
		if r := solve(t, task, solver.Options{}); r.Output != first.Output || r.Output == "" {
			t.Fatalf("one run printed %q, and another %q", first.Output, r.Output)
		}
	}
}

// alive reports whether a process exists and is no zombie.
func alive(pid int) bool {
	stat, err := os.ReadFile(fmt.Sprintf("/proc/%d/stat", pid))
	return err == nil && !strings.Contains(string(stat), ") Z ")
}

func TestNoChildOutlivesAnInterruptedRun(t *testing.T) {
	if !alive(os.Getpid()) {
		t.Skip("this system has no /proc")
	}
	for _, cause := range []string{"time limit", "cancellation"} {
		t.Run(cause, func(t *testing.T) {
			task := newTask(t, "moody.py", moody, bounded, "fault=hang")
			ctx, cancel := context.WithCancel(t.Context())
			defer cancel()
			var printed strings.Builder
			options := solver.Options{Output: &printed, Observe: func(row solver.Iterate) {
				if row.Iteration == 2 && cause == "cancellation" {
					time.AfterFunc(10*time.Millisecond, cancel)
				}
			}}
			if cause == "time limit" {
				task.Limits.Time = 3 * time.Second
			}
			r, err := solver.Solve(ctx, task, options)
			if cause == "time limit" && (err != nil || r.Status != solver.StatusTimeLimit) || cause == "cancellation" && !errors.Is(err, context.Canceled) {
				t.Fatalf("%+v, %v", r, err)
			}
			var pids []int
			for word := range strings.FieldsSeq(printed.String()) {
				if pid, err := strconv.Atoi(word); err == nil {
					pids = append(pids, pid)
				}
			}
			for deadline := time.Now().Add(10 * time.Second); slices.ContainsFunc(pids, alive) && time.Now().Before(deadline); {
				time.Sleep(10 * time.Millisecond)
			}
			if len(pids) != 3 || slices.ContainsFunc(pids, alive) {
				t.Errorf("of the processes %v, some are left", pids)
			}
		})
	}
}

func TestALieIsNotBelieved(t *testing.T) {
	for name, c := range map[string]struct{ claim, iterate string }{
		"a point that is not optimal":     {"kkt", "[0.5, 0.5]"},
		"a point that is not feasible":    {"kkt", "[3, 3], [0], None"},
		"multipliers outside the cone":    {"kkt", "[-1, -1], [8], [[0], [[-8, -8], [-8, -8]]]"},
		"multipliers with unequal halves": {"kkt", "[0.5, 0.5], [5], [[0], [[0, -5], [0, 0]]]"},
		"a false certificate":             {"infeasible", "[5, 5], [0], [[0], [[1, -1], [-1, 1]]]"},
		"a false ray":                     {"unbounded", "[1e30, 1e30]"},
	} {
		t.Run(name, func(t *testing.T) {
			source := fmt.Sprintf("def solve(problem, params):\n    problem.claim(%q, 'trust me')\n    return %s\n", c.claim, c.iterate)
			r := solve(t, newTask(t, "liar.py", source, bounded), solver.Options{})
			if expect(t, r, solver.StatusStalled, "trust me", ""); string(r.Claim) != c.claim {
				t.Errorf("the claim is %q", r.Claim)
			}
		})
	}
}

func TestAChildGetsNoCredentials(t *testing.T) {
	for name, value := range map[string]string{
		"CONESWEEP_DATABASE_URL": "hush", "CONESWEEP_TEMPORAL_API_KEY": "hush", "PGPASSFILE": "hush", "TEMPORAL_TLS_KEY": "hush",
		"db_password": "hush", "STORE": "postgres://me:hush@db/sweeps", "OMP_NUM_THREADS": "8", "LICENSE_FILE": "mine.lic",
	} {
		t.Setenv(name, value)
	}
	r := solve(t, newTask(t, "show", "#!/bin/sh\nenv\n", bounded), solver.Options{})
	expect(t, r, solver.StatusError, "exit status 0", "LICENSE_FILE=mine.lic")
	if strings.Contains(r.Output, "hush") || !strings.Contains(r.Output, "OMP_NUM_THREADS=1\n") {
		t.Errorf("the environment is\n%s", r.Output)
	}
}

func TestAProgramResumesFromTheStateThatItSaved(t *testing.T) {
	for _, name := range []string{"multipliers.py", "newton_multipliers.m"} {
		t.Run(name, func(t *testing.T) {
			task := taskOf(t, example(name), disc)
			var checkpoints []solver.Checkpoint
			whole := solve(t, task, solver.Options{Checkpoint: func(c solver.Checkpoint) error {
				checkpoints = append(checkpoints, c)
				return nil
			}})
			if len(checkpoints) != whole.Iterations-1 || len(checkpoints) < 2 {
				t.Fatalf("%d checkpoints in %d iterations", len(checkpoints), whole.Iterations)
			}
			r := solve(t, task, solver.Options{Resume: checkpoints[1].Data})
			if r.ResumedFrom != 2 || r.Iterations != whole.Iterations || r.Residuals != whole.Residuals || r.Elapsed.Seconds() < whole.Trace[2].Seconds {
				t.Errorf("resumed, it ends as\n%+v, and else as\n%+v", r, whole)
			}
		})
	}
}

func TestAProgramWithoutStateHasNoCheckpoint(t *testing.T) {
	refuse := func(solver.Checkpoint) error { return errors.New("there is a checkpoint") }
	expect(t, solve(t, taskOf(t, example("slsqp.py"), disc), solver.Options{Checkpoint: refuse}), solver.StatusKKT, "", "")
}

func TestASavedStateHoldsOnlyData(t *testing.T) {
	const source = `
import os
def solve(problem, params):
    problem.save({"x": problem.start, "then": os.getcwd})
    yield problem.start
`
	expect(t, solve(t, newTask(t, "mine.py", source, disc), solver.Options{}), solver.StatusError, "", "has a posix.getcwd")
}
