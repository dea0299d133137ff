package solver

import (
	"fmt"
	"math"
	"slices"

	"github.com/conesweep/conesweep/solver/internal/judge"
	"github.com/conesweep/conesweep/solver/internal/linalg/dense"
	"github.com/conesweep/conesweep/solver/matrix"
)

// This file puts into words what the checker found at the last point that it measured.

// Warnings contain no figures of their run, so that a report can count equal ones.
const (
	warnUnits    = "the criterion scaled would not give this verdict, which may owe more to the problem's units than to the point: see kkt_scaled"
	warnBoundary = "the constraints are met only to the tolerance: the point is not strictly inside the cone, so it does not prove that a solution exists"
	warnIllPosed = "the multipliers are huge and cancel, as they do where no point is strictly feasible: the objective may be far from the optimum, or there may be no solution"
)

// illPosedSensitivity is ten times more than the built-in families with an interior reach.
const illPosedSensitivity = 1e5

// warnings lists what a verdict does not promise.
func (c *Checker) warnings(status Status, limits Limits) (warnings []string) {
	scaled := limits
	scaled.Criterion = Scaled
	if status == StatusKKT && !(c.scaled() <= limits.Tolerance) || status == StatusFritzJohn && !c.isFritzJohn(scaled) {
		warnings = append(warnings, warnUnits)
	}
	if status == StatusKKT && c.onBoundary() || status == StatusFritzJohn && !c.loaded().Inside() {
		warnings = append(warnings, warnBoundary)
	}
	if status == StatusKKT && c.errors.Sensitivity > illPosedSensitivity && c.curved() && !c.loaded().Inside() {
		warnings = append(warnings, warnIllPosed)
	}
	return warnings
}

// curved reports whether the problem is more than a linear or quadratic program, which needs no interior.
func (c *Checker) curved() bool {
	return !c.problem.Affine || slices.ContainsFunc(c.problem.Layout, func(s matrix.Shape) bool { return !s.Diagonal && s.Order > 1 })
}

// onBoundary reports whether the problem asks only for a feasible point, and this one is not strictly
// inside the cone.
func (c *Checker) onBoundary() bool { return c.lacksObjective() && !c.loaded().Inside() }

func (c *Checker) lacksObjective() bool {
	return c.problem.Quadratic && c.loaded().Flat() && !slices.ContainsFunc(c.problem.Hessian(c.problem.NewPoint(), 1).Entries,
		func(e matrix.Entry) bool { return e.Value != 0 })
}

// shortfall says why a point has no verdict.
func (c *Checker) shortfall(limits Limits) string {
	if !c.residuals.finite() {
		return ""
	}
	c.scaled()
	switch e := c.errors; {
	case e.Violation.Error > limits.Tolerance || c.violation(limits.Criterion) > limits.Tolerance && e.Violation.Error > 0:
		return fmt.Sprintf("the worst constraint is %s, which is violated by %.2g of its scale%s", c.describe(e.Violation.Place), e.Violation.Error, c.exclusion())
	case e.Largest() <= limits.Tolerance:
		return fmt.Sprintf("the point meets the criterion scaled, but not %s", limits.Criterion)
	case e.Gap.Error >= e.Stationarity:
		return fmt.Sprintf("the point is feasible, but has a scaled gap of %.2g, most of it at the constraint %s", e.Gap.Error, c.describe(e.Gap.Place))
	default:
		return fmt.Sprintf("the point is feasible, but not stationary: the gradient of the Lagrangian in %s is %.2g of its scale", c.variableName(e.Variable), e.Stationarity)
	}
}

// exclusion gives the lower bound on |x| that the multipliers prove for every solution, where they do not
// prove that there is none.
func (c *Checker) exclusion() string {
	if !c.problem.Affine {
		return ""
	}
	if radius := c.loaded().Radius(); radius > 0 && radius > dense.Norm(c.point.X)/10 && !math.IsInf(radius, 0) {
		return fmt.Sprintf("; no solution has |x| below %.0e", math.Pow(10, math.Floor(math.Log10(radius))))
	}
	return ""
}

func (c *Checker) describe(place judge.Place) string {
	if source := c.problem.Source; source != nil {
		if text := source.Constraint(place.Block, place.Row); text != "" {
			return "on " + text
		}
	}
	if place.Block < 0 {
		return fmt.Sprintf("in equality %d", place.Row+1)
	}
	return fmt.Sprintf("in row %d of block %d", place.Row+1, place.Block+1)
}

func (c *Checker) variableName(k int) string {
	if k >= c.problem.Variables-c.problem.Auxiliary {
		return "the bound on a norm, a maximum or an eigenvalue"
	}
	for _, name := range c.problem.Names {
		for at := 0; at < name.Rows*name.Cols && k < name.Offset+name.Size(); at++ {
			switch i, j := at/name.Cols, at%name.Cols; {
			case name.Index(i, j) != k:
			case name.Size() == 1:
				return name.Name
			case name.Cols == 1:
				return fmt.Sprintf("%s[%d]", name.Name, i+1)
			default:
				return fmt.Sprintf("%s[%d, %d]", name.Name, i+1, j+1)
			}
		}
	}
	return fmt.Sprintf("x[%d]", k+1)
}

// undefined names a function that has no finite value or derivative at x, or returns "" if all have.
func (c *Checker) undefined(x []float64) string {
	bad := func(v float64) bool { return math.IsNaN(v) || math.IsInf(v, 0) }
	v, d := c.problem.Values(x), c.problem.Derivatives(x)
	if bad(v.Objective) || slices.ContainsFunc(d.Gradient, bad) {
		if source := c.problem.Source; source != nil {
			return "the objective on " + source.Objective()
		}
		return "the objective"
	}
	constraint := func(block, row int) string {
		return "the constraint " + c.describe(judge.Place{Block: block, Row: row})
	}
	if i := slices.IndexFunc(v.Equalities, bad); i >= 0 {
		return constraint(-1, i)
	}
	if i := slices.IndexFunc(d.Jacobian.Entries, func(e matrix.Entry) bool { return bad(e.Value) }); i >= 0 {
		return constraint(-1, int(d.Jacobian.Entries[i].Row))
	}
	for b, block := range v.Matrix.Block {
		if at := slices.IndexFunc(block.Data, bad); at >= 0 {
			return constraint(b, at%block.Order)
		}
		if i := slices.IndexFunc(d.Operator.Terms[b], func(t matrix.Term) bool { return bad(t.Value) }); i >= 0 {
			return constraint(b, int(d.Operator.Terms[b][i].Row))
		}
	}
	return ""
}

// sentences joins the parts of a message that are not empty.
func sentences(first, second string) string {
	if first == "" || second == "" {
		return first + second
	}
	return first + "; " + second
}

// conclude fills in what a result says of a point.
func (c *Checker) conclude(r *Result, p *Point, status Status, limits Limits) {
	c.returnTo(p)
	if status == StatusKKT && c.residuals.MultiplierNorm > 0 && c.loaded().Flat() && c.residuals.Relative > limits.Tolerance {
		// The verdict rests on zero multipliers, and not on the method's.
		exact := c.problem.NewPoint()
		copy(exact.X, p.X)
		c.measure(exact)
	}
	c.scaled()
	r.Point, r.Residuals, r.Maximize = c.point, c.residuals, c.problem.Maximize
	r.Scope, r.Warnings = c.scope(status), c.warnings(status, limits)
}

// present puts a result into the user's terms.
func (s Structure) present(r *Result) {
	r.Warnings = slices.Concat(s.Warnings, r.Warnings)
	if r.Point == nil || s.Source == nil {
		return
	}
	r.Point = &Point{X: slices.Clip(r.Point.X[:s.Variables-s.Auxiliary]), Y: r.Point.Y, Z: r.Point.Z}
	if r.Status != StatusError {
		r.Outputs = s.Source.Outputs(r.Point.X)
	}
}
