package solvertest

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/conesweep/conesweep/solver"
	"github.com/conesweep/conesweep/solver/matrix"
)

// ErrNoIterations is what [CheckMethod] wraps when there was nothing to check: the method does not
// apply to the problem, or ended at its start.
var ErrNoIterations = errors.New("the method made no iteration")

const (
	cancellations = 12  // moments, spread over a run, at which it is cancelled
	patience      = 500 // evaluations that a method may still make once cancelled
)

// CheckMethod checks that a registered method keeps the promises on which sweeps rely:
//
//   - it does not panic, and two runs give the same bits;
//   - resumed from the checkpoint of any iteration, it gives the bits of the uninterrupted run;
//   - cancelled within a step, it stops within 500 evaluations, and resumes to the same bits.
//
// It does not ask that the problem be solved. The cost grows with the square of the iterations, so
// limit them. Zero limits stand for the defaults with 30 iterations.
func CheckMethod(task solver.Task) error {
	if task.Limits == (solver.Limits{}) {
		task.Limits = solver.DefaultLimits()
		task.Limits.Iterations = 30
	}
	if err := checkMethod(task); err != nil {
		return fmt.Errorf("%s: %w", task.Algorithm, err)
	}
	return nil
}

func checkMethod(task solver.Task) error {
	whole, err := attempt(task, nil, never)
	switch {
	case err != nil:
		return err
	case whole.result.Status == solver.StatusError || whole.result.Status == solver.StatusTimeLimit:
		return fmt.Errorf("the run ends in %s: %s", whole.result.Status, whole.result.Message)
	case whole.result.Iterations == 0:
		return fmt.Errorf("%w: %s %s", ErrNoIterations, whole.result.Status, whole.result.Message)
	}
	if err := repeats(task, nil, whole.result); err != nil {
		return fmt.Errorf("a second run differs from the first, so the method is not deterministic: %w", err)
	}
	for _, checkpoint := range whole.checkpoints {
		if err := repeats(task, checkpoint.Data, whole.result); err != nil {
			return fmt.Errorf("resumed after iteration %d, the run differs; State must pass all that one step hands to the next: %w", checkpoint.Iteration, err)
		}
	}
	for at := 1; at < whole.evaluations; at += 1 + whole.evaluations/cancellations {
		if err := checkCancellation(task, at, whole.result); err != nil {
			return fmt.Errorf("cancelled at evaluation %d, %w", at, err)
		}
	}
	return nil
}

func checkCancellation(task solver.Task, at int, want *solver.Result) error {
	cut, err := attempt(task, nil, at)
	switch {
	case cut.evaluations > at+patience:
		return fmt.Errorf("the method went on for %d more; inner loops must return ctx.Err()", cut.evaluations-at)
	case err == nil: // the run was all but over
		err = compare(cut.result, want)
	case errors.Is(err, context.Canceled) && len(cut.checkpoints) == 0: // a run that is cut short in its setup starts again
		err = repeats(task, nil, want)
	case errors.Is(err, context.Canceled):
		err = repeats(task, cut.checkpoints[len(cut.checkpoints)-1].Data, want)
	}
	if err != nil {
		return fmt.Errorf("the run does not resume to the same result; a step that is cut short must return an error: %w", err)
	}
	return nil
}

func repeats(task solver.Task, checkpoint []byte, want *solver.Result) error {
	again, err := attempt(task, checkpoint, never)
	if err != nil {
		return err
	}
	return compare(again.result, want)
}

// compare names the first difference between two results, timings aside.
func compare(got, want *solver.Result) error {
	figures := func(row solver.Iterate) string {
		text := fmt.Sprint("objective ", row.Objective, ", violation ", row.Violation, ", residual ", row.KKTResidual, ", step ", row.Step)
		for _, detail := range row.Details {
			text += fmt.Sprint(", ", detail.Name, " ", detail.Text, detail.Number)
		}
		return text
	}
	for i, row := range got.Trace[:min(len(got.Trace), len(want.Trace))] {
		if figures(row) != figures(want.Trace[i]) {
			return fmt.Errorf("iteration %d has %s in place of %s", i, figures(row), figures(want.Trace[i]))
		}
	}
	if got.Status != want.Status || got.Message != want.Message || got.Iterations != want.Iterations {
		return fmt.Errorf("it ends %s %q after %d iterations, in place of %s %q after %d",
			got.Status, got.Message, got.Iterations, want.Status, want.Message, want.Iterations)
	}
	flat := func(p *solver.Point) []float64 { return slices.Concat(p.X, p.Y, p.Z.Data) }
	if !sameBits(flat(got.Point), flat(want.Point)) {
		return errors.New("it ends at another point")
	}
	return nil
}

// watched is one call of Solve. It stands in for the problem, to count evaluations and cancel at one.
type watched struct {
	solver.Problem
	evaluations, cancelAt int
	cancel                context.CancelFunc

	checkpoints []solver.Checkpoint
	result      *solver.Result
}

const never = -1

func attempt(task solver.Task, checkpoint []byte, cancelAt int) (w *watched, err error) {
	ctx, cancel := context.WithCancel(context.Background())
	defer cancel()
	w = &watched{Problem: task.Problem, cancelAt: cancelAt, cancel: cancel}
	task.Problem = w
	w.result, err = solver.Solve(ctx, task, solver.Options{Resume: checkpoint, Checkpoint: func(c solver.Checkpoint) error {
		w.checkpoints = append(w.checkpoints, c)
		return nil
	}})
	return w, err
}

func (w *watched) count() {
	w.evaluations++
	if w.evaluations == w.cancelAt {
		w.cancel()
	}
}

func (w *watched) Evaluate(x []float64, out *solver.Values) {
	w.count()
	w.Problem.Evaluate(x, out)
}

func (w *watched) Differentiate(x []float64, out *solver.Derivatives) {
	w.count()
	w.Problem.Differentiate(x, out)
}

func (w *watched) Hessian(p *solver.Point, weight float64, out *matrix.Symmetric) {
	w.count()
	w.Problem.Hessian(p, weight, out)
}
