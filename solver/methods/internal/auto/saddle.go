package auto

import (
	"context"
	"math"
	"slices"

	"github.com/conesweep/conesweep/solver"
	"github.com/conesweep/conesweep/solver/internal/linalg/dense"
	"github.com/conesweep/conesweep/solver/internal/linalg/schur"
	"github.com/conesweep/conesweep/solver/internal/linalg/sparse"
	"github.com/conesweep/conesweep/solver/internal/linalg/spectral"
	"github.com/conesweep/conesweep/solver/internal/probe"
	"github.com/conesweep/conesweep/solver/methods/internal/parts/descent"
	"github.com/conesweep/conesweep/solver/methods/internal/parts/merit"
	"github.com/conesweep/conesweep/solver/methods/internal/parts/presolve"
)

// This file finds the way down from a stationary point of an equilibrated problem that is no minimum.

const (
	// maxCurved is the most variables for which a Hessian's eigenvectors are found.
	maxCurved = 2000
	// slight is a curvature so small that it could come from the error of a solution.
	slight = 1e-4
)

// findExits returns one or two x, one after the other, from which a local method may get lower than a KKT
// point. It returns nil where the Lagrangian curves upwards along the active constraints, as at a minimum.
func findExits(units *solver.Equilibrated, solution *solver.Point) []float64 {
	const step = 0.3
	p := units.Structure().NewPoint()
	units.Lower(p, solution)
	problem := solver.NewEvaluator(presolve.WithoutOffset(units, p.X))
	if problem.Variables > maxCurved || curvesUpwards(problem, p) {
		return nil
	}
	axes := nonconvexAxes(penalizedHessian(problem, p))
	if len(axes) == 0 {
		return nil
	}
	var exits [][]float64
	if axes[0].Curvature < 0 {
		// Which side stays feasible is left to the method.
		for _, side := range []float64{step, -step} {
			exits = append(exits, stepInDomain(problem, p.X, side, axes[0].Direction))
		}
	} else {
		lagrangian := merit.NewAugmented(problem)
		lagrangian.Set(1e-3, p)
		if lower := downhill(lagrangian, p.X, axes); lower != nil {
			exits = append(exits, lower)
		}
	}
	for _, x := range exits {
		copy(p.X, x)
		units.Lift(p, p)
		copy(x, p.X)
	}
	return slices.Concat(exits...)
}

// curvesUpwards is a quick test, for a Hessian of the Lagrangian whose diagonal outweighs the rest of it.
// A variable without curvature passes only in a problem that is too large to probe.
func curvesUpwards(problem *solver.Evaluator, p *solver.Point) bool {
	const maxProbed = 100
	excess := make([]float64, problem.Variables)
	for _, e := range problem.Hessian(p, 1).Entries {
		if e.Row == e.Col {
			excess[e.Row] += e.Value
		} else {
			excess[e.Row] -= math.Abs(e.Value)
			excess[e.Col] -= math.Abs(e.Value)
		}
	}
	return !slices.ContainsFunc(excess, func(v float64) bool { return v < 0 || v < slight && len(excess) <= maxProbed })
}

// penalizedHessian returns the Hessian of the Lagrangian, plus large penalties on the equalities and on the
// constraints with a multiplier. Between Z and the slack part of X, the same term is the cone's curvature.
func penalizedHessian(problem *solver.Evaluator, p *solver.Point) *sparse.Matrix {
	const give = 1e-7
	n, d := problem.Variables, problem.Derivatives(p.X)
	hessian := sparse.New(n)
	hessian.AddEntries(problem.Hessian(p, 1))
	new(schur.Normal).Add(hessian, 1/give, d.Jacobian, problem.Equalities)
	inverse := problem.Values(p.X).Matrix.Clone()
	new(spectral.Workspace).Map(inverse, func(slack float64) float64 { return 2 / (max(slack, 0) + give) })
	var assembler schur.Assembler
	assembler.Load(d.Operator, n)
	for b, block := range inverse.Block {
		z := p.Z.Block[b].Data
		if !block.Diagonal {
			_ = assembler.AddProduct(context.Background(), hessian, b, z, block.Data) // only the context can fail
			continue
		}
		for i := range block.Data {
			block.Data[i] *= max(z[i], 0)
		}
		assembler.AddDiagonal(hessian, b, block.Data)
	}
	return hessian
}

// nonconvexAxes returns the eigenvectors of a Hessian along which it is not clearly convex, the least
// first. A curvature that is too slight to trust is given as 0.
func nonconvexAxes(hessian *sparse.Matrix) []probe.Axis {
	const maxAxes = 20
	if new(sparse.Cholesky).Factor(hessian, -slight) {
		return nil
	}
	n := hessian.Order()
	values, vectors := make([]float64, n), make([]float64, n*n)
	if !new(dense.Eigen).Decompose(hessian.Full(), n, values, vectors) {
		return nil
	}
	var axes []probe.Axis
	for e := 0; e < min(n, maxAxes) && values[e] < slight; e++ {
		axis := probe.Axis{Direction: vectors[e*n:][:n]}
		if values[e] < -slight-1e-14*values[n-1] {
			axis.Curvature = values[e]
		}
		// The sign of an eigenvector is a matter of rounding, and which minimum is reached should not be.
		lead := slices.IndexFunc(axis.Direction, func(v float64) bool { return v*v*float64(n) > 0.3 })
		dense.Scale(math.Copysign(1, axis.Direction[lead]), axis.Direction)
		axes = append(axes, axis)
	}
	return axes
}

// downhill returns a point along the axes at which a function is clearly lower than at x, or nil.
func downhill(f descent.Function, x []float64, axes []probe.Axis) []float64 {
	before := f.Value(x)
	change := func(at []float64) (float64, float64) { return f.Value(at) - before, 1e-12 * math.Abs(before) }
	return probe.Downhill(change, x, axes, probe.Reach{Longest: 1.5, Enough: 1e-5})
}

// leaveSaddle moves x to a lower point of a function, if x is a stationary point and no minimum.
func leaveSaddle(ctx context.Context, f descent.Function, x []float64) (left bool, err error) {
	hessian := sparse.New(len(x))
	if err := f.Hessian(ctx, hessian, x); err != nil {
		return false, err
	}
	lower := downhill(f, x, nonconvexAxes(hessian))
	copy(x, lower)
	return lower != nil, nil
}
