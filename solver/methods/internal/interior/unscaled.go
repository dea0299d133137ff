package interior

import (
	"context"

	"github.com/conesweep/conesweep/solver"
	"github.com/conesweep/conesweep/solver/internal/linalg/blockwise"
	"github.com/conesweep/conesweep/solver/internal/linalg/dense"
	"github.com/conesweep/conesweep/solver/internal/linalg/spectral"
	"github.com/conesweep/conesweep/solver/internal/room"
	"github.com/conesweep/conesweep/solver/matrix"
	"github.com/conesweep/conesweep/solver/methods/internal/parts/primaldual"
)

// unscaledNewton solves (5.21), whose step is the AHO direction. It eliminates Delta Z by (5.9) with
// T = I, which leaves a system that is not symmetric.
type unscaledNewton struct {
	problem *solver.Evaluator
	step    *solver.Point

	spectrum     *spectral.Decomposition // of X
	image, spare matrix.Blocks
	system       []float64
	column       []float64
	lu           dense.LU
}

func newUnscaledNewton(problem *solver.Evaluator) *unscaledNewton {
	size := problem.Variables + problem.Equalities
	return &unscaledNewton{
		problem: problem, step: problem.NewPoint(), spectrum: spectral.NewDecomposition(problem.Layout),
		image: matrix.NewBlocks(problem.Layout), spare: matrix.NewBlocks(problem.Layout),
		system: room.Floats("the matrix of the AHO direction", size*size), column: make([]float64, size),
	}
}

func (u *unscaledNewton) solve(ctx context.Context, w *solver.Point, hessian []float64, barrier float64) error {
	v, d := u.problem.Values(w.X), u.problem.Derivatives(w.X)
	n, size, step := len(w.X), len(u.column), u.step
	u.spectrum.Of(v.Matrix)

	// The matrix of (5.10), a column at a time.
	clear(u.system)
	clear(step.X)
	for l := range n {
		if err := ctx.Err(); err != nil {
			return err
		}
		step.X[l] = 1
		copy(u.column, hessian[l*n:(l+1)*n])
		d.Operator.Adjoint(u.column, 1, u.respond(w, step.X))
		for k, entry := range u.column[:n] {
			u.system[k*size+l] = entry
		}
		step.X[l] = 0
	}
	for _, e := range d.Jacobian.Entries {
		row, col := n+int(e.Row), int(e.Col)
		u.system[row*size+col] -= e.Value
		u.system[col*size+row] -= e.Value
	}
	if !u.lu.Factor(u.system, size) {
		return primaldual.ErrSingular
	}

	u.spectrum.Compose(step.Z, func(eigenvalue float64) float64 { return barrier / eigenvalue })
	d.LagrangianGradient(u.column[:n], 1, w.Y, step.Z)
	dense.Scale(-1, u.column[:n])
	copy(u.column[n:], v.Equalities)
	u.lu.Solve(u.column)
	copy(step.X, u.column)
	copy(step.Y, u.column[n:])
	dense.Axpy(-1, w.Z.Data, step.Z.Data)
	dense.Axpy(-1, u.respond(w, step.X).Data, step.Z.Data)
	return primaldual.Finite(step)
}

// respond returns the E for which X o E = Z o Delta X, where o is the symmetrized product.
func (u *unscaledNewton) respond(w *solver.Point, direction []float64) matrix.Blocks {
	clear(u.spare.Data)
	u.problem.Derivatives(w.X).Operator.Apply(u.spare, 1, direction)
	blockwise.Mul(u.image, w.Z, u.spare)
	blockwise.Symmetrize(u.image)
	u.spectrum.IntoBasis(u.image)
	u.spectrum.Weigh(u.image, func(a, b float64) float64 { return 2 / (a + b) })
	u.spectrum.FromBasis(u.image)
	return u.image
}
