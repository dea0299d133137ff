package nearness

import (
	"context"
	"math"

	"github.com/conesweep/conesweep/solver"
	"github.com/conesweep/conesweep/solver/internal/linalg/dense"
)

// newton minimizes a dual.
type newton struct {
	*dual
	argument []float64 // of the last evaluation, from which a resumed run repeats it
	damping  float64   // times the relative gradient, it is added to the Hessian, which may be singular

	evaluated bool // the dual is at the argument
	products  int  // with the Hessian, for the trace

	direction, from                 []float64
	scales, residual, search, image []float64
}

func newNewton(p *Problem) newton {
	m := newton{dual: newDual(p), damping: 1e-3}
	for _, v := range []*[]float64{&m.argument, &m.direction, &m.from, &m.scales, &m.residual, &m.search, &m.image} {
		*v = make([]float64, len(m.sides))
	}
	return m
}

// relative is the norm of the gradient over that of Y, and at most 1.
func (m *newton) relative() float64 {
	return m.norm / (dense.Norm(m.values[m.firstPositive():]) + m.norm)
}

// step makes a Newton step that need not bring the gradient below enough, and returns its length. After a
// [solver.Stop], the dual is at the best point known.
func (m *newton) step(ctx context.Context, enough float64) (float64, error) {
	const forcing, shortest, sufficient = 0.05, 1e-6, 1e-4
	if m.norm <= epsilon*dense.MaxAbs(m.values) {
		return 0, errRounding
	}
	if err := m.findDirection(ctx, max(min(forcing, m.relative())*m.norm, min(enough, m.norm)/4)); err != nil {
		return 0, err
	}
	copy(m.from, m.u)
	value, noise, norm, slope := m.value, m.noise, m.norm, dense.Dot(m.gradient, m.direction)
	for length := 1.0; length > shortest && slope < 0; {
		copy(m.argument, m.from)
		dense.Axpy(length, m.direction, m.argument)
		if !m.evaluate(m.argument) {
			break
		}
		change := m.value - value
		// Near the solution, rounding hides the change of the value, and only the gradient can tell.
		hidden := -length*slope <= noise && math.Abs(change) <= noise
		switch {
		case hidden && m.norm >= 0.9*norm:
			return 0, errRounding
		case hidden || change <= sufficient*length*slope:
			m.adaptDamping(length)
			return length, nil
		}
		vertex := -slope * length / (2 * (change - length*slope)) // of the parabola through what is known
		length *= min(max(vertex, 0.1), 0.5)
	}
	m.evaluate(m.from)
	return 0, solver.Stalled("the line search has failed")
}

var errRounding = solver.Stalled("rounding errors hide any further progress")

func (m *newton) adaptDamping(length float64) {
	const least, greatest = 1e-12, 1
	if length == 1 {
		m.damping = max(m.damping/10, least)
	} else {
		m.damping = min(10*m.damping/length, greatest)
	}
}

// findDirection solves the Newton system by conjugate gradients, until the residual is small enough.
func (m *newton) findDirection(ctx context.Context, enough float64) error {
	const maxProducts = 200
	clear(m.direction)
	clear(m.residual)
	clear(m.search)
	shift := m.damping * m.relative()
	m.diagonal(m.scales)
	for row, v := range m.scales {
		m.scales[row] = 1 / (v + shift)
	}
	dense.Axpy(-1, m.gradient, m.residual)
	for k, last := 0, 1.0; k < maxProducts && dense.Norm(m.residual) > enough; k++ {
		if err := ctx.Err(); err != nil {
			return err
		}
		for row, v := range m.residual {
			m.image[row] = m.scales[row] * v
		}
		product := dense.Dot(m.residual, m.image)
		dense.Scale(product/last, m.search)
		dense.Axpy(1, m.image, m.search)
		m.derivative(m.image, m.search)
		m.products++
		dense.Axpy(shift, m.search, m.image)
		curvature := dense.Dot(m.search, m.image)
		if !(curvature > 0) {
			break
		}
		dense.Axpy(product/curvature, m.search, m.direction)
		dense.Axpy(-product/curvature, m.image, m.residual)
		last = product
	}
	return nil
}
