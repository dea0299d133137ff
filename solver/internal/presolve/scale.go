package presolve

import (
	"math"

	"github.com/conesweep/conesweep/solver"
	"github.com/conesweep/conesweep/solver/internal/dense"
	"github.com/conesweep/conesweep/solver/matrix"
)

// scaled multiplies the objective, each equality, each scalar inequality and each full block by a
// power of two.
type scaled struct {
	solver.Problem
	objective  float64
	equalities []float64
	entries    matrix.Blocks // a factor for each entry of X
	lifted     *solver.Point
}

// Scale returns the problem with the largest slope of each function, at the start, brought near 1. A
// small slope counts only for an affine function, since another may merely be stationary there.
func Scale(problem *solver.Evaluator) Form {
	start := problem.NewPoint()
	d := problem.Derivatives(start.X)
	s := &scaled{Problem: problem.Problem(), equalities: make([]float64, problem.Equalities), entries: matrix.NewBlocks(problem.Layout), lifted: start}
	changed := false
	factor := func(slope float64, affine bool) float64 {
		const harmless = 32
		if math.IsInf(slope, 0) || !(slope > harmless || affine && slope > 1e-100 && slope < 1.0/harmless) {
			return 1
		}
		changed = true
		return math.Ldexp(1, -math.Ilogb(slope))
	}
	s.objective = factor(dense.MaxAbs(d.Gradient), false)
	for _, e := range d.Jacobian.Entries {
		s.equalities[e.Row] = max(s.equalities[e.Row], math.Abs(e.Value))
	}
	for i, slope := range s.equalities {
		s.equalities[i] = factor(slope, problem.Affine)
	}
	for b, block := range s.entries.Block {
		largest := 0.0
		for _, t := range d.Operator.Terms[b] {
			if largest = max(largest, math.Abs(t.Value)); block.Diagonal {
				block.Data[t.Row] = max(block.Data[t.Row], math.Abs(t.Value))
			}
		}
		for i, slope := range block.Data {
			if !block.Diagonal {
				slope = largest
			}
			block.Data[i] = factor(slope, problem.Affine)
		}
	}
	if !changed {
		return Unchanged{problem.Problem()}
	}
	return s
}

func multiply(values, factors []float64) {
	for i, factor := range factors {
		values[i] *= factor
	}
}

func (s *scaled) Evaluate(x []float64, out *solver.Values) {
	s.Problem.Evaluate(x, out)
	out.Objective *= s.objective
	multiply(out.Equalities, s.equalities)
	multiply(out.Matrix.Data, s.entries.Data)
}

func (s *scaled) Differentiate(x []float64, out *solver.Derivatives) {
	s.Problem.Differentiate(x, out)
	dense.Scale(s.objective, out.Gradient)
	for i, e := range out.Jacobian.Entries {
		out.Jacobian.Entries[i].Value *= s.equalities[e.Row]
	}
	for b, terms := range out.Operator.Terms {
		for i, t := range terms {
			terms[i].Value *= s.entries.Block[b].Data[t.Row]
		}
	}
}

func (s *scaled) Hessian(p *solver.Point, weight float64, out *matrix.Symmetric) {
	s.lifted.Set(p)
	multiply(s.lifted.Y, s.equalities)
	multiply(s.lifted.Z.Data, s.entries.Data)
	s.Problem.Hessian(s.lifted, weight*s.objective, out)
}

func (s *scaled) Lift(dst, p *solver.Point) {
	dst.Set(p)
	multiply(dst.Y, s.equalities)
	multiply(dst.Z.Data, s.entries.Data)
	dense.Scale(1/s.objective, dst.Y)
	dense.Scale(1/s.objective, dst.Z.Data)
}
