package curvature

import (
	"context"
	"math"

	"github.com/conesweep/conesweep/solver"
	"github.com/conesweep/conesweep/solver/internal/dense"
	"github.com/conesweep/conesweep/solver/internal/schur"
	"github.com/conesweep/conesweep/solver/internal/spectral"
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
	Gram      float64 // rho, in the last call of Apply
	Reflected bool    // whether that call had to reflect eigenvalues

	problem      *solver.Evaluator
	active       *spectral.Decomposition // of X - Z
	inMatrix     matrix.Blocks
	gram, factor []float64
	assembler    schur.Assembler
	normal       schur.Normal
	spectrum     spectral.Workspace
}

// NewConvexifier returns a convexifier for the subproblems of a problem.
func NewConvexifier(problem *solver.Evaluator) *Convexifier {
	n := problem.Variables
	return &Convexifier{
		problem: problem, active: spectral.NewDecomposition(problem.Layout), inMatrix: matrix.NewBlocks(problem.Layout),
		gram: make([]float64, n*n), factor: make([]float64, n*n),
	}
}

// Apply changes h, the dense Hessian at p, until its eigenvalues are at least about floor. For a
// superlinear rate, floor must vanish as p converges. The only error is the context's.
func (c *Convexifier) Apply(ctx context.Context, h []float64, p *solver.Point, floor float64) error {
	const rounding, firstGram, lastGram = 1e-13, 0.1, 1e4
	n, size := c.problem.Variables, dense.MaxAbs(h)
	floor = max(floor, rounding*max(1, size))
	c.Gram, c.Reflected = 0, false
	if c.definite(h, 0, -floor) {
		return nil
	}
	whole := matrix.Blocks{Data: h, Block: []matrix.Block{{Shape: matrix.Shape{Order: n}, Data: h}}}
	if c.definite(h, 0, floor/2) {
		whole.Shift(floor)
		return nil
	}
	if err := c.assembleGram(ctx, p); err != nil {
		return err
	}
	unit := size / dense.MaxAbs(c.gram)
	for multiple := firstGram; multiple <= lastGram && !math.IsInf(unit, 0); multiple *= 4 {
		if c.definite(h, multiple*unit, floor/2) {
			c.Gram = 2 * multiple * unit // twice, to stay clear of a singular matrix
			dense.Axpy(c.Gram, c.gram, h)
			whole.Shift(floor)
			return nil
		}
	}
	c.Reflected = true
	c.spectrum.Map(whole, func(v float64) float64 { return max(math.Abs(v), floor) })
	return nil
}

// definite reports whether h + rho Gram + shift I is positive definite.
func (c *Convexifier) definite(h []float64, rho, shift float64) bool {
	n := c.problem.Variables
	copy(c.factor, h)
	if rho > 0 {
		dense.Axpy(rho, c.gram, c.factor)
	}
	for i := range n {
		c.factor[i*n+i] += shift
	}
	return dense.Cholesky(c.factor, n)
}

// assembleGram sets c.gram to the matrix of the form |J d|^2 + |P (A d) P|^2.
func (c *Convexifier) assembleGram(ctx context.Context, p *solver.Point) error {
	n, derivatives := c.problem.Variables, c.problem.Derivatives(p.X)
	copy(c.inMatrix.Data, c.problem.Values(p.X).Matrix.Data)
	dense.Axpy(-1, p.Z.Data, c.inMatrix.Data)
	c.active.Of(c.inMatrix)
	for i := range c.inMatrix.Data {
		c.inMatrix.Data[i] = 1
	}
	c.active.Weigh(c.inMatrix, bothActive)

	clear(c.gram)
	c.normal.Add(c.gram, 1, derivatives.Jacobian, c.problem.Equalities, n)
	c.assembler.Load(derivatives.Operator, n)
	for b, weights := range c.inMatrix.Block {
		if weights.Diagonal {
			c.assembler.AddDiagonal(c.gram, b, weights.Data)
		} else if err := c.assembler.AddWeighted(ctx, c.gram, b, c.active.Vectors.Block[b].Data, weights.Data); err != nil {
			return err
		}
	}
	dense.Mirror(c.gram, n)
	return nil
}

func bothActive(u, v float64) float64 {
	if u < 0 && v < 0 {
		return 1
	}
	return 0
}

// Correct takes the share of the Gram matrices out of the multipliers of a subproblem's solution, which
// leaves those of the unchanged Hessian. x is the point of the last call of Apply.
func (c *Convexifier) Correct(solution *solver.Point, x []float64) {
	if c.Gram == 0 {
		return
	}
	derivatives := c.problem.Derivatives(x)
	derivatives.Jacobian.Apply(solution.Y, -c.Gram, solution.X)
	clear(c.inMatrix.Data)
	derivatives.Operator.Apply(c.inMatrix, 1, solution.X)
	c.active.IntoBasis(c.inMatrix)
	c.active.Weigh(c.inMatrix, bothActive)
	c.active.FromBasis(c.inMatrix)
	dense.Axpy(-c.Gram, c.inMatrix.Data, solution.Z.Data)
	c.spectrum.Clamp(solution.Z, 0, math.Inf(1))
}

// Note adds to the trace what the last call of Apply did to an indefinite Hessian.
func (c *Convexifier) Note(notes *solver.Notes) {
	switch {
	case c.Reflected:
		notes.Text("convexified", "reflected")
	case c.Gram > 0:
		notes.Text("convexified", "gram")
	}
}
