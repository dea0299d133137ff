package judge

import (
	"math"

	"github.com/conesweep/conesweep/solver/internal/linalg/dense"
	"github.com/conesweep/conesweep/solver/internal/linalg/sparse"
	"github.com/conesweep/conesweep/solver/internal/probe"
	"github.com/conesweep/conesweep/solver/matrix"
)

// LeastViolation reports whether the loaded point is a local minimum of the violation of nonlinear
// constraints. The multipliers say how the constraints weigh against each other, so no unit does.
//
// The function tested is phi(x) = -(y'g + <Z, X>), which no feasible point makes positive, plus a square
// for each constraint's change from its present value. With y = -g and Z = [-X]+ that is half the sum of
// the squared violations, to second order. Its gradient must vanish and its Hessian be psd. That still
// admits x^3 = 1 at x = 0, so the function itself is probed along each eigenvector.
func (j *Judge) LeastViolation(tolerance float64) bool {
	const negligible, complementary, short = 1e-7, 1e-2, 1e-3
	n := j.problem.Variables
	j.sizeConstraints()
	j.takeMultipliers(false)
	if n > maxDense || !j.weighByMargin(j.value) {
		return false
	}
	factors, _ := j.truncate(j.importance, negligible, 0)
	j.compose(factors)
	j.measureAdjoint()
	level := -dense.Dot(j.multiplier, j.value)
	if !(level > 0 && j.misplaced(factors) <= complementary*level) {
		return false
	}

	weighted, squares := j.newPoint(j.point.X, j.multiplier), j.weighChanges(level)
	hessian, gradient := sparse.New(n), make([]float64, n)
	curvature := j.problem.Hessian(weighted, 0)
	hessian.AddEntries(curvature)
	squares.addTo(hessian)
	dense.Axpy(-1, j.adjoint, gradient)
	axes := probe.Axes(hessian.Full(), n)
	if axes == nil {
		return false
	}
	decrease := 0.0 // that Newton's method predicts
	for _, axis := range axes {
		if axis.Curvature < -probe.Flat {
			return false
		}
		slope := math.Abs(dense.Dot(gradient, axis.Direction))
		decrease += slope * slope / max(axis.Curvature, probe.Flat)
		// A curved valley may fall without end, and too gently for a straight probe. So Newton's step must be
		// short, and where there is none, the slope must be negligible for as far as x is long.
		switch step := j.ownSize(axis.Direction); {
		case axis.Curvature <= probe.Flat:
			decrease += step * (slope + step*(max(-axis.Curvature, 0)+epsilon))
		case step > 0 && slope > short*step*axis.Curvature:
			return false
		}
	}
	if !(decrease <= tolerance*level) {
		return false
	}
	// The multipliers are as inexact as the point, and so is the curvature that they weigh.
	inexact := 10 * math.Sqrt(decrease/level)
	for _, axis := range axes {
		terms := 0.0
		for _, e := range curvature.Entries {
			terms += 2 * math.Abs(e.Value*axis.Direction[e.Row]*axis.Direction[e.Col])
		}
		if inexact*terms > max(axis.Curvature, probe.Flat) {
			return false
		}
	}
	return probe.Downhill(j.weightedViolation(squares), j.point.X, axes, probe.Reach{Longest: 1e24, Level: level, Enough: tolerance * level}) == nil
}

// ownSize returns the step along a direction that is as long as x, or 0 if it moves no variable that matters.
func (j *Judge) ownSize(direction []float64) float64 {
	length := 0.0
	for k, v := range direction {
		if j.adjointTerms[k] > 0 && j.point.X[k] != 0 {
			raise(&length, math.Abs(v)/j.size[k])
		}
	}
	if length == 0 {
		return 0
	}
	return 1 / length
}

// misplaced is the part of y'g + <Z, X> that is positive, given the factors of Z: it comes from multipliers
// of inactive constraints, or from those of equalities that have the wrong sign.
func (j *Judge) misplaced(factors [][]float64) (sum float64) {
	for _, r := range j.rows {
		if j.isScalar(r) {
			sum += max(0, j.value[r.cell]*j.multiplier[r.cell])
		}
	}
	for at, b := range j.blocks {
		if v := factors[at]; len(v) > 0 {
			rank, half := len(v)/b.Order, make([]float64, len(v))
			dense.Mul(half, v, b.of(j.value), rank, b.Order, b.Order)
			dense.SymMulNT(j.square, half, v, rank, b.Order)
			j.eigen.Values(j.square, rank, j.spectrum)
			for _, value := range j.spectrum[:rank] {
				sum += max(0, value)
			}
		}
	}
	return sum
}

// weighChanges returns the squares of [Judge.LeastViolation]. A constraint's weight is its multiplier over
// its violation, which is taken to be at least a hundredth of the mean.
func (j *Judge) weighChanges(level float64) *normal {
	m, layout := j.problem.Equalities, j.problem.Layout
	s := &normal{
		unknowns: j.problem.Variables, rows: j.derivatives.Jacobian, weights: make([]float64, m),
		operator: j.derivatives.Operator, left: matrix.NewBlocks(layout), right: matrix.NewBlocks(layout),
	}
	copy(s.left.Data, j.multiplier[m:])
	multiplierSum := 0.0
	for i, r := range j.rows {
		if multiplier := math.Abs(j.multiplier[r.cell]); j.scale[i] == 0 && multiplier > 0 {
			j.setScale(i, level/multiplier)
		}
		multiplierSum += math.Abs(j.multiplier[r.cell]) * j.scale[i]
	}
	mean := level / multiplierSum
	least := mean / 100
	// Between a violated and a slack direction of a block, 2 / slack is the curvature of the cone. Along a
	// valley it just cancels that of the constraints, and a little too much would make the valley look like
	// a minimum.
	weight := func(scaledValue float64) float64 {
		if scaledValue > least {
			return 1.8 / (scaledValue + 2*mean)
		}
		return 1 / max(-scaledValue, least)
	}
	for i, r := range j.rows {
		switch {
		case j.scale[i] == 0 || !j.isScalar(r):
		case r.block < 0:
			s.weights[i] = math.Abs(j.multiplier[i]) / max(math.Abs(j.value[i]), least*j.scale[i])
		default:
			s.right.Data[r.cell-m] = weight(j.value[r.cell]/j.scale[i]) / j.scale[i]
		}
	}
	for at, b := range j.blocks {
		if n := b.Order; !b.Diagonal && n > 0 {
			j.scaleBlock(b, j.value)
			j.decompose(n)
			j.composeUnscaled(s.right.Block[at].Data, b, weight)
		}
	}
	return s
}

// composeUnscaled sets dst to D f(D X D) D, for the block that scaleBlock has scaled and decompose taken apart.
func (j *Judge) composeUnscaled(dst []float64, b block, f func(eigenvalue float64) float64) {
	n := b.Order
	for e := range n {
		root := math.Sqrt(f(j.spectrum[e]))
		for i := range n {
			j.square[e*n+i] = 0
			if j.inCone(b.row + i) {
				j.square[e*n+i] = root * j.vectors[e*n+i] / j.root[b.row+i]
			}
		}
	}
	dense.SymMulTN(dst, j.square, j.square, n, n)
}

// weightedViolation returns the function of [Judge.LeastViolation], less its value at the loaded point.
func (j *Judge) weightedViolation(squares *normal) probe.Change {
	m := j.problem.Equalities
	cells, change := make([]float64, len(j.value)), matrix.NewBlocks(j.problem.Layout)
	return func(x []float64) (sum, noise float64) {
		v := j.problem.Values(x)
		join(cells, v.Equalities, v.Matrix)
		dense.Axpy(-1, j.value, cells)
		copy(change.Data, cells[m:])
		sum = dense.Dot(change.Data, squares.weigh(change).Data)/2 - dense.Dot(j.multiplier, cells)
		for i, weight := range squares.weights {
			sum += weight * squared(cells[i]) / 2
		}
		for k, terms := range j.adjointTerms {
			noise += 64 * epsilon * terms * math.Abs(x[k])
		}
		return sum, noise
	}
}
