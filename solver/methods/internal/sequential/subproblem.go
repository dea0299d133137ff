package sequential

import (
	"context"
	"slices"

	"github.com/conesweep/conesweep/solver"
	"github.com/conesweep/conesweep/solver/internal/bind"
	"github.com/conesweep/conesweep/solver/internal/linalg/dense"
	"github.com/conesweep/conesweep/solver/matrix"
	"github.com/conesweep/conesweep/solver/methods/internal/parts/curvature"
	"github.com/conesweep/conesweep/solver/methods/internal/parts/merit"
	"github.com/conesweep/conesweep/solver/methods/internal/parts/qsdp"
)

// subproblemParams are what all three methods set for their subproblems.
type subproblemParams struct{ accuracy float64 }

func (p *subproblemParams) declare(b *bind.Binder) {
	b.Real(&p.accuracy, "gaptol", 1e-12, solver.Open(0, 1), "accuracy at which the subproblems aim")
}

// quadraticParams are the parameters of a [quadratic] subproblem.
type quadraticParams struct {
	hessian    curvature.Params
	floorShare float64
	subproblemParams
}

func (p *quadraticParams) declare(b *bind.Binder) {
	p.hessian.DeclareChoice(b)
	b.Real(&p.floorShare, "floor", 1e-2, solver.Above(0), "least eigenvalue of G, as a share of min(1, KKT residual)")
	p.hessian.DeclareCondition(b)
	p.subproblemParams.declare(b)
}

// quadratic is subproblem (4.1), or with a trust region (4.7), whose bounds form one more diagonal block.
type quadratic struct {
	qsdp.Problem
	params  quadraticParams
	bounded bool // it has a trust region

	problem     *solver.Evaluator
	hessian     *curvature.Model
	convexifier *curvature.Convexifier
	residual    *merit.Residual
	solver      *qsdp.Solver
	solution    *solver.Point
	image       []float64
}

func newQuadratic(problem *solver.Evaluator, params quadraticParams, bounded bool) *quadratic {
	s := problem.Structure
	if bounded {
		s.Layout = append(slices.Clone(s.Layout), matrix.Shape{Order: 2 * s.Variables, Diagonal: true})
	}
	values := qsdp.NewValues(s)
	return &quadratic{
		Problem: qsdp.Problem{Values: &values, Derivatives: &solver.Derivatives{
			Gradient: make([]float64, s.Variables), Jacobian: &matrix.Sparse{}, Operator: matrix.NewOperator(s.Layout),
		}},
		params: params, bounded: bounded,
		problem: problem, hessian: curvature.New(problem, params.hessian), convexifier: curvature.NewConvexifier(problem),
		residual: merit.NewResidual(problem), solver: qsdp.New(s), solution: problem.NewPoint(), image: make([]float64, s.Variables),
	}
}

// build sets the subproblem up at p. It copies the data, which thus survive evaluations at trial points.
func (q *quadratic) build(ctx context.Context, p *solver.Point) error {
	values, derivatives := q.problem.Values(p.X), q.problem.Derivatives(p.X)
	q.Objective = values.Objective
	copy(q.Equalities, values.Equalities)
	copy(q.Matrix.Data, values.Matrix.Data)
	copy(q.Gradient, derivatives.Gradient)
	q.Jacobian.Entries = append(q.Jacobian.Entries[:0], derivatives.Jacobian.Entries...)
	q.Operator.Reset()
	for b, terms := range derivatives.Operator.Terms {
		q.Operator.Terms[b] = append(q.Operator.Terms[b], terms...)
	}
	if q.bounded {
		for k := range p.X {
			q.Operator.Add(k, len(q.problem.Layout), 2*k, 2*k, 1)
			q.Operator.Add(k, len(q.problem.Layout), 2*k+1, 2*k+1, -1)
		}
	}
	q.Hessian = q.hessian.At(p, 1)
	return q.convexifier.Apply(ctx, q.Hessian, p, q.params.floorShare*min(1, q.residual.Violation(p.X)+q.residual.Optimality(p)))
}

// solveWithin is solve for (4.7).
func (q *quadratic) solveWithin(ctx context.Context, radius float64) (*solver.Point, error) {
	bounds := q.Matrix.Block[len(q.problem.Layout)].Data
	for i := range bounds {
		bounds[i] = radius
	}
	return q.solve(ctx)
}

// solve returns the step with its multipliers, or nil if the constraints are inconsistent, or so nearly
// inconsistent that rounding errors hide the solution.
func (q *quadratic) solve(ctx context.Context) (*solver.Point, error) {
	const usable = 1e-4
	report, err := q.solver.Solve(ctx, q.Problem, q.problem.Tighten(q.params.accuracy), nil)
	if err != nil || report.Outcome == qsdp.Inconsistent || !(report.Error <= usable) {
		return nil, err
	}
	q.solution.Set(q.solver.Point) // without the multipliers of the bounds, which come last
	return q.solution, nil
}

// model returns the objective at d.
func (q *quadratic) model(d []float64) float64 {
	return dense.Dot(q.Gradient, d) + q.Hessian.Form(d, q.image)/2
}

// advance moves p, where the subproblem was built, to x and the multipliers of the last solution.
func (q *quadratic) advance(p *solver.Point, x []float64, notes *solver.Notes) {
	q.convexifier.Note(notes)
	q.convexifier.Correct(q.solution, p.X)
	copy(q.solution.X, x)
	q.hessian.Update(p.X, q.solution, 1)
	q.hessian.Bound(q.params.hessian.MaxCondition, notes) // Theorems 4.2 and 4.3 need bounds on G
	p.Set(q.solution)
}
