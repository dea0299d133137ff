package nearness

import (
	"slices"

	"github.com/conesweep/conesweep/solver/internal/linalg/dense"
	"github.com/conesweep/conesweep/solver/internal/linalg/interrupt"
)

// A projection is the positive part M+ of a symmetric matrix M, with its derivative, as some equations see
// them. It works with the positive or the negative eigenvalues, whichever are fewer, since M+ + M- = M.
type projection struct {
	*equations
	order   int
	values  []float64 // ascending
	vectors []float64 // as rows
	// The fewer eigenvalues are values[low:high].
	low, high int
	negative  bool

	eigen       dense.Eigen
	square      []float64 // scratch: a matrix
	thin, other []float64 // scratch: a row for each of the fewer eigenvalues
}

func newProjection(e *equations, n int) *projection {
	return &projection{
		equations: e, order: n, values: make([]float64, n), vectors: make([]float64, n*n),
		square: make([]float64, n*n), thin: make([]float64, n/2*n), other: make([]float64, n/2*n),
	}
}

// decompose takes M from the lower triangle of square, and reports whether it is finite.
func (p *projection) decompose() bool {
	dense.Mirror(p.square, p.order)
	return p.eigen.Decompose(p.square, p.order, p.values, p.vectors)
}

// shiftToTrace adds to M the multiple of the identity that gives M+ a positive trace, and returns it.
func (p *projection) shiftToTrace(trace float64) (shift float64) {
	sum := 0.0
	for k, value := range slices.Backward(p.values) {
		if k < p.order-1 && value+shift <= 0 {
			break
		}
		sum += value
		shift = (trace - sum) / float64(p.order-k)
	}
	for k := range p.values {
		p.values[k] += shift
	}
	return shift
}

// firstPositive is the number of eigenvalues that are not positive.
func (p *projection) firstPositive() int {
	if k := slices.IndexFunc(p.values, func(v float64) bool { return v > 0 }); k >= 0 {
		return k
	}
	return p.order
}

// chooseSide finds the fewer eigenvalues. The methods below need that.
func (p *projection) chooseSide() {
	k := p.firstPositive()
	p.negative = 2*k < p.order
	p.low, p.high = k, p.order
	if p.negative {
		p.low, p.high = 0, k
	}
}

// side returns the eigenvectors of the fewer eigenvalues.
func (p *projection) side() []float64 { return p.vectors[p.low*p.order : p.high*p.order] }

// finish turns dst from B of a whole matrix into B of its positive part, given that the part of the fewer
// eigenvalues is R'S + S'R, where S is their eigenvectors.
func (p *projection) finish(dst, r []float64) {
	sign := -1.0
	if !p.negative {
		clear(dst)
		sign = 1
	}
	p.applyToProduct(dst, r, p.side(), func(t *term) float64 { return sign * t.value })
}

// applyToProduct adds to the row of each term its entry of R'S + S'R, times a coefficient.
func (p *projection) applyToProduct(dst, r, s []float64, coefficient func(*term) float64) {
	n, count := p.order, p.high-p.low
	if count == 0 {
		return
	}
	if !p.areSparse(n) {
		dense.MulTN(p.square, r, s, n, count, n)
		dense.Symmetrize(p.square, n)
		for k := range p.terms {
			t := &p.terms[k]
			dst[t.row] += 2 * coefficient(t) * p.square[int(t.i)*n+int(t.j)]
		}
		return
	}
	entries := p.square[:len(p.terms)]
	clear(entries)
	for e := range count {
		interrupt.Poll(4 * len(p.terms))
		r, s := r[e*n:][:n], s[e*n:][:n]
		for k, t := range p.terms {
			entries[k] += r[t.i]*s[t.j] + s[t.i]*r[t.j]
		}
	}
	for k, entry := range entries {
		dst[p.terms[k].row] += coefficient(&p.terms[k]) * entry
	}
}

// positivePart turns dst from B(M) into B(M+).
func (p *projection) positivePart(dst []float64) {
	p.scaleSide(0.5)
	p.finish(dst, p.thin)
}

// scaleSide sets thin to the side's eigenvectors, each times a multiple of its eigenvalue.
func (p *projection) scaleSide(multiple float64) {
	copy(p.thin, p.side())
	for e, value := range p.values[p.low:p.high] {
		dense.Scale(multiple*value, p.thin[e*p.order:][:p.order])
	}
}

// derivative sets dst to B of the derivative of M+ in the direction H = B*(u). In the basis of the
// eigenvectors, that derivative is H times the divided differences of max(0, .), entry by entry.
func (p *projection) derivative(dst, u []float64) {
	n, count := p.order, p.high-p.low
	clear(dst)
	if p.areSparse(n) {
		p.multiplySparse(dst, u)
	} else {
		clear(p.square)
		p.addAdjoint(p.square, n, u)
		p.apply(dst, 1, p.square, n)
		dense.Mirror(p.square, n)
		dense.Mul(p.thin, p.side(), p.square, count, n, n)
	}
	dense.MulNT(p.other, p.thin, p.vectors, count, n, n)
	p.weigh(p.other)
	dense.Mul(p.thin, p.other, p.vectors, count, n, n)
	p.finish(dst, p.thin)
}

// multiplySparse sets thin to the side's eigenvectors times H = B*(u), and adds B(H) to dst.
func (p *projection) multiplySparse(dst, u []float64) {
	n := p.order
	for _, t := range p.terms {
		p.square[int(t.i)*n+int(t.j)] = 0
	}
	p.addAdjoint(p.square, n, u)
	p.apply(dst, 1, p.square, n)
	halves := p.square[:len(p.terms)]
	for k, t := range p.terms {
		halves[k] = t.value * u[t.row] / 2
	}
	for e := range p.high - p.low {
		interrupt.Poll(4 * len(p.terms))
		s, image := p.side()[e*n:][:n], p.thin[e*n:][:n]
		clear(image)
		for k, t := range p.terms {
			image[t.i] += halves[k] * s[t.j]
			image[t.j] += halves[k] * s[t.i]
		}
	}
}

// weigh multiplies a matrix with a row for each of the fewer eigenvalues, and a column for each of all, by
// the divided differences. A pair within the side gets a half, since R'S + S'R has it twice.
func (p *projection) weigh(m []float64) {
	n := p.order
	for e, own := range p.values[p.low:p.high] {
		row := m[e*n:][:n]
		for k, value := range p.values[:p.low] {
			row[k] *= own / (own - value)
		}
		dense.Scale(0.5, row[p.low:p.high])
		for k := p.high; k < n; k++ {
			row[k] *= own / (own - p.values[k])
		}
	}
}

// diagonal sets dst to an estimate of the diagonal of the map that derivative applies. It is exact for an
// equation that has one diagonal entry.
func (p *projection) diagonal(dst []float64) {
	const least = 1e-8
	n, count := p.order, p.high-p.low
	for k, v := range p.vectors {
		p.square[k] = v * v
	}
	for k := range p.other[:count*n] {
		p.other[k] = 1
	}
	p.weigh(p.other)
	dense.Mul(p.thin, p.other, p.square, count, n, n)
	copy(p.other, p.square[p.low*n:p.high*n])
	clear(dst)
	p.applyToProduct(dst, p.thin, p.other, func(t *term) float64 { return t.value * t.value / copies(t.i, t.j) })
	for row, v := range dst {
		if p.negative {
			v = 1 - v
		}
		dst[row] = max(v, least)
	}
}

// composeSide sets square to the part of M with the fewer eigenvalues.
func (p *projection) composeSide() {
	p.scaleSide(1)
	clear(p.square)
	if p.high > p.low {
		dense.SymMulTN(p.square, p.thin, p.side(), p.order, p.high-p.low)
	}
}

// compose sets dst to M+, or with a sign of -1 to -M-. It spoils square.
func (p *projection) compose(dst []float64, sign float64) {
	n, low, high := p.order, p.firstPositive(), p.order
	if sign < 0 {
		low, high = 0, low
	}
	if low == high {
		clear(dst)
		return
	}
	vectors := p.vectors[low*n : high*n]
	copy(p.square, vectors)
	for e, value := range p.values[low:high] {
		dense.Scale(sign*value, p.square[e*n:][:n])
	}
	dense.SymMulTN(dst, p.square, vectors, n, high-low)
}
