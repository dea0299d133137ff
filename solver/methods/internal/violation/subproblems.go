package violation

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/conesweep/conesweep/solver"
	"github.com/conesweep/conesweep/solver/internal/dense"
	"github.com/conesweep/conesweep/solver/internal/qsdp"
	"github.com/conesweep/conesweep/solver/internal/spectral"
	"github.com/conesweep/conesweep/solver/matrix"
)

// feasibility is subproblem (8). Its variables are d, r, s and t, and its last block holds r, s, t >= 0.
type feasibility struct {
	qsdp.Problem
	*measure
	proximal, gaptol float64

	solver    *qsdp.Solver
	solution  *solver.Point
	curvature matrix.Blocks
}

func newFeasibility(measure *measure, params solver.Settings) *feasibility {
	s := measure.problem.Structure
	n, slacks := s.Variables, 2*s.Equalities+1
	s.Variables, s.Layout = n+slacks, append(slices.Clone(s.Layout), matrix.Shape{Order: slacks, Diagonal: true})
	values, cost := newValues(s), make([]float64, s.Variables)
	for k := n; k < s.Variables; k++ {
		cost[k] = 1
	}
	return &feasibility{
		Problem: qsdp.Problem{
			Hessian: make([]float64, s.Variables*s.Variables), Values: &values,
			Derivatives: &solver.Derivatives{Gradient: cost, Jacobian: &matrix.Sparse{}, Operator: matrix.NewOperator(s.Layout)},
		},
		measure: measure, proximal: params.Real("b_fea"), gaptol: params.Real("gaptol"),
		solver: qsdp.New(s), solution: measure.problem.NewPoint(),
	}
}

// solve returns d_fea with its multipliers. A curvature that is not nil adds its convex part to B_fea.
func (f *feasibility) solve(ctx context.Context, x []float64, curvature *matrix.Symmetric) (*solver.Point, error) {
	if f.at(x) == 0 { // Lemma 2
		clear(f.solution.X)
		clear(f.solution.Y)
		clear(f.solution.Z.Data)
		return f.solution, nil
	}
	f.setConstraints(x)
	f.setHessian(curvature)
	if err := solveSubproblem(ctx, "first", f.solver, f.Problem, f.gaptol); err != nil {
		return nil, err
	}
	f.solution.Set(f.solver.Point) // without the slacks, which come last
	return f.solution, nil
}

// setConstraints writes g + J d - r + s = 0, X + A d + t I psd, and the signs of the slacks.
func (f *feasibility) setConstraints(x []float64) {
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

func (f *feasibility) setHessian(curvature *matrix.Symmetric) {
	n, size := f.problem.Variables, len(f.Gradient)
	clear(f.Hessian)
	if curvature != nil && len(curvature.Entries) > 0 {
		if f.curvature.Data == nil {
			f.curvature = matrix.NewBlocks(matrix.Layout{{Order: n}})
		}
		clear(f.curvature.Data)
		curvature.AddTo(f.curvature.Data, n)
		new(spectral.Workspace).Clamp(f.curvature, 0, math.Inf(1))
		for i := range n {
			copy(f.Hessian[i*size:], f.curvature.Data[i*n:][:n])
		}
	}
	for i := range n {
		f.Hessian[i*size+i] += f.proximal
	}
}

// optimality is subproblem (9).
type optimality struct {
	qsdp.Problem
	*measure
	margin, gaptol float64

	solver *qsdp.Solver
	image  []float64
}

func newOptimality(measure *measure, params solver.Settings) *optimality {
	s := measure.problem.Structure
	values := newValues(s)
	return &optimality{
		Problem: qsdp.Problem{Values: &values, Derivatives: &solver.Derivatives{Gradient: make([]float64, s.Variables)}},
		measure: measure, margin: params.Real("margin"), gaptol: params.Real("gaptol"),
		solver: qsdp.New(s), image: make([]float64, s.Variables),
	}
}

// solve returns the direction with its multipliers, for the objective weight*g'd + d'Hd/2. It takes
// r - s and t from the linearized constraints at d_fea, which is thus a strictly feasible point.
func (o *optimality) solve(ctx context.Context, x, feasible []float64, weight float64, hessian []float64) (*solver.Point, error) {
	derivatives := o.problem.Derivatives(x)
	o.Hessian, o.Jacobian, o.Operator = hessian, derivatives.Jacobian, derivatives.Operator
	copy(o.Gradient, derivatives.Gradient)
	dense.Scale(weight, o.Gradient)

	clear(o.Equalities)
	o.Jacobian.Apply(o.Equalities, -1, feasible)
	shifted := o.linearize(x, feasible)
	gain := max(0, o.at(x)-o.of(shifted))
	copy(o.Matrix.Data, o.problem.Values(x).Matrix.Data)
	o.Matrix.Shift(o.spectrum.Deficit(shifted.Matrix) + o.margin*gain + negligible/2)
	return o.solver.Point, solveSubproblem(ctx, "second", o.solver, o.Problem, o.gaptol)
}

// curvature returns d'Hd.
func (o *optimality) curvature(d []float64) float64 {
	dense.MulVec(o.image, o.Hessian, d, len(d), len(d))
	return dense.Dot(d, o.image)
}

// solveSubproblem leaves the solution in s. Both subproblems have one, so only rounding can make it fail.
func solveSubproblem(ctx context.Context, which string, s *qsdp.Solver, p qsdp.Problem, gaptol float64) error {
	const usable = 1e-2
	report, err := s.Solve(ctx, p, gaptol, nil)
	if err == nil && (report.Outcome == qsdp.Inconsistent || !(report.Error <= usable)) {
		return solver.Stalled(fmt.Sprintf("rounding errors leave the %s subproblem with a relative error of %.1g", which, report.Error))
	}
	return err
}
