package auto

import (
	"math"
	"slices"

	"github.com/conesweep/conesweep/solver"
	"github.com/conesweep/conesweep/solver/internal/descent"
	"github.com/conesweep/conesweep/solver/internal/phase1"
	"github.com/conesweep/conesweep/solver/internal/presolve"
	"github.com/conesweep/conesweep/solver/methods/internal/conic"
	"github.com/conesweep/conesweep/solver/methods/internal/interior"
	"github.com/conesweep/conesweep/solver/methods/internal/stabilized"
	"github.com/conesweep/conesweep/solver/methods/internal/violation"
)

// A phase is a method on a form of the problem.
type phase struct {
	name     string
	form     func(*solver.Evaluator) presolve.Form
	start    func(form *solver.Evaluator, from *solver.Point) (solver.Method, error)
	warm     bool // it begins at the best point so far, and is spared where that certifies infeasibility
	final    bool // if it ends near a solution, rounding stopped it, and no new start would help
	polishes bool // it may help even then, from a point that is very near
	budget   int  // of iterations; 0 for a method that knows when to give up
}

// maxDense is the most variables and equalities for which dense Newton systems are formed: 0.8 GB each.
const maxDense = 10_000

// memory is that of a dense method, or past maxDense that of conjugate gradients.
func memory(s solver.Structure) int64 {
	if s.Variables+s.Equalities <= maxDense {
		return new(solver.Algorithm).Footprint(s)
	}
	return 8 * 48 * int64(s.Variables+s.Equalities+s.Layout.Size())
}

// plan lists the phases for a problem, in the order in which they are tried.
func plan(problem *solver.Evaluator) []phase {
	t := inspect(problem)
	var phases []phase
	add := func(wanted bool, more ...phase) {
		if wanted {
			phases = append(phases, more...)
		}
	}
	fits := problem.Variables+problem.Equalities <= maxDense
	add(!fits || t.matrixFree(), newtonCG)
	if !fits {
		return phases
	}
	add(problem.Affine && problem.Quadratic, predictorCorrector)
	general := []phase{augmentedLagrangian, interiorPoint}
	if !problem.Affine && len(problem.Layout) > 0 && problem.Equalities == 0 && phase1.Interior(problem, problem.NewPoint().X) {
		slices.Reverse(general)
	}
	add(true, general...)
	add(t.affordsSubproblems(), stabilizedFinish, leastViolation)
	return phases
}

var (
	newtonCG = phase{name: "newton-cg", form: presolve.Scale,
		start: func(form *solver.Evaluator, _ *solver.Point) (solver.Method, error) {
			return newMultipliers(form, descent.NewNewtonCG(form.Variables)), nil
		}}
	augmentedLagrangian = phase{name: "augmented Lagrangian", form: presolve.Scale,
		start: func(form *solver.Evaluator, _ *solver.Point) (solver.Method, error) {
			return newMultipliers(form, descent.NewNewton(form.Variables)), nil
		}}
	predictorCorrector = phase{name: "predictor-corrector", form: presolve.Reduce, budget: 200, final: true,
		start: func(form *solver.Evaluator, _ *solver.Point) (solver.Method, error) {
			return startWith(conic.PredictorCorrector, form, solver.Settings{"direction": solver.Word("hkm")})
		}}
	interiorPoint = phase{name: "interior point", form: unchanged, budget: 300,
		start: func(form *solver.Evaluator, _ *solver.Point) (solver.Method, error) {
			return interior.NewArc(form), nil
		}}
	stabilizedFinish = phase{name: "stabilized", form: unchanged, warm: true, polishes: true, budget: 30,
		start: func(form *solver.Evaluator, from *solver.Point) (solver.Method, error) {
			method, err := startWith(stabilized.SQSDP, form, solver.Settings{"sigma0": solver.Number(1e-4)})
			if err == nil {
				method.Point().Set(from)
			}
			return method, err
		}}
	leastViolation = phase{name: "least violation", form: unchanged, warm: true, budget: 60,
		start: func(form *solver.Evaluator, _ *solver.Point) (solver.Method, error) {
			return startWith(violation.Least, form, nil)
		}}
)

func unchanged(problem *solver.Evaluator) presolve.Form {
	return presolve.Unchanged{Problem: problem.Problem()}
}

func startWith(algorithm solver.Algorithm, problem *solver.Evaluator, given solver.Settings) (solver.Method, error) {
	params, err := algorithm.Resolve(given)
	if err != nil {
		return nil, err
	}
	return algorithm.New(problem, params)
}

// traits are what the plan needs to know of a problem, with costs in multiplications.
type traits struct {
	curved        bool    // the constraints are affine, and the objective is strictly convex in each variable
	factorization float64 // of a dense Newton system
	rotation      float64 // of X into another basis
	weighted      float64 // assembly of a Schur matrix with a weight for each entry of X
}

func inspect(problem *solver.Evaluator) traits {
	n := float64(problem.Variables)
	t := traits{factorization: math.Pow(n+float64(problem.Equalities), 3) / 6}
	for _, shape := range problem.Layout {
		if p := float64(shape.Order); !shape.Diagonal {
			t.rotation += 2 * p * p * p
			t.weighted += n * n * p * p / 4
		}
	}
	if problem.Affine {
		diagonal := make([]float64, problem.Variables)
		for _, e := range problem.Hessian(problem.NewPoint(), 1).Entries {
			if e.Row == e.Col {
				diagonal[e.Row] += e.Value
			}
		}
		t.curved = !slices.ContainsFunc(diagonal, func(v float64) bool { return !(v > 0) })
	}
	return t
}

// matrixFree reports whether conjugate gradients should beat a factorization. With a curved objective
// they need a few dozen steps, and otherwise hundreds.
func (t traits) matrixFree() bool {
	if t.curved {
		return t.factorization+t.weighted > 30*t.rotation
	}
	return t.factorization > 1e9+3000*t.rotation
}

// affordsSubproblems reports whether a stabilized subproblem takes seconds at most.
func (t traits) affordsSubproblems() bool { return t.weighted+t.factorization < 2e9 }
