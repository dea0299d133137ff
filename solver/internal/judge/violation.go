package judge

import (
	"math"
	"slices"

	"github.com/conesweep/conesweep/solver/internal/linalg/dense"
	"github.com/conesweep/conesweep/solver/internal/linalg/interrupt"
)

// Place names a constraint: an equality, or a row of a block of X.
type Place struct {
	Block int // -1 for an equality
	Row   int
}

// Worst is the largest of some errors, and where it is.
type Worst struct {
	Error float64
	Place Place
}

func (j *Judge) note(worst *Worst, err float64, row int) {
	if math.IsNaN(err) {
		err = math.Inf(1)
	}
	if err > worst.Error {
		place := Place{j.rows[row].block, row}
		if place.Block >= 0 {
			place.Row -= j.blocks[place.Block].row
		}
		*worst = Worst{err, place}
	}
}

// violation returns the least t for which each row misses by at most t times its scale, and by at most
// sqrt(t) times its margin. The margin is the constant by which a row keeps x away from zero, as 1e-8 does
// in P >> 1e-8 I. Other terms may be far larger, but to miss by all of it is still a violation of 1.
//
// It leaves in j.rowGap what each row adds to the gap, for the multipliers that are set.
func (j *Judge) violation() (worst Worst) {
	for i, r := range j.rows {
		if !j.isScalar(r) {
			continue
		}
		v, constant := j.value[r.cell], j.origin[r.cell]
		j.rowGap[i] = math.Abs(v * j.multiplier[r.cell])
		if r.block < 0 {
			j.note(&worst, equalityError(v, constant, j.scale[i]), i)
			continue
		}
		j.note(&worst, ratio(max(-v, 0), j.scale[i]), i)
		if used := 4*epsilon*j.variableTerms[r.cell] - v; constant < 0 && used > 0 {
			j.note(&worst, min(1, squared(used/constant)), i)
		}
	}
	for _, b := range j.blocks {
		if !b.Diagonal && b.Order > 0 {
			j.blockViolation(b, &worst)
		}
	}
	return worst
}

func squared(v float64) float64 { return v * v }

// equalityError counts a constant as a margin unless it is lost in the rounding of the other terms.
func equalityError(value, constant, scale float64) float64 {
	err := ratio(math.Abs(value), scale)
	if used := math.Abs(value) - 4*epsilon*scale; math.Abs(constant) > 16*epsilon*scale && used > 0 {
		err = max(err, min(1, squared(used/constant)))
	}
	return err
}

// inCone reports whether a row of a block is measured by eigenvalues. The others must be zero throughout.
func (j *Judge) inCone(row int) bool { return !j.rows[row].forcedZero && j.scale[row] > 0 }

// scaleBlock sets j.square to D X D, where D makes the scale of each row 1. A row that is not in the
// cone becomes one of the identity.
func (j *Judge) scaleBlock(b block, cells []float64) {
	x, inverse := b.of(cells), j.sum[b.row:][:b.Order]
	for i := range inverse {
		inverse[i] = 0
		if j.inCone(b.row + i) {
			inverse[i] = 1 / j.root[b.row+i]
		}
	}
	for i, d := range inverse {
		first, cols := j.rowCells(b, i)
		from, to := x[first:][:len(cols)], j.square[first:][:len(cols)]
		for at, k := range cols {
			to[at] = from[at] * d * inverse[k]
		}
		if d == 0 {
			j.square[b.diagonal(i)] = 1
		}
	}
}

func (j *Judge) blockViolation(b block, worst *Worst) {
	n, x, z := b.Order, b.of(j.value), b.of(j.multiplier)
	gap, deficit := dense.Dot(x, z), 0.0
	clear(j.rowGap[b.row:][:n])
	for i := range n {
		if !j.inCone(b.row + i) {
			gap -= j.zeroRowViolation(b, i, worst)
		}
	}
	total := 0.0 // the trace of the scaled Z
	for i := range n {
		if j.inCone(b.row + i) {
			total += math.Abs(z[b.diagonal(i)]) * j.scale[b.row+i]
		}
	}
	j.scaleBlock(b, j.value)
	if b.pattern != nil {
		var row int
		deficit, row = b.pattern.Deficit(j.square[:b.size])
		j.note(worst, deficit, b.row+row)
		gap += 2 * deficit * total // at least negativeGap, whatever the completion of Z
	} else if !dense.Cholesky(j.square, n) {
		j.scaleBlock(b, j.value)
		j.decompose(n)
		deficit = max(0, -j.spectrum[0])
		j.note(worst, deficit, b.row+largestEntry(j.vectors[:n]))
		gap += 2 * j.negativeGap(b)
	}
	j.note(worst, j.marginError(b, deficit), b.row)

	// The rows share the block's gap as they share the trace of the scaled Z.
	for i := range n {
		if j.inCone(b.row + i) {
			j.rowGap[b.row+i] += math.Abs(gap) * ratio(math.Abs(z[b.diagonal(i)])*j.scale[b.row+i], total)
		}
	}
}

func largestEntry(v []float64) int {
	largest := dense.MaxAbs(v)
	return max(0, slices.IndexFunc(v, func(e float64) bool { return math.Abs(e) == largest }))
}

// negativeGap is <Z, -X> over the negative eigenvalues of the scaled X, which has been decomposed.
// In <Z, X> it would cancel the part of the positive eigenvalues, and so hide a wrong objective behind a
// small violation.
func (j *Judge) negativeGap(b block) float64 {
	n, z, gap := b.Order, b.of(j.multiplier), 0.0
	for e := 0; e < n && j.spectrum[e] < 0; e++ {
		v, image := j.vectors[e*n:][:n], j.square[:n]
		for i := range v {
			v[i] *= j.root[b.row+i]
			if !j.inCone(b.row + i) {
				v[i] = 0
			}
		}
		dense.MulVec(image, z, v, n, n)
		gap -= j.spectrum[e] * dense.Dot(v, image)
	}
	return gap
}

// zeroRowViolation measures the cells of row i as equalities, and returns their part of <X, Z>.
func (j *Judge) zeroRowViolation(b block, i int, worst *Worst) (product float64) {
	n, row := b.Order, int32(b.row+i)
	floor := j.spectrum[:n]
	clear(floor)
	interrupt.Poll(2*len(j.terms) + 16*n)
	for at := range j.terms {
		if t := &j.terms[at]; t.row == row || t.col == row {
			floor[int(t.row+t.col-row)-b.row] += math.Abs(t.value) * j.size[t.variable]
		}
	}
	first, cols := j.rowCells(b, i)
	for at, col := range cols {
		k := int(col)
		cell := b.cell + b.lower(i, k, first+at)
		j.note(worst, equalityError(j.value[cell], j.origin[cell], max(j.magnitude[cell], floor[k])), int(row))
		part := j.value[cell] * j.multiplier[cell]
		if j.inCone(b.row + k) {
			part *= 2
		}
		j.rowGap[row] += math.Abs(part)
		product += part
	}
	return product
}

// marginError is the t of [Judge.violation] for a block whose scaled least eigenvalue is -deficit. A
// margin below the rounding errors of the other terms is kept only by a point that clears those too.
// The rows' allowances differ too much for eigenvalues to tell, so it bisects with factorizations.
func (j *Judge) marginError(b block, deficit float64) float64 {
	const negligible = 1e-18
	n, thinnest := b.Order, 1.0
	rounding := float64(4+n) * epsilon
	margin := func(i int) float64 { return -j.origin[b.cell+b.diagonal(i)] / j.scale[b.row+i] }
	for i := range n {
		if m := margin(i); m > 0 {
			lower(&thinnest, m)
		}
	}
	holds := func(t float64) bool {
		j.scaleBlock(b, j.value)
		for i := range n {
			allowance := t + rounding
			if m := margin(i); m > 0 {
				allowance = min(allowance, math.Sqrt(t)*m-rounding)
			}
			j.square[b.diagonal(i)] += allowance
		}
		return b.definite(j.square)
	}
	low := max(deficit, negligible)
	high := min(1, squared((deficit+2*rounding)/thinnest))
	if high <= low || holds(1.01*low) {
		return 0
	}
	for high > 1.2*low {
		if middle := math.Sqrt(low * high); holds(middle) {
			high = middle
		} else {
			low = middle
		}
	}
	return high
}

// Violation returns the scaled violation of the loaded point, with sizes from the constraints alone.
func (j *Judge) Violation() Worst {
	j.sizeConstraints()
	clear(j.multiplier)
	return j.violation()
}
