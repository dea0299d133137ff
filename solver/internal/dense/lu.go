package dense

// LU is a factorization with partial pivoting. The zero value is ready to use.
type LU struct {
	n      int
	lu     []float64
	pivots []int
}

// Factor factors a copy of a, and reports false if a is exactly singular or not finite.
func (f *LU) Factor(a []float64, n int) bool {
	f.n, f.lu, f.pivots = n, append(f.lu[:0], a[:n*n]...), resize(f.pivots, n)
	lu := f.lu
	for k := range n {
		p := k
		for i := k; i < n; i++ {
			if lu[i*n+k]*lu[i*n+k] > lu[p*n+k]*lu[p*n+k] {
				p = i
			}
		}
		if f.pivots[k] = p; lu[p*n+k] == 0 {
			return false
		}
		impl.Dswap(n, lu[k*n:], 1, lu[p*n:], 1)
		for i := k + 1; i < n; i++ {
			lu[i*n+k] /= lu[k*n+k]
			Axpy(-lu[i*n+k], lu[k*n+k+1:(k+1)*n], lu[i*n+k+1:])
		}
	}
	return finite(MaxAbs(lu))
}

// Solve overwrites x with a^-1 x, after a successful Factor.
func (f *LU) Solve(x []float64) {
	n := f.n
	for k, p := range f.pivots {
		x[k], x[p] = x[p], x[k]
		x[k] -= Dot(x[:k], f.lu[k*n:])
	}
	for k := n - 1; k >= 0; k-- {
		x[k] = (x[k] - Dot(x[k+1:n], f.lu[k*n+k+1:])) / f.lu[k*n+k]
	}
}
