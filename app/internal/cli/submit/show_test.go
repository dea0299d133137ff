package submit_test

import (
	"encoding/json"
	"errors"
	"maps"
	"math"
	"os"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/conesweep/conesweep/app/internal/cli"
	"github.com/conesweep/conesweep/solver"
	"github.com/conesweep/conesweep/storage"
)

// namedRun has a scalar t, a vector v and a labelled symmetric matrix P.
func namedRun(status solver.Status) storage.Run {
	return storage.Run{
		Names: []solver.Name{
			{Name: "t", Rows: 1, Cols: 1},
			{Name: "v", Offset: 1, Rows: 2, Cols: 1},
			{Name: "P", Offset: 3, Rows: 2, Cols: 2, Symmetric: true, Labels: []string{"=cmd|' /c calc'!A0", `Oil, "Brent"`}},
		},
		Result: &solver.Result{
			Status: status, Iterations: 1,
			Point: &solver.Point{X: []float64{7, 8, math.Inf(-1), 1, -1.0 / 3, 2e-300}},
			Trace: []solver.Iterate{{}, {Iteration: 1, Step: 0.5, Details: []solver.Detail{{Name: "penalty", Number: 10}, {Name: "kind", Text: "full"}}}},
		},
	}
}

func (u *user) runID(position string) string {
	return strings.Fields(u.output("sql", "select run_id from results where position = "+position))[1]
}

func (u *user) read(path string) string {
	u.t.Helper()
	content, err := os.ReadFile(path)
	if err != nil {
		u.t.Fatal(err)
	}
	return string(content)
}

func TestShowPrintsARunUnderTheUsersNames(t *testing.T) {
	u := newUser(t)
	u.storedRuns("named", namedRun(solver.StatusKKT))
	id := u.runID("0")
	contains(t, u.output("show", strings.ToUpper(id[:4])), "run_id "+id, "sweep named", "status kkt",
		"5.00e-01 penalty=10 kind=full", "t = 7", "v = 8 -Inf", `Oil, "Brent" -0.333333 2e-300`)

	var shown struct {
		RunID     string `json:"run_id"`
		Variables json.RawMessage
		Trace     []map[string]any
	}
	var stored []map[string]any
	if err := json.Unmarshal([]byte(u.output("show", id, "--format", "json")), &shown); err != nil {
		t.Fatal(err)
	}
	if err := json.Unmarshal([]byte(u.output("sql", "select * from traces order by iteration", "--format", "json")), &stored); err != nil {
		t.Fatal(err)
	}
	for _, row := range stored {
		maps.DeleteFunc(row, func(column string, _ any) bool { return column == "run_id" })
	}
	const variables = `{"P":[[1,-0.3333333333333333],[-0.3333333333333333,2e-300]],"t":7,"v":[8,"-Infinity"]}`
	if shown.RunID != id || string(shown.Variables) != variables || len(stored) != 2 || !reflect.DeepEqual(shown.Trace, stored) {
		t.Errorf("got %s, %s and the trace %v, want the trace %v", shown.RunID, shown.Variables, shown.Trace, stored)
	}
}

func TestShowPrintsCountsTheClaimAndHarmlessOutput(t *testing.T) {
	u := newUser(t)
	counted, crashed := namedRun(solver.StatusStalled), storage.Run{Result: &solver.Result{Status: solver.StatusError}}
	counted.Result.Evaluations, counted.Result.Claim = &solver.Evaluations{Functions: 12, Derivatives: 5, Hessians: 1}, solver.StatusKKT
	crashed.Result.Output = "Traceback\r\nstatus kkt\x1b[2J\r\u009b\n"
	u.storedRuns("programs", counted, crashed, namedRun(solver.StatusKKT))
	contains(t, u.output("show", u.runID("0")), "status stalled claim kkt", "evaluations 12 functions, 5 derivatives, 1 Hessian time")
	contains(t, u.output("show", u.runID("1")), `| Traceback | status kkt\x1b[2J\r\u009b`)
	if plain := u.output("show", u.runID("2")); strings.Contains(plain, "evaluations") || strings.Contains(plain, "claim") || strings.Contains(plain, "printed") {
		t.Errorf("a run without any of them shows:\n%s", plain)
	}
	contains(t, u.output("status", "programs"), "claim differs from the verdict in 1 of 1 run with a claim")

	for _, position := range []string{"0", "1", "2"} {
		var shown map[string]any
		var stored []map[string]any
		printed := u.output("show", u.runID(position), "--format", "json")
		query := "select function_evaluations, derivative_evaluations, hessian_evaluations, evaluations, claim, output from results where position = " + position
		if err := errors.Join(json.Unmarshal([]byte(printed), &shown), json.Unmarshal([]byte(u.output("sql", query, "--format", "json")), &stored)); err != nil {
			t.Fatal(err)
		}
		for column, want := range stored[0] {
			if got, has := shown[column]; !has || got != want || strings.ContainsAny(printed, "\x1b\u009b") {
				t.Errorf("%s is not %v in %s", column, want, printed)
			}
		}
	}
}

func TestWriteKeepsEveryDigitAndLabelsStayText(t *testing.T) {
	u := newUser(t)
	u.storedRuns("named", namedRun(solver.StatusStalled), storage.Run{Result: &solver.Result{Status: solver.StatusNotApplicable}})
	p, v := u.write("p.csv", "old"), u.write("v.csv", "old")
	_, stderr := u.expect(cli.ExitFailure, "show", u.runID("1"), "--write", "P="+p)
	contains(t, stderr, "not written: the run ended as not_applicable")
	_, stderr = u.expect(cli.ExitBadInput, "show", u.runID("0"), "--write", "P="+p, "--write", "w="+v)
	contains(t, stderr, `no variable "w"`)
	if u.read(p) != "old" {
		t.Error("a refused command wrote a file")
	}

	_, stderr = u.expect(cli.ExitDone, "show", u.runID("0"), "--write", "P="+p, "--write", "v="+v)
	contains(t, stderr, "not a solution: the run ended as stalled")
	const want = `,'=cmd|' /c calc'!A0,"Oil, ""Brent"""
'=cmd|' /c calc'!A0,1,-0.3333333333333333
"Oil, ""Brent""",-0.3333333333333333,2e-300
`
	if u.read(p) != want || u.read(v) != "8\n'-Inf\n" {
		t.Errorf("wrote\n%sand\n%s", u.read(p), u.read(v))
	}
}

func TestShowRefusesAnUnknownOrAmbiguousID(t *testing.T) {
	u := newUser(t)
	const hexDigits = 16
	u.stored("many", slices.Repeat([]solver.Status{solver.StatusKKT}, hexDigits+1)...)
	shared := strings.Fields(u.output("sql", "select left(run_id, 1) from results group by 1 having count(*) > 1"))[1]
	for prefix, want := range map[string]string{shared: "several runs", "many": "no run has an id"} {
		_, stderr := u.expect(cli.ExitBadInput, "show", prefix)
		contains(t, stderr, want)
	}
}
