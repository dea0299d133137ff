package families

import (
	"iter"
	"math"
	"slices"

	"github.com/conesweep/conesweep/solver"
)

// grid is a small dense matrix, as its rows. Like the functions of portable.go, its arithmetic gives
// the same bits on every machine.
type grid [][]float64

func newGrid(rows, cols int) grid {
	return slices.Collect(slices.Chunk(make([]float64, rows*cols), cols))
}

func identity(n int) grid { return newGrid(n, n).shifted(1) }

// randomGrid draws the entries from [-bound, bound).
func randomGrid(rows, cols int, bound float64, random *solver.Random) grid {
	return slices.Collect(slices.Chunk(random.Vector(rows*cols, -bound, bound), cols))
}

func (a grid) cols() int { return len(a[0]) }

func (a grid) transposed() grid {
	t := newGrid(a.cols(), len(a))
	for i, row := range a {
		for j, v := range row {
			t[j][i] = v
		}
	}
	return t
}

func (a grid) times(b grid) grid {
	c := newGrid(len(a), b.cols())
	for i, row := range a {
		for k, v := range row {
			addScaled(c[i], v, b[k])
		}
	}
	return c
}

// around returns a m a'.
func (a grid) around(m grid) grid { return a.times(m).times(a.transposed()) }

// plus returns a + scale b.
func (a grid) plus(scale float64, b grid) grid {
	sum := newGrid(len(a), a.cols())
	for i, row := range sum {
		copy(row, a[i])
		addScaled(row, scale, b[i])
	}
	return sum
}

func (a grid) scaled(scale float64) grid { return newGrid(len(a), a.cols()).plus(scale, a) }

// shifted returns a + shift I.
func (a grid) shifted(shift float64) grid {
	sum := a.scaled(1)
	for i, row := range sum {
		row[i] += shift
	}
	return sum
}

// inner returns the trace inner product.
func (a grid) inner(b grid) float64 {
	sum := 0.0
	for i, row := range a {
		sum += dot(row, b[i])
	}
	return sum
}

// norm returns the Frobenius norm.
func (a grid) norm() float64 { return math.Sqrt(a.inner(a)) }

func (a grid) trace() float64 { return a.inner(identity(len(a))) }

// inverse uses Gauss-Jordan elimination with row pivoting. That of a singular matrix is not finite.
func (a grid) inverse() grid {
	left, right := a.scaled(1), identity(len(a))
	for k := range left {
		best := k
		for i := k + 1; i < len(left); i++ {
			if math.Abs(left[i][k]) > math.Abs(left[best][k]) {
				best = i
			}
		}
		left[k], left[best], right[k], right[best] = left[best], left[k], right[best], right[k]
		pivot := left[k][k]
		for j := range left {
			left[k][j] /= pivot
			right[k][j] /= pivot
		}
		for i, row := range left {
			if share := row[k]; i != k {
				addScaled(row, -share, left[k])
				addScaled(right[i], -share, right[k])
			}
		}
	}
	return right
}

// cell is a place in a grid.
type cell struct{ row, col int }

// nonzeros yields the entries that are not zero, row by row.
func nonzeros(a grid) iter.Seq2[cell, float64] {
	return func(yield func(cell, float64) bool) {
		for i, row := range a {
			for j, v := range row {
				if v != 0 && !yield(cell{i, j}, v) {
					return
				}
			}
		}
	}
}
