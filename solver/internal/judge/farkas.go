package judge

import (
	"math"
	"slices"

	"github.com/conesweep/conesweep/solver/internal/linalg/dense"
)

// Affine constraints have no solution if some y and psd Z have J'y + A*Z = 0 and a positive margin,
// -(y'g + <Z, X>), which is then the same for every x. Multipliers that miss the equation by e only show
// that the solutions are further away than margin / e. So they are a certificate only once they have been
// corrected to meet it to rounding.
const (
	// exact is what rounding may leave of an entry of J'y + A*Z, as a share of its terms.
	exact = 16 * epsilon
	// leastMargin is the share of the terms of the margin, or of what they might be, that must be left.
	leastMargin = 1e-11
)

// Farkas returns the loaded x with multipliers that prove affine constraints inconsistent, or nil. It
// corrects the point's own, if their imbalance is at most the given share of its terms.
func (j *Judge) Farkas(imbalance float64) *Point {
	j.sizeConstraints()
	j.takeMultipliers(false)
	if !j.weighByMargin(j.origin) || !(j.relevantImbalance() <= imbalance) {
		return nil
	}
	if j.proves() {
		return j.newPoint(j.point.X, j.multiplier)
	}
	if j.problem.Patterns != nil {
		return j.confirm(j.problem.Certify(j.point))
	}
	// Many certificates are singular, or leave rows out. A method's multipliers are then small where they
	// should be zero. How small is not known, so several thresholds are tried.
	given, importance := slices.Clone(j.multiplier), slices.Clone(j.importance)
	var tried []int
	for _, cut := range []float64{1e-6, 1e-3, 1e-9, 1e-12, 0} {
		copy(j.multiplier, given)
		factors, shape := j.truncate(importance, cut, cut)
		if !slices.Contains(tried, shape) && j.balance(factors, nil) && j.proves() {
			return j.newPoint(j.point.X, j.multiplier)
		}
		tried = append(tried, shape)
	}
	return nil
}

// confirm returns a point from elsewhere if its multipliers, once they are in the cone, are a certificate.
func (j *Judge) confirm(p *Point) *Point {
	if p == nil {
		return nil
	}
	loaded := j.point
	j.point = p
	j.takeMultipliers(false)
	j.point = loaded
	j.measureAdjoint()
	if !j.proves() {
		return nil
	}
	return j.newPoint(j.point.X, j.multiplier)
}

// weighByMargin finds the importance of the multipliers to the margin that they have with the given
// cells. It reports whether any of them adds to it.
func (j *Judge) weighByMargin(cells []float64) bool {
	highest := 0.0
	for i, r := range j.rows {
		part := -cells[r.cell] * j.multiplier[r.cell]
		if !j.isScalar(r) {
			b := j.blocks[r.block]
			first, cols := j.rowCells(b, i-b.row)
			for c := b.cell + first; c < b.cell+first+len(cols); c++ {
				raise(&part, -cells[c]*j.multiplier[c])
			}
		}
		j.importance[i] = max(part, 0)
		raise(&highest, part)
	}
	if !(highest > 0) {
		return false
	}
	dense.Scale(1/highest, j.importance)
	clear(j.relevance)
	j.measureAdjoint()
	j.spreadImportance(math.Inf(1))
	return true
}

// relevantImbalance is the largest entry of J'y + A*Z as a share of its terms, times its relevance.
func (j *Judge) relevantImbalance() (worst float64) {
	for k, adjoint := range j.adjoint {
		worst = max(worst, j.relevance[k]*ratio(math.Abs(adjoint), j.adjointTerms[k]))
	}
	return worst
}

// proves reports whether the multipliers, after measureAdjoint, are a certificate.
//
// J'y + A*Z fixes a multiplier only up to the rounding errors of its entries.
// Where the constraints are consistent but have no interior, that uncertainty can be the whole margin.
func (j *Judge) proves() bool {
	if !(j.imbalance(nil) <= exact) {
		return false
	}
	ceiling := slices.Repeat([]float64{math.Inf(1)}, len(j.origin))
	for i := range j.terms {
		t := &j.terms[i]
		lower(&ceiling[t.cell], j.adjointTerms[t.variable]/math.Abs(t.value))
	}
	uncertainty := 0.0
	for c, constant := range j.origin {
		size := math.Abs(j.multiplier[c])
		if size > 0 && !math.IsInf(ceiling[c], 0) {
			raise(&size, ceiling[c])
		}
		uncertainty += size * math.Abs(constant)
	}
	return -dense.Dot(j.multiplier, j.origin) > leastMargin*uncertainty
}

// Radius returns an r such that affine constraints have no solution with |x| below r, as far as the
// loaded multipliers show. It is 0 if they show nothing.
func (j *Judge) Radius() float64 {
	j.sizeConstraints()
	j.takeMultipliers(false)
	j.measureAdjoint()
	margin := -dense.Dot(j.multiplier, j.origin)
	for c, constant := range j.origin {
		margin -= exact * math.Abs(constant*j.multiplier[c])
	}
	if !(margin > 0) {
		return 0
	}
	return margin / (dense.Norm(j.adjoint) + exact*dense.Norm(j.adjointTerms))
}
