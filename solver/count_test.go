package solver_test

import (
	"context"
	"testing"

	"github.com/conesweep/conesweep/solver"
)

// asking evaluates the functions at two points, the derivatives at one, and the Hessian thrice in each step.
type asking struct {
	problem *solver.Evaluator
	point   *solver.Point
}

func (m *asking) Point() *solver.Point  { return m.point }
func (m *asking) State(s *solver.State) { s.Point(m.point) }

func (m *asking) Step(context.Context, *solver.Notes) error {
	for range 2 {
		m.point.X[0]++
		m.problem.Values(m.point.X)
		m.problem.Values(m.point.X) // remembered
	}
	solver.NewEvaluator(m.problem.Problem()).Derivatives(m.point.X)
	for range 3 {
		m.problem.Hessian(m.point, 1)
	}
	return nil
}

func init() {
	solver.RegisterAlgorithm(solver.Algorithm{Name: "asking", New: func(problem *solver.Evaluator, _ solver.Settings) (solver.Method, error) {
		m := &asking{problem, problem.NewPoint()}
		problem.Values(m.point.X)
		return m, nil
	}})
}

func TestOnlyTheMethodsEvaluationsAreCounted(t *testing.T) {
	task := solver.Task{Algorithm: "asking", Problem: scalars(1, []float64{0}, []float64{1}), Limits: solver.DefaultLimits()}
	task.Limits.Iterations = 5
	var last solver.Checkpoint
	keep := func(c solver.Checkpoint) error {
		last = c
		return nil
	}
	for _, resumed := range []bool{false, true} {
		r, err := solver.Solve(t.Context(), task, solver.Options{Checkpoint: keep, Resume: last.Data})
		want := solver.Evaluations{Functions: 1 + 2*5, Derivatives: 5, Hessians: 3 * 5}
		if err != nil || r.Resumed != resumed || *r.Evaluations != want {
			t.Errorf("resumed %t: %+v (%v), want %+v", resumed, r.Evaluations, err, want)
		}
	}
}
