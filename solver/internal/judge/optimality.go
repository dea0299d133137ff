package judge

import "math"

// Errors are the parts of the scaled KKT residual.
type Errors struct {
	Violation    Worst
	Gap          Worst
	Stationarity float64
	Variable     int // whose entry of the Lagrangian's gradient is the worst
	// Sensitivity is no error. It is by how many times the objective's scale the multipliers say that the optimum
	// moves, if each term of the constraints changes by its own size.
	Sensitivity float64
}

// Largest is the scaled KKT residual.
func (e Errors) Largest() float64 { return max(e.Violation.Error, e.Gap.Error, e.Stationarity) }

// caution multiplies an importance before an error is discounted by it, since many small terms add up.
const caution = 10

// Measure returns the errors of the loaded point.
func (j *Judge) Measure() (e Errors) {
	j.measureTerms()
	j.spreadSizes()
	byCurvature := j.measureObjective()
	if j.Flat() {
		clear(j.multiplier)
	} else {
		j.takeMultipliers(true)
	}
	j.measureAdjoint()
	j.measureObjectiveScale(byCurvature)
	j.sizeByObjective()
	j.settleRest()
	e.Violation = j.violation()
	if j.Flat() {
		return e
	}

	j.measureCurvedTerms()
	clear(j.importance)
	for k, slope := range j.slope {
		j.relevance[k] = 0
		if slope > 0 || j.objectiveCurvature[k] > 0 {
			j.relevance[k] = 1
		}
		own := slope + j.curvedTerms[k] + j.curvatureFloor(k)
		// Huge multipliers that cancel must not make the others look small.
		j.largest[k] = max(own, min(j.largest[k], j.curvedScale/j.size[k]))
		if math.IsNaN(j.largest[k]) {
			j.largest[k] = own
		}
	}
	j.spreadImportance(j.objectiveScale)
	e.Stationarity, e.Variable = j.stationarity()
	e.Gap = j.gap()
	for k, x := range j.point.X {
		if j.curvedScale > 0 {
			e.Sensitivity += math.Abs(x) * j.adjointTerms[k] / j.curvedScale
		}
	}
	return e
}

// measureCurvedTerms sets curvedTerms and curvature.
func (j *Judge) measureCurvedTerms() {
	copy(j.curvature, j.objectiveCurvature)
	if j.problem.Affine {
		return
	}
	j.addCurvature(j.point, 0, j.curvedTerms, j.curvature)
	for k, own := range j.objectiveCurvature {
		j.curvature[k] += own
	}
}

// curvatureFloor is the slope that the Lagrangian has in a variable by the time that it matters to the objective.
func (j *Judge) curvatureFloor(k int) float64 {
	return math.Sqrt(j.curvedScale) * math.Sqrt(j.curvature[k])
}

// stationarity measures each entry of the Lagrangian's gradient twice. Against its own terms, it shows
// a variable that is small now but should not be. Times the variable's size and against the objective's
// scale, it shows an error that huge multipliers would hide among their terms.
func (j *Judge) stationarity() (worst float64, variable int) {
	hidden := 0.0 // x' grad L, which is part of the duality gap
	for k, slope := range j.derivatives.Gradient {
		residual, x := math.Abs(slope-j.adjoint[k]), j.point.X[k]
		weight := min(1, caution*j.relevance[k])
		err := ratio(residual, j.slope[k]+j.curvedTerms[k]+j.adjointTerms[k])
		// A variable may vanish with all its terms, as in x^2. Then it must be negligible itself.
		if floor := j.curvatureFloor(k); floor > 0 {
			err = min(err, (residual+j.curvature[k]*math.Abs(x))/floor)
		}
		size := j.size[k]
		lower(&size, j.curvedScale/math.Abs(slope))
		lower(&size, math.Sqrt(j.curvedScale/j.curvature[k]))
		inObjective := ratio(residual*max(size, math.Abs(x)), j.curvedScale)
		if j.curvedScale == 0 && j.slope[k] > 0 {
			inObjective = max(inObjective, termShare*residual/j.slope[k])
		}
		err = max(weight*err, min(weight, inObjective))
		if !(err <= worst) {
			worst, variable = err, k
		}
		hidden += weight * x * (slope - j.adjoint[k])
	}
	if j.curvedScale > 0 {
		worst = max(worst, min(1, math.Abs(hidden)/j.curvedScale))
	}
	return worst, variable
}

// gap measures the products of slacks or violations with their multipliers against the objective's scale.
// A row is discounted as far as its multiplier could be left out.
func (j *Judge) gap() (worst Worst) {
	var total, weighted float64
	for i, gap := range j.rowGap {
		weight := min(1, caution*j.importance[i])
		total, weighted = total+gap, weighted+weight*gap
		j.note(&worst, min(weight, ratio(gap, j.objectiveScale)), i)
	}
	raise(&worst.Error, ratio(weighted, j.objectiveScale+total))
	return worst
}

// FritzJohn reports whether the multipliers of a feasible point balance among themselves, with no weight
// on the objective, and are complementary. Call it after Measure.
func (j *Judge) FritzJohn(tolerance float64) bool {
	j.takeMultipliers(false)
	j.measureAdjoint()
	j.measureCurvedTerms()
	j.violation()
	var gap, multiplierSum, highest float64
	for i, r := range j.rows {
		j.importance[i] = math.Abs(j.multiplier[r.cell]) * j.scale[i]
		gap, multiplierSum, highest = gap+j.rowGap[i], multiplierSum+j.importance[i], max(highest, j.importance[i])
	}
	for i, r := range j.rows {
		j.importance[i] = ratio(j.importance[i], highest)
		if j.scale[i] == 0 && j.multiplier[r.cell] != 0 {
			j.importance[i] = 1
		}
	}
	clear(j.relevance)
	for k, curvedTerms := range j.curvedTerms {
		raise(&j.largest[k], curvedTerms)
	}
	j.spreadImportance(multiplierSum)
	anyImportant := false
	for _, importance := range j.importance {
		anyImportant = anyImportant || importance > 0
	}
	for k, adjoint := range j.adjoint {
		// In an ill-conditioned problem, ordinary multipliers nearly balance too, so their terms count for little.
		terms := termShare*j.adjointTerms[k] + (j.curvature[k]-j.objectiveCurvature[k])*j.size[k]
		if !(j.relevance[k]*ratio(math.Abs(adjoint), terms) <= tolerance) {
			return false
		}
	}
	return anyImportant && gap <= tolerance*multiplierSum
}
