// Package saddle solves the linear systems of Newton's method with equality constraints,
//
//	M d - J'z = a,   J d + sigma z = b,
//
// where M is symmetric and sigma >= 0, without forming J'J / sigma.
package saddle

import (
	"github.com/conesweep/conesweep/solver/internal/linalg/dense"
	"github.com/conesweep/conesweep/solver/internal/linalg/sparse"
	"github.com/conesweep/conesweep/solver/matrix"
)

// System holds M and the factors, which are sparse or dense as the predicted cost favours.
type System struct {
	// M is filled by the caller before Factor. Neither it nor the Jacobian may change until the last Solve.
	M *sparse.Matrix

	equalities int
	isSparse   bool
	guarded    bool // the sparse factors are those of FactorCarefully
	sparse     sparse.LDL
	dense      *denseSystem // made when it is first needed
}

// New returns a system of n variables and m equalities.
func New(n, m int) *System { return &System{M: sparse.New(n), equalities: m} }

// choose reports whether the factors are to be sparse, and otherwise prepares the dense ones.
func (s *System) choose(jacobian *matrix.Sparse, sigma float64) bool {
	s.guarded = false
	s.isSparse = s.sparse.Pays(sparse.System{M: s.M, Jacobian: jacobian, Equalities: s.equalities, Sigma: sigma})
	if !s.isSparse {
		s.beDense()
	}
	return s.isSparse
}

func (s *System) beDense() {
	if s.dense == nil {
		s.dense = newDenseSystem(s.M.Order(), s.equalities)
	}
	s.isSparse, s.dense.lower = false, s.M.Dense()
}

// Factor prepares to solve, for an M + J'J / sigma that is positive semidefinite. Where the system is
// singular to working precision it factors a near one, so refine the solutions.
func (s *System) Factor(jacobian *matrix.Sparse, sigma float64) bool {
	switch {
	case !s.choose(jacobian, sigma):
		return s.dense.factorSemidefinite(jacobian, sigma)
	case sigma > 0 && s.equalities > 0:
		return s.sparse.Factor(sparse.Convex) || s.sparse.Factor(sparse.Mend) // M alone may be indefinite
	}
	return s.sparse.Factor(sparse.Mend)
}

// FactorCarefully is a slower Factor that stays accurate where M alone is singular or indefinite.
func (s *System) FactorCarefully(jacobian *matrix.Sparse, sigma float64) bool {
	const mostPivoted = 1000 // unknowns, up to which a dense factorization with pivoting is worth its cost
	if s.M.Order()+s.equalities <= mostPivoted || !s.choose(jacobian, sigma) {
		s.beDense()
		return s.dense.factorPivoted(jacobian, sigma)
	}
	s.guarded = true
	return s.sparse.Factor(sparse.Guard)
}

// Careful reports whether the present factors are those of FactorCarefully.
func (s *System) Careful() bool {
	if s.isSparse {
		return s.guarded
	}
	return s.dense.pivoted
}

// FactorIfConvex is Factor for any M. It fails unless M + J'J / sigma is positive definite; for sigma = 0,
// unless M is so on the null space of J.
func (s *System) FactorIfConvex(jacobian *matrix.Sparse, sigma float64) bool {
	if s.choose(jacobian, sigma) {
		return s.sparse.Factor(sparse.Convex)
	}
	return s.dense.factorIfConvex(jacobian, sigma)
}

// FactorConvex is Factor for any M. It adds to M's diagonal until FactorIfConvex succeeds, and returns
// how much. The search begins below guess, which is best the last shift that was needed.
func (s *System) FactorConvex(jacobian *matrix.Sparse, sigma, guess float64) (shift float64, ok bool) {
	next, growth := max(guess/3, 1e-20), 8.0
	if guess == 0 {
		next, growth = 1e-4, 30
	}
	for ; shift < 1e40; shift, next = next, next*growth {
		if s.FactorIfConvex(jacobian, sigma) {
			return shift, true
		}
		s.M.Shift(next - shift)
	}
	return shift, false
}

// Solve replaces a by d and b by z.
func (s *System) Solve(a, b []float64) {
	if !s.isSparse {
		s.dense.solve(a, b)
		return
	}
	s.sparse.Solve(a, b)
	dense.Scale(-1, b)
}
