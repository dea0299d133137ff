package lagrangian

import (
	"context"
	"math"
	"slices"

	"github.com/conesweep/conesweep/solver"
	"github.com/conesweep/conesweep/solver/internal/linalg/dense"
	"github.com/conesweep/conesweep/solver/internal/linalg/schur"
	"github.com/conesweep/conesweep/solver/internal/linalg/sparse"
	"github.com/conesweep/conesweep/solver/internal/linalg/spectral"
	"github.com/conesweep/conesweep/solver/matrix"
)

// barrierLagrangian is F(x) = f - <Phi(X), Z> of (3.6), where each equality has become the two
// inequalities band + g >= 0 and band - g >= 0.
type barrierLagrangian struct {
	problem *solver.Evaluator
	phi     penaltyFunction
	band    float64

	// Call setPenalty after changing the multipliers: it discards what is known at next.X.
	penalty    float64       // mu
	multiplier matrix.Blocks // Z
	sides      []float64     // of the two inequalities of each equality

	// What is known at next.X.
	evaluated bool
	value     float64
	spectrum  *spectral.Decomposition // of X, with each eigenvalue t replaced by 1 + t / mu
	rotated   matrix.Blocks           // Z in the eigenvectors' basis
	next      *solver.Point
	nextSides []float64

	work      matrix.Blocks
	weights   []float64
	assembler schur.Assembler
	normal    schur.Normal
}

func newBarrierLagrangian(problem *solver.Evaluator, phi penaltyFunction) *barrierLagrangian {
	layout, sides := problem.Layout, 2*problem.Equalities
	return &barrierLagrangian{
		problem: problem, phi: phi, multiplier: matrix.NewBlocks(layout), sides: make([]float64, sides),
		spectrum: spectral.NewDecomposition(layout), rotated: matrix.NewBlocks(layout),
		next: problem.NewPoint(), nextSides: make([]float64, sides), work: matrix.NewBlocks(layout),
	}
}

func (f *barrierLagrangian) setPenalty(mu float64) { f.penalty, f.evaluated = mu, false }

// violation returns the mu at which x would lie on the barrier.
func (f *barrierLagrangian) violation(x []float64) float64 {
	v := f.problem.Values(x)
	return max(dense.MaxAbs(v.Equalities)-f.band, new(spectral.Workspace).Deficit(v.Matrix))
}

// side returns the value of an inequality that stands for an equality, over mu.
func (f *barrierLagrangian) side(v *solver.Values, i int) float64 {
	return (f.band + float64(1-2*(i%2))*v.Equalities[i/2]) / f.penalty
}

// Value is NaN beyond the barrier.
func (f *barrierLagrangian) Value(x []float64) float64 {
	if f.evaluated && slices.Equal(x, f.next.X) {
		return f.value
	}
	v, sum := f.problem.Values(x), 0.0
	add := func(multiplier, s float64) {
		sum += multiplier * f.phi.value(s)
		if !(s > -1) {
			sum = math.NaN()
		}
	}
	for i, multiplier := range f.sides {
		add(multiplier, f.side(v, i))
	}
	f.spectrum.Of(v.Matrix)
	copy(f.rotated.Data, f.multiplier.Data)
	f.spectrum.IntoBasis(f.rotated)
	for b, values := range f.spectrum.Values {
		for i, t := range values {
			add(f.rotated.Block[b].At(i, i), t/f.penalty)
			values[i] = 1 + t/f.penalty
		}
	}
	copy(f.next.X, x)
	f.value, f.evaluated = v.Objective-f.penalty*sum, true
	return f.value
}

// estimate returns x with the multipliers D Phi(X)[Z], and leaves those of the sides in nextSides.
func (f *barrierLagrangian) estimate(x []float64) *solver.Point {
	f.Value(x)
	for i, multiplier := range f.sides {
		u := 1 + f.side(f.problem.Values(x), i)
		f.nextSides[i] = multiplier * f.phi.slope(u, u)
	}
	for i := range f.next.Y {
		f.next.Y[i] = f.nextSides[2*i] - f.nextSides[2*i+1]
	}
	copy(f.next.Z.Data, f.rotated.Data)
	f.spectrum.Weigh(f.next.Z, f.phi.slope)
	f.spectrum.FromBasis(f.next.Z)
	return f.next
}

// Gradient is that of the Lagrangian at the estimate.
func (f *barrierLagrangian) Gradient(dst, x []float64) {
	next := f.estimate(x)
	f.problem.Derivatives(x).LagrangianGradient(dst, 1, next.Y, next.Z)
}

// Hessian is that of the Lagrangian at the estimate, less the second derivative of <Phi(X), Z> in X.
func (f *barrierLagrangian) Hessian(ctx context.Context, dst *sparse.Matrix, x []float64) error {
	n, d, scale := f.problem.Variables, f.problem.Derivatives(x), 2/f.penalty
	dst.AddEntries(f.problem.Hessian(f.estimate(x), 1))

	f.weights = append(f.weights[:0], make([]float64, f.problem.Equalities)...)
	for i, multiplier := range f.sides {
		u := 1 + f.side(f.problem.Values(x), i)
		f.weights[i/2] += scale * multiplier * f.phi.bend(u, u, u)
	}
	f.normal.AddWeighted(dst, f.weights, d.Jacobian)

	f.assembler.Load(d.Operator, n)
	_, closedForm := f.phi.(hyperbolic)
	if closedForm {
		f.spectrum.Compose(f.work, func(u float64) float64 { return scale / u }) // 2 U of Section 3.2.4
	}
	for b, values := range f.spectrum.Values {
		var err error
		switch z := f.rotated.Block[b]; {
		case z.Diagonal:
			f.weights = f.weights[:0]
			for i, u := range values {
				f.weights = append(f.weights, scale*z.Data[i]*f.phi.bend(u, u, u))
			}
			f.assembler.AddDiagonal(dst, b, f.weights)
		case closedForm:
			err = f.assembler.AddProduct(ctx, dst, b, f.next.Z.Block[b].Data, f.work.Block[b].Data)
		default:
			err = f.assembler.AddByRows(ctx, dst, b, f.spectrum.Vectors.Block[b].Data, func(row int, kernel []float64) {
				for i, u := range values {
					for j, w := range values[:i+1] {
						kernel[i*z.Order+j] = scale * z.At(i, j) * f.phi.bend(u, values[row], w)
					}
				}
				dense.Mirror(kernel, z.Order)
			})
		}
		if err != nil {
			return err
		}
	}
	return nil
}
