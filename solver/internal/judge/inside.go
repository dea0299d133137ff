package judge

import (
	"math"
	"slices"

	"github.com/conesweep/conesweep/solver/internal/linalg/dense"
	"github.com/conesweep/conesweep/solver/matrix"
)

// Inside reports whether the loaded point, corrected onto the equalities, is strictly inside the cone, by
// more than rounding errors could explain. Only that shows a solution to exist: constraints may come
// arbitrarily near to holding, and never hold.
func (j *Judge) Inside() bool {
	const maxSteps = 8
	j.sizeConstraints()
	m, x := j.problem.Equalities, slices.Clone(j.point.X)
	cells, step := slices.Clone(j.value), make([]float64, len(x))
	for range maxSteps {
		if m == 0 {
			return j.clears(cells, 0)
		}
		left := 0.0
		for i, g := range cells[:m] {
			left = max(left, ratio(math.Abs(g), j.scale[i]))
		}
		j.correct(step, x, cells[:m])
		if left <= exact {
			// What rounding leaves of the equalities would move the point this much further.
			uncertainty := 0.0
			for k, change := range step {
				uncertainty = max(uncertainty, ratio(math.Abs(change), j.size[k]))
			}
			return j.clears(cells, 10*uncertainty)
		}
		dense.Axpy(1, step, x)
		v := j.problem.Values(x)
		join(cells, v.Equalities, v.Matrix)
	}
	return false
}

// correct sets step to the least relative change of x that makes the linearized equalities hold.
func (j *Judge) correct(step, x, g []float64) {
	jacobian := j.problem.Derivatives(x).Jacobian
	system := normal{unknowns: len(g), rows: &matrix.Sparse{}, weights: make([]float64, len(x))}
	for _, e := range jacobian.Entries {
		system.rows.Add(int(e.Col), int(e.Row), e.Value)
		system.weights[e.Col] = squared(j.size[e.Col])
	}
	multipliers := slices.Clone(g)
	system.solve(multipliers, nil)
	clear(step)
	jacobian.Adjoint(step, -1, multipliers)
	for k, weight := range system.weights {
		step[k] *= weight
	}
}

// clears reports whether the scaled matrix of some cells stays definite under rounding errors and the
// given relative error.
func (j *Judge) clears(cells []float64, uncertainty float64) bool {
	uncertainty += exact
	for _, b := range j.blocks {
		n := b.Order
		for i := range n {
			if row := b.row + i; !j.inCone(row) || !(cells[j.rows[row].cell] > uncertainty*j.scale[row]) {
				return false
			}
		}
		if b.Diagonal {
			continue
		}
		j.scaleBlock(b, cells)
		magnitude := b.of(j.magnitude)
		for i := range n {
			first, cols := j.rowCells(b, i)
			diagonal := &j.square[b.diagonal(i)]
			for at, k := range cols {
				*diagonal -= uncertainty * max(1, magnitude[b.lower(i, int(k), first+at)]/j.root[b.row+i]/j.root[b.row+int(k)])
			}
		}
		if !b.definite(j.square) {
			return false
		}
	}
	return true
}
