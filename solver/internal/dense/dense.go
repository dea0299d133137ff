// Package dense is the dense linear algebra of the solvers: products,
// factorizations and the symmetric eigenvalue problem.
//
// Matrices are row-major and contiguous, and a slice may be longer than its
// matrix. Order 0 is allowed. A result must not overlap an input unless the
// function works in place. Everything runs on the calling goroutine, and the
// same input always gives the same bits.
package dense

import (
	"math"

	"github.com/conesweep/conesweep/solver/internal/kernel"
)

// impl does the arithmetic. Only tests change it.
var impl = kernel.Fastest()

// resize returns a slice of length n with unspecified contents, reusing s if it can.
func resize[T int | float64](s []T, n int) []T {
	if cap(s) < n {
		return make([]T, n)
	}
	return s[:n]
}

func finite(v float64) bool { return math.Abs(v) <= math.MaxFloat64 }
