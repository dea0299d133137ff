package methods_test

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/conesweep/conesweep/solver"
	"github.com/conesweep/conesweep/solver/matrix"
	"github.com/conesweep/conesweep/solver/solvertest"
)

var criteria = []solver.Criterion{solver.Scaled, solver.Relative, solver.Absolute}

func leastEigenvalue(t *testing.T, block matrix.Block) float64 {
	t.Helper()
	var eigen mat.EigenSym
	if !eigen.Factorize(mat.NewSymDense(block.Order, block.Data), false) {
		t.Fatal("no eigenvalues")
	}
	return eigen.Values(nil)[0]
}

// requireVerdict also asks the checker of the whole problem, which knows nothing of patterns.
func requireVerdict(t *testing.T, task solver.Task, r *solver.Result, want solver.Status) {
	t.Helper()
	if whole := solver.NewChecker(task.Problem).Judge(r.Point, task.Limits); r.Status != want || whole != want {
		t.Fatalf("the run ends %s (%s), and on the whole problem its point is %q; want %s", r.Status, r.Message, whole, want)
	}
}

func TestSplitProblemsReachTheirPlantedOptimum(t *testing.T) {
	for name, s := range shapes {
		p, optimum := plantedSparse(s, 160)
		for _, criterion := range criteria {
			t.Run(name+" "+string(criterion), func(t *testing.T) {
				task := p.task(t, criterion)
				r := solveSplit(t, task)
				requireVerdict(t, task, r, solver.StatusKKT)
				if !near(r.Objective, optimum, 1e-5) || rejoined(r) || r.Scope != solver.Global {
					t.Errorf("the objective is %.9g after %v, want %.9g", r.Objective, phases(r), optimum)
				}
				x := solver.NewEvaluator(task.Problem).Values(r.Point.X).Matrix
				if inX, inZ := leastEigenvalue(t, x.Block[0]), leastEigenvalue(t, r.Point.Z.Block[0]); inX < -1e-6 || inZ < -1e-10 {
					t.Errorf("X has the eigenvalue %g, and Z has %g", inX, inZ)
				}
			})
		}
		t.Run(name+" in other units", func(t *testing.T) {
			task := p.restate(1e5).task(t, solver.Scaled)
			task.Params = solver.Settings{"scaling": solver.Word("auto")}
			r := solveSplit(t, task)
			requireVerdict(t, task, r, solver.StatusKKT)
			if !near(r.Objective, optimum, 1e-5) {
				t.Errorf("the objective is %.9g, want %.9g", r.Objective, optimum)
			}
		})
	}
}

func TestResidualsOfASplitRunAreThoseOfTheWholeProblem(t *testing.T) {
	planted, _ := plantedSparse(shapes["grid"], 120)
	violated := 0
	for _, p := range []*sparseProblem{planted, planted.restate(100), laplacian(120, -1e-3), laplacian(120, 1e-3)} {
		for iterations := range 9 {
			task := p.task(t, solver.Relative)
			task.Limits.Iterations = iterations
			r := solveSplit(t, task)
			whole := solver.NewChecker(task.Problem).Measure(r.Point)
			close := func(ours, exact float64) bool { return ours >= exact*(1-1e-6)-1e-11 && ours <= exact*1.011+1e-11 }
			if !close(r.Violation, whole.Violation) || !close(r.KKT, whole.KKT) || !close(r.Relative, whole.Relative) || r.MultiplierNorm != whole.MultiplierNorm ||
				r.Scaled < 0.99*whole.Scaled || whole.Violation == 0 && !close(r.Scaled, whole.Scaled) {
				t.Errorf("after %d iterations the run has\n%+v, and the whole problem\n%+v", iterations, r.Residuals, whole)
			}
			if whole.Violation > 0 {
				violated++
			}
		}
	}
	if violated < 10 {
		t.Errorf("only %d points were infeasible", violated)
	}
}

func TestSplitProblemsWithoutASolution(t *testing.T) {
	steep := laplacian(150, 1) // each weight may grow for ever
	for k := range steep.cost {
		steep.cost[k] = -1
	}
	inside := laplacian(150, -1) // the diagonal may grow for ever
	inside.cost = append(make([]float64, len(inside.cost)), -1)
	for i := range 150 {
		inside.add(len(inside.cost)-1, i, i, 1)
	}
	for name, c := range map[string]struct {
		problem *sparseProblem
		want    solver.Status
	}{
		"infeasible":                {traceless(150, -0.1), solver.StatusInfeasible},
		"barely infeasible":         {traceless(150, -1e-4), solver.StatusInfeasible},
		"infeasible in other units": {traceless(150, -0.1).restate(1e4), solver.StatusInfeasible},
		"a singular ray":            {steep, solver.StatusUnbounded},
		"a definite ray":            {inside, solver.StatusUnbounded},
	} {
		for _, criterion := range criteria {
			t.Run(name+" "+string(criterion), func(t *testing.T) {
				task := c.problem.task(t, criterion)
				r := solveSplit(t, task)
				requireVerdict(t, task, r, c.want)
				if rejoined(r) {
					t.Errorf("it took the phases %v", phases(r))
				}
			})
		}
	}
}

func TestTheOnlyCertificateOfASplitProblemIsFound(t *testing.T) {
	task := laplacian(70, -0.1).task(t, solver.Scaled)
	requireVerdict(t, task, solveSplit(t, task), solver.StatusInfeasible)
}

func TestASplitProblemWithoutAnInteriorIsNotCalledInfeasible(t *testing.T) {
	for shift, warnings := range map[float64]int{0: 1, 1e-3: 0} {
		p := laplacian(100, shift)
		clear(p.cost)
		task := p.task(t, solver.Scaled)
		task.Limits.Iterations = 40
		if r := solveSplit(t, task); r.Status != solver.StatusKKT || len(r.Warnings) != warnings {
			t.Errorf("with the least eigenvalue %g, it ends %s (%s) with the warnings %q", shift, r.Status, r.Message, r.Warnings)
		}
	}
}

func TestASplitModelKeepsItsEqualitiesAndNames(t *testing.T) {
	// Among the diagonals with a given sum, the constant one gives a ring its greatest least eigenvalue: 3 - 2.
	const n = 120
	rows := make([]string, n)
	for i := range rows {
		row := make([]int, n)
		row[(i+1)%n], row[(i+n-1)%n] = 1, 1
		rows[i] = strings.ReplaceAll(fmt.Sprint(row), " ", ", ")
	}
	file := filepath.Join(t.TempDir(), "ring.yaml")
	text := fmt.Sprintf("data: {A: [%s]}\nvariables: {d: vector(%d), t: scalar}\nmaximize: t\nsubject_to: |\n  diag(d) + A >> t*eye(%[2]d)\n  sum(d) == 3*%[2]d\n  t <= 7\n"+
		"outputs: {twice: 2*t}\n", strings.Join(rows, ", "), n)
	if err := os.WriteFile(file, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	task := newTask(t, "auto", file, 0)
	r := solveSplit(t, task)
	requireVerdict(t, task, r, solver.StatusKKT)
	if !near(r.Objective, 1, 1e-5) || len(r.Point.X) != n+1 || !near(r.Outputs[0].Values[0], 2, 1e-5) {
		t.Errorf("the objective is %g, with %d variables and the outputs %v", r.Objective, len(r.Point.X), r.Outputs)
	}
}

func TestASplitRunResumesBitForBit(t *testing.T) {
	p, _ := plantedSparse(shapes["band"], 100)
	task := p.task(t, solver.Scaled)
	solveSplit(t, task)
	if err := solvertest.CheckMethod(task); err != nil {
		t.Error(err)
	}
}

func TestAStalledSplitRunGoesOnWithTheWholeProblem(t *testing.T) {
	p, optimum := plantedSparse(shapes["band"], 100)
	task := p.task(t, solver.Absolute)
	task.Limits.Tolerance, task.Params = 1e-30, solver.Settings{"scaling": solver.Word("auto")}
	var checkpoints []solver.Checkpoint
	r, err := solver.Solve(t.Context(), task, solver.Options{Checkpoint: func(c solver.Checkpoint) error {
		checkpoints = append(checkpoints, c)
		return nil
	}})
	if err != nil || !rejoined(r) || r.Status == solver.StatusKKT || !near(r.Objective, optimum, 1e-8) {
		t.Fatalf("it ends %s at %.12g after %v (%v), want no verdict at %.12g", r.Status, r.Objective, phases(r), err, optimum)
	}
	at := slices.IndexFunc(r.Trace, func(row solver.Iterate) bool { return rejoined(&solver.Result{Trace: []solver.Iterate{row}}) })
	for _, c := range checkpoints[at-1 : at+2] {
		again, err := solver.Solve(t.Context(), task, solver.Options{Resume: c.Data})
		if err != nil || again.Residuals != r.Residuals || again.Iterations != r.Iterations || !slices.Equal(again.Point.Z.Data, r.Point.Z.Data) {
			t.Errorf("resumed from iteration %d, where %d is the first on the whole problem, the run differs (%v)", c.Iteration, at, err)
		}
	}
}

func TestASplitRunTurnsToTheDominantDirectionOfZ(t *testing.T) {
	p, optimum := chainOfSprings(300)
	task := p.task(t, solver.Relative)
	task.Limits.Tolerance = 1e-9
	var checkpoints []solver.Checkpoint
	r, err := solver.Solve(t.Context(), task, solver.Options{Checkpoint: func(c solver.Checkpoint) error {
		checkpoints = append(checkpoints, c)
		return nil
	}})
	if err != nil || !slices.Contains(phases(r), "another basis") || rejoined(r) || !near(r.Objective, optimum, 1e-8) {
		t.Fatalf("it ends %s at %.12g after %v (%v), want %.12g", r.Status, r.Objective, phases(r), err, optimum)
	}
	requireVerdict(t, task, r, solver.StatusKKT)
	at := slices.IndexFunc(r.Trace, func(row solver.Iterate) bool {
		return slices.Contains(phases(&solver.Result{Trace: []solver.Iterate{row}}), "another basis")
	})
	for _, c := range checkpoints[at-2 : at+1] {
		again, err := solver.Solve(t.Context(), task, solver.Options{Resume: c.Data})
		if err != nil || again.Residuals != r.Residuals || again.Iterations != r.Iterations || !slices.Equal(again.Point.Z.Data, r.Point.Z.Data) {
			t.Errorf("resumed from iteration %d, where %d is the first in the new basis, the run differs (%v)", c.Iteration, at, err)
		}
	}
}

func TestAProblemTooLargeToHoldWholeIsSolvedInPieces(t *testing.T) {
	const order = 7200
	p, optimum := plantedSparse(func(i int) []int { return []int{i - 1} }, order)
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	task := p.task(t, solver.Scaled)
	for _, name := range []string{"auto", "predictor-corrector"} {
		task.Algorithm = name
		live, most := liveBytes(), int64(0)
		r, err := solver.Solve(t.Context(), task, solver.Options{Observe: func(solver.Iterate) { most = max(most, liveBytes()-live) }})
		if err != nil || r.Status != solver.StatusKKT || !near(r.Objective, optimum, 1e-5) {
			t.Fatalf("%s ends %s (%s, %v) at %.9g, want %.9g", name, r.Status, r.Message, err, r.Objective, optimum)
		}
		algorithm, _ := solver.FindAlgorithm(name)
		if estimate := algorithm.MemoryFor(task.Problem).Least; most > estimate {
			t.Errorf("%s keeps %d bytes, and estimates %d", name, most, estimate)
		}
		// Row k has the entries (k, k-1) and (k, k), which are those of variable k.
		z := r.Point.Z.Block[0]
		if !z.Diagonal || z.Order != 2*order-1 || !slices.ContainsFunc(r.Warnings, func(w string) bool { return strings.Contains(w, "Z is too large") }) {
			t.Fatalf("%s: Z has the shape %v, with the warnings %q", name, z.Shape, r.Warnings)
		}
		for k := 1; k < order; k++ {
			before, beside, own := z.Data[2*k-2], z.Data[2*k-1], z.Data[2*k]
			if math.Abs(own+2*beside*p.entries[[3]int{k, k, k - 1}]-p.cost[k]) > 1e-5 || beside*beside > before*own*(1+1e-12) {
				t.Fatalf("%s: the listed Z is not feasible in row %d", name, k)
			}
		}
	}
	runtime.ReadMemStats(&after)
	if grown := int64(after.HeapSys) - int64(before.HeapSys); grown > 4*order*order {
		t.Errorf("the heap has grown by %d bytes, which is half a dense matrix", grown)
	}
}

func TestADenseProblemIsNotSplit(t *testing.T) {
	p, _ := plantedSparse(func(i int) []int { return []int{i / 2, i / 3, i * 7 % 31, i * i % 61, i - 1, i - 9, i - 17} }, 70)
	if r := solve(t, p.task(t, solver.Scaled)); r.Status != solver.StatusKKT || len(r.Trace[0].Details) > 0 {
		t.Errorf("it ends %s, and begins with %v", r.Status, r.Trace[0].Details)
	}
}
