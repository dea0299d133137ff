package families_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/conesweep/conesweep/solver"
	"github.com/conesweep/conesweep/sweep"
)

// solveExampleModel does what "submit solve" does with a file of examples/models.
func solveExampleModel(t *testing.T, name, algorithm string, want solver.Status, set ...string) (*solver.Result, []solver.Name) {
	t.Helper()
	_, problem, err := sweep.Single(sweep.Request{Target: "../../examples/models/" + name, Algorithm: algorithm, Set: set})
	if err != nil {
		t.Fatal(err)
	}
	result, err := solver.Solve(t.Context(), solver.Task{Algorithm: algorithm, Problem: problem, Limits: solver.DefaultLimits()}, solver.Options{})
	if err != nil {
		t.Fatal(err)
	}
	if result.Status != want {
		t.Fatalf("%s %v ends %s (%s), want %s", name, set, result.Status, result.Message, want)
	}
	return result, problem.Structure().Names
}

func TestControlModelFindsTheRiccatiGain(t *testing.T) {
	for _, effort := range []float64{1, 0.25} {
		result, names := solveExampleModel(t, "control.yaml", "auglag-safeguarded", solver.StatusKKT, fmt.Sprint("effort=", effort))
		// The Riccati equation of a plant in companion form can be solved entry by entry.
		first := 2 + math.Sqrt(4+1/effort)
		second := -1 + math.Sqrt(1+2*first+1/effort)
		if gain := names[0].Read(result.Point.X)[0]; math.Hypot(gain[0]+first, gain[1]+second) > 1e-3 {
			t.Errorf("effort %v: F = %v, want [%v %v]", effort, gain, -first, -second)
		}
	}
}

func TestCorrelationModelRepairsTheEstimate(t *testing.T) {
	result, names := solveExampleModel(t, "correlation.yaml", "predictor-corrector", solver.StatusKKT, "floor=0.1")
	// By symmetry all correlations have one size r, and then the least eigenvalue is 1 - 2r.
	const r = (1 - 0.1) / 2
	if want := []float64{1, r, r, 1, -r, 1}; !slices.EqualFunc(result.Point.X, want, func(a, b float64) bool { return math.Abs(a-b) < 1e-5 }) {
		t.Errorf("X = %v, want %v", result.Point.X, want)
	}
	if labels := names[0].Labels; !slices.Equal(labels, []string{"stocks", "bonds", "gold"}) {
		t.Errorf("the labels are %q", labels)
	}
}

func TestInfeasibleModelDependsOnItsRate(t *testing.T) {
	solveExampleModel(t, "infeasible.yaml", "predictor-corrector", solver.StatusInfeasible)
	solveExampleModel(t, "infeasible.yaml", "predictor-corrector", solver.StatusKKT, "decay=0.25")
}

// correlationsAsModel writes an instance of nearest-correlation as a model with its CSV file.
func correlationsAsModel(builtIn solver.Problem) solver.Instance {
	e := solver.NewEvaluator(builtIn)
	x := e.Names[0]
	var csv strings.Builder
	// At zero the gradient by an entry off the diagonal is -2 A_ij.
	for i, slopes := range x.Read(e.Derivatives(make([]float64, e.Variables)).Gradient) {
		cells := make([]string, len(slopes))
		for j, slope := range slopes {
			cells[j] = fmt.Sprint(-slope / 2)
		}
		cells[i] = "1"
		fmt.Fprintln(&csv, strings.Join(cells, ","))
	}
	text := fmt.Appendf(nil, `
data: {A: a.csv}
variables: {X: symmetric(%d)}
minimize: sum((X - A) .* (X - A)) / 2
subject_to: [diag(X) == 1, X >> 0.001*eye(%[1]d)]`, x.Rows)
	file := &solver.File{Name: "model.yaml", Text: text, Includes: map[string]*solver.File{"a.csv": {Name: "a.csv", Text: []byte(csv.String())}}}
	return solver.Instance{Family: "model", Params: solver.Settings{"file": solver.FileValue(file)}}
}

// BenchmarkModelAgainstBuiltIn builds and solves one nearest correlation problem both ways, in turns.
// The ratio model/built-in should stay below 2.
func BenchmarkModelAgainstBuiltIn(b *testing.B) {
	builtIn := solver.Instance{Family: "nearest-correlation", Params: solver.Settings{"n": solver.Number(20)}, Seed: 1}
	problem, err := builtIn.Build()
	if err != nil {
		b.Fatal(err)
	}
	instances := []solver.Instance{builtIn, correlationsAsModel(problem)}
	for _, algorithm := range []string{"predictor-corrector", "stabilized-sqsdp"} {
		b.Run(algorithm, func(b *testing.B) {
			var seconds, objective [2]float64
			for b.Loop() {
				for k, instance := range instances {
					began := b.Elapsed()
					objective[k] = buildAndSolveInstance(b, instance, algorithm)
					seconds[k] += (b.Elapsed() - began).Seconds()
				}
			}
			if math.Abs(objective[0]-objective[1]) > 1e-5*objective[0] {
				b.Fatalf("the objectives differ: %v", objective)
			}
			b.ReportMetric(seconds[1]/seconds[0], "model/built-in")
		})
	}
}

func buildAndSolveInstance(b *testing.B, instance solver.Instance, algorithm string) (objective float64) {
	problem, err := instance.Build()
	if err != nil {
		b.Fatal(err)
	}
	result, err := solver.Solve(b.Context(), solver.Task{Algorithm: algorithm, Problem: problem, Limits: solver.DefaultLimits()}, solver.Options{})
	if err != nil || result.Status != solver.StatusKKT {
		b.Fatal(result, err)
	}
	return result.Objective
}
