package methods_test

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/conesweep/conesweep/solver"
	"github.com/conesweep/conesweep/solver/internal/program"
	"github.com/conesweep/conesweep/solver/matrix"
)

// faceOptimum solves no-slater-partition on the face X = V W V', where V = [I; -e'] spans the
// complement of e. It solves the dual there, which has an interior: the greatest sum of y for which
// V'(C - diag y)V is psd.
func faceOptimum(t *testing.T, problem solver.Problem) float64 {
	_, d := atZero(problem)
	c := coefficientMatrix(problem, d.Gradient)
	n := c.SymmetricDim()
	dual := program.NewConic(solver.Structure{Variables: n, Layout: matrix.Layout{{Order: n - 1}}, Maximize: true})
	for i := range n {
		dual.Linear.Gradient[i] = -1
	}
	for i := range n - 1 {
		dual.Linear.Operator.Add(i, 0, i, i, -1)
		for j := range i + 1 {
			dual.Constant.Matrix.Block[0].Add(i, j, c.At(i, j)-c.At(i, n-1)-c.At(n-1, j)+c.At(n-1, n-1))
			dual.Linear.Operator.Add(n-1, 0, i, j, -1)
		}
	}
	r := solve(t, absolute(solver.Task{Algorithm: "predictor-corrector", Problem: dual, Limits: solver.DefaultLimits()}, 1e-8))
	if r.Status != solver.StatusKKT {
		t.Fatalf("the problem on the face ends %s", r.Status)
	}
	return r.Objective
}

func TestAutoSolvesAProblemWithoutMultipliers(t *testing.T) {
	for n := 5; n <= 20; n++ {
		for seed := range int64(10) {
			if testing.Short() && seed > 0 {
				break
			}
			task := absolute(newTask(t, "auto", fmt.Sprint("no-slater-partition n=", n), seed+1), 1e-6)
			if r, want := solve(t, task), faceOptimum(t, task.Problem); r.Status != solver.StatusKKT || !(math.Abs(r.Objective-want) <= 1e-6) {
				t.Errorf("n = %d, seed %d: %s at %.9f, want kkt at %.9f", n, seed+1, r.Status, r.Objective, want)
			}
		}
	}
}

func TestAutoFindsTheFaceOfAModel(t *testing.T) {
	builtIn := newTask(t, "auto", "no-slater-partition n=8", 1).Problem
	_, d := atZero(builtIn)
	c, want := mat.DenseCopyOf(coefficientMatrix(builtIn, d.Gradient)), faceOptimum(t, builtIn)
	var rows []string
	for i := range 8 {
		rows = append(rows, strings.ReplaceAll(fmt.Sprint(c.RawRowView(i)), " ", ", "))
	}
	for _, balance := range []string{"sum(X) == 0", "0 == ones(1, 8)*X*ones(8, 1)", "trace(ones(8, 8)*X)/3 == 0"} {
		path := filepath.Join(t.TempDir(), "partition.yaml")
		text := fmt.Sprintf("data: {C: [%s]}\nvariables: {X: symmetric(8)}\nminimize: trace(C*X)\nsubject_to: |\n  diag(X) == 1\n  %s\n  X >> 0\n", strings.Join(rows, ", "), balance)
		if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
		if r := solve(t, absolute(newTask(t, "auto", path, 0), 1e-6)); r.Status != solver.StatusKKT || !(math.Abs(r.Objective-want) <= 1e-6) {
			t.Errorf("%s: %s at %.9f, want kkt at %.9f", balance, r.Status, r.Objective, want)
		}
	}
}

func TestAutoOnTheTextbookProblems(t *testing.T) {
	family, err := solver.FindFamily("textbook")
	if err != nil {
		t.Fatal(err)
	}
	for _, name := range family.Params[0].Choices {
		want := []solver.Status{solver.StatusKKT}
		switch name {
		case "isolated", "nactive":
			want = []solver.Status{solver.StatusInfeasible}
		case "cusp":
			want = append(want, solver.StatusFritzJohn)
		}
		if r := solve(t, newTask(t, "auto", "textbook name="+name, 0)); !slices.Contains(want, r.Status) {
			t.Errorf("%s: %s (%s), want one of %v", name, r.Status, r.Message, want)
		}
	}
}

func TestAutoOnPlantedProblems(t *testing.T) {
	verdicts := map[string]solver.Status{}
	for _, n := range []int{6, 10, 20} {
		for _, gap := range []float64{1e3, 1, 1e-2, 1e-4} {
			verdicts[fmt.Sprintf("infeasible n=%d gap=%g", n, gap)] = solver.StatusInfeasible
			verdicts[fmt.Sprintf("infeasible n=%d gap=%g", n, -gap)] = solver.StatusKKT
		}
		for _, kind := range []string{"redundant-equalities", "no-strict-complementarity", "no-interior"} {
			verdicts[fmt.Sprintf("degenerate n=%d kind=%s", n, kind)] = solver.StatusKKT
		}
	}
	for instance, want := range verdicts {
		for seed := range int64(10) {
			if testing.Short() && seed > 0 {
				break
			}
			r := solve(t, newTask(t, "auto", instance, seed+1))
			if r.Status != want || strings.HasPrefix(instance, "degenerate") && !near(r.Objective, 0, 1e-5) {
				t.Errorf("%s, seed %d: %s at %g (%s), want %s", instance, seed+1, r.Status, r.Objective, r.Message, want)
			}
		}
	}
}

func TestAutoSolvesLargeProblemsInItsFirstPhase(t *testing.T) {
	for instance, optimum := range map[string]func(solver.Problem) float64{
		"nearest-correlation n=50": correlationOptimum, "gaussian-channel n=1000": channelOptimum,
	} {
		task := newTask(t, "auto", instance, 1)
		r, want := solve(t, task), optimum(task.Problem)
		if phases := phasesOf(r); r.Status != solver.StatusKKT || !near(r.Objective, want, 1e-5) || len(phases) != 1 {
			t.Errorf("%s: %s at %.9g after the phases %q, want kkt at %.9g", instance, r.Status, r.Objective, phases, want)
		}
	}
}

// No tolerance below rounding can be met, so each run ends after phases that made things worse.
func TestAutoReturnsTheBestPointThatItSaw(t *testing.T) {
	for _, instance := range []string{"nearest-correlation n=12", "gaussian-channel n=10", "textbook name=cm"} {
		task := newTask(t, "auto", instance, 1)
		task.Limits.Criterion, task.Limits.Tolerance, task.Limits.Iterations = solver.Absolute, 1e-30, 60
		r, least := solve(t, task), math.Inf(1)
		for _, row := range r.Trace {
			least = min(least, row.KKTResidual)
		}
		if !(r.KKT <= 1.01*least) {
			t.Errorf("%s: the run ends %s with the residual %g, but had reached %g", instance, r.Status, r.KKT, least)
		}
	}
}

func phasesOf(r *solver.Result) (phases []string) {
	for _, row := range r.Trace {
		for _, detail := range row.Details {
			if detail.Name == "phase" {
				phases = append(phases, detail.Text)
			}
		}
	}
	return slices.Compact(phases)
}

// No point meets the tolerance here, so the runs pass through every phase.
func TestAutoResumesInEveryPhase(t *testing.T) {
	seen := map[string]bool{}
	for _, instance := range []string{"nearest-correlation n=8", "no-slater-partition n=4", "textbook name=cm", "infeasible gap=0"} {
		task := newTask(t, "auto", instance, 1)
		task.Limits.Tolerance = 1e-30
		var checkpoints []solver.Checkpoint
		r, err := solver.Solve(t.Context(), task, solver.Options{Checkpoint: func(c solver.Checkpoint) error {
			checkpoints = append(checkpoints, c)
			return nil
		}})
		if err != nil {
			t.Fatal(err)
		}
		for _, c := range checkpoints[1:] {
			// The first iteration of each phase, and the last.
			around := phasesOf(&solver.Result{Trace: r.Trace[c.Iteration-1 : min(c.Iteration+2, len(r.Trace))]})
			if len(around) < 2 {
				continue
			}
			seen[around[0]], seen[around[1]] = true, true
			resumed, err := solver.Solve(t.Context(), task, solver.Options{Resume: c.Data})
			if err != nil || resumed.Iterations != r.Iterations || resumed.Residuals != r.Residuals || resumed.Message != r.Message {
				t.Errorf("%s: resumed from iteration %d, the run ends otherwise (%v)", instance, c.Iteration, err)
			}
		}
		if r.Relative > 1e-6 && !strings.HasPrefix(instance, "infeasible") {
			t.Errorf("%s: the run ends %s with the residual %g, and not at its best point", instance, r.Status, r.Relative)
		}
	}
	for _, phase := range []string{"newton-cg", "predictor-corrector", "augmented Lagrangian", "interior point", "stabilized", "least violation", "best point"} {
		if !seen[phase] {
			t.Errorf("no run has a phase %q", phase)
		}
	}
}
