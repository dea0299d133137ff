package dense

// LDL factors symmetric indefinite matrices. The zero value is ready to use.
type LDL struct {
	lu           LU
	eigen        Eigen
	full, values []float64
}

// Factor reads the lower triangle of a, and reports false if a is exactly singular or not finite.
func (f *LDL) Factor(a []float64, n int) bool {
	f.full, f.values = append(f.full[:0], a[:n*n]...), resize(f.values, n)
	Mirror(f.full, n)
	return f.eigen.Values(f.full, n, f.values) && f.lu.Factor(f.full, n)
}

// Inertia counts the eigenvalues of the factored matrix by sign.
func (f *LDL) Inertia() (positive, negative, zero int) {
	for _, v := range f.values {
		if v > 0 {
			positive++
		} else if v < 0 {
			negative++
		}
	}
	return positive, negative, len(f.values) - positive - negative
}

// Solve overwrites x with a^-1 x, after a successful Factor.
func (f *LDL) Solve(x []float64) { f.lu.Solve(x) }
