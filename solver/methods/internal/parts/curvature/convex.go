package curvature

import (
	"context"
	"math"

	"github.com/conesweep/conesweep/solver"
	"github.com/conesweep/conesweep/solver/internal/linalg/dense"
	"github.com/conesweep/conesweep/solver/internal/linalg/schur"
	"github.com/conesweep/conesweep/solver/internal/linalg/sparse"
	"github.com/conesweep/conesweep/solver/internal/linalg/spectral"
	"github.com/conesweep/conesweep/solver/matrix"
)

// A Convexifier makes the Hessian of a quadratic subproblem positive definite without spoiling fast
// local convergence.
//
// Near a solution the equalities fix J d, and the matrix constraint fixes P (A d) P up to second order,
// where P projects on the active eigenvectors: those of X - Z with a negative eigenvalue. So adding
// rho (|J d|^2 + |P (A d) P|^2) / 2 to the model changes the multipliers by a known amount, and the
// step only in second order. A large rho makes the model convex if the Hessian is positive definite
// where both terms vanish. Only if that fails are negative eigenvalues reflected.
type Convexifier struct {
	// Borrows allows one more attempt before eigenvalues are reflected, for a Hessian that is definite only
	// together with the curvature of the cone, as the weakest second-order condition permits. A share theta
	// of Z moves from the constraint into the objective, and brings that share of the cone's curvature into
	// the Hessian. The step is again right to second order, but need not be a direction of descent.
	Borrows bool

	rho, share float64 // rho and theta in the last call of Apply
	reflected  bool

	problem     *solver.Evaluator
	active      *spectral.Decomposition // of X - Z
	inMatrix    matrix.Blocks
	gram, trial *sparse.Matrix
	cholesky    sparse.Cholesky
	assembler   schur.Assembler
	normal      schur.Normal
	spectrum    spectral.Workspace
}

// NewConvexifier returns a convexifier for the subproblems of a problem.
func NewConvexifier(problem *solver.Evaluator) *Convexifier {
	n := problem.Variables
	return &Convexifier{
		problem: problem, active: spectral.NewDecomposition(problem.Layout), inMatrix: matrix.NewBlocks(problem.Layout),
		gram: sparse.New(n), trial: sparse.New(n),
	}
}

// Apply changes h, the Hessian at p, until its eigenvalues are at least about floor. For a
// superlinear rate, floor must vanish as p converges. The only error is the context's.
func (c *Convexifier) Apply(ctx context.Context, h *sparse.Matrix, p *solver.Point, floor float64) error {
	const rounding = 1e-13
	size := h.MaxAbs()
	floor = max(floor, rounding*max(1, size))
	c.rho, c.share, c.reflected = 0, 0, false
	if c.cholesky.Factor(h, -floor) {
		return nil
	}
	if c.cholesky.Factor(h, floor/2) {
		h.Shift(floor)
		return nil
	}
	copy(c.inMatrix.Data, c.problem.Values(p.X).Matrix.Data)
	dense.Axpy(-1, p.Z.Data, c.inMatrix.Data)
	c.active.Of(c.inMatrix)
	c.gram.Reset()
	c.normal.Add(c.gram, 1, c.problem.Derivatives(p.X).Jacobian, c.problem.Equalities)
	if err := c.addForm(ctx, c.gram, p.X, bothActive); err != nil {
		return err
	}
	c.rho = c.addGram(h, floor)
	if c.rho == 0 && c.Borrows {
		if err := c.borrow(ctx, h, p.X, floor); err != nil {
			return err
		}
	}
	c.reflected = c.rho == 0
	if c.reflected {
		h.Map(&c.spectrum, func(v float64) float64 { return max(math.Abs(v), floor) })
	} else {
		h.Shift(floor)
	}
	return nil
}

// addGram adds to h a multiple rho of the Gram matrix that makes it convex. It returns 0 if it finds none.
func (c *Convexifier) addGram(h *sparse.Matrix, floor float64) float64 {
	const first, last = 0.1, 1e4 // relative to the sizes of the two
	unit := h.MaxAbs() / c.gram.MaxAbs()
	for multiple := first; multiple <= last && !math.IsInf(unit, 0); multiple *= 4 {
		c.trial.Set(h)
		c.trial.Add(multiple*unit, c.gram)
		if c.cholesky.Factor(c.trial, floor/2) {
			rho := 2 * multiple * unit // twice, to stay clear of a singular matrix
			h.Add(rho, c.gram)
			return rho
		}
	}
	return 0
}

// borrow adds to h a share of the cone's curvature, if the Gram matrix can then make it convex.
func (c *Convexifier) borrow(ctx context.Context, h *sparse.Matrix, x []float64, floor float64) error {
	cone, sum := sparse.New(h.Order()), sparse.New(h.Order())
	if err := c.addForm(ctx, cone, x, coneCurvature); err != nil {
		return err
	}
	for _, share := range []float64{0.5, 0.9, 0.99} {
		sum.Set(h)
		sum.Add(share, cone)
		c.rho = c.addGram(sum, floor)
		if c.rho > 0 {
			c.share = share
			h.Set(sum)
			break
		}
	}
	return nil
}

// Borrowed returns theta [Z - X]+, the part of Z that the last call of Apply took out of the subproblem.
// The caller subtracts its image under A* from the subproblem's gradient. It is good until the next call
// of any method.
func (c *Convexifier) Borrowed() matrix.Blocks {
	clear(c.inMatrix.Data)
	if c.share > 0 {
		c.active.Compose(c.inMatrix, func(v float64) float64 { return c.share * max(0, -v) })
	}
	return c.inMatrix
}

// addForm adds to dst the matrix of the form sum_ij weight_ij (A d)_ij^2, in the eigenvectors of X - Z.
func (c *Convexifier) addForm(ctx context.Context, dst *sparse.Matrix, x []float64, weight func(u, v float64) float64) error {
	n, derivatives := c.problem.Variables, c.problem.Derivatives(x)
	for i := range c.inMatrix.Data {
		c.inMatrix.Data[i] = 1
	}
	c.active.Weigh(c.inMatrix, weight)
	c.assembler.Load(derivatives.Operator, n)
	for b, weights := range c.inMatrix.Block {
		if weights.Diagonal {
			c.assembler.AddDiagonal(dst, b, weights.Data)
		} else if err := c.assembler.AddWeighted(ctx, dst, b, c.active.Vectors.Block[b].Data, weights.Data); err != nil {
			return err
		}
	}
	return nil
}

func bothActive(u, v float64) float64 {
	if u < 0 && v < 0 {
		return 1
	}
	return 0
}

// coneCurvature is z / x for an active eigenvalue -z and an inactive one x.
func coneCurvature(u, v float64) float64 {
	if u*v < 0 {
		return -min(u, v) / max(u, v)
	}
	return 0
}

// Correct takes the effect of Apply out of the multipliers of a subproblem's solution, which
// leaves those of the unchanged Hessian. x is the point of the last call of Apply.
func (c *Convexifier) Correct(solution *solver.Point, x []float64) {
	if c.rho == 0 {
		return
	}
	derivatives := c.problem.Derivatives(x)
	derivatives.Jacobian.Apply(solution.Y, -c.rho, solution.X)
	clear(c.inMatrix.Data)
	derivatives.Operator.Apply(c.inMatrix, 1, solution.X)
	c.active.IntoBasis(c.inMatrix)
	c.active.Weigh(c.inMatrix, func(u, v float64) float64 { return c.rho*bothActive(u, v) + c.share*coneCurvature(u, v) })
	c.active.FromBasis(c.inMatrix)
	dense.Axpy(-1, c.inMatrix.Data, solution.Z.Data)
	dense.Axpy(1, c.Borrowed().Data, solution.Z.Data)
	c.spectrum.Clamp(solution.Z, 0, math.Inf(1))
}

// Note adds to the trace what the last call of Apply did to an indefinite Hessian.
func (c *Convexifier) Note(notes *solver.Notes) {
	switch {
	case c.reflected:
		notes.Text("convexified", "reflected")
	case c.share > 0:
		notes.Text("convexified", "cone")
	case c.rho > 0:
		notes.Text("convexified", "gram")
	}
}
