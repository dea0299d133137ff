package methods_test

import (
	"encoding/json"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/conesweep/conesweep/solver"
)

func diagnosisOf(t *testing.T, task solver.Task, r *solver.Result) *solver.Diagnosis {
	t.Helper()
	d, err := solver.Diagnose(t.Context(), task.Problem, r)
	if err != nil {
		t.Fatal(err)
	}
	return d
}

// words gives a diagnosis as the ranks of X and Z, then y or n for strict complementarity, nondegeneracy, Robinson's
// condition and the second-order one, and last the kind of point. What cannot be told is a question mark.
func words(d *solver.Diagnosis) []string {
	all := slices.Repeat([]string{"?"}, 7)
	for i, rank := range []*int{d.RankX, d.RankZ} {
		if rank != nil {
			all[i] = fmt.Sprint(*rank)
		}
	}
	for i, c := range []*bool{d.StrictComplementarity, d.Nondegenerate, d.Robinson, d.SecondOrder} {
		if c != nil {
			all[2+i] = map[bool]string{true: "y", false: "n"}[*c]
		}
	}
	if d.Point != nil {
		all[6] = *d.Point
	}
	return all
}

func margins(d *solver.Diagnosis) []byte {
	text, _ := json.Marshal([]*float64{d.StrictComplementarityMargin, d.NondegenerateMargin, d.RobinsonMargin, d.SecondOrderMargin, d.Accuracy})
	return append([]byte("the margins and the accuracy "), text...)
}

// compare checks a diagnosis against the true words, among which a star is anything. It reports whether all is told.
func compare(t *testing.T, name string, d *solver.Diagnosis, truth string) (told bool) {
	t.Helper()
	got, told := words(d), true
	for i, want := range strings.Fields(truth) {
		untold := got[i] == "?" || got[i] == "minimum" && want == "strict_minimum"
		told = told && (want == "*" || !untold)
		if want != "*" && !untold && got[i] != want {
			t.Errorf("%s: the diagnosis is %v with %s, but the truth is [%s]", name, got, margins(d), truth)
			break
		}
	}
	return told
}

// plantedTruths follow from the constructions. With n = 12, X has the order 6 and the nullity 3.
var plantedTruths = map[string]string{
	"degenerate n=12 kind=regular":                               "3 3 y y y y strict_minimum",
	"degenerate n=12 kind=redundant-equalities":                  "3 3 y n n y strict_minimum",
	"degenerate n=12 kind=no-strict-complementarity":             "3 2 n y y y strict_minimum",
	"degenerate n=12 kind=no-interior":                           "3 3 y n n y strict_minimum",
	"degenerate n=12 kind=many-multipliers":                      "3 3 y n y y strict_minimum",
	"degenerate n=13 kind=no-curvature":                          "3 3 y y y n *",
	"degenerate n=12 kind=redundant-equalities degree=1e-2":      "3 3 y y y y strict_minimum",
	"degenerate n=12 kind=no-strict-complementarity degree=1e-4": "3 3 y y y y strict_minimum",
	"degenerate n=12 kind=no-interior degree=1e-2":               "3 3 y y y y strict_minimum",
	"degenerate n=12 kind=many-multipliers degree=1e-2":          "3 3 y y y y strict_minimum",
	"degenerate n=13 kind=no-curvature degree=1e-4":              "3 3 y y y y strict_minimum",
	"ill-posed steps=0":                                          "7 1 y y y y strict_minimum",
	"ill-posed steps=1":                                          "6 2 y n n y strict_minimum",
	"max-eigenvalue multiplicity=3":                              "7 3 y y y y strict_minimum",
	"max-eigenvalue multiplicity=5":                              "5 5 y n y y strict_minimum",
}

func TestDiagnosesOfPlantedProblemsInRandomUnits(t *testing.T) {
	seeds := int64(50)
	if testing.Short() {
		seeds = 2
	}
	for instance, truth := range plantedTruths {
		t.Run(instance, func(t *testing.T) {
			t.Parallel()
			untold := int64(0)
			for seed := range seeds {
				task := newTask(t, "auto", instance, seed)
				task.Problem, task.Limits.Tolerance = restate(task.Problem, allWays&^farConstraint, seed, 10), 1e-8
				r := solve(t, task)
				if d := diagnosisOf(t, task, r); !compare(t, fmt.Sprint("seed ", seed), d, truth) {
					untold++
					t.Logf("seed %d: %s, %v with %s: %s", seed, r.Status, words(d), margins(d), d.Message)
				}
			}
			if 20*untold > max(seeds, 20) {
				t.Errorf("%d of %d diagnoses are incomplete", untold, seeds)
			}
		})
	}
}

// From a singularity degree of 2, double precision leaves too few digits for a rank.
func TestAHighSingularityDegreeShowsAsNoInterior(t *testing.T) {
	for steps := 2; steps <= 4; steps++ {
		for seed := range int64(10) {
			task := newTask(t, "auto", fmt.Sprint("ill-posed steps=", steps), seed)
			task.Problem, task.Limits.Tolerance = restate(task.Problem, allWays&^farConstraint, seed, 10), 1e-8
			name, d := fmt.Sprintf("%d steps, seed %d", steps, seed), diagnosisOf(t, task, solve(t, task))
			compare(t, name, d, fmt.Sprint(7-steps, " 2 n n n n minimum"))
			if !compare(t, name, d, "* * * n n") {
				t.Errorf("%s: %v: %s", name, words(d), d.Message)
			}
		}
	}
}

func TestNoMethodsPointGetsAWrongDiagnosis(t *testing.T) {
	skipIfShort(t)
	for _, a := range solver.Algorithms() {
		t.Run(a.Name, func(t *testing.T) {
			t.Parallel()
			for instance, truth := range plantedTruths {
				for i, tolerance := range []float64{1e-2, 1e-6} {
					task := newTask(t, a.Name, instance, int64(i))
					task.Limits.Tolerance, task.Limits.Iterations = tolerance, 60
					compare(t, fmt.Sprint(instance, " at ", tolerance), diagnosisOf(t, task, solve(t, task)), truth)
				}
			}
		})
	}
}

func TestDiagnosesOfGivenPoints(t *testing.T) {
	for _, c := range []struct {
		model string
		x, z  []float64 // without z, the checker finds the multipliers
		truth string
	}{
		{"x: vector(2); minimize: (x[1] - 1)^2 + (x[2] - 2)^2", []float64{1, 2}, nil, "0 0 y y y y strict_minimum"},
		{"x: vector(2); minimize: x[1]^2 - x[2]^2", []float64{0, 0}, nil, "0 0 y y y n saddle"},
		{"x: vector(2); minimize: x[1]; x'*x == 1", []float64{1, 0}, nil, "0 0 y y y n saddle"},
		{"x: vector(2); minimize: x[1]; x'*x == 1", []float64{-1, 0}, nil, "0 0 y y y y strict_minimum"},
		{"x: scalar; minimize: (x - 1)^4", []float64{1.001}, nil, "0 0 y y y n *"},
		{"x: scalar; minimize: (x - 1)^2; x >= 1", []float64{1}, nil, "0 0 n y y y strict_minimum"},
		{"x: scalar; minimize: -(x - 1)^2; x >= 1", []float64{1}, nil, "0 0 n y y n saddle"},
		// The curvature is negative only along directions that leave the cone.
		{"x: vector(2); minimize: x'*x + 4*x[1]*x[2]; x >= 0", []float64{0, 0}, nil, "0 0 n y y * *"},
		// The given multiplier is not of the largest rank.
		{"x: scalar; minimize: x; x >= 1; 2*x >= 2", []float64{1}, []float64{1, 0}, "0 2 y n y y strict_minimum"},
		{"x: scalar; minimize: x; (x - 1)*eye(2) >> 0", []float64{1}, []float64{1, 0, 0, 0}, "0 2 y n y y strict_minimum"},
		{"x: vector(2); minimize: x[1] + (x[2] - 1)^2; x >= 1; 2*x[1] >= 2", []float64{1, 1}, []float64{1, 0, 0}, "0 2 n n y y strict_minimum"},
		// Only the curvature of the cone makes this a strict minimum.
		{"x: vector(2); minimize: x[1] - x[2]^2/2; [[1, x[2]], [x[2], x[1]]] >> 0", []float64{0, 0}, nil, "1 1 y y y y strict_minimum"},
		{"x: vector(2); minimize: x[1] - 2*x[2]^2; [[1, x[2]], [x[2], x[1]]] >> 0", []float64{0, 0}, nil, "1 1 y y y n saddle"},
		{"x: vector(2); minimize: x[1] + x[2]; x[1] + x[2] >= 2; x >= 0", []float64{1, 1}, nil, "2 1 y y y n minimum"},
		{"x: vector(2); minimize: (x[2] - 3)^2; (x[1] - 1)^2 == 0", []float64{1 + 1e-9, 3}, nil, "0 0 y n n * *"},
	} {
		task := newTask(t, "auto", kindModel(t, c.model), 0)
		p := &solver.Point{X: c.x}
		if c.z != nil {
			p.Z = task.Problem.Structure().NewPoint().Z
			copy(p.Z.Data, c.z)
		}
		r := check(t, task.Problem, p)
		d := diagnosisOf(t, task, r)
		if !compare(t, c.model, d, c.truth) || words(d)[6] == "saddle" && !strings.HasSuffix(c.truth, "saddle") {
			t.Errorf("%s is %s with %v (%s), want [%s]", c.model, r.Status, words(d), d.Message, c.truth)
		}
	}
}

func TestACuspFailsRobinsonsCondition(t *testing.T) {
	for _, method := range []string{"least-violation", "auto"} {
		task := absolute(newTask(t, method, "textbook name=cusp", 0), 1e-6)
		if d := diagnosisOf(t, task, solve(t, task)); !compare(t, method, d, "* * * n n") {
			t.Errorf("%s: %v with %s: %s", method, words(d), margins(d), d.Message)
		}
	}
}

func TestADiagnosisSaysWhyItTellsNothing(t *testing.T) {
	unfinished := newTask(t, "auglag", "degenerate", 1)
	unfinished.Limits.Iterations = 0
	for want, task := range map[string]solver.Task{
		"too far from a solution": unfinished,
		"1325 variables and equalities, and a diagnosis takes at most ": newTask(t, "auto", "nearest-correlation n=50", 1),
		"unbounded": newTask(t, "auto", kindModel(t, "x: scalar; minimize: x; x <= 1"), 0),
	} {
		if d := diagnosisOf(t, task, solve(t, task)); !strings.Contains(d.Message, want) || strings.Join(words(d), "") != "???????" {
			t.Errorf("%v with the message %q, want %q", words(d), d.Message, want)
		}
	}
}

func TestAConflictNamesItsLines(t *testing.T) {
	for model, want := range map[string][]string{
		"x: vector(3); minimize: sum(x); x[3] >= 0; x[1] >= 2; x[2] + x[3] <= 7; x[1] + x[2] == 1; x[2] >= 0; x[1] <= 9": {"x[1] + x[2] == 1", "x[1] >= 2", "x[2] >= 0"},
		"P: symmetric(2); trace(P) <= 100; P >> eye(2); P[1, 2] == 0; P[2, 2] <= 0.5; P << 50*eye(2)":                    {"P[2, 2] <= 0.5", "P >> eye(2)"},
		"x: vector(4); minimize: norm(x); x >= 0; x'*x <= 1; x[1] == x[2]; x[4] >= 2":                                    {"x'*x <= 1", "x[4] >= 2"},
		"x: vector(30); x >= 1:30; sum(x) <= 1000; x[17] <= 3":                                                           {"entry 17", "x[17] <= 3"},
	} {
		task := newTask(t, "auto", kindModel(t, strings.Replace(model, "1:30", "[i for i in 1:30]", 1)), 0)
		d := diagnosisOf(t, task, solve(t, task))
		if !slices.EqualFunc(d.Conflict, want, func(got, want string) bool { return strings.HasPrefix(got, "line ") && strings.Contains(got, want) }) {
			t.Errorf("%s: the conflict is %q (%s), want %q", model, d.Conflict, d.Message, want)
		}
	}
}

// No multiplier exists at the solution of the first family, so any that pass must be huge. The others have an interior.
func TestHugeMultipliersGetAWarningOnlyWithoutAnInterior(t *testing.T) {
	for instance, want := range map[string]bool{"no-slater-partition n=6": true, "nearest-correlation n=6": false, "gaussian-channel n=6": false, "truss": false} {
		for seed := range int64(5) {
			r := solve(t, newTask(t, "auto", instance, seed))
			if warned := strings.Contains(strings.Join(r.Warnings, " "), "huge and cancel"); r.Status != solver.StatusKKT || warned != want {
				t.Errorf("%s, seed %d: %s with the warnings %q", instance, seed, r.Status, r.Warnings)
			}
		}
	}
}
