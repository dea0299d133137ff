package violation

import (
	"math"

	"github.com/conesweep/conesweep/solver"
	"github.com/conesweep/conesweep/solver/internal/spectral"
	"github.com/conesweep/conesweep/solver/matrix"
)

// negligible is a change of the violation that the subproblems cannot resolve.
const negligible = 1e-12

// measure is the paper's violation v = |g|_1 + max(0, -lambda_min(X)), and its linearization.
type measure struct {
	problem  *solver.Evaluator
	model    solver.Values
	spectrum spectral.Workspace
}

func newMeasure(problem *solver.Evaluator) *measure {
	return &measure{problem: problem, model: newValues(problem.Structure)}
}

func newValues(s solver.Structure) solver.Values {
	return solver.Values{Equalities: make([]float64, s.Equalities), Matrix: matrix.NewBlocks(s.Layout)}
}

// at returns v(x), which is NaN outside the objective's domain too.
func (m *measure) at(x []float64) float64 {
	v := m.problem.Values(x)
	return m.of(v) + 0*v.Objective
}

// linearized returns l^v(d).
func (m *measure) linearized(x, d []float64) float64 { return m.of(m.linearize(x, d)) }

// linearize returns g + J d and X + A d, which are good until the next call.
func (m *measure) linearize(x, d []float64) *solver.Values {
	values, derivatives := m.problem.Values(x), m.problem.Derivatives(x)
	copy(m.model.Equalities, values.Equalities)
	copy(m.model.Matrix.Data, values.Matrix.Data)
	derivatives.Jacobian.Apply(m.model.Equalities, 1, d)
	derivatives.Operator.Apply(m.model.Matrix, 1, d)
	return &m.model
}

func (m *measure) of(v *solver.Values) float64 {
	sum := m.spectrum.Deficit(v.Matrix)
	for _, g := range v.Equalities {
		sum += math.Abs(g)
	}
	return sum
}
