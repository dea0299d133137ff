package methods_test

import (
	"encoding/csv"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/conesweep/conesweep/solver"
	_ "github.com/conesweep/conesweep/solver/families"
	_ "github.com/conesweep/conesweep/solver/methods"
	"github.com/conesweep/conesweep/sweep"
)

// newTask makes a run from words as "submit solve" takes them: a method or an instance is a name
// followed by KEY=VALUE pairs.
func newTask(t testing.TB, method, instance string, seed int64) solver.Task {
	t.Helper()
	methodWords, instanceWords := strings.Fields(method), strings.Fields(instance)
	request := sweep.Request{Target: instanceWords[0], Algorithm: methodWords[0], Set: instanceWords[1:], Seed: seed, Limits: solver.DefaultLimits()}
	for _, setting := range methodWords[1:] {
		request.Set = append(request.Set, "algorithm."+setting)
	}
	run, problem, err := sweep.Single(request)
	if err != nil {
		t.Fatal(err)
	}
	return run.Task(problem)
}

// skipIfShort marks a test of many solves, which takes long under the race detector.
func skipIfShort(t *testing.T) {
	t.Helper()
	if testing.Short() {
		t.Skip("too many solves for -short")
	}
}

func absolute(task solver.Task, tolerance float64) solver.Task {
	task.Limits.Criterion, task.Limits.Tolerance = solver.Absolute, tolerance
	return task
}

func solve(t testing.TB, task solver.Task) *solver.Result {
	t.Helper()
	result, err := solver.Solve(t.Context(), task, solver.Options{})
	if err != nil {
		t.Fatal(err)
	}
	return result
}

// near reports whether got is within a tolerance of want, relative to 1 + |want|.
func near(got, want, tolerance float64) bool {
	return math.Abs(got-want) <= tolerance*(1+math.Abs(want))
}

// references returns the directory of a public collection, and the rows of its reference.csv by column name.
func references(t testing.TB, collection string) (dir string, rows []map[string]string) {
	t.Helper()
	root := os.Getenv("CONESWEEP_TESTDATA")
	if root == "" {
		t.Skipf("CONESWEEP_TESTDATA does not name a directory with the %s files, which are not ours to ship", collection)
	}
	dir = filepath.Join(root, collection)
	file, err := os.Open(filepath.Join(dir, "reference.csv"))
	if err != nil {
		t.Fatal(err)
	}
	defer file.Close()
	records, err := csv.NewReader(file).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	for _, record := range records[1:] {
		row := map[string]string{}
		for i, name := range records[0] {
			row[name] = record[i]
		}
		rows = append(rows, row)
	}
	return dir, rows
}
