package submit_test

import (
	"cmp"
	"encoding/csv"
	"encoding/json"
	"fmt"
	"maps"
	"math"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/conesweep/conesweep/app/internal/cli"
	"github.com/conesweep/conesweep/internal/testtool"
)

// twoBlocks minimizes x subject to [x 1; 1 x] >= 0 and x + 1 >= 0. The answer is
// x = 1, with the multipliers [1 -1; -1 1] / 2 and 0.
const twoBlocks = "1\n2\n2 -1\n1\n0 1 1 2 -1\n0 2 1 1 -1\n1 1 1 1 1\n1 1 2 2 1\n1 2 1 1 1\n"

func TestSolveWritesJSONWithTheColumnsOfTheViews(t *testing.T) {
	u := newUser(t)
	text := u.output("solve", u.write("two.dat-s", twoBlocks), "--format", "json", "--tolerance", "1e-9")
	u.startedNothing()

	var dense [][]float64
	var diagonal []float64
	got := struct {
		Algorithm, Status string
		Seed              *int
		X                 []float64
		Z                 []any
	}{Z: []any{&dense, &diagonal}}
	var columns map[string]json.RawMessage
	if err := json.Unmarshal([]byte(text), &got); err != nil || json.Unmarshal([]byte(text), &columns) != nil {
		t.Fatal(err, text)
	}
	near := func(a, b float64) bool { return math.Abs(a-b) < 1e-6 }
	if got.Algorithm != "auto" || got.Status != "kkt" || got.Seed != nil || len(dense) != 2 ||
		!slices.EqualFunc(slices.Concat(got.X, dense[0], dense[1], diagonal), []float64{1, .5, -.5, -.5, .5, 0}, near) {
		t.Errorf("got %s", text)
	}

	u.withDatabase()
	header := u.output("sql", "select *, null as variables from results join solutions using (run_id)", "--format", "csv")
	want := slices.Sorted(strings.SplitSeq(strings.TrimSpace(header), ","))
	if got := slices.Sorted(maps.Keys(columns)); !slices.Equal(got, want) {
		t.Errorf("got the columns %v, want %v", got, want)
	}
}

func TestSolveShowsAMatrixAsAMatrix(t *testing.T) {
	u := newUser(t)
	stdout, stderr := u.expect(cli.ExitDone, "solve", "nearest-correlation", "--set", "n=3", "--trace")
	contains(t, stdout, "status kkt", "seed 1")
	contains(t, stderr, "iter objective violation residual step 0 ")
	_, variable, _ := strings.Cut(stdout, " =\n")
	var m [][]string
	for line := range strings.Lines(variable) {
		m = append(m, strings.Fields(line))
	}
	if len(m) != 3 || len(m[2]) != 3 || m[1][1] != "1" || m[0][2] != m[2][0] {
		t.Errorf("this is no 3 x 3 correlation matrix:\n%s", stdout)
	}
}

func TestSolveChoosesAMethodByItself(t *testing.T) {
	contains(t, newUser(t).output("solve", "gaussian-channel"), "algorithm auto", "status kkt")
}

func TestSolveFailsOnlyForARunInError(t *testing.T) {
	u := newUser(t)
	contains(t, u.output("solve", "gaussian-channel", "--iterations", "1"), "status iteration_limit")
	stdout, _ := u.expect(cli.ExitFailure, "solve", "gaussian-channel", "--algorithm", "panics")
	contains(t, stdout, "status error", `out of \x1b[2Jluck`)
	stdout, _ = u.expect(cli.ExitFailure, "solve", "gaussian-channel", "--algorithm", "panics", "--format", "json")
	contains(t, stdout, `"objective":"NaN"`, `"x":null`)
	if !json.Valid([]byte(stdout)) {
		t.Errorf("not JSON: %s", stdout)
	}
}

func TestSolveShowsWhatAProgramDidAndSaid(t *testing.T) {
	testtool.Find(t, []string{cmp.Or(os.Getenv("CONESWEEP_PYTHON"), "python3")}, "-c", "import numpy")
	u := newUser(t)
	liar := u.write("liar.py", `def solve(problem, params):
    print("\x1b[2Jσ", end="", flush=True)
    for k in range(3):
        problem.objective(problem.start + k)
    problem.claim("infeasible", "trust me")
    return problem.start + 7
`)
	arguments := []string{"solve", u.write("two.dat-s", twoBlocks), "--algorithm", "program", "--set", "algorithm.file=" + liar}
	stdout, stderr := u.expect(cli.ExitDone, arguments...)
	contains(t, stdout, "status stalled claim infeasible", "evaluations 3 functions, 0 derivatives, 0 Hessians")
	if want := `\x1b[2Jσ` + "\n"; stderr != want {
		t.Errorf("standard error has %q, want %q", stderr, want)
	}
	contains(t, u.output(append(arguments, "--format", "json")...), `"evaluations":3,"claim":"infeasible","output":"\u001b[2Jσ"`)
}

// The nearest correlation matrix has a = 0.7607, the root of 4a^3 = a + 1, and 2a^2 - 1 = 0.1573 off its diagonal.
func TestARepairedMatrixServesAsInputAgain(t *testing.T) {
	u := newUser(t)
	for _, c := range []struct{ given, written [3]string }{
		{[3]string{"Zürich", `"Oil, ""Brent"""`, "a;b;c;d;e"}, [3]string{"Zürich", `Oil, "Brent"`, "a;b;c;d;e"}},
		{[3]string{"2019", "2020", "2021"}, [3]string{"2019", "2020", "2021"}},
		{[3]string{"=1+1", "@home", "-x"}, [3]string{"'=1+1", "'@home", "'-x"}},
	} {
		input := fmt.Sprintf(",%s,%s,%s\n%[1]s,1,1,0\n%[2]s,1,1,1\n%[3]s,0,1,1\n", c.given[0], c.given[1], c.given[2])
		for range 2 {
			output := u.write("repaired.csv", "")
			u.output("solve", "nearest-correlation", "--set", "file="+u.write("input.csv", input), "--set", "eta=0",
				"--tolerance", "1e-10", "--write", "X="+output)
			input = u.read(output)
			cells, err := csv.NewReader(strings.NewReader(input)).ReadAll()
			if err != nil || len(cells) != 4 || !slices.Equal(cells[0], append([]string{""}, c.written[:]...)) ||
				cells[3][0] != c.written[2] || !strings.HasPrefix(cells[1][2], "0.760") || !strings.HasPrefix(cells[3][1], "0.157") {
				t.Fatalf("wrote\n%s%v", input, err)
			}
		}
	}
}
