package auto

import (
	"slices"

	"github.com/conesweep/conesweep/solver"
	"github.com/conesweep/conesweep/solver/methods/internal/parts/phase1"
)

// plan lists the phases for a problem, in the order in which they are tried.
func plan(problem *solver.Evaluator, t traits, criterion solver.Criterion) []phase {
	var phases []phase
	add := func(wanted bool, more ...phase) {
		if wanted {
			phases = append(phases, more...)
		}
	}
	// The other criteria measure in the units given, so a first try in those is likely to meet them.
	first, second := fittedUnits, givenUnits
	if criterion != solver.Scaled {
		first, second = second, first
	}
	fits, conic := t.fits, problem.Affine && problem.Quadratic && t.convex
	add(!fits || t.matrixFree(), newtonCG, newtonCG.warm().when(unsolved))
	if !fits {
		return phases
	}
	// polish lists what may finish a phase that has come near a solution.
	polish := func(finish phase) {
		add(t.affordsSubproblems(), bestMultipliers.beginning(fromLast), bestMultipliers, finish)
	}
	if conic {
		add(true, predictorCorrector.in(first))
		brief := stabilizedFinish.in(first).when(nearlySolved)
		brief.patience = 2
		polish(brief)
		add(true, predictorCorrector.warm().when(open), predictorCorrector.in(second).when(open))
	}
	if t.conicOnly {
		return phases
	}

	general := []phase{augmentedLagrangian, interiorPoint}
	if t.noObjective || !problem.Affine && len(problem.Layout) > 0 && problem.Equalities == 0 && phase1.Interior(problem, problem.NewPoint().X) {
		slices.Reverse(general)
	}
	for _, method := range general {
		add(true, method.when(unsettled))
		polish(stabilizedFinish.in(first).when(nearButUnsettled))
		add(true, method.warm().when(unsolved))
		polish(stabilizedFinish.in(second).when(nearButUnsettled))
	}
	add(t.affordsSubproblems(), stabilizedFinish.when(unsolved))
	for draw, radius := range []float64{1, 10, 3, 30, 100, 3, 30, 10} {
		wanted := unsolved
		if draw < 2 {
			wanted = unsettled
		}
		from := fromDraw(int64(draw), radius)
		add(!t.convex, augmentedLagrangian.beginning(from).when(wanted), interiorPoint.beginning(from).when(wanted))
		add(!t.convex && t.affordsSubproblems(), bestMultipliers)
	}
	add(t.affordsSubproblems(), leastViolation.when(unsolved))
	return phases
}

// The conditions under which a phase is run.

// open holds until affine constraints are proved inconsistent.
func open(e *evidence) bool { return !e.infeasible }

// unsettled holds where another start might do better.
func unsettled(e *evidence) bool { return !e.settled && !e.proved }

// unsolved holds where there is no finding of any kind.
func unsolved(e *evidence) bool { return !e.settled && !e.infeasible }

// nearlySolved holds where the best point nearly is a solution, but not one that only lacks an interior.
func nearlySolved(e *evidence) bool { return !e.infeasible && e.rank < 1e-4 && !e.boundaryKKT }

// nearButUnsettled holds where more than rounding keeps the best point from being a solution.
func nearButUnsettled(e *evidence) bool { return nearlySolved(e) && !e.settled }

// nearlyStationary holds where the best point is not far from a solution, and its multipliers have not
// been corrected yet.
func nearlyStationary(e *evidence) bool {
	return !e.infeasible && e.rank < 0.1 && e.rank != e.correctedRank && !e.boundaryKKT
}

// phasesPerExit is how many of the escapes begin at each exit from a KKT point.
const phasesPerExit = 2

// escapes replaces the plan once a KKT point is found that may not be a minimum. An exit is a point
// beside it, along a direction of descent: see findExits.
var escapes = []phase{
	augmentedLagrangian.beginning(fromExit(0)),
	interiorPoint.beginning(fromExit(0)),
	augmentedLagrangian.beginning(fromExit(1)).when(hasSecondExit),
	interiorPoint.beginning(fromExit(1)).when(hasSecondExit),
}

func hasSecondExit(e *evidence) bool { return len(e.exits) > len(e.best.X) }
