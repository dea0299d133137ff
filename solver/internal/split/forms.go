package split

import (
	"cmp"
	"slices"

	"github.com/conesweep/conesweep/solver/internal/linalg/chordal"
	"github.com/conesweep/conesweep/solver/matrix"
)

// This file builds the two forms of a problem from its patterns.

// withoutBlocks returns a copy of a problem that has no matrix constraint yet.
func (l *Linear) withoutBlocks() *Linear {
	form := *l
	form.Cost, form.Constant, form.Operator = slices.Clip(l.Cost), new(matrix.Operator), new(matrix.Operator)
	return &form
}

// addBlock adds a block with the given terms, and returns its number.
func (l *Linear) addBlock(shape matrix.Shape, constant, terms []matrix.Term) int {
	l.Operator.Layout = append(l.Operator.Layout, shape)
	l.Constant.Layout = l.Operator.Layout
	l.Constant.Terms, l.Operator.Terms = append(l.Constant.Terms, constant), append(l.Operator.Terms, terms)
	return len(l.Operator.Layout) - 1
}

// pack sets Packed.
func (s *Split) pack(whole *Linear) {
	s.Packed = whole.withoutBlocks()
	for b, pattern := range s.Patterns {
		shape, constant, terms := s.whole[b], whole.Constant.Terms[b], whole.Operator.Terms[b]
		if pattern != nil {
			shape, constant, terms = matrix.Shape{Order: pattern.Size(), Diagonal: true}, inCells(pattern, constant), inCells(pattern, terms)
		}
		s.Packed.addBlock(shape, constant, terms)
	}
}

// inCells returns a term for each cell that the given ones add to.
func inCells(pattern *chordal.Pattern, terms []matrix.Term) []matrix.Term {
	packed := make([]matrix.Term, 0, 2*len(terms))
	for _, t := range terms {
		if t.Value == 0 {
			continue
		}
		cell := pattern.Cell(t.Row, t.Col)
		packed = append(packed, matrix.Term{Variable: t.Variable, Row: cell, Col: cell, Value: t.Value})
		if image := pattern.Mirror[cell]; image != cell {
			packed = append(packed, matrix.Term{Variable: t.Variable, Row: image, Col: image, Value: t.Value})
		}
	}
	return packed
}

// cut sets Pieces and cellOf.
func (s *Split) cut(whole *Linear) {
	s.Pieces = whole.withoutBlocks()
	var first int32 // the block's first place in the packed matrix
	for b, pattern := range s.Patterns {
		if pattern != nil {
			s.cutBlock(pattern, first, whole.Constant.Terms[b], whole.Operator.Terms[b])
			first += int32(pattern.Size())
			continue
		}
		s.Pieces.addBlock(s.whole[b], whole.Constant.Terms[b], whole.Operator.Terms[b])
		for range s.whole[b].Size() {
			s.cellOf = append(s.cellOf, first)
			first++
		}
	}
}

// cutBlock adds a piece for each clique, and then one diagonal block for the rows that are alone.
func (s *Split) cutBlock(pattern *chordal.Pattern, first int32, constant, terms []matrix.Term) {
	pieces, cliques := s.Pieces, pattern.Cliques
	block, offset := make([]int, len(cliques)), make([]int, len(cliques)) // where each clique's rows begin
	var alone []int
	for k, c := range cliques {
		if len(c.Rows) == 1 {
			alone = append(alone, k)
			continue
		}
		block[k] = pieces.addBlock(matrix.Shape{Order: len(c.Rows)}, nil, nil)
		for _, cell := range c.Cells {
			s.cellOf = append(s.cellOf, first+cell)
		}
	}
	if len(alone) > 0 {
		scalars := pieces.addBlock(matrix.Shape{Order: len(alone), Diagonal: true}, nil, nil)
		for i, k := range alone {
			block[k], offset[k], s.cellOf = scalars, i, append(s.cellOf, first+cliques[k].Cells[0])
		}
	}
	add := func(to *matrix.Operator, k int, t matrix.Term) {
		i, _ := cliques[k].Place(t.Row)
		j, _ := cliques[k].Place(t.Col)
		to.Add(int(t.Variable), block[k], offset[k]+i, offset[k]+j, t.Value)
	}
	assign(cliques, pattern.Order(), constant, func(k int, t matrix.Term) { add(pieces.Constant, k, t) })
	assign(cliques, pattern.Order(), terms, func(k int, t matrix.Term) { add(pieces.Operator, k, t) })
	for k, c := range cliques {
		for at, i := range c.Separator {
			for _, j := range c.Separator[:at+1] {
				moved := matrix.Term{Variable: int32(len(pieces.Cost)), Row: c.Rows[i], Col: c.Rows[j], Value: 1}
				pieces.Cost = append(pieces.Cost, 0)
				add(pieces.Operator, k, moved)
				moved.Value = -1
				add(pieces.Operator, c.Parent, moved)
			}
		}
	}
}

// assign visits each term that is not zero with a clique that has its entry, a variable at a time. It keeps the
// terms of a variable together where it can, since each further piece that has the variable fills the Schur matrix.
func assign(cliques []chordal.Clique, order int, terms []matrix.Term, visit func(clique int, t matrix.Term)) {
	last := make([]int32, order) // the last clique that has a row; that of an entry is the earlier of its two
	for k, c := range cliques {
		for _, row := range c.Rows {
			last[row] = int32(k)
		}
	}
	lastOf := func(t matrix.Term) int32 { return min(last[t.Row], last[t.Col]) }
	terms = slices.DeleteFunc(slices.Clone(terms), func(t matrix.Term) bool { return t.Value == 0 })
	slices.SortFunc(terms, func(s, t matrix.Term) int { return cmp.Or(int(s.Variable-t.Variable), int(lastOf(s)-lastOf(t))) })
	k := 0
	for at, t := range terms {
		_, hasRow := cliques[k].Place(t.Row)
		_, hasCol := cliques[k].Place(t.Col)
		if at == 0 || t.Variable != terms[at-1].Variable || !hasRow || !hasCol {
			k = int(lastOf(t))
		}
		visit(k, t)
	}
}
