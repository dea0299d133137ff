// Package chordal computes with symmetric matrices whose entries lie on a chordal pattern, at the cost of
// its cliques and not of its order.
//
// A matrix is a list of cells: its entries on the pattern, both triangles, row by row. Such a list stands
// for one of two things. In a sparse matrix, all other entries are zero. In a partial matrix they are
// unknown, and can be chosen to make it psd exactly if each clique is psd (Grone et al., 1984).
package chordal

import (
	"slices"

	"github.com/conesweep/conesweep/solver/internal/linalg/dense"
)

// A Clique is a node of a clique tree: rows in which every entry is on the pattern.
type Clique struct {
	Rows   []int32 // ascending
	Parent int     // later in the list of cliques, or -1

	// The rest is set by [New].

	Cells     []int32 // of its entries, row by row
	Separator []int32 // the places in Rows of those that the parent has too
	pivots    []int32 // the other places; each row is a pivot of one clique
}

// Place returns the place of a row in Rows, and whether it is there.
func (c *Clique) Place(row int32) (int, bool) { return slices.BinarySearch(c.Rows, row) }

// Pattern is the union of some cliques. It holds scratch space, so it serves one goroutine.
type Pattern struct {
	Cliques  []Clique
	Row, Col []int32 // by cell
	Mirror   []int32 // by cell: that of the transposed entry
	Diagonal []int32 // by row: the cell on the diagonal
	first    []int32 // by row: its first cell; one more ends the last row

	eigen                          dense.Eigen
	corner, border, update, copied []float64
}

// New returns the pattern of a clique tree, or of several, which cover all rows of the given order. A row
// that two cliques share must be in all those on the path between them.
func New(order int, cliques []Clique) *Pattern {
	p := &Pattern{Cliques: cliques, Diagonal: make([]int32, order), first: make([]int32, order+1)}
	for k := range cliques {
		c := &cliques[k]
		for at, row := range c.Rows {
			shared := false
			if c.Parent >= 0 {
				_, shared = cliques[c.Parent].Place(row)
			}
			if shared {
				c.Separator = append(c.Separator, int32(at))
			} else {
				c.pivots = append(c.pivots, int32(at))
			}
		}
	}
	p.listCells()
	for k := range cliques {
		c := &cliques[k]
		c.Cells = make([]int32, 0, len(c.Rows)*len(c.Rows))
		for _, i := range c.Rows {
			cell := p.first[i]
			for _, j := range c.Rows {
				if p.Col[cell] != j {
					cell = p.Cell(i, j)
				}
				c.Cells = append(c.Cells, cell)
				cell++
			}
		}
	}
	return p
}

func (p *Pattern) listCells() {
	order := p.Order()
	p.visitEntries(func(i, _ int32) { p.first[i+1]++ })
	for i := range order {
		p.first[i+1] += p.first[i]
	}
	size := p.first[order]
	p.Row, p.Col, p.Mirror = make([]int32, size), make([]int32, size), make([]int32, size)
	next := slices.Clone(p.first)
	p.visitEntries(func(i, j int32) {
		p.Row[next[i]], p.Col[next[i]] = i, j
		next[i]++
	})
	for i := range order {
		slices.Sort(p.Col[p.first[i]:p.first[i+1]])
	}
	copy(next, p.first)
	for cell, j := range p.Col {
		p.Mirror[cell] = next[j]
		next[j]++
		if p.Row[cell] == j {
			p.Diagonal[j] = int32(cell)
		}
	}
}

// visitEntries meets each entry once, in the clique that has its row or its column as a pivot.
func (p *Pattern) visitEntries(visit func(i, j int32)) {
	for _, c := range p.Cliques {
		for _, pivot := range c.pivots {
			for _, j := range c.Rows {
				visit(c.Rows[pivot], j)
			}
			for _, at := range c.Separator {
				visit(c.Rows[at], c.Rows[pivot])
			}
		}
	}
}

// Order is the number of rows.
func (p *Pattern) Order() int { return len(p.Diagonal) }

// Size is the number of cells.
func (p *Pattern) Size() int { return len(p.Col) }

// Cell returns the cell of an entry, which must be on the pattern.
func (p *Pattern) Cell(i, j int32) int32 {
	at, _ := slices.BinarySearch(p.Col[p.first[i]:p.first[i+1]], j)
	return p.first[i] + int32(at)
}

// RowCells returns the first cell of a row, and the columns of all its cells.
func (p *Pattern) RowCells(i int) (first int, cols []int32) {
	return int(p.first[i]), p.Col[p.first[i]:p.first[i+1]]
}

// gather returns in buffer the entries of a clique at some places of its rows.
func (c *Clique) gather(buffer, cells []float64, rows, cols []int32) []float64 {
	buffer = buffer[:0]
	for _, i := range rows {
		from := c.Cells[int(i)*len(c.Rows):]
		for _, j := range cols {
			buffer = append(buffer, cells[from[j]])
		}
	}
	return buffer
}

// gatherAll returns in buffer all entries of a clique.
func (c *Clique) gatherAll(buffer, cells []float64) []float64 {
	buffer = grown(buffer, len(c.Cells))
	for at, cell := range c.Cells {
		buffer[at] = cells[cell]
	}
	return buffer
}

func grown(buffer []float64, size int) []float64 { return slices.Grow(buffer[:0], size)[:size] }
