package peers

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/conesweep/conesweep/internal/sdpaformat"
	"github.com/conesweep/conesweep/solver"
	"github.com/conesweep/conesweep/solver/matrix"
)

// A conversion is a problem in the format of SDPA, with the way back. The file's variables are those that
// the equalities leave free, and then bounds on the objective's squares. Its blocks are the problem's
// matrix blocks, one for each such bound, and a diagonal one with all scalar inequalities: DSDP writes wrong
// multipliers unless those are in one block, and that is the last.
type conversion struct {
	file   sdpaformat.File
	layout matrix.Layout

	problem    *solver.Evaluator
	equalities *elimination
	scalars    int // the order of the last block
	given      int // the terms of the original problem
}

func convert(ctx context.Context, problem *solver.Evaluator) (c *conversion, err error) {
	origin := problem.NewPoint()
	clear(origin.X)
	values, slopes := problem.Values(origin.X), problem.Derivatives(origin.X)
	c = &conversion{problem: problem}
	uses := make([]int, problem.Variables)
	for _, terms := range slopes.Operator.Terms {
		c.given += len(terms)
		for _, t := range terms {
			uses[t.Variable]++
		}
	}
	c.equalities, err = eliminate(ctx, slopes.Jacobian, values.Equalities, uses)
	if err != nil {
		return nil, err
	}
	c.setCost(slopes.Gradient)
	if err := c.addBlocks(ctx, values.Matrix, slopes.Operator, false); err != nil {
		return nil, err
	}
	if err := c.addSquares(ctx, problem.Hessian(origin, 1)); err != nil {
		return nil, err
	}
	if err := c.addBlocks(ctx, values.Matrix, slopes.Operator, true); err != nil {
		return nil, err
	}
	c.addScalars()
	if !c.file.Finite() {
		return nil, errors.New("a coefficient of the problem is not finite")
	}
	return c, nil
}

func (c *conversion) setCost(gradient []float64) {
	terms := make([]term, len(gradient))
	for k, v := range gradient {
		terms[k] = term{k, v}
	}
	c.file.Cost = make([]float64, c.equalities.free)
	for _, t := range c.equalities.substitute(1, terms) {
		if t.index != constant {
			c.file.Cost[t.index] = t.value
		}
	}
}

func (c *conversion) newBlock(shape matrix.Shape) int {
	size := shape.Order
	if shape.Diagonal {
		size = -size
	}
	c.layout, c.file.Sizes = append(c.layout, shape), append(c.file.Sizes, size)
	return len(c.layout) - 1
}

// addBlocks adds the problem's matrix blocks, or else its diagonal ones, which begin the last block.
func (c *conversion) addBlocks(ctx context.Context, constants matrix.Blocks, operator *matrix.Operator, diagonal bool) error {
	for b, block := range constants.Block {
		if block.Order == 0 || block.Diagonal != diagonal {
			continue
		}
		at, first, before := len(c.layout), c.scalars, c.file.Entries()
		if diagonal {
			c.scalars += block.Order
		} else {
			c.newBlock(block.Shape)
		}
		for i := range block.Order {
			c.file.Add(constant, at, first+i, first+i, block.At(i, i))
			for j := 0; j < i && !diagonal; j++ {
				c.file.Add(constant, at, i, j, block.At(i, j))
			}
		}
		c.given += c.file.Entries() - before
		for _, t := range operator.Terms[b] {
			for _, part := range c.equalities.formulas[t.Variable] {
				c.file.Add(part.index, at, first+int(t.Row), first+int(t.Col), t.Value*part.value)
			}
			if err := within(ctx, c.file.Entries()-c.given); err != nil {
				return err
			}
		}
	}
	return nil
}

// addSquares states x'Qx / 2 as a sum of new variables t, each with [2t r'; r I] psd for some of the
// functions r whose squares make up x'Qx. Small groups keep both the blocks and the new variables few.
func (c *conversion) addSquares(ctx context.Context, q *matrix.Symmetric) error {
	const groupSize = 16
	roots, err := squares(ctx, q, c.problem.Variables)
	if err != nil {
		return err
	}
	for group := range slices.Chunk(roots, groupSize) {
		at := c.newBlock(matrix.Shape{Order: 1 + len(group)})
		c.file.Add(len(c.file.Cost), at, 0, 0, 2)
		c.file.Cost = append(c.file.Cost, 1)
		for i, root := range group {
			c.file.Add(constant, at, 1+i, 1+i, 1)
			for _, t := range c.equalities.substitute(1, root) {
				c.file.Add(t.index, at, 0, 1+i, t.value)
			}
			if err := within(ctx, c.file.Entries()-c.given); err != nil {
				return err
			}
		}
	}
	return nil
}

// addScalars completes the last block. It adds -|c| >= 0 for each equality that has become c = 0, so that
// it is the solver that calls the problem infeasible. Then it bounds each variable that no constraint has,
// on the sides that the cost does not favour.
func (c *conversion) addScalars() {
	add := func(offset float64, variable int, slope float64) {
		c.file.Add(constant, len(c.layout), c.scalars, c.scalars, offset)
		c.file.Add(variable, len(c.layout), c.scalars, c.scalars, slope)
		c.scalars++
	}
	for _, r := range c.equalities.rows {
		if v := r.contradiction(); v != 0 {
			add(-math.Abs(v), constant, 0)
		}
	}
	if len(c.file.Cost) == 0 {
		c.file.Cost = []float64{0} // the format needs a variable
	}
	c.file.Merge(rounding)
	for _, k := range c.file.Unmentioned() {
		for _, side := range []float64{1, -1} {
			if side*c.file.Cost[k] <= 0 {
				add(1, k, side)
			}
		}
	}
	if c.scalars == 2 {
		add(1, constant, 0) // DSDP takes some pairs of inequalities for a fixed variable
	}
	if c.scalars > 0 {
		c.newBlock(matrix.Shape{Order: c.scalars, Diagonal: true})
		c.file.Merge(0)
	}
}

// newSolution returns a zero point of the file.
func (c *conversion) newSolution() *solver.Point {
	return solver.Structure{Variables: len(c.file.Cost), Layout: c.layout}.NewPoint()
}

// restore returns the answer that a point of the file stands for.
func (c *conversion) restore(solution *solver.Point, said report) answer {
	p := c.problem.NewPoint()
	p.X = c.equalities.lift(solution.X, 1)
	matrices, scalars := solution.Z.Data, solution.Z.Data[len(solution.Z.Data)-c.scalars:]
	for _, block := range p.Z.Block {
		if block.Diagonal {
			scalars = scalars[copy(block.Data, scalars):]
		} else {
			matrices = matrices[copy(block.Data, matrices):]
		}
	}
	for i, r := range c.equalities.rows {
		if v := r.contradiction(); v != 0 {
			p.Y[i], scalars = -math.Copysign(scalars[0], v), scalars[1:]
		}
	}
	if len(p.Y) > 0 {
		weight := 1.0
		if said.claim == solver.StatusInfeasible {
			weight = 0 // a certificate leaves out the objective
		}
		target := make([]float64, len(p.X))
		c.problem.Derivatives(p.X).LagrangianGradient(target, weight, make([]float64, len(p.Y)), p.Z)
		c.equalities.multipliers(p.Y, target)
	}
	return answer{report: said, point: p, ray: c.equalities.lift(solution.X, 0)}
}
