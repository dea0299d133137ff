package violation

import (
	"math"

	"github.com/conesweep/conesweep/solver"
	"github.com/conesweep/conesweep/solver/internal/linalg/blockwise"
	"github.com/conesweep/conesweep/solver/internal/linalg/dense"
)

// This file has the paper's two residuals, which only go into the trace. Both are taken at the iterate.

// feasibilityResidual is R_fea, for the multipliers of (8).
func (m *least) feasibilityResidual(multipliers *solver.Point) float64 {
	v := m.problem.Values(m.point.X)
	var above, below float64
	for i, g := range v.Equalities {
		above = max(above, math.Abs((1+multipliers.Y[i])*max(g, 0)))
		below = max(below, math.Abs((1-multipliers.Y[i])*max(-g, 0)))
	}
	deficit := m.optimality.spectrum.Deficit(v.Matrix)
	return m.residual(multipliers, 0, deficit) + above + below + math.Abs(1-multipliers.Z.Trace())*deficit
}

// optimalityResidual is R_opt, for the multipliers of (9) with a weight on the objective.
func (m *least) optimalityResidual(multipliers *solver.Point, weight float64) float64 {
	return m.residual(multipliers, weight, 0)
}

// residual returns the largest entry of the Lagrangian's gradient, plus |Z (X + shift I)|.
func (m *least) residual(multipliers *solver.Point, weight, shift float64) float64 {
	x := m.point.X
	gradient, shifted, product := make([]float64, len(x)), m.problem.Values(x).Matrix.Clone(), multipliers.Z.Clone()
	m.problem.Derivatives(x).LagrangianGradient(gradient, weight, multipliers.Y, multipliers.Z)
	shifted.Shift(shift)
	blockwise.Mul(product, multipliers.Z, shifted)
	return dense.MaxAbs(gradient) + dense.Norm(product.Data)
}
