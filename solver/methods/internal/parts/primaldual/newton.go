// Package primaldual holds the Newton equations that the primal-dual interior-point methods share. The
// numbers of equations are those of Yamashita and Yabe's survey.
package primaldual

import (
	"context"
	"math"

	"github.com/conesweep/conesweep/solver"
	"github.com/conesweep/conesweep/solver/internal/linalg/blockwise"
	"github.com/conesweep/conesweep/solver/internal/linalg/dense"
	"github.com/conesweep/conesweep/solver/internal/linalg/saddle"
	"github.com/conesweep/conesweep/solver/internal/linalg/schur"
	"github.com/conesweep/conesweep/solver/internal/linalg/sparse"
	"github.com/conesweep/conesweep/solver/matrix"
	"github.com/conesweep/conesweep/solver/methods/internal/parts/phase1"
)

// LeastBarrier is where the barrier parameter stops falling, far below any residual that can be reached.
const LeastBarrier = 1e-20

// ErrSingular ends a run whose Newton equations have no solution that double precision can find.
var ErrSingular = solver.Stalled("the Newton equations are singular to working precision")

// Newton solves the scaled Newton equations (5.5) to (5.7) in the reduced form of Theorem 5.2, or
// their shifted form (5.28) to (5.30).
type Newton struct {
	Problem *solver.Evaluator
	nt      bool // the scaling: NT, or else HRVW/KSH/M

	// The step, and what is known of the iterate that it starts from.
	Delta        *solver.Point
	MatrixDelta  matrix.Blocks // Delta X
	Primal, Dual *blockwise.Factor
	Inverse      matrix.Blocks // X^-1

	left, right matrix.Blocks // H_ij = tr(A_i left A_j right)
	Work, Spare matrix.Blocks // scratch
	assembler   schur.Assembler
	System      *saddle.System
	eigen       dense.Eigen
	values      []float64
}

// NewNewton returns the equations for a direction, which is "nt" or "hkm".
func NewNewton(problem *solver.Evaluator, direction string) *Newton {
	blocks := func() matrix.Blocks { return matrix.NewBlocks(problem.Layout) }
	return &Newton{
		Problem: problem, nt: direction == "nt",
		Delta: problem.NewPoint(), MatrixDelta: blocks(), Inverse: blocks(),
		Primal: blockwise.NewFactor(problem.Layout), Dual: blockwise.NewFactor(problem.Layout),
		left: blocks(), right: blocks(), Work: blocks(), Spare: blocks(),
		System: saddle.New(problem.Variables, problem.Equalities),
		values: make([]float64, problem.Layout.Order()),
	}
}

// Interior factors X(x) and Z, and reports whether both are positive definite.
func (n *Newton) Interior(w *solver.Point) bool {
	return n.Primal.Of(n.Problem.Values(w.X).Matrix) && n.Dual.Of(w.Z)
}

// Enter moves w.X to the interior, and sets w.Z to X^-1.
func (n *Newton) Enter(ctx context.Context, w *solver.Point, effort phase1.Effort) error {
	if err := phase1.Find(ctx, n.Problem, w.X, effort); err != nil {
		return err
	}
	if !n.Primal.Of(n.Problem.Values(w.X).Matrix) {
		return solver.NotApplicable("the start is interior only by a rounding error")
	}
	n.Primal.Inverse(w.Z)
	return nil
}

// Assemble sets the system's matrix to G + H, (5.11), at an interior point.
func (n *Newton) Assemble(ctx context.Context, w *solver.Point, hessian *sparse.Matrix) error {
	if !n.Interior(w) {
		return ErrSingular
	}
	n.Primal.Inverse(n.Inverse)
	copy(n.left.Data, n.Inverse.Data)
	copy(n.right.Data, w.Z.Data)
	n.System.M.Set(hessian)
	n.assembler.Load(n.Problem.Derivatives(w.X).Operator, n.Problem.Variables)
	for b, shape := range n.Problem.Layout {
		left, right := n.left.Block[b].Data, n.right.Block[b].Data
		if shape.Diagonal {
			weights := n.Work.Block[b].Data
			for i := range weights {
				weights[i] = left[i] * right[i]
			}
			n.assembler.AddDiagonal(n.System.M, b, weights)
			continue
		}
		if n.nt {
			n.scalingMatrix(b, w.Z.Block[b].Data)
			right = left
		}
		if err := n.assembler.AddProduct(ctx, n.System.M, b, left, right); err != nil {
			return err
		}
	}
	return nil
}

// scalingMatrix sets a block of left and of right to W^-1 = L^-T (L'Z L)^1/2 L^-1, where X = L L'.
// With L'Z L = U D U', that is B'B for B = D^-3/4 U'L'Z.
func (n *Newton) scalingMatrix(b int, z []float64) {
	order, factor := n.Problem.Layout[b].Order, n.Primal.L.Block[b].Data
	left, right, product, vectors := n.left.Block[b].Data, n.right.Block[b].Data, n.Work.Block[b].Data, n.Spare.Block[b].Data
	dense.MulTN(product, factor, z, order, order, order)
	dense.Mul(left, product, factor, order, order, order)
	dense.Mirror(left, order)
	n.eigen.Decompose(left, order, n.values, vectors)
	dense.Mul(right, vectors, product, order, order, order)
	for i, value := range n.values[:order] {
		dense.Scale(math.Pow(value, -0.75), right[i*order:(i+1)*order])
	}
	dense.SymMulTN(left, right, right, order, order)
	copy(right, left)
}

// Solve finds the step for a barrier parameter, once the system is factored. The equalities read
// g + shift y = 0.
func (n *Newton) Solve(w *solver.Point, barrier, shift float64) error {
	d, step := n.Problem.Derivatives(w.X), n.Delta

	// (5.10)
	copy(step.Z.Data, n.Inverse.Data)
	dense.Scale(barrier, step.Z.Data)
	d.LagrangianGradient(step.X, 1, w.Y, step.Z)
	dense.Scale(-1, step.X)
	clear(step.Y)
	dense.Axpy(-1, n.Problem.Values(w.X).Equalities, step.Y)
	dense.Axpy(-shift, w.Y, step.Y)
	n.System.Solve(step.X, step.Y)

	// (5.9)
	clear(n.MatrixDelta.Data)
	d.Operator.Apply(n.MatrixDelta, 1, step.X)
	dense.Axpy(-1, w.Z.Data, step.Z.Data)
	dense.Axpy(-1, n.Weigh(n.MatrixDelta).Data, step.Z.Data)
	return Finite(step)
}

// Weigh returns the symmetric part of left m right, by which Z falls when X grows by m.
func (n *Newton) Weigh(m matrix.Blocks) matrix.Blocks {
	blockwise.Mul(n.Work, n.left, m)
	blockwise.Mul(n.Spare, n.Work, n.right)
	blockwise.Symmetrize(n.Spare)
	return n.Spare
}

// Finite returns ErrSingular unless a step is finite.
func Finite(step *solver.Point) error {
	if !(dense.Norm(step.X)+dense.Norm(step.Y)+dense.Norm(step.Z.Data) < math.Inf(1)) {
		return ErrSingular
	}
	return nil
}

// Residual returns |r(w, mu)| of (5.1), or with a shift that of (5.27).
func (n *Newton) Residual(w *solver.Point, barrier, shift float64) float64 {
	v := n.Problem.Values(w.X)
	n.Problem.Derivatives(w.X).LagrangianGradient(n.Delta.X, 1, w.Y, w.Z)
	copy(n.Delta.Y, v.Equalities)
	dense.Axpy(shift, w.Y, n.Delta.Y)
	blockwise.Mul(n.Work, v.Matrix, w.Z)
	n.Work.Shift(-barrier)
	return dense.Norm([]float64{dense.Norm(n.Delta.X), dense.Norm(n.Delta.Y), dense.Norm(n.Work.Data)})
}

// LogDetSlopes returns tr(X^-1 Delta X) and tr(Z^-1 Delta Z).
func (n *Newton) LogDetSlopes() (primal, dual float64) {
	n.Dual.Inverse(n.Work)
	return dense.Dot(n.Inverse.Data, n.MatrixDelta.Data), dense.Dot(n.Work.Data, n.Delta.Z.Data)
}

// GapSlope returns tr(Delta X Z + X Delta Z).
func (n *Newton) GapSlope(w *solver.Point) float64 {
	return dense.Dot(n.MatrixDelta.Data, w.Z.Data) + dense.Dot(n.Problem.Values(w.X).Matrix.Data, n.Delta.Z.Data)
}

// GapNoise is the rounding error of <X, Z>.
func (n *Newton) GapNoise(w *solver.Point) float64 {
	return 0x1p-52 * dense.Norm(n.Problem.Values(w.X).Matrix.Data) * dense.Norm(w.Z.Data)
}
