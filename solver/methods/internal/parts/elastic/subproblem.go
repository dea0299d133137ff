package elastic

import (
	"context"
	"slices"

	"github.com/conesweep/conesweep/solver"
	"github.com/conesweep/conesweep/solver/internal/linalg/dense"
	"github.com/conesweep/conesweep/solver/internal/linalg/sparse"
	"github.com/conesweep/conesweep/solver/internal/linalg/spectral"
	"github.com/conesweep/conesweep/solver/matrix"
	"github.com/conesweep/conesweep/solver/methods/internal/parts/qsdp"
)

// Model is the smooth part of a subproblem's objective: Weight grad f'd + d'(Proximal I + C)d / 2.
type Model struct {
	Weight, Proximal float64
	Curvature        *matrix.Symmetric // C is its convex part; nil for zero
}

// Subproblem minimizes a [Model] plus the linearized violation. Its variables are d, r, s and t, and
// its last block holds r, s, t >= 0.
type Subproblem struct {
	qsdp.Problem
	*Measure
	gaptol float64

	solver    *qsdp.Solver
	solution  *solver.Point
	curvature *sparse.Matrix
}

// NewSubproblem returns a subproblem that aims at the accuracy gaptol.
func NewSubproblem(measure *Measure, gaptol float64) *Subproblem {
	s := measure.problem.Structure
	n, slacks := s.Variables, 2*s.Equalities+1
	s.Variables, s.Layout = n+slacks, append(slices.Clone(s.Layout), matrix.Shape{Order: slacks, Diagonal: true})
	values, cost := qsdp.NewValues(s), make([]float64, s.Variables)
	for k := n; k < s.Variables; k++ {
		cost[k] = 1
	}
	return &Subproblem{
		Problem: qsdp.Problem{
			Hessian: sparse.New(s.Variables), Values: &values,
			Derivatives: &solver.Derivatives{Gradient: cost, Jacobian: &matrix.Sparse{}, Operator: matrix.NewOperator(s.Layout)},
		},
		Measure: measure, gaptol: gaptol,
		solver: qsdp.New(s), solution: measure.problem.NewPoint(), curvature: sparse.New(n),
	}
}

// Solve returns the step from x with its multipliers, which are good until the next call.
func (f *Subproblem) Solve(ctx context.Context, x []float64, model Model) (*solver.Point, error) {
	if model.Weight == 0 && f.At(x) == 0 {
		clear(f.solution.X)
		clear(f.solution.Y)
		clear(f.solution.Z.Data)
		return f.solution, nil
	}
	clear(f.Gradient[:len(x)])
	if model.Weight != 0 {
		dense.Axpy(model.Weight, f.problem.Derivatives(x).Gradient, f.Gradient)
	}
	f.setConstraints(x)
	f.setHessian(model.Proximal, model.Curvature)
	if err := f.solver.SolveConsistent(ctx, "elastic", f.Problem, f.problem.Tighten(f.gaptol)); err != nil {
		return nil, err
	}
	f.solution.Set(f.solver.Point) // without the slacks, which come last
	return f.solution, nil
}

// setConstraints writes g + J d - r + s = 0, X + A d + t I psd, and the signs of the slacks.
func (f *Subproblem) setConstraints(x []float64) {
	values, derivatives := f.problem.Values(x), f.problem.Derivatives(x)
	n, l := f.problem.Variables, f.problem.Equalities
	copy(f.Equalities, values.Equalities)
	copy(f.Matrix.Data, values.Matrix.Data)
	f.Jacobian.Entries = append(f.Jacobian.Entries[:0], derivatives.Jacobian.Entries...)
	for i := range l {
		f.Jacobian.Add(i, n+i, -1)
		f.Jacobian.Add(i, n+l+i, 1)
	}
	f.Operator.Reset()
	for b, shape := range f.problem.Layout {
		f.Operator.Terms[b] = append(f.Operator.Terms[b], derivatives.Operator.Terms[b]...)
		for i := range shape.Order {
			f.Operator.Add(n+2*l, b, i, i, 1)
		}
	}
	for i := range 2*l + 1 {
		f.Operator.Add(n+i, len(f.problem.Layout), i, i, 1)
	}
}

func (f *Subproblem) setHessian(proximal float64, curvature *matrix.Symmetric) {
	f.curvature.Reset()
	if curvature != nil && len(curvature.Entries) > 0 {
		f.curvature.AddEntries(curvature)
		f.curvature.Map(new(spectral.Workspace), func(v float64) float64 { return max(v, 0) })
	}
	f.curvature.Shift(proximal)
	f.Hessian.Set(f.curvature)
}
