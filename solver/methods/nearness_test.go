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
	"github.com/conesweep/conesweep/solver/solvertest"
)

const nearnessPhase = "semismooth Newton"

// symmetricOf returns the matrix with the given entries above and on its diagonal.
func symmetricOf(n int, entry func(i, j int) float64) *mat.SymDense {
	m := mat.NewSymDense(n, nil)
	for i := range n {
		for j := i; j < n; j++ {
			m.SetSym(i, j, entry(i, j))
		}
	}
	return m
}

func writeCSV(t *testing.T, m mat.Matrix) string {
	var text strings.Builder
	rows, _ := m.Dims()
	for i := range rows {
		fmt.Fprintln(&text, strings.ReplaceAll(strings.Trim(fmt.Sprint(mat.Row(nil, i, m)), "[]"), " ", ","))
	}
	path := filepath.Join(t.TempDir(), "matrix.csv")
	if err := os.WriteFile(path, []byte(text.String()), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

// estimate has a unit diagonal, small entries in a leading block, and others from -spread to spread.
func estimate(n, block int, spread float64) *mat.SymDense {
	random := solver.NewRandom("estimate", int64(n))
	return symmetricOf(n, func(i, j int) float64 {
		switch {
		case i == j:
			return 1
		case j < block:
			return random.Uniform(-1, 1) / float64(block)
		}
		return random.Uniform(-spread, spread)
	})
}

func leadingBlock(n, block int) *mat.SymDense {
	return symmetricOf(n, func(_, j int) float64 { return float64(min(1, max(0, block-j))) })
}

// dykstra returns the matrix that is nearest to a with the weights w_i w_j, keeps its diagonal and its leading
// block, and has no eigenvalue below eta. It is Higham's algorithm, in the norm of those weights.
func dykstra(a *mat.SymDense, w []float64, block int, eta float64) *mat.SymDense {
	n := len(w)
	scaled := symmetricOf(n, func(i, j int) float64 {
		if i == j {
			return (a.At(i, i) - eta) * w[i]
		}
		return a.At(i, j) * math.Sqrt(w[i]*w[j])
	})
	y, correction := mat.DenseCopyOf(scaled), mat.NewDense(n, n, nil)
	for gap := 1.0; gap > 1e-11; {
		var shifted, vectors mat.Dense
		var eigen mat.EigenSym
		shifted.Sub(y, correction)
		eigen.Factorize(mat.NewSymDense(n, shifted.RawMatrix().Data), true)
		eigen.VectorsTo(&vectors)
		values := eigen.Values(nil)
		for i, value := range values {
			values[i] = max(value, 0)
		}
		y.Product(&vectors, mat.NewDiagDense(n, values), vectors.T())
		correction.Sub(y, &shifted)
		gap = 0
		for i := range n {
			for j := range n {
				if i == j || max(i, j) < block {
					gap = max(gap, math.Abs(y.At(i, j)-scaled.At(i, j)))
					y.Set(i, j, scaled.At(i, j))
				}
			}
		}
	}
	return symmetricOf(n, func(i, j int) float64 {
		if i == j {
			return a.At(i, i)
		}
		return y.At(i, j) / math.Sqrt(w[i]*w[j])
	})
}

func matrixOf(problem solver.Problem, r *solver.Result) mat.Matrix {
	x := problem.Structure().Names[0].Value(r.Point.X)
	return mat.NewDense(x.Rows, x.Cols, x.Values)
}

// expectNearest solves an instance under both usual criteria, and wants the answer from the one phase.
func expectNearest(t *testing.T, name, instance string, want mat.Matrix, within float64) {
	t.Helper()
	for _, criterion := range []solver.Criterion{solver.Scaled, solver.Relative} {
		task := newTask(t, "auto", instance, 1)
		task.Limits.Criterion, task.Limits.Tolerance = criterion, 1e-9
		r := solve(t, task)
		if phases := phasesOf(r); r.Status != solver.StatusKKT || !slices.Equal(phases, []string{nearnessPhase}) {
			t.Errorf("%s, %s: %s after the phases %q: %s", name, criterion, r.Status, phases, r.Message)
		} else if got := matrixOf(task.Problem, r); !mat.EqualApprox(got, want, within) {
			t.Errorf("%s, %s: got\n%.8f\nwant\n%.8f", name, criterion, mat.Formatted(got, mat.Excerpt(3)), mat.Formatted(want, mat.Excerpt(3)))
		}
	}
}

// The spread decides whether the positive or the negative eigenvalues are fewer, and the block whether the
// equalities count as sparse.
func TestNearnessAgreesWithDykstra(t *testing.T) {
	const n = 14
	ones, w := slices.Repeat([]float64{1}, n), solver.NewRandom("weights", 1).Vector(n, 0.2, 5)
	outer := symmetricOf(n, func(i, j int) float64 { return w[i] * w[j] * float64(min(1, j-i)) })
	for _, spread := range []float64{0.4, 3} {
		for _, block := range []int{0, 3, 9} {
			a := estimate(n, block, spread)
			name, instance := fmt.Sprintf("spread %g, block %d", spread, block), writeCSV(t, a)+" fixed="+writeCSV(t, leadingBlock(n, block))
			expectNearest(t, name, instance+" eta=0", dykstra(a, ones, block, 0), 1e-7)
			weighted := dykstra(a, w, block, 0.1)
			expectNearest(t, name+", a vector of weights", instance+" eta=0.1 weights="+writeCSV(t, mat.NewVecDense(n, w)), weighted, 1e-7)
			expectNearest(t, name+", their products", instance+" eta=0.1 weights="+writeCSV(t, outer), weighted, 1e-7)
		}
	}
}

// Newton's method needs a handful of steps, where a wrong derivative or a missed product of weights needs dozens.
func TestNearnessConvergesFast(t *testing.T) {
	const n = 40
	w := solver.NewRandom("weights", 1).Vector(n, 0.5, 2)
	weights := writeCSV(t, symmetricOf(n, func(i, j int) float64 { return w[i] * w[j] * float64(min(1, j-i)) }))
	for _, spread := range []float64{0.25, 2} {
		for _, block := range []int{3, 15} {
			task := newTask(t, "auto", writeCSV(t, estimate(n, block, spread))+" fixed="+writeCSV(t, leadingBlock(n, block))+" weights="+weights, 1)
			task.Limits.Tolerance = 1e-10
			r, steps := solve(t, task), 0.0
			for _, row := range r.Trace {
				for _, detail := range row.Details {
					if strings.HasSuffix(detail.Name, "_steps") {
						steps += detail.Number
					}
				}
			}
			if r.Status != solver.StatusKKT || steps == 0 || steps > 9 {
				t.Errorf("spread %g, block %d: %s after %g steps", spread, block, r.Status, steps)
			}
		}
	}
}

// withAnyWeights has weights of four orders of magnitude, a fifth of its entries missing, and a fixed block.
func withAnyWeights(t *testing.T) string {
	const n, block = 10, 3
	a, random := estimate(n, block, 1), solver.NewRandom("weights", 2)
	weights := symmetricOf(n, func(i, j int) float64 {
		if i != j && j >= block && random.Uniform(0, 1) < 0.2 {
			a.SetSym(i, j, math.NaN())
		}
		return math.Pow(10, random.Uniform(-2, 2))
	})
	return writeCSV(t, a) + " missing=free weights=" + writeCSV(t, weights) + " fixed=" + writeCSV(t, leadingBlock(n, block))
}

func TestNearnessWithAnyWeightsAgreesWithTheInteriorPointMethod(t *testing.T) {
	instance := withAnyWeights(t)
	task := absolute(newTask(t, "predictor-corrector", instance, 1), 1e-10)
	want := solve(t, task)
	if want.Status != solver.StatusKKT {
		t.Fatal(want.Status)
	}
	expectNearest(t, "any weights", instance, matrixOf(task.Problem, want), 1e-4)
}

func TestNearnessFindsClosedForms(t *testing.T) {
	equal := func(n int, v float64) *mat.SymDense {
		return symmetricOf(n, func(i, j int) float64 { return 1 + (v-1)*float64(min(1, j-i)) })
	}
	// Equal correlations v have the eigenvalues 1 - v and 1 + (n - 1) v.
	expectNearest(t, "too negative", writeCSV(t, equal(30, -0.5))+" eta=0.2", equal(30, -0.8/29), 1e-8)
	expectNearest(t, "too positive", writeCSV(t, equal(30, 1.5))+" eta=0.2", equal(30, 0.8), 1e-8)
	expectNearest(t, "valid", writeCSV(t, equal(30, 0.5)), equal(30, 0.5), 1e-12)
	// Higham's example, in "Computing the nearest correlation matrix", has four decimals.
	expectNearest(t, "Higham", writeCSV(t, mat.NewSymDense(3, []float64{1, 1, 0, 1, 1, 1, 0, 1, 1}))+" eta=0",
		mat.NewSymDense(3, []float64{1, 0.7607, 0.1573, 0.7607, 1, 0.7607, 0.1573, 0.7607, 1}), 1e-4)

	// A has the eigenvalues 3 and -1, with the vectors (1, 1) and (1, -1).
	for constraints, want := range map[string][]float64{
		`["X >> 0"]`:                                             {1.5, 1.5, 1.5, 1.5},
		`["X << 2*eye(2)"]`:                                      {0.5, 1.5, 1.5, 0.5},
		`["X >> 0", "trace(X) == 1"]`:                            {0.5, 0.5, 0.5, 0.5},
		`["4*X >> eye(2)", "3*trace(X) == 6"]`:                   {1, 0.75, 0.75, 1},
		`["X >> 0", "X[1, 1] == X[2, 2]", "sum(X) == 4"]`:        {1, 1, 1, 1},
		`["X >> 0", "-2*diag(X) == -1", "X[1, 1] == 0.5"]`:       {0.5, 0.5, 0.5, 0.5},
		`["[2, 0; 0, 5]*X*[2, 0; 0, 5] >> 0", "diag(X) == 1.2"]`: {1.2, 1.2, 1.2, 1.2},
	} {
		model := "data: {A: [[1, 2], [2, 1]]}\nvariables: {X: symmetric(2)}\nmaximize: 7 - sum_squares(X - A)\nsubject_to: " + constraints
		expectNearest(t, constraints, writeModel(t, model), mat.NewSymDense(2, want), 1e-8)
	}
}

func TestOtherProblemsAreNotTakenForNearness(t *testing.T) {
	for _, c := range []struct {
		objective, constraints string
		optimum                float64
	}{
		{"trace(A*X)", `"trace(X) == 1"`, -1},
		{"sum_squares(X - A) + (trace(X) - 3)^2", `"X[1, 2] == 1.5"`, 1},
		{"sum_squares(X - A)", `"X[1, 2] <= 1"`, 2},
		{"(X[1, 1] - 1)^2 + (X[2, 2] - 1)^2 - X[1, 2]", `"X[1, 1] == X[2, 2]"`, -1.125},
		{"(X[1, 1] - 1)^2 + (X[2, 2] - 1)^2 + 8*(X[1, 2] - 2)^2", `"trace(X) == 2"`, 8},
	} {
		model := fmt.Sprintf("data: {A: [[1, 2], [2, 1]]}\nvariables: {X: symmetric(2)}\nminimize: %s\nsubject_to: [X >> 0, %s]", c.objective, c.constraints)
		r := solve(t, newTask(t, "auto", writeModel(t, model), 1))
		if r.Status != solver.StatusKKT || !near(r.Objective, c.optimum, 1e-5) || slices.Contains(phasesOf(r), nearnessPhase) {
			t.Errorf("%s: %s at %.9g after the phases %q, want kkt at %g", c.objective, r.Status, r.Objective, phasesOf(r), c.optimum)
		}
	}
}

// withTriangle fixes the correlations 0.9, 0.9 and a third. They fit together if that is at least 0.62.
func withTriangle(t *testing.T, n int, third float64) string {
	a := estimate(n, 0, 0.5)
	a.SetSym(0, 1, 0.9)
	a.SetSym(0, 2, 0.9)
	a.SetSym(1, 2, third)
	return writeCSV(t, a) + " eta=0 fixed=" + writeCSV(t, leadingBlock(n, 3))
}

func TestNearnessTellsWhetherFixedEntriesFit(t *testing.T) {
	const n = 30
	random := solver.NewRandom("weights", 3)
	weights := " weights=" + writeCSV(t, symmetricOf(n, func(_, _ int) float64 { return random.Uniform(0.1, 10) }))
	for _, c := range []struct {
		name, instance string
		want           solver.Status
	}{
		{"far apart", withTriangle(t, n, -0.5), solver.StatusInfeasible},
		{"just apart", withTriangle(t, n, 0.6199), solver.StatusInfeasible},
		{"apart, with weights", withTriangle(t, n, 0.6) + weights, solver.StatusInfeasible},
		{"eta above 1", "nearest-correlation n=30 eta=1.01", solver.StatusInfeasible},
		{"just fitting", withTriangle(t, n, 0.6201), solver.StatusKKT},
		{"fitting, with weights", withTriangle(t, n, 0.65) + weights, solver.StatusKKT},
	} {
		if r := solve(t, newTask(t, "auto", c.instance, 1)); r.Status != c.want || !slices.Equal(phasesOf(r), []string{nearnessPhase}) {
			t.Errorf("%s: %s after the phases %q, want %s", c.name, r.Status, phasesOf(r), c.want)
		}
	}
	if r := solve(t, newTask(t, "auto", withTriangle(t, 5, 0.62+1e-12), 1)); r.Status == solver.StatusInfeasible {
		t.Error("entries that barely fit are called infeasible")
	}
}

// The dual has no solution where the constraints leave no interior. Here they make the first row zero.
func TestOtherPhasesFollowWhereNearnessStalls(t *testing.T) {
	model := "data: {A: [[1, 2, 1], [2, 1, 2], [1, 2, 1]]}\nvariables: {X: symmetric(3)}\nminimize: sum_squares(X - A)\n" +
		`subject_to: [X >> 0, "X[1, 1] == 0"]`
	task := newTask(t, "auto", writeModel(t, model), 1)
	task.Limits.Tolerance = 1e-8
	r := solve(t, task)
	// The first row and column cost 11, and the rest has the eigenvalue -1.
	if phases := phasesOf(r); r.Status != solver.StatusKKT || !near(r.Objective, 12, 1e-6) || len(phases) < 2 || phases[0] != nearnessPhase {
		t.Errorf("%s at %.9g after the phases %q: %s", r.Status, r.Objective, phases, r.Message)
	}
}

func TestNearnessResumesAtEveryIteration(t *testing.T) {
	for name, instance := range map[string]string{
		"Newton steps": "nearest-correlation n=12 eta=0.999", "splitting": withAnyWeights(t),
		"inconsistent": withTriangle(t, 8, 0.6199), "no interior": withTriangle(t, 5, 0.62),
	} {
		task := newTask(t, "auto", instance, 1)
		task.Limits.Tolerance, task.Limits.Iterations = 1e-14, 20
		if err := solvertest.CheckMethod(task); err != nil {
			t.Errorf("%s: %v", name, err)
		}
	}
}
