package program_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/conesweep/conesweep/internal/testtool"
	"github.com/conesweep/conesweep/solver"
	"github.com/conesweep/conesweep/solver/external"
	_ "github.com/conesweep/conesweep/solver/families"
	_ "github.com/conesweep/conesweep/solver/methods"
	"github.com/conesweep/conesweep/sweep"
)

func init() { external.Register() }

// disc has every part of a problem. Its nearest point to (2, 2, 2) is (1, 1, sqrt(2)) / 2.
const disc = `
variables: {x: vector(3)}
minimize: (x[1] - 2)^2 + (x[2] - 2)^2 + (x[3] - 2)^2
subject_to: |
  x[1]^2 + x[2]^2 == 0.5
  [[1, x[3]], [x[3], 2*x[1]*x[2]]] >> 0
  x[1] >= 0.1
  x[2] <= 5
start: {x: [0.6, 0.4, 0.1]}
`

// bounded is affine. Its solution is (1, 1), where the bound is active.
const bounded = `
variables: {x: vector(2)}
minimize: (x[1] - 3)^2 + (x[2] - 3)^2
subject_to: |
  x[1] == x[2]
  [[1, x[1]], [x[1], 1]] >> 0
  x[2] >= -4
`

// need skips the test unless the interpreter of a file is installed.
func need(t testing.TB, name string) {
	t.Helper()
	switch filepath.Ext(name) {
	case ".py":
		t.Setenv("CONESWEEP_PYTHON", testtool.Find(t, []string{os.Getenv("CONESWEEP_PYTHON"), "python3", "/usr/bin/python3"}, "-c", "import scipy"))
	case ".m":
		testtool.Find(t, []string{"octave-cli"}, "--version")
	}
}

func write(t testing.TB, dir, name, text string) string {
	t.Helper()
	path := filepath.Join(dir, name)
	if err := os.MkdirAll(filepath.Dir(path), 0o700); err != nil {
		t.Fatal(err)
	}
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

// taskOf returns the run of a program's file on a model's text, or on a family.
func taskOf(t testing.TB, path, problem string, set ...string) solver.Task {
	t.Helper()
	need(t, path)
	if strings.Contains(problem, "\n") {
		problem = write(t, t.TempDir(), "model.yaml", problem)
	}
	run, built, err := sweep.Single(sweep.Request{
		Target: problem, Algorithm: "program", Set: append(set, "algorithm.file="+path), Seed: 1, Limits: solver.DefaultLimits(),
	})
	if err != nil {
		t.Fatal(err)
	}
	return run.Task(built)
}

// newTask is taskOf for a program's text.
func newTask(t testing.TB, name, source, problem string, set ...string) solver.Task {
	t.Helper()
	return taskOf(t, write(t, t.TempDir(), name, source), problem, set...)
}

func solve(t testing.TB, task solver.Task, options solver.Options) *solver.Result {
	t.Helper()
	r, err := solver.Solve(t.Context(), task, options)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

func expect(t *testing.T, r *solver.Result, status solver.Status, message, output string) {
	t.Helper()
	if r.Status != status || !strings.Contains(r.Message, message) || !strings.Contains(r.Output, output) {
		t.Errorf("%s (%s), want %s with %q, and %q in the output:\n%.2000s", r.Status, r.Message, status, message, output, r.Output)
	}
}
