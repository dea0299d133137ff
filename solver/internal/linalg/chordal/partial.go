package chordal

import (
	"math"
	"slices"

	"github.com/conesweep/conesweep/solver/internal/linalg/dense"
)

// This file has what concerns a partial matrix.

// epsilon is the spacing of the numbers near 1.
const epsilon = 0x1p-52

// PartialDeficit returns the least max(0, -lambda_min) that a completion of a partial matrix can have,
// which is the largest among its cliques. It is NaN if the matrix is not finite.
func (p *Pattern) PartialDeficit(cells []float64) (deficit float64) {
	for k := range p.Cliques {
		c := &p.Cliques[k]
		p.corner = c.gatherAll(p.corner, cells)
		if !dense.Cholesky(p.corner, len(c.Rows)) {
			deficit = max(deficit, -p.eigen.Min(c.gatherAll(p.corner, cells), len(c.Rows)))
		}
	}
	return deficit
}

// MakeCompletable changes a partial matrix so that its cliques are psd to rounding, unless they are. It
// clears the rows whose diagonal is not positive. Then it raises the diagonal of each clique by the share
// that the clique needs, so the change does not depend on the units of the rows.
func (p *Pattern) MakeCompletable(cells []float64) {
	roots, shares := make([]float64, p.Order()), make([]float64, p.Order())
	for i, diagonal := range p.Diagonal {
		if !(cells[diagonal] <= 0) {
			roots[i] = math.Sqrt(cells[diagonal])
			continue
		}
		first, cols := p.RowCells(i)
		for cell := first; cell < first+len(cols); cell++ {
			cells[cell], cells[p.Mirror[cell]] = 0, 0
		}
	}
	for k := range p.Cliques {
		c := &p.Cliques[k]
		n := len(c.Rows)
		if dense.Cholesky(p.correlations(c, cells, roots, 1+4*epsilon*float64(n)), n) {
			continue
		}
		share := -p.eigen.Min(p.correlations(c, cells, roots, 1), n)
		for _, row := range c.Rows {
			shares[row] = max(shares[row], share)
		}
	}
	for i, diagonal := range p.Diagonal {
		cells[diagonal] += shares[i] * cells[diagonal]
	}
}

// correlations returns a clique with its rows and columns divided by their roots, and the given diagonal.
func (p *Pattern) correlations(c *Clique, cells, roots []float64, diagonal float64) []float64 {
	n := len(c.Rows)
	p.corner, p.border = c.gatherAll(p.corner, cells), grown(p.border, n)
	inverse := p.border
	for i, row := range c.Rows {
		inverse[i] = 0
		if roots[row] != 0 {
			inverse[i] = 1 / roots[row]
		}
	}
	for i, d := range inverse {
		row := p.corner[i*n:][:n]
		for j, e := range inverse {
			row[j] = row[j] * d * e
		}
		row[i] = diagonal
	}
	return p.corner
}

// Complete sets full, a zero matrix of the pattern's order, to the completion of greatest determinant of
// a partial matrix whose cliques are psd to rounding. It takes order^2 times a separator's size.
//
// From the root down, the new rows of a clique are the regression on those of its separator. That is done
// with a slightly raised diagonal, which keeps singular cliques from magnifying rounding errors.
func (p *Pattern) Complete(full, cells []float64) {
	n, raised := p.Order(), p.raise(cells)
	var done []int32 // the rows that are complete among themselves
	var known, found []float64
	for k := len(p.Cliques) - 1; k >= 0; k-- {
		c := &p.Cliques[k]
		pivots, shared := len(c.pivots), len(c.Separator)
		if weights := p.regression(c, raised); weights != nil {
			known, found = grown(known, shared*len(done)), grown(found, pivots*len(done))
			for a, at := range c.Separator {
				from, to := full[int(c.Rows[at])*n:][:n], known[a*len(done):]
				for b, j := range done {
					to[b] = from[j]
				}
			}
			dense.Mul(found, weights, known, pivots, shared, len(done))
			for b, j := range done {
				for a, at := range c.pivots {
					i, v := int(c.Rows[at]), found[a*len(done)+b]
					full[i*n+int(j)], full[int(j)*n+i] = v, v
				}
			}
		}
		for _, cell := range c.Cells {
			full[int(p.Row[cell])*n+int(p.Col[cell])] = raised[cell]
		}
		for _, at := range c.pivots {
			done = append(done, c.Rows[at])
		}
	}
	for i, diagonal := range p.Diagonal {
		full[i*n+i] = cells[diagonal]
	}
}

// raise returns a copy of a partial matrix whose cliques are definite by more than rounding errors.
func (p *Pattern) raise(cells []float64) []float64 {
	raised, largest := slices.Clone(cells), 0
	for _, c := range p.Cliques {
		largest = max(largest, len(c.Rows))
	}
	for _, diagonal := range p.Diagonal {
		raised[diagonal] *= 1 + 16*epsilon*float64(largest)
		if raised[diagonal] == 0 {
			raised[diagonal] = 1 // its row is zero, and stays so
		}
	}
	return raised
}

// regression returns Z[pivots, separator] times the inverse of Z[separator, separator], or nil if there is none.
func (p *Pattern) regression(c *Clique, cells []float64) []float64 {
	shared := len(c.Separator)
	p.corner, p.border = c.gather(p.corner, cells, c.Separator, c.Separator), c.gather(p.border, cells, c.pivots, c.Separator)
	if shared == 0 || !dense.Cholesky(p.corner, shared) {
		return nil
	}
	for row := range slices.Chunk(p.border, shared) {
		dense.CholeskySolve(p.corner, shared, row)
	}
	return p.border
}
