package nearness

// equations are the linear conditions B(Y) = sides on a symmetric matrix. B* is the adjoint of B.
type equations struct {
	terms []term
	sides []float64
}

// A term adds a multiple of one entry of the lower triangle to a row of B.
type term struct {
	place
	row   int32
	value float64
}

// apply adds scale * B(Y) to dst. It reads the lower triangle of y.
func (e *equations) apply(dst []float64, scale float64, y []float64, n int) {
	for _, t := range e.terms {
		dst[t.row] += scale * t.value * y[int(t.i)*n+int(t.j)]
	}
}

// addAdjoint adds B*(u) to the lower triangle of dst.
func (e *equations) addAdjoint(dst []float64, n int, u []float64) {
	for _, t := range e.terms {
		dst[int(t.i)*n+int(t.j)] += t.value * u[t.row] / copies(t.i, t.j)
	}
}

// areSparse reports whether work term by term is quicker than a product of full matrices of order n.
func (e *equations) areSparse(n int) bool { return len(e.terms) <= min(2*n+n*n/128, n*n) }
