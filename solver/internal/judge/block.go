package judge

import (
	"github.com/conesweep/conesweep/solver/internal/linalg/chordal"
	"github.com/conesweep/conesweep/solver/internal/linalg/dense"
	"github.com/conesweep/conesweep/solver/matrix"
)

// Packing describes the blocks that are too large to hold whole. In the layout, the values and the
// derivatives, such a block is a diagonal one that lists the cells of a chordal pattern. X is zero
// elsewhere, and Z stands for any of its psd completions: no error depends on which.
type Packing struct {
	Patterns []*chordal.Pattern // by block; nil for one that is not packed
	// Certify proposes a certificate of infeasibility near a point's multipliers, or returns nil. The judge
	// cannot correct those of a packed block itself, but it tests what it is given.
	Certify func(p *Point) *Point
}

// block is a block of X. The cells that its methods name are counted from its first.
type block struct {
	matrix.Shape
	row, cell int              // the first of each
	size      int              // its cells
	pattern   *chordal.Pattern // nil unless it is packed
}

// of returns the block's part of a list of cells.
func (b block) of(cells []float64) []float64 { return cells[b.cell : b.cell+b.size] }

// diagonal returns the cell of entry (i, i).
func (b block) diagonal(i int) int {
	switch {
	case b.pattern != nil:
		return int(b.pattern.Diagonal[i])
	case b.Diagonal:
		return i
	}
	return i*b.Order + i
}

// rowCells returns the first cell of a row in a block that is not diagonal, and the columns of all its cells.
func (j *Judge) rowCells(b block, i int) (first int, cols []int32) {
	if b.pattern != nil {
		return b.pattern.RowCells(i)
	}
	return i * b.Order, j.counting[:b.Order]
}

// lower returns the cell of entry (i, k), or that of its mirror image if it is above the diagonal.
func (b block) lower(i, k, cell int) int {
	switch {
	case k <= i:
		return cell
	case b.pattern != nil:
		return int(b.pattern.Mirror[cell])
	}
	return k*b.Order + i
}

// mirror copies the lower triangle to the upper.
func (b block) mirror(cells []float64) {
	if b.pattern == nil {
		dense.Mirror(cells, b.Order)
		return
	}
	for cell, image := range b.pattern.Mirror {
		if int(image) > cell {
			cells[cell] = cells[image]
		}
	}
}

// definite reports whether a matrix of the block's shape is positive definite, and spoils it.
func (b block) definite(cells []float64) bool {
	if b.pattern != nil {
		return b.pattern.Definite(cells[:b.size])
	}
	return dense.Cholesky(cells, b.Order)
}

// deficit returns max(0, -lambda_min) of j.square, or for a packed block slightly more.
func (j *Judge) deficit(b block) float64 {
	if b.pattern != nil {
		deficit, _ := b.pattern.Deficit(j.square[:b.size])
		return deficit
	}
	return max(0, -j.eigen.Min(j.square, b.Order))
}
