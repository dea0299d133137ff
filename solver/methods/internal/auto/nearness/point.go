package nearness

import (
	"github.com/conesweep/conesweep/solver/internal/linalg/dense"
)

// showIterate sets the point from the last matrix decomposed, which is G + B*u. That stands for the objective
// weight * |Y - G|^2 / 2.
func (m *method) showIterate(u, g []float64, weight float64) {
	p, n, z := m.problem, m.order, m.point.Z.Data
	y := z
	m.compose(y, 1)
	multipliers := m.point.Y
	clear(multipliers)
	dense.Axpy(weight, u, multipliers)
	// The problem has another gradient at a pinned entry, and the pin's multiplier makes up for that.
	for _, pin := range p.pins {
		k := cellIndex(pin.i, pin.j)
		c, entry := &p.cells[k], y[int(pin.i)*n+int(pin.j)]
		multipliers[pin.row] += pin.value * (c.weight*entry + c.slope - weight*(entry-g[k]))
	}
	p.setVariables(m.point.X, y)
	m.compose(z, -1)
	clearRounding(z, n)
	p.unscaleMultipliers(multipliers, z, weight)
}

// clearRounding raises the diagonal of a psd matrix just above its rounding errors. A Cholesky factorization
// then shows the checker that it is psd, where otherwise it would need the eigenvalues.
func clearRounding(a []float64, n int) {
	for i := range n {
		a[i*n+i] *= 1 + float64(n+8)*epsilon
	}
}

// setVariables sets x from Y, which it changes by rounding.
func (p *Problem) setVariables(x, y []float64) {
	n := p.order
	clearRounding(y, n)
	for i := range n {
		row := p.cells[cellIndex(int32(i), 0):][:i+1]
		for j := range row {
			c := &row[j]
			x[c.variable] = (y[i*n+j] - c.origin) / c.perUnit
		}
	}
}

// unscaleMultipliers turns those of the equalities, and a multiple of z, into those of the problem as given.
func (p *Problem) unscaleMultipliers(multipliers, z []float64, multiple float64) {
	n := p.order
	for row, norm := range p.norms {
		multipliers[row] /= norm
	}
	for i, left := range p.factors {
		row := z[i*n:][:n]
		for j, right := range p.factors {
			row[j] *= multiple * (left * right)
		}
	}
}

// showInconsistent reports whether the multipliers u of the equalities prove that no psd matrix meets them,
// and if so makes them the point's. Every such matrix has b'u = <B*u, Y>, which is at most its trace times the
// greatest eigenvalue of B*u. An inconsistent problem has an unbounded dual, so u grows until that fails.
func (m *method) showInconsistent() bool {
	p, n, u := m.problem, m.order, m.u
	gain, trace := dense.Dot(p.equalities.sides, u), p.trace()
	if p.identity == nil || gain <= 0 {
		return false
	}
	z := m.square
	clear(z)
	p.equalities.addAdjoint(z, n, u)
	dense.Mirror(z, n)
	dense.Scale(-1, z)
	greatest := -m.eigen.Min(z, n)
	margin := gain - trace*greatest
	if !(margin > 1e-9*gain) {
		return false
	}
	// Half of the margin goes into making Z definite.
	shift := greatest + dense.MaxAbs(u)
	if trace > 0 {
		shift = greatest + margin/(2*trace)
	}
	m.showIterate(u, m.target, 1)
	copy(m.point.Y, u)
	dense.Axpy(-shift, p.identity, m.point.Y)
	z = m.point.Z.Data
	clear(z)
	p.equalities.addAdjoint(z, n, m.point.Y)
	dense.Mirror(z, n)
	p.unscaleMultipliers(m.point.Y, z, -1)
	return true
}
