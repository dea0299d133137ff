// Package merit holds the functions by which the methods measure their own progress.
package merit

import (
	"context"
	"slices"

	"github.com/conesweep/conesweep/solver"
	"github.com/conesweep/conesweep/solver/internal/linalg/dense"
	"github.com/conesweep/conesweep/solver/internal/linalg/schur"
	"github.com/conesweep/conesweep/solver/internal/linalg/sparse"
	"github.com/conesweep/conesweep/solver/internal/linalg/spectral"
	"github.com/conesweep/conesweep/solver/matrix"
)

// Augmented is the augmented Lagrangian, up to a constant:
//
//	F(x) = f + sigma/2 |y - g/sigma|^2 + sigma/2 |[Z - X/sigma]+|^2.
type Augmented struct {
	problem *solver.Evaluator
	weight  float64 // of f
	sigma   float64
	center  *solver.Point // y and Z

	estimate    *solver.Point // at its x, once evaluated
	evaluated   bool
	composed    bool
	shifted     matrix.Blocks // Z - X/sigma
	eigenvalues *spectral.Decomposition

	assembler schur.Assembler
	normal    schur.Normal
	weights   []float64
	linear    *linearization
}

// NewAugmented returns the function of a problem. Call Set before using it.
func NewAugmented(problem *solver.Evaluator) *Augmented {
	return &Augmented{
		problem: problem, weight: 1, center: problem.NewPoint(), estimate: problem.NewPoint(),
		shifted: matrix.NewBlocks(problem.Layout), eigenvalues: spectral.NewDecomposition(problem.Layout),
	}
}

// NewSquaredViolation returns the function without its f.
func NewSquaredViolation(problem *solver.Evaluator) *Augmented {
	f := NewAugmented(problem)
	f.weight = 0
	return f
}

// Set chooses sigma, the inverse of the penalty, and copies the multipliers.
func (f *Augmented) Set(sigma float64, multipliers *solver.Point) {
	f.sigma, f.evaluated = sigma, false
	f.center.Set(multipliers)
}

func positivePart(v float64) float64 { return max(v, 0) }

func (f *Augmented) evaluate(x []float64) {
	if f.evaluated && slices.Equal(x, f.estimate.X) {
		return
	}
	v := f.problem.Values(x)
	copy(f.estimate.X, x)
	copy(f.estimate.Y, f.center.Y)
	dense.Axpy(-1/f.sigma, v.Equalities, f.estimate.Y)
	copy(f.shifted.Data, f.center.Z.Data)
	dense.Axpy(-1/f.sigma, v.Matrix.Data, f.shifted.Data)
	f.eigenvalues.Of(f.shifted)
	f.evaluated, f.composed = true, false
}

// Value returns F(x).
func (f *Augmented) Value(x []float64) float64 {
	f.evaluate(x)
	squares := f.eigenvalues.Sum(func(v float64) float64 { return positivePart(v) * v })
	return f.weight*f.problem.Values(x).Objective + f.sigma/2*(dense.Dot(f.estimate.Y, f.estimate.Y)+squares)
}

// Estimate returns x with the multipliers y - g/sigma and [Z - X/sigma]+. The next call overwrites it.
func (f *Augmented) Estimate(x []float64) *solver.Point {
	f.evaluate(x)
	if !f.composed {
		f.eigenvalues.Compose(f.estimate.Z, positivePart)
		f.composed = true
	}
	return f.estimate
}

// Gradient sets dst to the gradient of F, which is that of the Lagrangian at the estimate.
func (f *Augmented) Gradient(dst, x []float64) {
	estimate := f.Estimate(x)
	f.problem.Derivatives(x).LagrangianGradient(dst, f.weight, estimate.Y, estimate.Z)
}

// Hessian adds a generalized Hessian of F to dst: that of the Lagrangian at the
// estimate, plus (J'J + A* P A) / sigma, where P is the derivative of the projection on the cone.
func (f *Augmented) Hessian(ctx context.Context, dst *sparse.Matrix, x []float64) error {
	n, d := f.problem.Variables, f.problem.Derivatives(x)
	dst.AddEntries(f.problem.Hessian(f.Estimate(x), f.weight))
	f.normal.Add(dst, 1/f.sigma, d.Jacobian, f.problem.Equalities)
	f.assembler.Load(d.Operator, n)
	for b, values := range f.eigenvalues.Values {
		f.weights = f.weights[:0]
		if f.problem.Layout[b].Diagonal {
			for _, v := range values {
				f.weights = append(f.weights, projectionSlope(v, v)/f.sigma)
			}
			f.assembler.AddDiagonal(dst, b, f.weights)
			continue
		}
		for _, u := range values {
			for _, v := range values {
				f.weights = append(f.weights, projectionSlope(u, v)/f.sigma)
			}
		}
		if err := f.assembler.AddWeighted(ctx, dst, b, f.eigenvalues.Vectors.Block[b].Data, f.weights); err != nil {
			return err
		}
	}
	return nil
}

// projectionSlope is the divided difference of max(., 0) between two eigenvalues.
func projectionSlope(u, v float64) float64 {
	switch low, high := min(u, v), max(u, v); {
	case low >= 0:
		return 1
	case high <= 0:
		return 0
	default:
		return high / (high - low)
	}
}
