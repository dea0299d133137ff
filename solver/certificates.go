package solver

import (
	"math"

	"github.com/conesweep/conesweep/solver/internal/dense"
	"github.com/conesweep/conesweep/solver/matrix"
)

// The tests in this file look at the last point that the checker measured.

const (
	// proofTolerance is the relative change of the data within which a certificate for affine
	// constraints must be exact. A loose tolerance for solutions does not loosen it.
	proofTolerance = 1e-8
	// localTolerance is the loosest tolerance that a statement about nonlinear constraints may use.
	localTolerance = 1e-6
	// exclusionRadius, times 1 + |x|, is how far a certificate must rule out linearized solutions.
	exclusionRadius = 1e3
	// minusInfinity is the objective below which a feasible point shows any problem to be unbounded.
	minusInfinity = -1e20
)

// certifiesInfeasible reports whether the multipliers show that g + J d = 0, X + A d psd has no
// solution. With Z psd, every solution has d'(J'y + A*Z) >= margin = -(y'g + <Z, X>), so a positive
// margin and a vanishing J'y + A*Z leave none.
func (c *Checker) certifiesInfeasible(limits Limits) bool {
	norm := c.residuals.MultiplierNorm
	margin := -(dense.Dot(c.point.Y, c.values.Equalities) + c.complementarity) / norm
	if c.feasible(limits) || !(margin > limits.Tolerance*1e-3) {
		return false
	}
	imbalance := c.constraintImbalance()
	if imbalance*exclusionRadius*(1+dense.Norm(c.point.X)) > margin || c.dualViolation/norm*exclusionRadius > margin/c.constraintScale {
		return false
	}
	if !c.problem.Affine {
		return imbalance <= min(limits.Tolerance, localTolerance)*max(1, dense.MaxAbs(c.largestCoefficients()))
	}
	// Each variable is held to its own scale, so that small coefficients do not pass for zero.
	for k, coefficient := range c.largestCoefficients() {
		if math.Abs(c.inVariables[k])/norm > proofTolerance*coefficient {
			return false
		}
	}
	return true
}

// constraintImbalance returns |J'y + A*Z| + max(0, -lambda_min(Z)) for the normalized multipliers,
// and leaves -(J'y + A*Z) in c.inVariables.
func (c *Checker) constraintImbalance() float64 {
	c.derivatives.LagrangianGradient(c.inVariables, 0, c.point.Y, c.point.Z)
	return (dense.Norm(c.inVariables) + c.dualViolation) / c.residuals.MultiplierNorm
}

// largestCoefficients returns each variable's largest coefficient in the linearized constraints.
func (c *Checker) largestCoefficients() []float64 {
	largest := make([]float64, c.problem.Variables)
	for _, e := range c.derivatives.Jacobian.Entries {
		largest[e.Col] = max(largest[e.Col], math.Abs(e.Value))
	}
	for _, terms := range c.derivatives.Operator.Terms {
		for _, t := range terms {
			largest[t.Variable] = max(largest[t.Variable], math.Abs(t.Value))
		}
	}
	return largest
}

// Certificate returns p's x with multipliers that show [StatusInfeasible], or nil if it finds none. It
// tries those of p first; but a method may settle at a point of least violation without such multipliers.
func (c *Checker) Certificate(p *Point, limits Limits) *Point {
	if c.Judge(p, limits) != StatusInfeasible {
		if p = c.violationMultipliers(); c.Judge(p, limits) != StatusInfeasible {
			return nil
		}
	}
	return p
}

// violationMultipliers returns the point with y = -g and Z = [-X]+, the multipliers that certify
// infeasibility where the sum of squared violations is stationary.
func (c *Checker) violationMultipliers() *Point {
	p := c.problem.NewPoint()
	copy(p.X, c.point.X)
	dense.Axpy(-1, c.values.Equalities, p.Y)
	dense.Axpy(-1, c.values.Matrix.Data, p.Z.Data)
	c.spectrum.Clamp(p.Z, 0, math.Inf(1))
	return p
}

// isFritzJohn reports whether the point is feasible, and its normalized multipliers are stationary
// and complementary with no weight on the objective.
func (c *Checker) isFritzJohn(limits Limits) bool {
	norm := c.residuals.MultiplierNorm
	return c.feasible(limits) && norm > 0 &&
		c.constraintImbalance()+math.Abs(c.complementarity)/norm <= limits.Tolerance
}

// certifiesUnbounded reports whether the point is feasible and the objective falls without bound:
// either it has done so already, or the problem is a conic one and x itself is such a ray.
func (c *Checker) certifiesUnbounded(limits Limits) bool {
	if !c.feasible(limits) {
		return false
	}
	if c.values.Objective < minusInfinity && c.residuals.Violation <= limits.Tolerance {
		return true
	}
	ray := c.point.X
	descent := -dense.Dot(c.derivatives.Gradient, ray) / dense.MaxAbs(c.derivatives.Gradient)
	if !c.problem.Affine || !c.problem.Quadratic || !(descent > c.constraintScale/math.Sqrt(proofTolerance)) {
		return false
	}
	return c.rayError(ray) <= proofTolerance*descent
}

// rayError says how far d is from a direction along which the constraints keep holding and the
// objective is linear. Each constraint is held to its own scale.
func (c *Checker) rayError(d []float64) float64 {
	worst := 0.0
	for _, linear := range []*matrix.Sparse{c.derivatives.Jacobian, c.curvature()} {
		rows := max(c.problem.Equalities, c.problem.Variables)
		image, scale := make([]float64, rows), make([]float64, rows)
		linear.Apply(image, 1, d)
		for _, e := range linear.Entries {
			scale[e.Row] = max(scale[e.Row], math.Abs(e.Value))
		}
		for i, v := range image {
			if v != 0 {
				worst = max(worst, math.Abs(v)/scale[i])
			}
		}
	}
	clear(c.inMatrix.Data)
	c.derivatives.Operator.Apply(c.inMatrix, 1, d)
	for b, block := range c.inMatrix.Block {
		equilibrate(block, c.derivatives.Operator.Terms[b])
	}
	return max(worst, c.spectrum.Deficit(c.inMatrix))
}

// curvature returns the Hessian of a quadratic objective, with both of its triangles.
func (c *Checker) curvature() *matrix.Sparse {
	full := &matrix.Sparse{}
	for _, e := range c.problem.Hessian(c.point, 1).Entries {
		full.Add(int(e.Row), int(e.Col), e.Value)
		if e.Row != e.Col {
			full.Add(int(e.Col), int(e.Row), e.Value)
		}
	}
	return full
}

// equilibrate scales the rows and columns of a block by the largest coefficients of their terms.
func equilibrate(block matrix.Block, terms []matrix.Term) {
	scale := make([]float64, block.Order)
	for _, t := range terms {
		scale[t.Row] = max(scale[t.Row], math.Abs(t.Value))
		scale[t.Col] = max(scale[t.Col], math.Abs(t.Value))
	}
	for at, v := range block.Data {
		i, j := at/block.Order, at%block.Order
		if block.Diagonal {
			i = j
		}
		if v != 0 {
			block.Data[at] = v / math.Sqrt(scale[i]*scale[j])
		}
	}
}
