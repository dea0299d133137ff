package peers

import (
	"cmp"
	"encoding/csv"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/conesweep/conesweep/internal/testtool"
	"github.com/conesweep/conesweep/solver"

	_ "github.com/conesweep/conesweep/solver/families"
	_ "github.com/conesweep/conesweep/solver/methods"
)

var all = []solver.Algorithm{CSDP, SDPA, DSDP, SCS, Clarabel}

func TestMain(m *testing.M) {
	for _, a := range all {
		a.Code = scripts
		solver.RegisterAlgorithm(a)
	}
	m.Run()
}

// need returns the path of a solver, or of the Python that has it.
func need(t *testing.T, name string) string {
	t.Helper()
	switch name {
	case "csdp":
		return testtool.Find(t, []string{"csdp"}, write(t, "one.dat-s", "1\n1\n1\n1\n0 1 1 1 1\n1 1 1 1 1\n"))
	case "sdpa":
		return testtool.Find(t, []string{"sdpa"}, "--version")
	case "dsdp":
		return testtool.Find(t, []string{"dsdp5"}, "-help")
	}
	return testtool.Find(t, []string{cmp.Or(os.Getenv("CONESWEEP_PYTHON"), "python3")}, "-c", "import "+name)
}

func forEachPeer(t *testing.T, test func(t *testing.T, name, path string)) {
	for _, a := range all {
		t.Run(a.Name, func(t *testing.T) { test(t, a.Name, need(t, a.Name)) })
	}
}

func write(t *testing.T, name, text string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	if err := os.WriteFile(path, []byte(text), 0o700); err != nil {
		t.Fatal(err)
	}
	return path
}

func build(t *testing.T, family, text string) solver.Problem {
	t.Helper()
	file := solver.FileValue(&solver.File{Name: "problem", Text: []byte(text)})
	problem, err := solver.Instance{Family: family, Params: solver.Settings{"file": file}}.Build()
	if err != nil {
		t.Fatal(err)
	}
	return problem
}

func solve(t *testing.T, task solver.Task) *solver.Result {
	t.Helper()
	task.Limits = cmp.Or(task.Limits, solver.DefaultLimits())
	result, err := solver.Solve(t.Context(), task, solver.Options{})
	if err != nil {
		t.Fatal(err)
	}
	return result
}

func describe(r *solver.Result) string {
	return fmt.Sprintf("%s at %.9g after %d iterations, with the claim %q and a residual of %.2g (%s)", r.Status, r.Objective, r.Iterations, r.Claim, r.Scaled, r.Message)
}

func near(got, want, tolerance float64) bool {
	return math.Abs(got-want) <= tolerance*(1+math.Abs(want))
}

const hyperbola = "{variables: {x: scalar, y: scalar}, minimize: x + 4*y, subject_to: ['[[x, 1], [1, y]] >> 0']}"

// The greatest eigenvalue of this A is 2 + sqrt(2).
const eigenvalue = "{data: {A: [[2, 1, 0], [1, 2, 1], [0, 1, 2]]}, variables: {X: symmetric(3)}, maximize: trace(A*X) + 10, subject_to: [X >> 0, trace(X) == 1]}"

func TestClosedForms(t *testing.T) {
	optima := map[string]float64{
		hyperbola:  4,
		eigenvalue: 12 + math.Sqrt2,
		// The norm has an auxiliary variable, and nothing constrains u.
		"{variables: {x: vector(2), u: scalar}, minimize: 7 + norm(x), subject_to: ['x[1] >= 3', 'x[2] <= -4'], start: {x: 9}}": 12,
		// No variable is left free.
		"{variables: {x: scalar}, minimize: x - 1, subject_to: [2*x == 5]}": 1.5,
		// The third equality is the sum of the others. The solution is (0, 1, 2).
		"{variables: {x: scalar, y: scalar, z: scalar}, minimize: 3*x + y + z, subject_to: [x + y + z == 3, y - x == 1, 2*y + z == 4, x >= 0, z >= 0]}": 3,
		// DSDP would take these two inequalities for y == 2. The solution is (1, 2).
		"{variables: {x: scalar, y: scalar}, minimize: x + y, subject_to: ['[[x, 2], [2, y + 2]] >> 0', y >= 2, y >= -2]}": 3,
	}
	expectOptima(t, optima, solver.Task{})
}

// roughly keeps the solvers' usual tolerances, and asks less of the checker. Where an objective is stated by
// bounds on its squares, the gradient has only half the digits of the gap.
func roughly() solver.Task {
	limits := solver.DefaultLimits()
	limits.Tolerance = 1e-3
	return solver.Task{Limits: limits, Params: solver.Settings{"margin": solver.Number(1e-4)}}
}

func TestQuadraticObjectives(t *testing.T) {
	optima := map[string]float64{
		// There is no constraint.
		"{variables: {x: scalar, y: scalar}, minimize: (x - 1)^2 + (x + y - 3)^2 + 5}": 5,
		// The Hessian is singular. The solution is (1, 0).
		"{variables: {x: scalar, y: scalar}, minimize: (x + y)^2 + y, subject_to: [x >= 1, y >= 0]}": 1,
		// The solution is (2, 1).
		"{variables: {x: scalar, y: scalar}, maximize: -x^2 - 2*y^2, subject_to: [x + y == 3]}": -6,
		// The projection on the cone drops the eigenvalue -1.
		"{data: {A: [[1, 2], [2, 1]]}, variables: {X: symmetric(2)}, minimize: trace((X - A)*(X - A)), subject_to: [X >> 0]}": 1,
	}
	expectOptima(t, optima, roughly())
}

func expectOptima(t *testing.T, optima map[string]float64, task solver.Task) {
	forEachPeer(t, func(t *testing.T, name, _ string) {
		for model, want := range optima {
			task.Algorithm, task.Problem = name, build(t, "model", model)
			r := solve(t, task)
			if r.Status != solver.StatusKKT || !near(r.Objective, want, 1e-5) || r.Claim == "" || r.Elapsed <= 0 || r.Output == "" {
				t.Errorf("%s: %s, want %g", model, describe(r), want)
			}
		}
	})
}

func TestCertificates(t *testing.T) {
	verdicts := map[string]solver.Status{
		"{variables: {X: symmetric(2)}, minimize: 'X[1,2]', subject_to: [X >> 0, trace(X) == -1]}":                          solver.StatusInfeasible,
		"{variables: {x: scalar, y: scalar}, minimize: x, subject_to: [x + y == 1, 2*x + 2*y == 3, x >= 0]}":                solver.StatusInfeasible,
		"{variables: {x: scalar, y: scalar}, minimize: x^2 + y, subject_to: [x + y == 1, x >= 1, y >= 1]}":                  solver.StatusInfeasible,
		"{variables: {x: scalar, y: scalar, z: scalar}, minimize: z - x, subject_to: [x - y == 1, y >= 0, z >= 2, z <= 3]}": solver.StatusUnbounded,
		"{variables: {x: scalar, u: scalar}, minimize: x + u, subject_to: [x >= 1]}":                                        solver.StatusUnbounded,
		"{variables: {x: scalar, y: scalar}, minimize: (x - 1)^2 - y, subject_to: [y >= x]}":                                solver.StatusUnbounded,
	}
	forEachPeer(t, func(t *testing.T, name, _ string) {
		for model, want := range verdicts {
			if r := solve(t, solver.Task{Algorithm: name, Problem: build(t, "model", model)}); r.Status != want {
				t.Errorf("%s: %s, want %s", model, describe(r), want)
			}
		}
	})
}

// The objective has more squares than one block of the conversion takes.
func TestNearestCorrelationAgreesWithAuto(t *testing.T) {
	problem, err := solver.Instance{Family: "nearest-correlation", Params: solver.Settings{"n": solver.Number(8)}, Seed: 1}.Build()
	if err != nil {
		t.Fatal(err)
	}
	want := solve(t, solver.Task{Algorithm: "auto", Problem: problem}).Objective
	forEachPeer(t, func(t *testing.T, name, _ string) {
		for _, scaling := range []string{"none", "auto"} {
			task := roughly()
			task.Algorithm, task.Problem, task.Params["scaling"] = name, problem, solver.Word(scaling)
			r := solve(t, task)
			if r.Status != solver.StatusKKT || !near(r.Objective, want, 1e-5) {
				t.Errorf("scaling %s: %s, want %g", scaling, describe(r), want)
			}
		}
	})
}

// sdplib returns the text of a file of SDPLIB.
func sdplib(t *testing.T, name string) string {
	t.Helper()
	text, err := os.ReadFile(filepath.Join(os.Getenv("CONESWEEP_TESTDATA"), "sdplib", name))
	if err != nil {
		t.Skip("CONESWEEP_TESTDATA has no SDPLIB:", err)
	}
	return string(text)
}

func TestSDPLIB(t *testing.T) {
	rows, err := csv.NewReader(strings.NewReader(sdplib(t, "reference.csv"))).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	limits := solver.DefaultLimits()
	limits.Criterion = solver.Relative
	forEachPeer(t, func(t *testing.T, name, _ string) {
		for _, problem := range []string{"truss1", "theta1", "infp1", "infd1"} {
			row := rows[slices.IndexFunc(rows, func(row []string) bool { return row[0] == problem })]
			status := solver.Status(row[slices.Index(rows[0], "status")])
			want, _ := strconv.ParseFloat(row[slices.Index(rows[0], "csdp_objective")], 64)
			r := solve(t, solver.Task{Algorithm: name, Problem: build(t, "sdpa", sdplib(t, problem+".dat-s")), Limits: limits})
			modest := name == "clarabel" && r.Claim == solver.StatusNoVerdict // it calls infp1 almost infeasible
			if r.Status != status || r.Claim != status && !modest || r.Iterations == 0 || status == solver.StatusKKT && !near(r.Objective, want, 1e-5) {
				t.Errorf("%s: %s, want %s at %g", problem, describe(r), status, want)
			}
		}
	})
}

func TestWhatNoPeerTakes(t *testing.T) {
	for model, want := range map[string]string{
		"{variables: {x: scalar, y: scalar}, minimize: x, subject_to: [x*y == 1]}":         "needs affine constraints",
		"{variables: {x: scalar}, minimize: x^4 + x}":                                      "needs a linear or a convex quadratic objective",
		"{variables: {x: scalar, y: scalar}, minimize: x*y, subject_to: [x >= 1, y >= 1]}": "needs a convex objective",
	} {
		for _, a := range all {
			r := solve(t, solver.Task{Algorithm: a.Name, Problem: build(t, "model", model)})
			if r.Status != solver.StatusNotApplicable || !strings.Contains(r.Message, want) {
				t.Errorf("%s on %s: %s", a.Name, model, describe(r))
			}
		}
	}
}

func TestLimitsAndOptionsReachTheSolver(t *testing.T) {
	changed := map[string]solver.Settings{
		"csdp": {"affine": solver.Bool(true)}, "sdpa": {"gamma_star": solver.Number(0.3)},
		"dsdp": {"reuse": solver.Number(0)}, "scs": {"alpha": solver.Number(0.1), "acceleration_lookback": solver.Number(0)},
		"clarabel": {"max_step_fraction": solver.Number(0.3)},
	}
	forEachPeer(t, func(t *testing.T, name, _ string) {
		task := solver.Task{Algorithm: name, Problem: build(t, "model", eigenvalue)}
		first := solve(t, task)
		usual := first.Iterations
		task.Params = changed[name]
		if r := solve(t, task); r.Iterations == usual && r.Objective == first.Objective || r.Claim == "" {
			t.Errorf("with %v: %s, and %d iterations without", task.Params, describe(r), usual)
		}
		task.Params = solver.Settings{"margin": solver.Number(1e6)}
		if r := solve(t, task); r.Iterations >= usual || r.Status == solver.StatusKKT {
			t.Errorf("with a loose tolerance: %s", describe(r))
		}
		task.Params, task.Limits = nil, solver.DefaultLimits()
		if name == "scs" {
			task.Params = solver.Settings{"max_iters": solver.Number(2)}
		} else {
			task.Limits.Iterations = 2
		}
		if r := solve(t, task); r.Iterations > 3 || r.Claim != solver.StatusNoVerdict || name != "scs" && r.Status != solver.StatusIterationLimit {
			t.Errorf("with 2 iterations: %s", describe(r))
		}
	})
}
