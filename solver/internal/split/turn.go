package split

import (
	"cmp"
	"maps"
	"math"
	"slices"

	"github.com/conesweep/conesweep/solver/internal/linalg/chordal"
	"github.com/conesweep/conesweep/solver/internal/linalg/dense"
	"github.com/conesweep/conesweep/solver/matrix"
)

// This file changes the basis of a block, so that each dominant direction of its Z is one row.
//
// Near a solution, a direction u in which Z is far larger than in the others is spread over all pieces and all
// their shared entries. It then drowns the rest of the Schur matrix, in a way that no diagonal scaling can
// undo. Let T be the identity with u as its column p. In T'X T the direction is row p alone, and the pattern
// gains only that row.

// A Turn is one such change.
type Turn struct {
	Block, Pivot int
	Direction    []float64 // u, which is 1 at the pivot
}

// Fits reports whether the turn is one of a problem with the given layout.
func (t Turn) Fits(layout matrix.Layout) bool {
	return t.Block >= 0 && t.Block < len(layout) && isLarge(layout[t.Block]) && len(t.Direction) == layout[t.Block].Order &&
		t.Pivot >= 0 && t.Pivot < len(t.Direction) && t.Direction[t.Pivot] == 1
}

// Dominant returns the turns for a completed Z, which it spoils. There are none where no few directions dominate.
func (s *Split) Dominant(z matrix.Blocks) (turns []Turn) {
	for b, pattern := range s.Patterns {
		if pattern == nil {
			continue
		}
		for _, rows := range overlappingParts(pattern.Cliques) {
			turns = append(turns, dominant(b, z.Block[b], rows)...)
		}
	}
	return turns
}

// overlappingParts returns the rows of each tree that has more than one clique.
func overlappingParts(cliques []chordal.Clique) (parts [][]int32) {
	root, rows := make([]int, len(cliques)), make([][]int32, len(cliques))
	for k, c := range slices.Backward(cliques) {
		root[k] = k
		if c.Parent >= 0 {
			root[k] = root[c.Parent]
			rows[root[k]] = append(rows[root[k]], c.Rows...)
		}
	}
	for k, below := range rows {
		if below != nil {
			parts = append(parts, slices.Compact(slices.Sorted(slices.Values(append(below, cliques[k].Rows...)))))
		}
	}
	return parts
}

// dominant takes steps of a pivoted Cholesky factorization on some rows, until most of them are explained.
func dominant(block int, z matrix.Block, rows []int32) (turns []Turn) {
	const most, unexplained = 12, 1e-3
	n := z.Order
	diagonal := func(i int32) float64 { return z.Data[int(i)*(n+1)] }
	sizes, shares := make([]float64, len(rows)), make([]float64, len(rows))
	for at, i := range rows {
		sizes[at] = max(diagonal(i), math.SmallestNonzeroFloat64)
	}
	for range most {
		p := slices.MaxFunc(rows, func(i, j int32) int { return cmp.Compare(diagonal(i), diagonal(j)) })
		column, pivot := slices.Clone(z.Data[int(p)*n:][:n]), diagonal(p)
		if !(pivot > 0 && dense.Norm(column) <= math.MaxFloat64) {
			return nil
		}
		u := make([]float64, n)
		for at, i := range rows {
			u[i] = column[i] / pivot
			dense.Axpy(-u[i], column, z.Data[int(i)*n:][:n])
			z.Data[int(i)*n+int(p)] = 0
			shares[at] = diagonal(i) / sizes[at]
		}
		turns = append(turns, Turn{block, int(p), u})
		if slices.Sort(shares); shares[len(shares)/2] <= unexplained {
			return turns
		}
	}
	return nil
}

// turned returns the problem after the turns.
func (l *Linear) turned(turns []Turn) *Linear {
	form := l.withoutBlocks()
	for b, shape := range l.Operator.Layout {
		form.addBlock(shape, l.Constant.Terms[b], l.Operator.Terms[b])
	}
	for _, t := range turns {
		form.Constant.Terms[t.Block], form.Operator.Terms[t.Block] = t.terms(form.Constant.Terms[t.Block]), t.terms(form.Operator.Terms[t.Block])
	}
	return form
}

// terms returns those of T'A T for the A of each variable. Row p becomes A u, with u'A u on the diagonal.
func (t Turn) terms(terms []matrix.Term) (turned []matrix.Term) {
	terms = slices.SortedStableFunc(slices.Values(terms), func(a, b matrix.Term) int { return cmp.Compare(a.Variable, b.Variable) })
	p, u, image := int32(t.Pivot), t.Direction, map[int32]float64{}
	for at, term := range terms {
		image[term.Row] += term.Value * u[term.Col]
		if term.Row != term.Col {
			image[term.Col] += term.Value * u[term.Row]
		}
		if term.Row != p && term.Col != p {
			turned = append(turned, term)
		}
		if at+1 < len(terms) && terms[at+1].Variable == term.Variable {
			continue
		}
		square := 0.0
		for _, i := range slices.Sorted(maps.Keys(image)) {
			square += u[i] * image[i]
			if i != p {
				turned = append(turned, matrix.Term{Variable: term.Variable, Row: max(i, p), Col: min(i, p), Value: image[i]})
			}
		}
		turned = append(turned, matrix.Term{Variable: term.Variable, Row: p, Col: p, Value: square})
		clear(image)
	}
	return turned
}

// pivotRows returns a term for each entry of the pivots' rows that the turns of a block read. They are joined to
// all that the terms connect them with.
func pivotRows(turns []Turn, block, order int, lists ...[]matrix.Term) (entries []matrix.Term) {
	var part []int32
	for _, t := range turns {
		if t.Block != block {
			continue
		}
		if part == nil {
			neighbours, _ := listNeighbours(order, lists...)
			part = connectedParts(neighbours)
		}
		for i, p := int32(0), int32(t.Pivot); int(i) < order; i++ {
			if part[i] == part[p] {
				entries = append(entries, matrix.Term{Row: max(i, p), Col: min(i, p), Value: 1})
			}
		}
	}
	return entries
}

// apply replaces a packed Z by T Z T' for a sign of 1, and undoes that for -1.
func (t Turn) apply(pattern *chordal.Pattern, z []float64, sign float64) {
	w, column := make([]float64, pattern.Order()), make([]float64, pattern.Order())
	first, cols := pattern.RowCells(t.Pivot)
	for at, i := range cols {
		w[i], column[i] = sign*t.Direction[i], z[first+at]
	}
	w[t.Pivot] = 0
	for cell, i := range pattern.Row {
		if j := pattern.Col[cell]; j <= i {
			z[cell] += w[i]*column[j] + column[i]*w[j] + column[t.Pivot]*w[i]*w[j]
			z[pattern.Mirror[cell]] = z[cell]
		}
	}
}
