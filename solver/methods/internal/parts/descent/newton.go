package descent

import (
	"context"
	"math"

	"github.com/conesweep/conesweep/solver/internal/linalg/dense"
	"github.com/conesweep/conesweep/solver/internal/linalg/sparse"
)

// Function is a function to minimize. Outside its domain, its value is NaN or +Inf.
type Function interface {
	Value(x []float64) float64
	Gradient(dst, x []float64)
	// Hessian adds a (generalized) second derivative to dst.
	Hessian(ctx context.Context, dst *sparse.Matrix, x []float64) error
}

// Newton minimizes by Newton's method, with a line search and a shift of the Hessian that grows after
// short steps and shrinks after full ones. It keeps nothing from one minimization to the next.
type Newton struct {
	search              Armijo
	gradient, direction []float64
	directions          directions
}

// directions solves Newton systems.
type directions interface {
	// find sets direction to about -(Hessian + shift I)^-1 gradient, and reports whether that descends.
	find(ctx context.Context, f Function, x, gradient, direction []float64, shift, tolerance float64) (bool, error)
}

// NewNewton returns a minimizer for functions of n variables, which factors their Hessians.
func NewNewton(n int) *Newton {
	m := newNewton(n)
	m.directions = &factorization{hessian: sparse.New(n)}
	return m
}

func newNewton(n int) *Newton {
	return &Newton{search: Armijo{Decrease: 1e-4, Shrink: 0.5}, gradient: make([]float64, n), direction: make([]float64, n)}
}

// Farthest is the size of x at which a minimization stops, and takes its function to be unbounded below.
const Farthest = 1e30

// Minimum describes where a minimization ended.
type Minimum struct {
	Iterations   int
	GradientNorm float64
}

// Minimize moves x until the gradient's norm is within the tolerance, the iterations are used up, or
// rounding errors hide all progress. The only error is the context's.
func (m *Newton) Minimize(ctx context.Context, f Function, x []float64, tolerance float64, iterations int) (Minimum, error) {
	const patience = 3
	damping, idle := 1e-3, 0
	lowest, flattest := math.Inf(1), math.Inf(1)
	for k := 0; ; k++ {
		value := f.Value(x)
		f.Gradient(m.gradient, x)
		at := Minimum{k, dense.Norm(m.gradient)}
		idle++
		if value < lowest-10*rounding*math.Abs(value) || at.GradientNorm < flattest/2 {
			idle = 0
		}
		lowest, flattest = min(lowest, value), min(flattest, at.GradientNorm)
		if !(at.GradientNorm > tolerance) || k >= iterations || idle >= patience || dense.MaxAbs(x) > Farthest {
			return at, nil
		}

		if found, err := m.directions.find(ctx, f, x, m.gradient, m.direction, damping*min(1, at.GradientNorm), tolerance); !found {
			return at, err
		}
		step, err := m.search.Search(ctx, f.Value, x, m.direction, dense.Dot(m.gradient, m.direction))
		switch {
		case err != nil || step == 0:
			return at, err
		case step == 1:
			damping /= 4
		case step < 0.2:
			damping = max(4*damping, 1e-6)
		}
		if err := ctx.Err(); err != nil {
			return at, err
		}
	}
}

type factorization struct {
	hessian *sparse.Matrix
	factor  sparse.Cholesky
}

// find raises the shift until the system is positive definite.
func (c *factorization) find(ctx context.Context, f Function, x, gradient, direction []float64, shift, _ float64) (bool, error) {
	c.hessian.Reset()
	if err := f.Hessian(ctx, c.hessian, x); err != nil {
		return false, err
	}
	if !c.factor.FactorShifted(c.hessian, shift) {
		return false, nil
	}
	copy(direction, gradient)
	dense.Scale(-1, direction)
	c.factor.Solve(direction)
	return true, nil
}
