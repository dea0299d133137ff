package solver

import (
	"context"
	"fmt"
	"slices"

	"github.com/conesweep/conesweep/solver/internal/judge"
	"github.com/conesweep/conesweep/solver/matrix"
)

// This file finds a small set of constraints that have no solution together.

// The limits of the search.
const (
	maxConflictSize   = 2_000_000 // variables squared, and entries of X
	maxConflictSolves = 200
	maxConflictListed = 100
)

// findConflict leaves out ever smaller groups of constraints, and keeps out those without which the checker still
// finds the rest infeasible. So what it returns is infeasible as surely as the problem is.
func findConflict(ctx context.Context, problem Problem, at *Point) (conflict []string, message string) {
	c := NewChecker(problem)
	s := c.problem.Structure
	if size := max(s.Variables*s.Variables, s.Layout.Size()); size > maxConflictSize {
		return nil, fmt.Sprintf("the search for a conflict takes at most %d entries of X, and the root of that in variables", maxConflictSize)
	}
	kept, start := constraintsOf(s), c.completed(at).X
	solves, unsure := 0, false
	for size := max(len(kept)/2, 1); size > 0; size /= 2 {
		for end := len(kept); end > 0 && len(kept) > 1; end -= size {
			if solves++; solves > maxConflictSolves || ctx.Err() != nil {
				unsure = true
				break
			}
			rest := slices.Delete(slices.Clone(kept), max(end-size, 0), end)
			switch status := feasibility(ctx, newSubset(problem, rest, start)); {
			case status == StatusInfeasible:
				kept = rest
			case status != StatusKKT && size == 1:
				unsure = true
			}
		}
	}
	for _, place := range kept[:min(len(kept), maxConflictListed)] {
		conflict = append(conflict, c.nameConstraint(place))
	}
	switch {
	case len(kept) > maxConflictListed:
		message = fmt.Sprintf("the conflict has %d constraints, of which the first %d are listed", len(kept), maxConflictListed)
	case unsure:
		message = "a smaller set may conflict too"
	}
	return slices.Compact(conflict), message
}

// nameConstraint describes an equality, a scalar inequality or a whole block.
func (c *Checker) nameConstraint(place judge.Place) string {
	if source := c.problem.Source; source != nil && source.Constraint(place.Block, place.Row) != "" {
		return source.Constraint(place.Block, place.Row)
	}
	switch {
	case place.Block < 0:
		return fmt.Sprintf("equality %d", place.Row+1)
	case c.problem.Layout[place.Block].Diagonal:
		return fmt.Sprintf("row %d of block %d", place.Row+1, place.Block+1)
	}
	return fmt.Sprintf("block %d", place.Block+1)
}

// constraintsOf lists the equalities, the scalar inequalities and the other blocks.
func constraintsOf(s Structure) (places []judge.Place) {
	for i := range s.Equalities {
		places = append(places, judge.Place{Block: -1, Row: i})
	}
	for b, shape := range s.Layout {
		for i := 0; i < shape.Order && (i == 0 || shape.Diagonal); i++ {
			places = append(places, judge.Place{Block: b, Row: i})
		}
	}
	return places
}

func feasibility(ctx context.Context, problem Problem) Status {
	limits := DefaultLimits()
	limits.Iterations = 150
	r, err := Solve(ctx, Task{Algorithm: "auto", Problem: problem, Limits: limits}, Options{})
	if err != nil {
		return StatusError
	}
	return r.Status
}

// subset is some of a problem's constraints, without its objective. Each scalar inequality is a block.
type subset struct {
	whole     *Evaluator
	structure Structure
	rows      []int         // of the equalities that are kept
	blocks    []judge.Place // the others
	index     map[judge.Place]int
}

func newSubset(problem Problem, kept []judge.Place, start []float64) *subset {
	p := &subset{whole: NewEvaluator(problem), index: map[judge.Place]int{}}
	s := Structure{Variables: p.whole.Variables, Start: start, Affine: p.whole.Affine, Convex: p.whole.Convex, Quadratic: true}
	for _, place := range kept {
		if place.Block < 0 {
			p.index[place], p.rows = len(p.rows), append(p.rows, place.Row)
			continue
		}
		shape := p.whole.Layout[place.Block]
		if shape.Diagonal {
			shape.Order = 1
		}
		p.index[place], p.blocks, s.Layout = len(p.blocks), append(p.blocks, place), append(s.Layout, shape)
	}
	s.Equalities = len(p.rows)
	p.structure = s
	return p
}

func (p *subset) Structure() Structure { return p.structure }

func (p *subset) Evaluate(x []float64, out *Values) {
	v := p.whole.Values(x)
	for i, row := range p.rows {
		out.Equalities[i] = v.Equalities[row]
	}
	for b, place := range p.blocks {
		copy(out.Matrix.Block[b].Data, v.Matrix.Block[place.Block].Data[place.Row:])
	}
}

func (p *subset) Differentiate(x []float64, out *Derivatives) {
	d := p.whole.Derivatives(x)
	for _, e := range d.Jacobian.Entries {
		if i, kept := p.index[judge.Place{Block: -1, Row: int(e.Row)}]; kept {
			out.Jacobian.Add(i, int(e.Col), e.Value)
		}
	}
	for block, terms := range d.Operator.Terms {
		for _, t := range terms {
			place := judge.Place{Block: block}
			if p.whole.Layout[block].Diagonal {
				place.Row, t.Row, t.Col = int(t.Row), 0, 0
			}
			if b, kept := p.index[place]; kept {
				out.Operator.Terms[b] = append(out.Operator.Terms[b], t)
			}
		}
	}
}

func (p *subset) Hessian(at *Point, _ float64, out *matrix.Symmetric) {
	if p.whole.Affine {
		return
	}
	whole := p.whole.NewPoint()
	copy(whole.X, at.X)
	for i, row := range p.rows {
		whole.Y[row] = at.Y[i]
	}
	for b, place := range p.blocks {
		copy(whole.Z.Block[place.Block].Data[place.Row:], at.Z.Block[b].Data)
	}
	out.Entries = append(out.Entries, p.whole.Hessian(whole, 0).Entries...)
}
