package diagnose

import (
	"context"
	"math"
	"slices"

	"github.com/conesweep/conesweep/solver/internal/judge"
	"github.com/conesweep/conesweep/solver/internal/linalg/dense"
	"github.com/conesweep/conesweep/solver/internal/split"
	"github.com/conesweep/conesweep/solver/matrix"
)

// This file has the two conditions that ask for a point inside a cone: Robinson's, and strict complementarity.

// pencil is a matrix that is affine in some unknowns, with linear equalities on those.
type pencil struct {
	unknowns int
	constant matrix.Blocks
	operator *matrix.Operator
	jacobian *matrix.Sparse
	values   []float64 // of the equalities at zero
}

// deepest maximizes the least eigenvalue of a pencil over unknowns from -1 to 1. It returns them, that eigenvalue and its error.
func (t Task) deepest(ctx context.Context, p pencil) (x []float64, depth, err float64, failure error) {
	const leastError = 1e-8
	n, given := p.unknowns, p.operator.Layout
	layout := append(slices.Clip(given), matrix.Shape{Order: 2*n + 1, Diagonal: true})
	l := &split.Linear{
		Cost: append(make([]float64, n), -1), Equalities: p.values, Jacobian: p.jacobian,
		Constant: matrix.NewOperator(layout), Operator: matrix.NewOperator(layout),
	}
	for b, block := range p.constant.Block {
		l.Operator.Terms[b] = slices.Clone(p.operator.Terms[b])
		for i := range block.Order {
			l.Operator.Add(n, b, i, i, -1)
			for j := i; j >= 0 && (j == i || !block.Diagonal); j-- {
				l.Constant.Add(0, b, i, j, block.At(i, j))
			}
		}
	}
	for row := range 2*n + 1 { // the last keeps the depth below 1
		l.Constant.Add(0, len(given), row, row, 1)
		l.Operator.Add(row/2, len(given), row, row, float64(2*(row%2)-1))
	}
	x, residual, failure := t.Minimize(ctx, l)
	if x == nil {
		return nil, math.NaN(), math.NaN(), failure
	}
	return x[:n], x[n], max(caution*residual, leastError), failure
}

// testRobinson looks for independent equalities, and for a step that keeps them and makes X definite. Neither needs a rank.
func (e *examination) testRobinson(ctx context.Context) error {
	const exact = 1e-12
	err, rough := caution*e.estimate.x, !(e.estimate.x <= roughest)
	if e.problem.Affine || rough {
		err = exact
	}
	e.Robinson = classify(decompose(e.derivativesOf(nil), e.problem.Variables, err).least, err)
	if len(e.spectrum) > 0 && e.Robinson.Answer != Fails {
		_, depth, own, failure := e.deepest(ctx, pencil{e.problem.Variables, e.values.Matrix, e.derivatives.Operator, e.derivatives.Jacobian, e.values.Equalities})
		if failure != nil {
			return failure
		}
		inside := classify(math.Abs(depth), max(err, own))
		if depth < 0 && inside.Answer == Holds {
			inside.Answer = Unknown // the point is not feasible
		}
		e.noInterior = inside.Answer != Holds && e.estimate.singular
		e.Robinson.Margin = min(e.Robinson.Margin, max(depth, 0))
		if inside.Answer != Holds {
			e.Robinson.Answer = inside.Answer
		}
	}
	if !e.problem.Affine && rough && e.Robinson.Answer == Holds {
		e.Robinson.Answer = Unknown // it may still fail at the solution
	}
	return nil
}

// testComplementarity finds the largest rank that a multiplier has. If that is not the given one's, and is full, it
// moves the frame to such a multiplier.
func (e *examination) testComplementarity(ctx context.Context) error {
	const unclear = "the eigenvalues of Z have no clear gap"
	if !(e.estimate.multipliers <= roughest) {
		e.doubt("the multipliers are too uncertain")
		return nil
	}
	err := caution * e.estimate.multipliers
	least, pressed := e.pressure(err)
	own := classify(least, err)
	e.StrictComplementarity.Margin, e.pressed = own.Margin, pressed
	switch {
	case own.Answer == Holds || e.spareKnown && len(e.spare) == 0:
		e.StrictComplementarity, e.RankZ = own, count(pressed)
	case e.spareKnown:
		if failure := e.searchMultipliers(ctx, max(err, e.turn)); failure != nil {
			return failure
		}
	}
	if e.RankZ < 0 {
		e.doubt(unclear)
	}
	return nil
}

// pressure returns the least eigenvalue of Z on the null space of X, and which are positive, or nil if that is unclear.
func (e *examination) pressure(err float64) (least float64, pressed []bool) {
	least, pressed, clear := 1, make([]bool, len(e.spectrum)), true
	for i, w := range e.spectrum {
		if e.null[i] {
			answer := classify(max(-w, 0), err).Answer
			least, pressed[i], clear = min(least, max(-w, 0)), answer == Holds, clear && answer != Unknown
		}
	}
	if !clear {
		return least, nil
	}
	return least, pressed
}

// count returns how many are set, or -1 for nil.
func count(flags []bool) (n int) {
	if flags == nil {
		return -1
	}
	for _, set := range flags {
		if set {
			n++
		}
	}
	return n
}

// searchMultipliers makes the least eigenvalue of Z on the null space of X as large as the spare changes can. An
// interior-point method ends inside the set of those that do, so its Z also has the largest rank.
func (e *examination) searchMultipliers(ctx context.Context, err float64) error {
	x, depth, own, failure := e.deepest(ctx, e.multiplierPencil())
	if x == nil {
		return failure
	}
	err = max(err, own)
	e.StrictComplementarity = classify(max(depth, 0), err)
	moved := newFrame(e.problem, e.movedBy(x))
	if e.StrictComplementarity.Answer == Holds {
		// The spectrum is in ascending order, so the null space of X keeps its places.
		e.frame, e.pressed, e.RankZ = moved, e.null, count(e.null)
		e.spare = decompose(e.derivativesOf(e.active), e.problem.Variables, e.turn).leftNull
		return nil
	}
	// Without an interior, the eigenvalues are known only to the root of the error.
	other := *e
	other.frame = moved
	if _, pressed := other.pressure(math.Sqrt(err) / caution); e.StrictComplementarity.Answer == Fails && count(pressed) < count(e.null) {
		e.RankZ = count(pressed)
	}
	return nil
}

// multiplierPencil is Z on the null space of X, with an unknown for each spare change.
func (e *examination) multiplierPencil() pencil {
	type place struct{ block, row int }
	var layout matrix.Layout
	places, first := make([]place, len(e.null)), 0
	for _, shape := range e.problem.Layout {
		order := 0
		for i := first; i < first+shape.Order; i++ {
			if e.null[i] {
				places[i], order = place{len(layout), order}, order+1
			}
		}
		first += shape.Order
		if order > 0 {
			layout = append(layout, matrix.Shape{Order: order, Diagonal: shape.Diagonal})
		}
	}
	m := e.problem.Equalities
	width := m + len(e.active)
	p := pencil{unknowns: len(e.spare) / width, constant: matrix.NewBlocks(layout), operator: matrix.NewOperator(layout), jacobian: new(matrix.Sparse)}
	for at, c := range e.active {
		cell := e.cells[c]
		i, j := places[cell.i], places[cell.j]
		if i == j {
			p.constant.Block[i.block].Add(i.row, i.row, max(-e.spectrum[cell.i], 0))
		}
		for k := range p.unknowns {
			p.operator.Add(k, i.block, i.row, j.row, e.spare[k*width+m+at]/cell.weight())
		}
	}
	return p
}

// movedBy returns the point with a combination of the spare changes added to its multipliers.
func (e *examination) movedBy(weights []float64) *judge.Point {
	m := e.problem.Equalities
	change, cells := make([]float64, m+len(e.active)), make([]float64, len(e.cells))
	dense.MulVecT(change, e.spare, weights, len(weights), len(change))
	for at, c := range e.active {
		cells[c] = change[m+at]
	}
	p := clone(e.point)
	dense.Axpy(1, change[:m], p.Y)
	dense.Axpy(1, e.fromCells(cells).Data, p.Z.Data)
	return p
}
