package auto

import (
	"github.com/conesweep/conesweep/solver"
	"github.com/conesweep/conesweep/solver/methods/internal/auto/arc"
	"github.com/conesweep/conesweep/solver/methods/internal/auto/nearness"
	"github.com/conesweep/conesweep/solver/methods/internal/conic"
	"github.com/conesweep/conesweep/solver/methods/internal/parts/descent"
	"github.com/conesweep/conesweep/solver/methods/internal/parts/presolve"
	"github.com/conesweep/conesweep/solver/methods/internal/stabilized"
	"github.com/conesweep/conesweep/solver/methods/internal/violation"
)

// A phase is a method, on the problem in some units, from some point.
type phase struct {
	name   string
	wanted func(*evidence) bool // nil is always
	from   func(*auto) *solver.Point
	units  func(*auto) form
	reduce func(*solver.Evaluator) presolve.Form // optional
	start  func(m *auto, problem *solver.Evaluator, from *solver.Point) (solver.Method, error)

	cold     bool // the method has a start of its own, so from serves only to choose the units
	final    bool // if it ends near a solution, rounding stopped it, and no new start would help
	budget   int  // the most iterations; 0 for a method with a stop rule of its own
	patience int  // the most iterations in a row without progress near a solution; 0 is no limit

	systems, copies int // what the method adds to the run's memory, as [solver.DenseMemory] counts it
}

func (p phase) when(wanted func(*evidence) bool) phase {
	p.wanted = wanted
	return p
}

func (p phase) in(units func(*auto) form) phase {
	p.units = units
	return p
}

func (p phase) beginning(from func(*auto) *solver.Point) phase {
	p.from = from
	return p
}

// warm is the phase from the best point so far, in units that suit that point.
func (p phase) warm() phase { return p.beginning(fromBest).in(nearUnits) }

func unreduced(problem *solver.Evaluator) presolve.Form {
	return presolve.Unchanged{Problem: problem.Problem()}
}

func givenUnits(m *auto) form  { return presolve.Unchanged{Problem: m.problem.Problem()} }
func fittedUnits(m *auto) form { return m.fitted() }
func nearUnits(m *auto) form   { return m.fitted().Near(m.from) }

// beforePlan is the index of semismoothNewton, which runs first on the problems that suit it. It has no place
// in the plan, whose indices are in the checkpoints of earlier releases.
const beforePlan = -1

var (
	semismoothNewton = phase{name: "semismooth Newton", from: fromStart, units: givenUnits, reduce: unreduced,
		cold: true, budget: 60, patience: 6,
		start: func(m *auto, _ *solver.Evaluator, _ *solver.Point) (solver.Method, error) {
			return nearness.New(m.nearness, m.limits.Tolerance), nil
		}}
	newtonCG = phase{name: "newton-cg", from: fromStart, units: fittedUnits,
		start: func(_ *auto, problem *solver.Evaluator, from *solver.Point) (solver.Method, error) {
			return newMultipliers(problem, from, descent.NewNewtonCG(problem.Variables)), nil
		}}
	augmentedLagrangian = phase{name: "augmented Lagrangian", from: fromStart, units: fittedUnits, budget: 60, systems: 3, copies: 16,
		start: func(m *auto, problem *solver.Evaluator, from *solver.Point) (solver.Method, error) {
			method := newMultipliers(problem, from, descent.NewNewton(problem.Variables))
			method.leavesSaddles = !m.traits.convex && problem.Variables <= maxCurved
			return method, nil
		}}
	predictorCorrector = phase{name: "predictor-corrector", from: fromStart, units: fittedUnits, reduce: presolve.Reduce,
		cold: true, final: true, budget: 150, patience: 12, systems: 3, copies: 16,
		start: func(m *auto, problem *solver.Evaluator, _ *solver.Point) (solver.Method, error) {
			return conic.NewHKM(problem, !m.mayTurn || m.index > 0)
		}}
	interiorPoint = phase{name: "interior point", from: fromStart, units: fittedUnits, budget: 200, patience: 30, systems: 6, copies: 24,
		start: func(_ *auto, problem *solver.Evaluator, _ *solver.Point) (solver.Method, error) {
			return arc.New(problem), nil
		}}
	stabilizedFinish = phase{name: "stabilized", from: fromBest, units: nearUnits, budget: 30, systems: 7, copies: 40,
		start: func(_ *auto, problem *solver.Evaluator, from *solver.Point) (solver.Method, error) {
			return stabilized.NewNear(problem, from), nil
		}}
	bestMultipliers = phase{name: "multipliers", from: fromUncorrected, units: givenUnits, wanted: nearlyStationary,
		start: func(_ *auto, problem *solver.Evaluator, from *solver.Point) (solver.Method, error) {
			method := &correction{point: problem.NewPoint(), problem: problem}
			method.point.Set(from)
			return method, nil
		}}
	leastViolation = phase{name: "least violation", from: fromBest, units: fittedUnits, budget: 60, systems: 10, copies: 52,
		start: func(_ *auto, problem *solver.Evaluator, _ *solver.Point) (solver.Method, error) {
			return violation.New(problem), nil
		}}
)
