package chordal

import (
	"math"

	"github.com/conesweep/conesweep/solver/internal/linalg/dense"
	"github.com/conesweep/conesweep/solver/internal/linalg/interrupt"
)

// This file has the tests of a sparse matrix.

// Definite reports whether a sparse matrix is positive definite. It spoils the cells.
func (p *Pattern) Definite(cells []float64) bool { return p.eliminate(cells) == nil }

// eliminate is Cholesky's method, a clique at a time, which fills no entry outside the pattern. It returns
// the clique in which it breaks down, if any.
func (p *Pattern) eliminate(cells []float64) *Clique {
	interrupt.Poll(16 * len(cells))
	for k := range p.Cliques {
		c := &p.Cliques[k]
		pivots, shared := len(c.pivots), len(c.Separator)
		p.corner = c.gather(p.corner, cells, c.pivots, c.pivots)
		if !dense.Cholesky(p.corner, pivots) {
			return c
		}
		if shared == 0 {
			continue
		}
		p.border, p.update = c.gather(p.border, cells, c.Separator, c.pivots), grown(p.update, shared*shared)
		dense.SolveLowerRows(p.corner, pivots, p.border, shared)
		dense.SymMulNT(p.update, p.border, p.border, shared, pivots)
		for a, i := range c.Separator {
			to := c.Cells[int(i)*len(c.Rows):]
			for b, j := range c.Separator {
				cells[to[j]] -= p.update[a*shared+b]
			}
		}
	}
	return nil
}

// Deficit returns max(0, -lambda_min) of a sparse matrix, too large by at most 1%, and a row near which the
// matrix is most negative. It bisects with factorizations, and needs just one for a definite matrix. It is
// NaN if the matrix is not finite.
func (p *Pattern) Deficit(cells []float64) (deficit float64, row int) {
	const precision, negligible = 1.01, 1e-20
	largest := dense.MaxAbs(cells)
	if largest == 0 || !(largest <= math.MaxFloat64) {
		return largest - largest, 0
	}
	fails := func(shift float64) bool {
		p.copied = append(p.copied[:0], cells...)
		for _, cell := range p.Diagonal {
			p.copied[cell] += shift
		}
		c := p.eliminate(p.copied)
		if c != nil {
			row = p.leastPivot(c, p.copied)
		}
		return c != nil
	}
	if !fails(0) {
		return 0, 0
	}
	low := max(negligible*largest, math.SmallestNonzeroFloat64)
	high := low // Gershgorin's bound
	for i, cell := range p.Diagonal {
		first, cols := p.RowCells(i)
		v := cells[cell]
		low, high = max(low, -v), max(high, dense.SumAbs(cells[first:][:len(cols)])-math.Abs(v)-v)
	}
	for high > precision*low {
		middle := math.Sqrt(low) * math.Sqrt(high)
		switch {
		case middle <= low || middle >= high: // at the ends of the range of numbers
			return high, row
		case fails(middle):
			low = middle
		default:
			high = middle
		}
	}
	return high, row
}

// leastPivot returns the pivot row of a clique that has the least diagonal entry.
func (p *Pattern) leastPivot(c *Clique, cells []float64) int {
	least := c.Rows[c.pivots[0]]
	for _, at := range c.pivots {
		if row := c.Rows[at]; cells[p.Diagonal[row]] < cells[p.Diagonal[least]] {
			least = row
		}
	}
	return int(least)
}
