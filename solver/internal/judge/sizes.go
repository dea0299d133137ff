package judge

import (
	"math"

	"github.com/conesweep/conesweep/solver/internal/linalg/interrupt"
)

// sizes are the magnitudes against which a point's errors are measured.
//
// A row's own terms give its scale. But a row without a constant may have no terms left at a solution,
// as x >= 0 has at 0. It then takes its scale from its variables, and they take theirs from the rows that
// do have a constant, or from the objective. A constraint that is far from active gives no scale.
type sizes struct {
	variableTerms []float64 // by cell: the sum of the magnitudes of its variables' terms
	magnitude     []float64 // by cell: that, and the magnitude of its constant
	scale         []float64 // by row
	root          []float64 // by row: the square root of its scale
	size          []float64 // by variable: at least |x|

	near        []bool // by row: it is not far from active
	rowSettled  []bool
	sizeSettled []bool
	offered     []bool    // by variable: a row that is near has a size for it
	least       []float64 // by variable: the least size that a row has for it
	sum         []float64 // by row
}

func newSizes(variables, rows, cells int) sizes {
	return sizes{
		variableTerms: make([]float64, cells), magnitude: make([]float64, cells), scale: make([]float64, rows), root: make([]float64, rows),
		size: make([]float64, variables), near: make([]bool, rows), rowSettled: make([]bool, rows), sum: make([]float64, rows),
		sizeSettled: make([]bool, variables), offered: make([]bool, variables), least: make([]float64, variables),
	}
}

// nearShare is the part of a constraint's scale that its variables must make up for it to count as near.
const nearShare = 0.01

// measureTerms sums the terms of each cell, and begins each scale and size at its own. Off the diagonal
// it fills the lower triangle.
func (j *Judge) measureTerms() {
	x := j.point.X
	clear(j.variableTerms)
	copy(j.magnitude, j.value)
	for i := range j.terms {
		t := &j.terms[i]
		part := t.value * x[t.variable]
		j.variableTerms[t.cell] += math.Abs(part)
		j.magnitude[t.cell] -= part
	}
	if j.problem.Affine {
		copy(j.magnitude, j.origin) // the same, without the rounding errors
	}
	for c, constant := range j.magnitude {
		j.magnitude[c] = math.Abs(constant) + j.variableTerms[c]
	}
	for i, r := range j.rows {
		j.setScale(i, j.magnitude[r.cell])
		j.rowSettled[i] = j.origin[r.cell] != 0 && j.scale[i] > 0
		j.near[i] = r.block < 0 || j.value[r.cell] <= 0 || j.variableTerms[r.cell] >= nearShare*j.scale[i]
	}
	for k, v := range x {
		j.size[k], j.sizeSettled[k] = math.Abs(v), false
	}
	for _, b := range j.blocks {
		if !b.Diagonal {
			j.measureBlock(b)
		}
	}
}

func (j *Judge) setScale(row int, scale float64) { j.scale[row], j.root[row] = scale, math.Sqrt(scale) }

// measureBlock makes a block near as a whole, and lets a constant beside the diagonal give a scale to a
// row that has none. In [[t, x - 1], [x - 1, 1]] at t = 0, that is the square of the terms of x - 1.
func (j *Judge) measureBlock(b block) {
	n, near := b.Order, false
	variableTerms, magnitude, origin := b.of(j.variableTerms), b.of(j.magnitude), b.of(j.origin)
	root, settled, floor := j.root[b.row:][:n], j.rowSettled[b.row:][:n], j.sum[b.row:][:n]
	for i := range n {
		near = near || j.near[b.row+i]
		first, cols := j.rowCells(b, i)
		for at := 0; int(cols[at]) < i && !near; at++ {
			near = variableTerms[first+at] > nearShare*root[i]*root[cols[at]]
		}
	}
	for i := range n {
		j.near[b.row+i], floor[i] = near, math.Inf(1)
		first, cols := j.rowCells(b, i)
		for at := 0; at < len(cols) && !settled[i]; at++ {
			k := cols[at]
			if origin[first+at] == 0 || root[k] == 0 {
				continue
			}
			if needed := magnitude[b.lower(i, int(k), first+at)] / root[k]; settled[k] {
				lower(&floor[i], needed*needed)
			} else {
				lower(&floor[i], needed*root[i])
			}
		}
	}
	for i, scale := range floor {
		if row := b.row + i; !math.IsInf(scale, 0) && !j.rows[row].forcedZero && scale > j.scale[row] {
			j.setScale(row, scale)
			settled[i] = true
		}
	}
}

// spreadSizes passes sizes from rows to variables and back, for as long as that settles more of them.
func (j *Judge) spreadSizes() {
	const maxRounds = 8
	for range maxRounds {
		interrupt.Poll(16 * (len(j.terms) + len(j.value)))
		if settled := j.sizeVariables(); !j.scaleRows() || !settled {
			return
		}
	}
}

// sizeVariables gives each variable the least change that would matter to a settled row.
func (j *Judge) sizeVariables() (settledAny bool) {
	clear(j.offered)
	fill(j.least, math.Inf(1))
	for i := range j.terms {
		t := &j.terms[i]
		if k := t.variable; !j.sizeSettled[k] && j.rowSettled[t.row] && j.rowSettled[t.col] {
			lower(&j.least[k], j.root[t.row]*j.root[t.col]/math.Abs(t.value))
			j.offered[k] = j.offered[k] || j.near[t.row]
		}
	}
	for k, offered := range j.offered {
		if offered && !math.IsInf(j.least[k], 0) {
			j.settleSize(k, j.least[k])
			settledAny = true
		}
	}
	return settledAny
}

func (j *Judge) settleSize(k int, size float64) {
	raise(&j.size[k], size)
	j.sizeSettled[k] = true
}

// scaleRows gives a scale to the rows whose variables have a size now.
func (j *Judge) scaleRows() (settledAny bool) {
	open := false
	for _, settled := range j.rowSettled {
		open = open || !settled
	}
	if !open {
		return false
	}
	clear(j.sum)
	for i := range j.terms {
		if t := &j.terms[i]; t.row == t.col && !j.rowSettled[t.row] && j.sizeSettled[t.variable] {
			j.sum[t.row] += math.Abs(t.value) * j.size[t.variable]
		}
	}
	for i, sum := range j.sum {
		if sum > 0 {
			j.setScale(i, max(sum, j.scale[i]))
			j.rowSettled[i], settledAny = true, true
		}
	}
	return settledAny
}

// settleRest takes the rows that nothing has given a scale at their own, and sizes their variables.
func (j *Judge) settleRest() {
	settledAny := false
	for i, settled := range j.rowSettled {
		if !settled && j.scale[i] > 0 {
			j.rowSettled[i], settledAny = true, true
		}
	}
	if settledAny {
		j.sizeVariables()
	}
}

// sizeConstraints finds all sizes without regard to the objective.
func (j *Judge) sizeConstraints() {
	j.measureTerms()
	j.spreadSizes()
	j.settleRest()
}

// Sizes returns the size of each variable at the loaded point: its magnitude, or if that is less the
// least change that would matter. It is 0 where nothing tells.
func (j *Judge) Sizes() []float64 {
	j.Measure()
	return j.size
}
