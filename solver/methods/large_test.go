package methods_test

import (
	"context"
	"errors"
	"fmt"
	"runtime"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/conesweep/conesweep/internal/memory/memorytest"
	"github.com/conesweep/conesweep/solver"
)

// diagonalProgram minimizes the sum of the variables, each of which is added to its share of the
// diagonal of a matrix. A negative order makes the block diagonal. A full one has too many rows coupled to be split.
func diagonalProgram(t *testing.T, variables, order int, constant float64) solver.Problem {
	var text strings.Builder
	fmt.Fprintf(&text, "%d\n1\n%d\n%s\n", variables, order, strings.Repeat("1 ", variables))
	for i := 1; i <= max(order, -order); i++ {
		fmt.Fprintf(&text, "%d 1 %d %[2]d 1\n0 1 %[2]d %[2]d %g\n", 1+i%variables, i, -constant)
		for j := i + 1; j <= order; j += 3 {
			fmt.Fprintf(&text, "0 1 %d %d %g\n", i, j, 0.25/float64((j-i)*(j-i)))
		}
	}
	return fromSDPA(t, text.String())
}

func fromSDPA(t *testing.T, text string) solver.Problem {
	file := &solver.File{Name: "large.dat-s", Text: []byte(text)}
	problem, err := solver.Instance{Family: "sdpa", Params: solver.Settings{"file": solver.FileValue(file)}}.Build()
	if err != nil {
		t.Fatal(err)
	}
	return problem
}

// watched calls a function before each evaluation of a problem or its derivatives.
type watched struct {
	solver.Problem
	before func()
}

func (p watched) Evaluate(x []float64, out *solver.Values) {
	p.before()
	p.Problem.Evaluate(x, out)
}

func (p watched) Differentiate(x []float64, out *solver.Derivatives) {
	p.before()
	p.Problem.Differentiate(x, out)
}

// The clock is synctest's, which stands still but for one evaluation that takes an hour.
func TestEveryMethodEndsWithWhatItHasOnceItsTimeIsUp(t *testing.T) {
	problem := diagonalProgram(t, 2, 400, 1)
	for _, a := range solver.Algorithms() {
		synctest.Test(t, func(t *testing.T) {
			var rows []solver.Iterate
			slept, late := false, 0
			slow := watched{problem, func() {
				switch {
				case slept:
					late++
				case len(rows) > 0:
					slept = true
					time.Sleep(time.Hour)
				}
			}}
			result, err := solver.Solve(t.Context(), solver.Task{Algorithm: a.Name, Problem: slow, Limits: solver.DefaultLimits()},
				solver.Options{Observe: func(row solver.Iterate) { rows = append(rows, row) }})
			if err != nil {
				t.Fatal(err)
			}
			if result.Status != solver.StatusTimeLimit || !strings.Contains(result.Message, "before the checker had finished") || late > 4 {
				t.Errorf("%s: %s after %d late evaluations: %s", a.Name, result.Status, late, result.Message)
			}
			if again := solver.NewChecker(problem).Measure(result.Point); again.KKT != result.KKT || result.Iterations != len(rows)-1 {
				t.Errorf("%s: iteration %d of %d rows has the residual %g, and its point %g", a.Name, result.Iterations, len(rows), result.KKT, again.KKT)
			}
		})
	}
}

func TestTheTimeLimitCoversTheSetup(t *testing.T) {
	problem := diagonalProgram(t, 2, 400, -1)
	synctest.Test(t, func(t *testing.T) {
		slow := watched{problem, func() { time.Sleep(time.Hour) }}
		result, err := solver.Solve(t.Context(), solver.Task{Algorithm: "auto", Problem: slow, Limits: solver.DefaultLimits()}, solver.Options{})
		if err != nil || result.Status != solver.StatusTimeLimit || result.Point != nil {
			t.Errorf("got %v, and the error %v", result.Status, err)
		}
	})
}

func TestARunCancelledWithinTheCheckerResumesBitForBit(t *testing.T) {
	task := solver.Task{Algorithm: "predictor-corrector", Problem: diagonalProgram(t, 2, 300, -1), Limits: solver.DefaultLimits()}
	task.Limits.Iterations = 3
	whole, err := solver.Solve(t.Context(), task, solver.Options{})
	if err != nil {
		t.Fatal(err)
	}
	var saved solver.Checkpoint
	synctest.Test(t, func(t *testing.T) {
		ctx, cancel := context.WithCancel(t.Context())
		defer cancel()
		_, err := solver.Solve(ctx, task, solver.Options{
			Observe: func(row solver.Iterate) {
				if row.Iteration == 2 {
					cancel()
					synctest.Wait()
				}
			},
			Checkpoint: func(c solver.Checkpoint) error { saved = c; return nil }, CheckpointEvery: time.Hour,
		})
		if !errors.Is(err, context.Canceled) || saved.Iteration != 1 {
			t.Fatalf("the checkpoint is of iteration %d, and the error is %v", saved.Iteration, err)
		}
	})
	resumed, err := solver.Solve(t.Context(), task, solver.Options{Resume: saved.Data})
	if err != nil || len(resumed.Trace) != len(whole.Trace) || !slices.Equal(resumed.Point.Z.Data, whole.Point.Z.Data) {
		t.Errorf("the resumed run differs; its error is %v", err)
	}
}

func liveBytes() int64 {
	var stats runtime.MemStats
	runtime.GC()
	runtime.ReadMemStats(&stats)
	return int64(stats.HeapAlloc)
}

func TestNoMethodKeepsMoreThanItsEstimate(t *testing.T) {
	const scratch = 3 << 20 // of a size that does not grow with the problem
	for _, problem := range []solver.Problem{diagonalProgram(t, 2, 150, 1), diagonalProgram(t, 400, -400, 1)} {
		for _, a := range solver.Algorithms() {
			task := solver.Task{Algorithm: a.Name, Params: solver.Settings{"scaling": solver.Word("auto")}, Problem: problem, Limits: solver.DefaultLimits()}
			task.Limits.Iterations = 1
			before, most := liveBytes(), int64(0)
			if _, err := solver.Solve(t.Context(), task, solver.Options{Observe: func(solver.Iterate) { most = max(most, liveBytes()-before) }}); err != nil {
				t.Fatal(err)
			}
			if s := problem.Structure(); most > a.Footprint(s)+scratch {
				t.Errorf("%s on %d variables keeps %d bytes, and estimates %d", a.Name, s.Variables, most, a.Footprint(s))
			}
		}
	}
}

func TestPresolveFormsNoFullMatrixForADiagonalBlock(t *testing.T) {
	if !memorytest.Confine(t, "-d", 256<<20) {
		return
	}
	// The full block has a zero on its diagonal, so presolve looks for a face.
	var text strings.Builder
	text.WriteString("1\n2\n2 -20000\n1\n1 1 1 1 1\n")
	for i := range 20000 {
		fmt.Fprintf(&text, "1 2 %d %[1]d 1\n0 2 %[1]d %[1]d 1\n", i+1)
	}
	result, err := solver.Solve(t.Context(), solver.Task{Algorithm: "auto", Problem: fromSDPA(t, text.String()), Limits: solver.DefaultLimits()}, solver.Options{})
	if err != nil || result.Status != solver.StatusKKT {
		t.Errorf("got %v, and the error %v", result.Status, err)
	}
}
