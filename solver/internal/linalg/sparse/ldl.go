package sparse

import (
	"math"

	"github.com/conesweep/conesweep/solver/internal/linalg/dense"
	"github.com/conesweep/conesweep/solver/matrix"
)

// System is the matrix [M + Shift I, J'; J, -Sigma I].
type System struct {
	M          *Matrix
	Shift      float64
	Jacobian   *matrix.Sparse // nil if there are no equalities
	Equalities int
	Sigma      float64
}

// A Rule says what a factorization does with a pivot that is too small, or of the wrong sign.
type Rule int

const (
	// Convex fails unless M + J'J / Sigma is positive definite; for Sigma = 0, M on the null space of J. With
	// equalities or long rows, it may pass a matrix that is singular.
	Convex Rule = iota
	// Mend is for an M that is semidefinite but for rounding errors. It replaces such pivots.
	Mend
	// Guard is for any M, also one that is nearly singular where the equalities are not. It takes pivots of
	// either sign, and with equalities it replaces all that have lost half their digits.
	Guard
)

// LDL factors a [System] whose M is not dense, in an order that is fixed in advance. Each long row of M becomes an
// equality of its own. An equality is eliminated after its variables, so that its pivot does not vanish. The zero
// value is ready to use, and the order is kept for as long as the pattern stays the same.
type LDL struct {
	factors
	system  System
	pattern Cliques

	rule      Rule
	sizes     []float64 // by unknown: what its pivot is measured against
	negatives int

	given, solution, residual, ordered []float64
}

// Pays takes in a system, and reports whether Factor would be quicker than a dense factorization. Neither M nor
// the Jacobian may change until the last Solve.
func (f *LDL) Pays(s System) bool {
	if s.M.isDense {
		return false
	}
	if s.Jacobian == nil {
		s.Jacobian = &matrix.Sparse{}
	}
	n, size := int32(s.M.n), s.M.n+s.Equalities
	if len(s.Jacobian.Entries) > size*size/16 {
		return false
	}
	f.system = s
	f.pattern.set(&s.M.cliques)
	for _, e := range s.M.entries {
		f.pattern.Add(e.Row, e.Col)
	}
	for _, e := range s.Jacobian.Entries {
		f.pattern.Add(n+e.Row, e.Col)
	}
	for _, e := range s.M.long.Entries {
		f.pattern.Add(int32(size)+e.Row, e.Col)
	}
	if all := size + s.M.longRows; f.plan == nil || f.size != all || f.leading != s.M.n || f.cliques != s.M.cliques.Len() || !f.pattern.equal(&f.plan.pattern) {
		f.plan = newPlan(all, s.M.n, s.M.cliques.Len(), &f.pattern)
	}
	margin := 1.0
	if f.size > s.M.n {
		margin = 3 // the dense code has pivoting to fall back on, and needs no refinement
	}
	return margin*f.cost.Work < DenseCost(size).Work
}

// Cost is what Factor takes, after Pays has reported true.
func (f *LDL) Cost() Cost { return f.cost }

// Factor factors the system for which Pays has reported true.
func (f *LDL) Factor(rule Rule) bool {
	s, n := &f.system, f.leading
	if f.places == nil {
		f.lay()
	}
	f.values, f.sizes, f.ordered = resize(f.values, int(f.cost.Values)), resize(f.sizes, f.size), resize(f.ordered, f.size)
	diagonal := f.ordered
	s.M.shortDiagonal(diagonal)
	for i := range diagonal {
		switch {
		case i < n:
			diagonal[i] += s.Shift
		case i < n+s.Equalities:
			diagonal[i] = -s.Sigma
		default:
			diagonal[i] = -1
		}
	}
	f.scatter(f.values, diagonal, s.M, s.M.entries, s.Jacobian.Entries, s.M.long.Entries)
	f.measure(diagonal)
	f.rule, f.negatives, f.choose = rule, 0, f.pivot
	return f.eliminate() && (rule != Convex || f.negatives <= f.size-n)
}

// measure sets the sizes. That of an equality is what its variables would give it, and a variable with nothing on the
// diagonal gets what its equalities would give it. So they follow any change of units.
func (f *LDL) measure(diagonal []float64) {
	s, n, sizes := &f.system, f.leading, f.sizes
	logs, count := 0.0, 0
	for i, v := range diagonal {
		sizes[i] = math.Abs(v)
		if i < n && v != 0 && f.size > n {
			logs, count = logs+math.Log(sizes[i]), count+1
		}
	}
	each := func(visit func(row, col int, square float64)) {
		for _, e := range s.Jacobian.Entries {
			visit(n+int(e.Row), int(e.Col), e.Value*e.Value)
		}
		for _, e := range s.M.long.Entries {
			visit(n+s.Equalities+int(e.Row), int(e.Col), e.Value*e.Value)
		}
	}
	each(func(row, col int, square float64) {
		if diagonal[col] != 0 {
			sizes[row] += square / sizes[col]
		}
	})
	typical := math.Exp(logs / float64(max(count, 1)))
	each(func(row, col int, square float64) {
		if sizes[row] == 0 {
			sizes[row] = square / typical
		}
		if diagonal[col] == 0 && square > 0 {
			sizes[col] += square / sizes[row]
		}
	})
	for i, size := range sizes {
		if size == 0 {
			sizes[i] = 0.01
		}
	}
}

// pivot applies the rule. A substitute costs half the digits, which refinement wins back.
func (f *LDL) pivot(unknown int32, pivot float64) float64 {
	const substitute = 1e-8
	bordered, sign, least := f.size > f.leading, 1.0, 1e-15
	switch {
	case f.rule == Convex && !bordered:
		return max(pivot, 0)
	case int(unknown) >= f.leading:
		sign = -1
	case f.rule == Guard && bordered:
		least = substitute
	case bordered:
		least = 1e-13
	}
	size := f.sizes[unknown]
	if math.Abs(pivot) < least*size || sign*pivot < 0 && f.rule == Mend {
		pivot = sign * max(substitute*size, math.Abs(pivot))
	}
	if pivot < 0 {
		f.negatives++
	}
	return pivot
}

// Solve overwrites a and b, the parts of a right-hand side for the variables and the equalities, with the solution.
func (f *LDL) Solve(a, b []float64) {
	const maxRefinements = 6
	s, n := &f.system, f.leading
	f.solution = append(append(f.solution[:0], a...), b...)
	f.given = append(f.given[:0], f.solution...)
	f.solveOnce(f.solution)
	copy(a, f.solution)
	copy(b, f.solution[n:])
	if f.size == n && f.rule != Guard {
		return // Cholesky's method is stable
	}
	best, enough := math.Inf(1), 1e-14*f.norm(f.given)
	for range maxRefinements {
		f.residual = resize(f.residual, len(f.given))
		clear(f.residual)
		x, z := f.solution[:n], f.solution[n:]
		s.M.Apply(f.residual, x)
		dense.Axpy(s.Shift, x, f.residual)
		s.Jacobian.Adjoint(f.residual, 1, z)
		s.Jacobian.Apply(f.residual[n:], 1, x)
		dense.Axpy(-s.Sigma, z, f.residual[n:])
		dense.Axpy(-1, f.given, f.residual)
		size := f.norm(f.residual)
		if size < best {
			copy(a, x)
			copy(b, z)
		}
		if !(size < best/2 && size > enough) {
			return
		}
		best = size
		f.solveOnce(f.residual)
		dense.Axpy(-1, f.residual, f.solution)
	}
}

// norm measures a right-hand side in the units of the sizes.
func (f *LDL) norm(x []float64) float64 {
	sum := 0.0
	for i, v := range x {
		sum += v * v / f.sizes[i]
	}
	return math.Sqrt(sum)
}

func (f *LDL) solveOnce(x []float64) {
	clear(f.ordered)
	for i, v := range x {
		f.ordered[f.numbers[i]] = v
	}
	f.substitute(f.ordered)
	for i := range x {
		x[i] = f.ordered[f.numbers[i]]
	}
}
