package solver

import (
	"slices"

	"github.com/conesweep/conesweep/solver/matrix"
)

// A Problem evaluates f, g and X and their derivatives. Each output arrives zeroed, and must depend
// on the arguments alone. Outside the functions' domain, return NaN: methods then shorten the step.
// A Problem serves one run at a time.
type Problem interface {
	Structure() Structure
	Evaluate(x []float64, out *Values)
	Differentiate(x []float64, out *Derivatives)
	// Hessian gives the second derivative of weight*f - y'g - <Z, X> at p.
	Hessian(p *Point, weight float64, out *matrix.Symmetric)
}

// Structure is what is known of a problem before it is evaluated.
type Structure struct {
	Variables  int
	Equalities int
	Layout     matrix.Layout // the blocks of X
	Start      []float64     // nil starts at zero
	Affine     bool          // g and X are affine
	Quadratic  bool          // f is a polynomial of degree 2 or less
	Maximize   bool          // f is the negative of what the user maximizes
	Names      []Name        // optional: the user's names for the parts of x
	Convex     bool          // optional: f is convex, g affine and X concave, so verdicts are [Global]
	Auxiliary  int           // optional: so many variables at the end of x are the Source's own, and no user sees them
	Warnings   []string      // optional: what may not be as the user means it; every result repeats them
	Source     Source        // optional: how the user wrote the problem
	Terms      int           // optional: about how many entries the derivatives of g and X have, for estimates of memory
	Fill       int           // optional: about how many values a Newton system takes, if it is sparse; see [Survey]
}

// A Source relates a problem to the text that it was read from.
type Source interface {
	// Objective says where that is written, as in `line 4, "log(x)"`.
	Objective() string
	// Constraint says the same of a row of a block of X, or for block -1 of an equality. It may return "".
	Constraint(block, row int) string
	// Domain returns a problem in the same variables, with no objective, whose X is positive definite
	// where the functions are defined. It may return nil.
	Domain() Problem
	// Complete sets the auxiliary variables at the end of x from those before them.
	Complete(x []float64)
	// Outputs computes what the user has asked to know of a point, from x without its auxiliary variables.
	Outputs(x []float64) []Output
}

// Output is a number or a matrix that is computed from a point.
type Output struct {
	Name       string
	Rows, Cols int
	Values     []float64 // row by row; NaN where the formula is not defined at the point
	Imag       []float64 // nil if it is real
	Labels     []string  // as in [Name]
}

// complete returns x with its auxiliary variables, if it lacks just those.
func (s Structure) complete(x []float64) []float64 {
	if s.Auxiliary == 0 || len(x) != s.Variables-s.Auxiliary {
		return x
	}
	x = slices.Concat(x, make([]float64, s.Auxiliary))
	s.Source.Complete(x)
	return x
}

// Values holds the functions at one point.
type Values struct {
	Objective  float64       // f
	Equalities []float64     // g
	Matrix     matrix.Blocks // X
}

// Derivatives holds the first derivatives at one point.
type Derivatives struct {
	Gradient []float64        // of f
	Jacobian *matrix.Sparse   // of g: a row an equality, a column a variable
	Operator *matrix.Operator // of X
}

// LagrangianGradient sets dst to weight*grad f - J'y - A*Z.
func (d *Derivatives) LagrangianGradient(dst []float64, weight float64, y []float64, z matrix.Blocks) {
	for k, slope := range d.Gradient {
		dst[k] = weight * slope
	}
	d.Jacobian.Adjoint(dst, -1, y)
	d.Operator.Adjoint(dst, -1, z)
}

// Point is a primal point with the multipliers of the equalities and of the matrix constraint.
type Point struct {
	X []float64
	Y []float64
	Z matrix.Blocks
}

// NewPoint returns the problem's start with zero multipliers.
func (s Structure) NewPoint() *Point {
	p := &Point{X: make([]float64, s.Variables), Y: make([]float64, s.Equalities), Z: matrix.NewBlocks(s.Layout)}
	copy(p.X, s.Start)
	return p
}

// Set copies from into p.
func (p *Point) Set(from *Point) {
	copy(p.X, from.X)
	copy(p.Y, from.Y)
	copy(p.Z.Data, from.Z.Data)
}
