package qsdp

import (
	"context"
	"math"

	"github.com/conesweep/conesweep/solver"
	"github.com/conesweep/conesweep/solver/internal/linalg/schur"
	"github.com/conesweep/conesweep/solver/internal/linalg/sparse"
	"github.com/conesweep/conesweep/solver/matrix"
)

// orthant is the cone of a diagonal block, where every matrix is a vector.
type orthant struct {
	lambda  []float64
	inverse []float64 // 1 / w
	weight  []float64 // 1 / (w^2 + sigma)
	sigma   float64
}

func newOrthant(n int) *orthant {
	return &orthant{lambda: make([]float64, n), inverse: make([]float64, n), weight: make([]float64, n)}
}

func (c *orthant) rescale(slack, dual []float64, sigma float64) bool {
	c.sigma = sigma
	for i, s := range slack {
		if !(s > 0 && dual[i] > 0) {
			return false
		}
		c.lambda[i], c.inverse[i], c.weight[i] = math.Sqrt(s*dual[i]), math.Sqrt(dual[i]/s), 1/(s/dual[i]+sigma)
	}
	return true
}

func (c *orthant) rescaleFurther(slack, dual []float64) bool {
	for i, s := range slack {
		if !(s > 0 && dual[i] > 0) {
			return false
		}
		c.lambda[i], c.inverse[i] = math.Sqrt(s*dual[i]), c.inverse[i]*math.Sqrt(dual[i]/s)
		c.weight[i] = c.inverse[i] * c.inverse[i]
	}
	return true
}

func (c *orthant) packOperator(_ context.Context, dst []float64, columns int, _ *schur.Assembler, terms []matrix.Term, _ int) (int, error) {
	for _, t := range terms {
		dst[int(t.Row)*columns+int(t.Variable)] += c.inverse[t.Row] * t.Value
	}
	return len(c.lambda), nil
}

func (c *orthant) state(s *solver.State) { s.Floats(c.lambda, c.inverse, c.weight) }

func (c *orthant) addSchur(_ context.Context, m *sparse.Matrix, a *schur.Assembler, block int) error {
	a.AddDiagonal(m, block, c.weight)
	return nil
}

func (c *orthant) scale(dst, step []float64) {
	for i, v := range c.inverse {
		dst[i] = v * step[i]
	}
}

func (c *orthant) unscale(dst, step []float64) { c.scale(dst, step) }

func (c *orthant) damp(step []float64) {
	for i, v := range c.inverse {
		step[i] /= 1 + c.sigma*v*v
	}
}

func (c *orthant) aim(target []float64, barrier float64, slack, dual []float64) {
	for i, lambda := range c.lambda {
		target[i] = barrier/lambda - lambda
		if slack != nil {
			target[i] -= slack[i] * dual[i] / lambda
		}
	}
}

func (c *orthant) reach(step []float64) float64 {
	least := 0.0
	for i, lambda := range c.lambda {
		least = min(least, step[i]/lambda)
	}
	return reachOf(least)
}

func (c *orthant) interior(from []float64, length float64, step []float64) bool {
	for i, v := range from {
		if !(v+length*step[i] > 0) {
			return false
		}
	}
	return true
}
