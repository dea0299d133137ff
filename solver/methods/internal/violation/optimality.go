package violation

import (
	"context"

	"github.com/conesweep/conesweep/solver"
	"github.com/conesweep/conesweep/solver/internal/linalg/dense"
	"github.com/conesweep/conesweep/solver/internal/linalg/sparse"
	"github.com/conesweep/conesweep/solver/internal/linalg/spectral"
	"github.com/conesweep/conesweep/solver/methods/internal/parts/elastic"
	"github.com/conesweep/conesweep/solver/methods/internal/parts/qsdp"
)

// optimality is subproblem (9).
type optimality struct {
	qsdp.Problem
	*elastic.Measure
	problem        *solver.Evaluator
	spectrum       spectral.Workspace
	margin, gaptol float64

	solver *qsdp.Solver
	image  []float64
}

func newOptimality(problem *solver.Evaluator, measure *elastic.Measure, params leastParams) *optimality {
	s := problem.Structure
	values := qsdp.NewValues(s)
	return &optimality{
		Problem: qsdp.Problem{Values: &values, Derivatives: &solver.Derivatives{Gradient: make([]float64, s.Variables)}},
		Measure: measure, problem: problem, margin: params.margin, gaptol: params.accuracy,
		solver: qsdp.New(s), image: make([]float64, s.Variables),
	}
}

// solve returns the direction with its multipliers, for the objective weight*g'd + d'Hd/2. It takes
// r - s and t from the linearized constraints at d_fea, which is thus a strictly feasible point.
func (o *optimality) solve(ctx context.Context, x, feasible []float64, weight float64, hessian *sparse.Matrix) (*solver.Point, error) {
	derivatives := o.problem.Derivatives(x)
	o.Hessian, o.Jacobian, o.Operator = hessian, derivatives.Jacobian, derivatives.Operator
	copy(o.Gradient, derivatives.Gradient)
	dense.Scale(weight, o.Gradient)

	clear(o.Equalities)
	o.Jacobian.Apply(o.Equalities, -1, feasible)
	shifted := o.Linearize(x, feasible)
	gain := max(0, o.At(x)-o.Of(shifted))
	copy(o.Matrix.Data, o.problem.Values(x).Matrix.Data)
	o.Matrix.Shift(o.spectrum.Deficit(shifted.Matrix) + o.margin*gain + elastic.Negligible/2)
	return o.solver.Point, o.solver.SolveConsistent(ctx, "second", o.Problem, o.problem.Tighten(o.gaptol))
}

// curvature returns d'Hd.
func (o *optimality) curvature(d []float64) float64 { return o.Hessian.Form(d, o.image) }
