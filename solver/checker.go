package solver

import (
	"math"

	"github.com/conesweep/conesweep/solver/internal/judge"
	"github.com/conesweep/conesweep/solver/internal/linalg/dense"
	"github.com/conesweep/conesweep/solver/internal/linalg/spectral"
	"github.com/conesweep/conesweep/solver/matrix"
)

// Residuals are the checker's measurements at a point.
type Residuals struct {
	// Objective is f in the user's sense: a maximum is not negated.
	Objective float64
	// Violation is |g| + max(0, -lambda_min(X)).
	Violation float64
	// KKT is Violation + |grad L| + |<X, Z>| + max(0, -lambda_min(Z)).
	KKT float64
	// Relative is the largest of those terms, each scaled as in the DIMACS errors. Its gap is the
	// larger of |<X, Z>| and |<X, Z> + y'g + x'grad L|, the duality gap of a linear problem.
	Relative float64
	// MultiplierNorm is the larger of |y| and the Frobenius norm of Z.
	MultiplierNorm float64
	// Scaled is the largest of the violation, the gradient of L and the gap, each measured against
	// the terms that make it up. It does not depend on the problem's units.
	Scaled float64
}

func unmeasured() Residuals {
	nan := math.NaN()
	return Residuals{nan, nan, nan, nan, nan, nan}
}

func (r Residuals) finite() bool {
	sum := r.Objective + r.KKT + r.Relative
	return !math.IsNaN(sum) && !math.IsInf(sum, 0)
}

// A Checker judges points of one problem. It evaluates the problem itself, and takes nothing from
// a method but the point.
type Checker struct {
	problem  *Evaluator
	spectrum spectral.Workspace
	judge    *judge.Judge  // made when it is first needed: see loaded
	split    *splitProblem // nil unless the problem is the packed form of that
	rounding *Checker      // checks the points of withZeros; also made when first needed

	// The last point measured, and what was found there.
	point           *Point
	values          *Values
	derivatives     *Derivatives
	residuals       Residuals
	complementarity float64 // <X, Z>
	dualViolation   float64 // max(0, -lambda_min(Z))
	constraintScale float64 // 1 + the largest constant term of the linearized constraints
	isLoaded        bool    // the judge has the point
	isScaled        bool    // errors and residuals.Scaled are set
	errors          judge.Errors

	inVariables  []float64 // scratch
	inEqualities []float64
	inMatrix     matrix.Blocks
}

// NewChecker returns a checker for a problem.
func NewChecker(problem Problem) *Checker {
	e := NewEvaluator(problem)
	form, _ := problem.(packed)
	return &Checker{
		problem:      e,
		split:        form.split,
		inVariables:  make([]float64, e.Variables),
		inEqualities: make([]float64, e.Equalities),
		inMatrix:     matrix.NewBlocks(e.Layout),
	}
}

// Measure computes the residuals at p. They are NaN if p or a function is not finite there.
func (c *Checker) Measure(p *Point) Residuals {
	c.measure(c.completed(p))
	c.scaled()
	return c.residuals
}

// completed returns a point with its auxiliary variables, which that of a [Result] lacks.
func (c *Checker) completed(p *Point) *Point {
	if len(p.X) == c.problem.Variables {
		return p
	}
	return &Point{X: c.problem.complete(p.X), Y: p.Y, Z: p.Z}
}

// measure is Measure without the scaled residual, which costs more than the others.
func (c *Checker) measure(p *Point) {
	c.point = nil // until the residuals are p's, since the time limit may interrupt this
	v, d := c.problem.Values(p.X), c.problem.Derivatives(p.X)
	c.values, c.derivatives, c.isLoaded, c.isScaled = v, d, false, false
	c.complementarity = dense.Dot(v.Matrix.Data, p.Z.Data)
	var deficit float64
	deficit, c.dualViolation = c.deficits(v.Matrix, p.Z)
	c.constraintScale = 1 + c.largestConstantTerm(p.X)

	gradient := c.inVariables
	d.LagrangianGradient(gradient, 1, p.Y, p.Z)
	stationarity := dense.Norm(gradient)
	dualityGap := c.complementarity + dense.Dot(p.Y, v.Equalities) + dense.Dot(p.X, gradient)

	r := Residuals{
		Objective:      v.Objective,
		Violation:      dense.Norm(v.Equalities) + deficit,
		MultiplierNorm: max(dense.Norm(p.Y), dense.Norm(p.Z.Data)),
		Scaled:         math.NaN(),
	}
	r.KKT = r.Violation + stationarity + math.Abs(c.complementarity) + c.dualViolation
	r.Relative = max(
		r.Violation/c.constraintScale,
		max(stationarity, c.dualViolation)/(1+dense.MaxAbs(d.Gradient)),
		max(math.Abs(c.complementarity), math.Abs(dualityGap))/(1+2*math.Abs(v.Objective)),
	)
	if !r.finite() {
		r.KKT, r.Relative = math.NaN(), math.NaN()
	}
	if c.problem.Maximize {
		r.Objective = 0 - r.Objective
	}
	c.point, c.residuals = p, r
}

// returnTo measures p, which has not changed since it was last measured, unless the checker is still there.
func (c *Checker) returnTo(p *Point) {
	if c.point != p {
		c.measure(p)
	}
}

// loaded returns the judge, loaded with the last point measured, which must be finite.
func (c *Checker) loaded() *judge.Judge {
	if c.judge == nil {
		functions := NewEvaluator(c.problem.problem).functions()
		if c.split != nil {
			functions.Packing = judge.Packing{Patterns: c.split.Patterns, Certify: c.split.certify}
		}
		c.judge = judge.New(functions)
	}
	if !c.isLoaded {
		c.judge.Load((*judge.Point)(c.point), (*judge.Values)(c.values), (*judge.Derivatives)(c.derivatives))
		c.isLoaded = true
	}
	return c.judge
}

// scaled returns the scaled residual of the last point measured.
func (c *Checker) scaled() float64 {
	if !c.isScaled && c.residuals.finite() {
		c.errors, c.isScaled = c.loaded().Measure(), true
		c.residuals.Scaled = c.errors.Largest()
	}
	return c.residuals.Scaled
}

// residual returns the residual of the last point measured under a criterion.
func (c *Checker) residual(criterion Criterion) float64 {
	switch criterion {
	case Absolute:
		return c.residuals.KKT
	case Scaled:
		return c.scaled()
	}
	return c.residuals.Relative
}

// violation returns the violation of the last point measured under a criterion.
func (c *Checker) violation(criterion Criterion) float64 {
	switch {
	case criterion == Absolute:
		return c.residuals.Violation
	case criterion == Scaled && !math.IsNaN(c.scaled()):
		return c.errors.Violation.Error
	}
	return c.residuals.Violation / c.constraintScale
}

// largestConstantTerm returns the largest entry of g - J x and X - A x.
func (c *Checker) largestConstantTerm(x []float64) float64 {
	copy(c.inEqualities, c.values.Equalities)
	copy(c.inMatrix.Data, c.values.Matrix.Data)
	c.derivatives.Jacobian.Apply(c.inEqualities, -1, x)
	c.derivatives.Operator.Apply(c.inMatrix, -1, x)
	return max(dense.MaxAbs(c.inEqualities), dense.MaxAbs(c.inMatrix.Data))
}
