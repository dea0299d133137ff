package extend

import (
	"math"
	"testing"

	"github.com/conesweep/conesweep/solver"
	"github.com/conesweep/conesweep/solver/solvertest"
	"github.com/conesweep/conesweep/sweep"

	_ "github.com/conesweep/conesweep/solver/methods"
)

func build(t *testing.T, instance solver.Instance) solver.Problem {
	t.Helper()
	problem, err := instance.Build()
	if err != nil {
		t.Fatal(err)
	}
	return problem
}

func TestTheFamilyHasExactDerivatives(t *testing.T) {
	if err := solvertest.CheckDerivatives(build(t, solver.Instance{Family: "ball", Seed: 1}), 1); err != nil {
		t.Error(err)
	}
}

func TestTheMethodConforms(t *testing.T) {
	task := solver.Task{Algorithm: "arrow-hurwicz", Problem: build(t, solver.Instance{Family: "ball", Seed: 1})}
	if err := solvertest.CheckMethod(task); err != nil {
		t.Error(err)
	}
}

// A point at distance 2 from the origin is at distance 1 from the ball.
func TestEveryRunOfTheSweepFindsTheProjection(t *testing.T) {
	plan, err := sweep.Load("sweep.yaml")
	if err != nil {
		t.Fatal(err)
	}
	for i := range plan.Len() {
		run := plan.Run(i)
		result, err := solver.Solve(t.Context(), run.Task(build(t, run.Instance())), solver.Options{})
		if err != nil {
			t.Fatal(err)
		}
		if result.Status != solver.StatusKKT || math.Abs(result.Objective-0.5) > 1e-5 {
			t.Errorf("%s on %s ends %s at %g", run.Setting.Label, run.Subject.Label, result.Status, result.Objective)
		}
	}
}
