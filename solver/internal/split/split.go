// Package split restates a linear problem with large, sparse blocks as one with small, dense blocks.
//
// A matrix on a chordal pattern is psd exactly if it is a sum of psd matrices, one on each clique (Agler et
// al., 1988). So each clique becomes a block, called a piece. Each term of X goes to one piece that has its
// entry. For each entry that a piece shares with its parent, a new variable moves an amount from one to the
// other. At a solution, the pieces of Z agree in those entries.
//
// Connected parts of a block are pieces that share nothing, and a row that is alone is a scalar inequality.
package split

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/conesweep/conesweep/solver/internal/linalg/chordal"
	"github.com/conesweep/conesweep/solver/internal/linalg/dense"
	"github.com/conesweep/conesweep/solver/matrix"
)

// MaxWhole is the most values of X for which a problem is ever expected to be held whole. It also bounds the
// values of all pieces together.
const MaxWhole = 50_000_000

// Linear is a problem with a linear objective and affine constraints, by its coefficients.
type Linear struct {
	Offset     float64
	Cost       []float64
	Equalities []float64 // g at x = 0
	Jacobian   *matrix.Sparse
	Constant   *matrix.Operator // X at x = 0, as the terms of variable 0
	Operator   *matrix.Operator
}

// Evaluate returns f, and adds g and X to zeroed outputs.
func (l *Linear) Evaluate(x, equalities []float64, m matrix.Blocks) float64 {
	copy(equalities, l.Equalities)
	l.Jacobian.Apply(equalities, 1, x)
	l.Constant.Apply(m, 1, []float64{1})
	l.Operator.Apply(m, 1, x)
	return l.Offset + dense.Dot(l.Cost, x)
}

// Split is a problem in two forms, neither of which has a large matrix.
type Split struct {
	// Pieces is the problem for methods. The original variables come first.
	Pieces *Linear
	// Packed is the original problem, for the checker. Each block that has a pattern is a diagonal one in its
	// layout, which lists the pattern's cells.
	Packed   *Linear
	Patterns []*chordal.Pattern // by block of the original; nil for one that is not split
	// WholeTime is the predicted time of an iteration on the original, in seconds.
	WholeTime float64
	// Turns lead from the original's basis to that of the pieces.
	Turns []Turn

	whole  matrix.Layout
	cellOf []int32 // by value of the pieces' matrix: the place in the packed one
}

// errNoGain says that a problem is solved more quickly as it is.
var errNoGain = errors.New("its pattern is too dense")

// MayPay is a quick test of a layout, which a problem must pass to be split.
func MayPay(layout matrix.Layout) bool { return slices.ContainsFunc(layout, isLarge) }

func isLarge(shape matrix.Shape) bool {
	const leastOrder = 64
	return !shape.Diagonal && shape.Order >= leastOrder
}

// New splits a problem after some turns, or says why it does not: above [MaxWhole] because it cannot, and
// otherwise also because that would not pay.
func New(whole *Linear, turns ...Turn) (*Split, error) {
	layout, turned := whole.Operator.Layout, whole.turned(turns)
	trees, size, refusal := make([][]chordal.Clique, len(layout)), 0, errNoGain
	for b, shape := range layout {
		if isLarge(shape) {
			others := whole.Constant.Terms[b]
			if rows := pivotRows(turns, b, shape.Order, others, whole.Operator.Terms[b]); rows != nil {
				others = slices.Concat(others, whole.Operator.Terms[b], rows)
			}
			var err error
			trees[b], err = findCliques(shape.Order, others, turned.Operator.Terms[b])
			if err != nil && !errors.Is(err, errNoGain) {
				refusal = fmt.Errorf("in block %d, %w", b+1, err)
			}
		}
		if trees[b] == nil {
			size += shape.Size()
		}
		for _, c := range trees[b] {
			size += len(c.Rows) * len(c.Rows)
		}
	}
	if size > MaxWhole || !slices.ContainsFunc(trees, func(t []chordal.Clique) bool { return t != nil }) {
		return nil, refusal
	}
	if slices.ContainsFunc(turns, func(t Turn) bool { return trees[t.Block] == nil }) {
		return nil, refusal
	}
	if !finite(turned.Constant) || !finite(turned.Operator) {
		return nil, errors.New("a coefficient is not finite")
	}
	s := &Split{whole: layout, Patterns: make([]*chordal.Pattern, len(layout)), WholeTime: predict(whole) / 1e9, Turns: turns}
	for b, cliques := range trees {
		if cliques != nil {
			s.Patterns[b] = chordal.New(layout[b].Order, cliques)
		}
	}
	s.cut(turned)
	// Shared entries cost iterations and digits, so they must gain more.
	needed := 0.5
	if len(s.Pieces.Cost) == len(whole.Cost) {
		needed = 0.9
	}
	if layout.Size() <= MaxWhole && predict(s.Pieces)/1e9 > needed*s.WholeTime {
		return nil, errNoGain
	}
	s.pack(whole)
	return s, nil
}

func finite(a *matrix.Operator) bool {
	return !slices.ContainsFunc(a.Terms, func(terms []matrix.Term) bool {
		return slices.ContainsFunc(terms, func(t matrix.Term) bool { return !(math.Abs(t.Value) <= math.MaxFloat64) })
	})
}

// Gather sets a packed Z that has a psd completion from the pieces of one. Where those disagree, the one
// nearest the root counts.
func (s *Split) Gather(packed, pieces matrix.Blocks) {
	for at, cell := range s.cellOf {
		packed.Data[cell] = pieces.Data[at]
	}
	for b, pattern := range s.Patterns {
		if pattern != nil {
			pattern.MakeCompletable(packed.Block[b].Data)
		}
	}
	for _, t := range slices.Backward(s.Turns) {
		t.apply(s.Patterns[t.Block], packed.Block[t.Block].Data, 1)
	}
}

// Pack sets a packed Z from a whole one.
func (s *Split) Pack(packed, whole matrix.Blocks) {
	for b, pattern := range s.Patterns {
		if pattern == nil {
			copy(packed.Block[b].Data, whole.Block[b].Data)
			continue
		}
		for cell, i := range pattern.Row {
			packed.Block[b].Data[cell] = whole.Block[b].Data[int(i)*pattern.Order()+int(pattern.Col[cell])]
		}
	}
}

// Scatter sets the pieces of Z from a packed one.
func (s *Split) Scatter(pieces, packed matrix.Blocks) {
	if len(s.Turns) > 0 {
		packed = packed.Clone()
	}
	for _, t := range s.Turns {
		t.apply(s.Patterns[t.Block], packed.Block[t.Block].Data, -1)
	}
	for at, cell := range s.cellOf {
		pieces.Data[at] = packed.Data[cell]
	}
}

// Complete returns a Z of the original problem for a packed one that [Split.Gather] has set.
func (s *Split) Complete(packed matrix.Blocks) matrix.Blocks {
	z := matrix.NewBlocks(s.whole)
	for b, pattern := range s.Patterns {
		if pattern == nil {
			copy(z.Block[b].Data, packed.Block[b].Data)
		} else {
			pattern.Complete(z.Block[b].Data, packed.Block[b].Data)
		}
	}
	return z
}

// Listed returns a packed Z with each split block as a diagonal one, which lists the entries at the places
// where X has any, in the lower triangle and row by row. Unlike the pattern, those places follow from the problem.
func (s *Split) Listed(packed matrix.Blocks) matrix.Blocks {
	layout, values := packed.Layout(), make([]float64, 0, len(packed.Data))
	for b, pattern := range s.Patterns {
		z, before := packed.Block[b].Data, len(values)
		if pattern == nil {
			values = append(values, z...)
			continue
		}
		used := make([]bool, len(z))
		for _, t := range slices.Concat(s.Packed.Constant.Terms[b], s.Packed.Operator.Terms[b]) {
			used[t.Row] = true
		}
		for cell, v := range z {
			if used[cell] && pattern.Col[cell] <= pattern.Row[cell] {
				values = append(values, v)
			}
		}
		layout[b].Order = len(values) - before
	}
	z := matrix.NewBlocks(layout)
	copy(z.Data, values)
	return z
}
