package program

import (
	"github.com/conesweep/conesweep/solver"
	"github.com/conesweep/conesweep/solver/internal/split"
)

// linear is a [Conic] without curvature whose constant term is sparse, so that it holds no dense X.
type linear struct {
	*Conic
	data *split.Linear
}

// NewLinear returns the problem that has the given coefficients.
func NewLinear(data *split.Linear, names []solver.Name) solver.Problem {
	s := solver.Structure{
		Variables: len(data.Cost), Equalities: len(data.Equalities), Layout: data.Operator.Layout, Names: names, Affine: true, Quadratic: true,
	}
	return linear{&Conic{Linear: solver.Derivatives{Gradient: data.Cost, Jacobian: data.Jacobian, Operator: data.Operator}, structure: s}, data}
}

// Evaluate implements solver.Problem.
func (p linear) Evaluate(x []float64, out *solver.Values) {
	out.Objective = p.data.Evaluate(x, out.Equalities, out.Matrix)
}

// Coefficients lets the driver split the problem without evaluating it.
func (p linear) Coefficients() *split.Linear { return p.data }
