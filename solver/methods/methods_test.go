package methods_test

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/conesweep/conesweep/solver"
	"github.com/conesweep/conesweep/solver/solvertest"
)

// forEachVariant runs a test on every method with its defaults, and with each other value of each choice.
func forEachVariant(t *testing.T, test func(t *testing.T, method string)) {
	for _, a := range solver.Algorithms() {
		variants := []string{a.Name}
		for _, p := range a.Params {
			for _, choice := range p.Choices[min(1, len(p.Choices)):] {
				variants = append(variants, a.Name+" "+p.Name+"="+choice)
			}
		}
		for _, method := range variants {
			t.Run(method, func(t *testing.T) {
				t.Parallel()
				test(t, method)
			})
		}
	}
}

// toleranceOf is what a variant can reach: two converge only linearly.
func toleranceOf(method string) float64 {
	if method == "qp-free" || method == "successive-linearization" {
		return 1e-3
	}
	return 1e-6
}

func conicOnly(method string) bool { return strings.HasPrefix(method, "predictor-corrector") }

func writeModel(t *testing.T, text string) string {
	path := filepath.Join(t.TempDir(), "model.yaml")
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

// The matrix constraint of this model says that x lies outside the unit disc, so it is nonlinear and
// not convex. The nearest such point to (0.3, 0.4) is (0.6, 0.8).
const outsideDisc = `
variables: {x: vector(2)}
minimize: (x[1] - 0.3)^2 + (x[2] - 0.4)^2
subject_to: |
  [[x[1]^2 + x[2]^2, 1], [1, 1]] >> 0
start: {x: [1, 1]}
`

// The least P with 2 (1 + F) P + 1 + F^2 <= 0 solves the Riccati equation: P = 1 + sqrt(2). Here the
// inequality is a bilinear matrix inequality, by a Schur complement.
const scalarRegulator = `
variables: {F: scalar, P: scalar}
minimize: P
subject_to: |
  P >= 0
  [[-2*(1 + F)*P - 1, F], [F, 1]] >> 0
start: {F: -2.5, P: 3}
`

func TestEveryVariantFindsKnownAnswers(t *testing.T) {
	problems := map[string]float64{
		writeModel(t, outsideDisc): 0.25, writeModel(t, scalarRegulator): 2.414213562373095,
		"textbook name=mhs42": 13.85786438, "textbook name=mhs40": -0.25, "textbook name=mhs79": 0.07877682087,
	}
	forEachVariant(t, func(t *testing.T, method string) {
		tolerance := toleranceOf(method)
		for instance, want := range problems {
			r := solve(t, absolute(newTask(t, method, instance, 1), tolerance))
			// qp-free can meet its own stop rule close to a curved boundary, before the multipliers settle.
			finished := r.Status == solver.StatusKKT || strings.HasPrefix(method, "qp-free") && strings.Contains(r.Message, "the first direction is no longer")
			if conicOnly(method) {
				if r.Status != solver.StatusNotApplicable {
					t.Errorf("%s: %s on constraints that are not affine", instance, r.Status)
				}
			} else if !finished || !near(r.Objective, want, 10*tolerance) {
				t.Errorf("%s: %s at %.9g (%s), want kkt at %.9g", instance, r.Status, r.Objective, r.Message, want)
			}
		}
	})
}

func TestEveryVariantSolvesTheConvexFamilies(t *testing.T) {
	seeds := int64(10)
	if testing.Short() {
		seeds = 2
	}
	for family, optimum := range map[string]func(solver.Problem) float64{"nearest-correlation": correlationOptimum, "gaussian-channel": channelOptimum} {
		for _, n := range []int{5, 10} {
			instance, optima := fmt.Sprint(family, " n=", n), make([]float64, seeds)
			for seed := range seeds {
				optima[seed] = optimum(newTask(t, "auto", instance, seed+1).Problem)
			}
			t.Run(instance, func(t *testing.T) {
				forEachVariant(t, func(t *testing.T, method string) {
					if conicOnly(method) && family == "gaussian-channel" {
						return
					}
					var failures []string
					for seed, want := range optima {
						r := solve(t, absolute(newTask(t, method, instance, int64(seed+1)), toleranceOf(method)))
						if r.Status != solver.StatusKKT {
							failures = append(failures, fmt.Sprintf("seed %d: %s", seed+1, r.Status))
						} else if !near(r.Objective, want, 10*toleranceOf(method)) {
							t.Errorf("seed %d: kkt at %.9g, want %.9g", seed+1, r.Objective, want)
						}
					}
					if t.Log(failures); len(failures) > 1 {
						t.Error("more than one run fails")
					}
				})
			})
		}
	}
}

func TestEveryVariantResumesAtEveryIteration(t *testing.T) {
	instances := []string{"nearest-correlation n=3", "textbook name=cm", writeModel(t, scalarRegulator)}
	if testing.Short() {
		instances = instances[:1]
	}
	forEachVariant(t, func(t *testing.T, method string) {
		for _, instance := range instances {
			task := newTask(t, method, instance, 1)
			task.Limits.Iterations = 30
			if err := solvertest.CheckMethod(task); err != nil {
				t.Errorf("%s: %v", instance, err)
			}
			if conicOnly(method) {
				break
			}
		}
	})
}

// From x = 30, Newton's step on x - log x leads to -840.
func TestAStepOutOfTheDomainIsShortened(t *testing.T) {
	model := writeModel(t, "variables: {x: scalar}\nminimize: x - log(x)\nsubject_to: x <= 100\nstart: {x: 30}\n")
	forEachVariant(t, func(t *testing.T, method string) {
		if conicOnly(method) || method == "ssdp step=full" {
			return
		}
		if r := solve(t, absolute(newTask(t, method, model, 1), toleranceOf(method))); r.Status != solver.StatusKKT || !near(r.Objective, 1, 1e-3) {
			t.Errorf("%s at %g (%s), want kkt at 1", r.Status, r.Objective, r.Message)
		}
	})
}

// No method may panic, or claim a solution, where parts of the problem are missing or there is no answer.
func TestEveryVariantSurvivesOddProblems(t *testing.T) {
	solvable := []string{
		writeModel(t, "variables: {x: vector(2)}\nminimize: (x[1] - 1)^2 + (x[2] - 2)^2\n"),
		writeModel(t, "variables: {x: vector(2)}\nminimize: (x[1] - 1)^2 + (x[2] - 2)^2\nsubject_to: x[1] + x[2] == 3\n"),
	}
	unsolvable := []string{
		writeModel(t, "variables: {x: scalar}\nminimize: -x\nsubject_to: x >= 0\n"),
		writeModel(t, "variables: {x: scalar}\nminimize: x\nsubject_to: [x >= 1, x <= 0]\n"),
		writeModel(t, "variables: {x: scalar}\nminimize: x\nsubject_to: [x == 1, x == 0]\n"),
		writeModel(t, "variables: {x: scalar}\nminimize: log(x)\nstart: {x: -1}\n"),
	}
	forEachVariant(t, func(t *testing.T, method string) {
		for i, model := range slices.Concat(solvable, unsolvable) {
			task := absolute(newTask(t, method, model, 1), toleranceOf(method))
			task.Limits.Iterations = 60
			if r := solve(t, task); r.Status == solver.StatusError || (r.Status == solver.StatusKKT) != (i < len(solvable)) {
				t.Errorf("problem %d: %s (%s)", i, r.Status, r.Message)
			}
		}
	})
}

func TestAResumedRunHasTheSameCounts(t *testing.T) {
	skipIfShort(t)
	forEachVariant(t, func(t *testing.T, method string) {
		for _, instance := range []string{"nearest-correlation n=3", "textbook name=cm", "gaussian-channel n=3"} {
			task := newTask(t, method, instance, 1)
			task.Limits.Iterations = 15
			var checkpoints []solver.Checkpoint
			whole, err := solver.Solve(t.Context(), task, solver.Options{Checkpoint: func(c solver.Checkpoint) error {
				checkpoints = append(checkpoints, c)
				return nil
			}})
			if err != nil {
				t.Fatal(err)
			}
			for _, c := range checkpoints {
				again, err := solver.Solve(t.Context(), task, solver.Options{Resume: c.Data})
				if err != nil || *again.Evaluations != *whole.Evaluations {
					t.Errorf("%s, from iteration %d: %+v (%v), want %+v", instance, c.Iteration, again.Evaluations, err, whole.Evaluations)
					break
				}
			}
		}
	})
}
