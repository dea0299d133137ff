package judge

import (
	"math"

	"github.com/conesweep/conesweep/solver/internal/linalg/dense"
	"github.com/conesweep/conesweep/solver/internal/linalg/interrupt"
)

// dual holds the multipliers, and what they add to the gradient of the Lagrangian.
type dual struct {
	multiplier []float64 // by cell, with Z made psd
	free       bool      // the multipliers of zero rows may have any sign
	rowGap     []float64 // by row: its share of the gap
	rowWeight  []float64 // by row: the square root of its diagonal multiplier
	importance []float64 // by row: see spreadImportance

	adjoint      []float64 // by variable: J'y + A*Z
	adjointTerms []float64 // by variable: the sum of the magnitudes of the terms in that
	largest      []float64 // by variable: what a term is compared with to tell its importance
	relevance    []float64 // by variable: the importance of its most important row

	objectiveSizes
}

func newDual(variables, rows, cells int) dual {
	byRow := func() []float64 { return make([]float64, rows) }
	byVariable := func() []float64 { return make([]float64, variables) }
	return dual{
		multiplier: make([]float64, cells), rowGap: byRow(), rowWeight: byRow(), importance: byRow(),
		adjoint: byVariable(), adjointTerms: byVariable(), largest: byVariable(), relevance: byVariable(),
		objectiveSizes: objectiveSizes{slope: byVariable(), curvedTerms: byVariable(), curvature: byVariable(), objectiveCurvature: byVariable(), probe: byVariable(), secant: byVariable()},
	}
}

// takeMultipliers copies those of the point without the negative part of Z, which then shows in the
// gradient of the Lagrangian. A zero row's multipliers may have any sign, if free is set.
func (j *Judge) takeMultipliers(free bool) {
	j.free = free
	join(j.multiplier, j.point.Y, j.point.Z)
	for _, b := range j.blocks {
		z := b.of(j.multiplier)
		switch {
		case b.pattern != nil:
			b.pattern.MakeCompletable(z)
		case b.Diagonal:
			for i, v := range z {
				z[i] = max(v, 0)
			}
		default:
			j.dropNegativePart(b)
		}
	}
}

func (j *Judge) dropNegativePart(b block) {
	n, z, factor := b.Order, b.of(j.multiplier), j.rowWeight[b.row:][:b.Order]
	scaled := func() {
		for i, d := range factor {
			from, to := z[i*n:][:n], j.square[i*n:][:n]
			for k, e := range factor {
				to[k] = from[k] * d * e
			}
		}
	}
	for i := range factor {
		factor[i] = j.root[b.row+i]
		switch {
		case j.free && j.rows[b.row+i].forcedZero:
			factor[i] = 0
		case factor[i] == 0 && z[i*n+i] > 0:
			factor[i] = 1 / math.Sqrt(z[i*n+i])
		case factor[i] == 0:
			factor[i] = 1
		}
	}
	scaled()
	for i := range n {
		j.square[i*n+i] += 4*epsilon*float64(n)*j.square[i*n+i] + 1e-290
	}
	if dense.Cholesky(j.square, n) {
		return
	}
	scaled()
	j.decompose(n)
	for e := 0; e < n && j.spectrum[e] < 0; e++ {
		v := j.vectors[e*n:][:n]
		for i, d := range factor {
			v[i] /= d
			if d == 0 {
				v[i] = 0
			}
		}
		for i := range n {
			dense.Axpy(-j.spectrum[e]*v[i], v, z[i*n:])
		}
	}
}

// measureAdjoint sums J'y + A*Z and its terms. An entry of Z counts as large as its diagonal allows.
func (j *Judge) measureAdjoint() {
	for i, r := range j.rows {
		j.rowWeight[i] = math.Sqrt(math.Abs(j.multiplier[r.cell]))
		if j.free && r.forcedZero {
			j.rowWeight[i] = 0
		}
	}
	clear(j.adjoint)
	clear(j.adjointTerms)
	clear(j.largest)
	for i := range j.terms {
		t := &j.terms[i]
		coefficient := t.copies() * t.value
		part := coefficient * j.multiplier[t.cell]
		bound := math.Abs(coefficient) * j.rowWeight[t.row] * j.rowWeight[t.col]
		raise(&bound, math.Abs(part))
		j.adjoint[t.variable] += part
		j.adjointTerms[t.variable] += bound
		raise(&j.largest[t.variable], math.Abs(part))
	}
}

// spreadImportance finds how much each multiplier matters, from 0 to 1, given the rows and variables that
// matter for their own sake. A row matters as much as its term does in the balance of a variable that
// matters, and so do all its other variables. Setting to zero the multipliers of importance below t thus
// moves each balance by about t of its terms, and errors among those multipliers alone are harmless.
//
// Beside the diagonal, a row also matters by what it adds to <X, Z>, as a share of the objective's scale.
func (j *Judge) spreadImportance(objectiveScale float64) {
	const maxRounds = 40
	for range maxRounds {
		interrupt.Poll(16 * (len(j.terms) + len(j.value)))
		changed := false
		grow := func(at *float64, v float64) {
			if v > *at {
				changed = changed || v > 2**at
				*at = v
			}
		}
		for i := range j.terms {
			t := &j.terms[i]
			k, row, col := t.variable, &j.importance[t.row], &j.importance[t.col]
			if j.free && j.rows[t.row].forcedZero {
				col = row // the cell is an equality, and no part of the other row
			} else if j.free && j.rows[t.col].forcedZero {
				row = col
			}
			if relevance := j.relevance[k]; relevance > *row || relevance > *col {
				share := min(1, ratio(math.Abs(t.copies()*t.value*j.multiplier[t.cell]), j.largest[k]))
				grow(row, relevance*share)
				grow(col, relevance*share)
			}
			if *row > j.relevance[k] && *col > j.relevance[k] {
				grow(&j.relevance[k], min(*row, *col))
			}
		}
		for _, b := range j.blocks {
			n, x, z, importance := b.Order, b.of(j.value), b.of(j.multiplier), j.importance[b.row:][:b.Order]
			for i := 0; i < n && !b.Diagonal; i++ {
				share := 0.0
				first, cols := j.rowCells(b, i)
				for at := 0; at < len(cols) && importance[i] < 0.5; at++ {
					if k := int(cols[at]); importance[k] > importance[i] && !j.rows[b.row+k].forcedZero {
						raise(&share, importance[k]*min(1, ratio(math.Abs(x[first+at]*z[first+at]), objectiveScale)))
					}
				}
				grow(&importance[i], share)
			}
		}
		if !changed {
			return
		}
	}
	fill(j.importance, 1)
	fill(j.relevance, 1)
}
