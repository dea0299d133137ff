package nearness

import (
	"github.com/conesweep/conesweep/solver/internal/linalg/dense"
)

// epsilon is the spacing of the numbers near 1.
const epsilon = 0x1p-52

// dual is the dual of the problem with equal weights, which is to minimize |(G + B*u)+|^2 / 2 - b'u.
type dual struct {
	*projection
	problem *Problem
	target  []float64 // G, like the cells

	// The last point evaluated. Where the trace of Y is given, the best multiple of the identity costs
	// nothing to find, so u is the argument moved along that line.
	u, gradient  []float64
	value, noise float64 // noise bounds the rounding error of value
	norm         float64 // of the gradient
}

func newDual(p *Problem) *dual {
	rows := len(p.equalities.sides)
	d := &dual{
		projection: newProjection(&p.equalities, p.order), problem: p,
		target: make([]float64, len(p.cells)), u: make([]float64, rows), gradient: make([]float64, rows),
	}
	for k := range p.cells {
		if c := &p.cells[k]; c.counts() {
			d.target[k] = -c.slope / c.weight
		}
	}
	for _, pin := range p.pins {
		d.target[cellIndex(pin.i, pin.j)] = pin.entry
	}
	return d
}

// evaluate finds the value and the gradient, and reports whether they are finite.
func (d *dual) evaluate(u []float64) bool {
	n := d.order
	copy(d.u, u)
	unpack(d.square, d.target, n)
	d.addAdjoint(d.square, n, u)
	if !d.decompose() {
		return false
	}
	if trace := d.problem.trace(); trace > 0 {
		shift := d.shiftToTrace(trace)
		dense.Axpy(shift, d.problem.identity, d.u)
		for i := range n {
			d.square[i*n+i] += shift
		}
	}
	d.chooseSide()
	clear(d.gradient)
	d.apply(d.gradient, 1, d.square, n)
	d.positivePart(d.gradient)
	dense.Axpy(-1, d.sides, d.gradient)

	positive := d.values[d.firstPositive():]
	d.value, d.norm = dense.Dot(positive, positive)/2-dense.Dot(d.sides, d.u), dense.Norm(d.gradient)
	d.noise = 64 * epsilon * (dense.MaxAbs(d.values)*dense.SumAbs(positive) + dense.Norm(d.sides)*dense.Norm(d.u))
	return 0*(d.value+d.norm) == 0
}

// unpack sets the lower triangle of a full matrix from a list like the cells.
func unpack(full, list []float64, n int) {
	for i := range n {
		copy(full[i*n:], list[i*(i+1)/2:][:i+1])
	}
}

// pack undoes unpack.
func pack(list, full []float64, n int) {
	for i := range n {
		copy(list[i*(i+1)/2:], full[i*n:][:i+1])
	}
}
