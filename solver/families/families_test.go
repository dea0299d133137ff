package families

import (
	"crypto/sha256"
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/conesweep/conesweep/solver"
	"github.com/conesweep/conesweep/solver/internal/program"
	"github.com/conesweep/conesweep/solver/solvertest"

	_ "github.com/conesweep/conesweep/solver/methods"
)

// instanceOf builds an instance from a description such as "infeasible n=5 gap=0.1".
func instanceOf(t *testing.T, description string, seed int64) solver.Problem {
	t.Helper()
	words := strings.Fields(description)
	family, err := solver.FindFamily(words[0])
	if err != nil {
		t.Fatal(err)
	}
	params := solver.Settings{}
	for _, word := range words[1:] {
		name, text, _ := strings.Cut(word, "=")
		param, err := solver.FindParam(family.Name, family.Params, name)
		if err == nil {
			params[name], err = param.Parse(text)
		}
		if err != nil {
			t.Fatal(err)
		}
	}
	problem, err := solver.Instance{Family: family.Name, Params: params, Seed: seed}.Build()
	if err != nil {
		t.Fatal(err)
	}
	return problem
}

func instanceFromFile(family, name, text string) (solver.Problem, error) {
	file := solver.FileValue(&solver.File{Name: name, Text: []byte(text)})
	return solver.Instance{Family: family, Params: solver.Settings{"file": file}}.Build()
}

// solveTo solves a problem with a method, and requires a verdict.
func solveTo(t *testing.T, want solver.Status, algorithm string, problem solver.Problem) *solver.Result {
	t.Helper()
	limits := solver.DefaultLimits()
	limits.Tolerance = 1e-7
	result, err := solver.Solve(t.Context(), solver.Task{Algorithm: algorithm, Problem: problem, Limits: limits}, solver.Options{})
	if err != nil {
		t.Fatal(err)
	}
	if result.Status != want {
		t.Fatalf("%s ends %s (%s) at residual %g, want %s", algorithm, result.Status, result.Message, result.Relative, want)
	}
	return result
}

func requireClose(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s is %.10g, want %.10g", what, got, want)
	}
}

// generated lists the random families, each with the digest of its instance of seed 1. A digest must
// never change: stored results rely on a seed naming the same instance in every release.
var generated = map[string]string{
	"degenerate kind=no-interior":                     "d197e14339b2",
	"degenerate kind=no-strict-complementarity":       "e37192aca904",
	"degenerate kind=redundant-equalities n=13":       "225e18436dc8",
	"degenerate kind=many-multipliers degree=0.1":     "9c33e95ca6a5",
	"degenerate kind=no-curvature degree=0.1":         "1f9e25206fed",
	"degenerate kind=no-interior degree=0.1":          "e52f9fb31021",
	"degenerate kind=redundant-equalities degree=0.1": "be5cd1d68c66",
	"gaussian-channel sense=minimize":                 "731475724d45",
	"ill-posed kind=duality-gap steps=2":              "e2b6fd59d75c",
	"ill-posed kind=weakly-infeasible":                "690462144857",
	"max-eigenvalue":                                  "d4fd88ebb064",
	"truss":                                           "10ab3163af7b",
	"truss bound=buckling n=3 level=2":                "58f407c3f7d5",
	"gaussian-channel":                                "731475724d45",
	"infeasible":                                      "68afd9d57d3d",
	"infeasible n=1 gap=-1":                           "16be44108650",
	"nearest-correlation n=6":                         "f33c68c37f33",
	"no-slater-basis n=6 m=3":                         "df9a55d63d50",
	"no-slater-partition":                             "5029b78d4f5b",
	"sof-h2":                                          "a33bce8417a6",
	"sof-h2 nx=5 nu=1 ny=3":                           "99cfe218ce08",
}

func TestGeneratedDerivatives(t *testing.T) {
	for description := range generated {
		for seed := range int64(4) {
			if err := solvertest.CheckDerivatives(instanceOf(t, description, seed), seed); err != nil {
				t.Errorf("%s, seed %d: %v", description, seed, err)
			}
		}
	}
}

// dataDigest digests what an instance stores, and not its values, whose last bits a processor may change.
func dataDigest(problem solver.Problem) string {
	var text string
	switch p := problem.(type) {
	case *planted:
		text = fmt.Sprint(p.cost, p.jacobian, p.bend, p.constant, p.sag, p.slopes)
	case *valley:
		text = fmt.Sprint(dataDigest(p.inner), p.normal)
	case *program.Conic:
		text = fmt.Sprint(p.Constant, p.Linear.Gradient, p.Linear.Operator.Terms)
	case buckling:
		text = fmt.Sprint(p.bars)
	case *feedback:
		text = fmt.Sprint(*p.plant, p.start)
	case matrixProgram:
		text = fmt.Sprint(p.Constant, p.Linear.Gradient, p.Linear.Jacobian.Entries, p.Linear.Operator.Terms, p.Curvature.Entries)
	case channel:
		text = fmt.Sprint(p.Constant, p.Linear.Operator.Terms)
	}
	return fmt.Sprintf("%.6x", sha256.Sum256([]byte(text)))
}

func TestASeedAlwaysGivesTheSameInstance(t *testing.T) {
	for description, want := range generated {
		if got := dataDigest(instanceOf(t, description, 1)); got != want {
			t.Errorf("%q: %q, want %q", description, got, want)
		}
		if dataDigest(instanceOf(t, description, 2)) == want {
			t.Errorf("%s: two seeds give the same instance", description)
		}
	}
}

func TestNoSlaterBasisHasItsClosedForm(t *testing.T) {
	alpha := solver.NewRandom("no-slater-basis", 3).Vector(5, 0, 1)
	result := solveTo(t, solver.StatusKKT, "stabilized-sqsdp", instanceOf(t, "no-slater-basis n=6 m=3", 3))
	requireClose(t, "the optimum", result.Objective, alpha[1]+alpha[2], 1e-5)
}

// With one channel all the power goes to it, and t = x / (a x + r).
func TestOneGaussianChannel(t *testing.T) {
	result := solveTo(t, solver.StatusKKT, "stabilized-sqsdp", newChannel([]float64{0.3}, []float64{0.6}))
	requireClose(t, "the capacity", result.Objective, math.Log(1+1/0.9)/2, 1e-6)
}

// By symmetry the answer has a, a and b off its diagonal, and it is singular, so b = 2a^2 - 1.
// The distance 2(1 - a)^2 + b^2 is least where 4a^3 = a + 1: a = 0.7607 and b = 0.1573.
func TestNearestCorrelationFromAFile(t *testing.T) {
	file := solver.FileValue(&solver.File{Name: "a.csv", Text: []byte(";oil;gas;coal\noil;1\ngas;1;1\ncoal;0;1;1\n")})
	problem, err := solver.Instance{Family: "nearest-correlation", Params: solver.Settings{"file": file, "eta": solver.Number(0)}}.Build()
	if err != nil {
		t.Fatal(err)
	}
	name := problem.Structure().Names[0]
	x := name.Read(solveTo(t, solver.StatusKKT, "predictor-corrector", problem).Point.X)
	requireClose(t, "X(1, 2)", x[0][1], 0.7607, 1e-4)
	requireClose(t, "X(1, 3)", x[0][2], 0.1573, 1e-4)
	if got := strings.Join(name.Labels, " "); got != "oil gas coal" {
		t.Errorf("the labels are %q", got)
	}
	row := strings.Repeat("0,", maxCorrelationOrder+1) + "\n"
	if _, err := instanceFromFile("nearest-correlation", "a.csv", strings.Repeat(row, maxCorrelationOrder+1)); err == nil || !strings.Contains(err.Error(), "above the limit") {
		t.Errorf("a matrix that is too large: %v", err)
	}
}
