package judge

import (
	"math"

	"github.com/conesweep/conesweep/solver/internal/linalg/sparse"
	"github.com/conesweep/conesweep/solver/matrix"
)

// Semidefinite reports whether a Hessian is psd up to rounding, in any units. It reports false for one
// that couples too many variables to tell.
func Semidefinite(hessian *matrix.Symmetric, variables int) bool {
	diagonal, place, n := make([]float64, variables), make([]int, variables), 0
	for _, e := range hessian.Entries {
		if e.Row == e.Col {
			diagonal[e.Row] += e.Value
			continue
		}
		for _, k := range []int32{e.Row, e.Col} {
			if place[k] == 0 && e.Value != 0 {
				n++
				place[k] = n // from 1, among the coupled variables
			}
		}
	}
	for k, v := range diagonal {
		if !(v > 0 || v == 0 && place[k] == 0) {
			return false
		}
	}
	coupled := sparse.New(n)
	coupled.Shift(1)
	for _, e := range hessian.Entries {
		if i, k := place[e.Row]-1, place[e.Col]-1; e.Row != e.Col && e.Value != 0 {
			coupled.AddAt(i, k, e.Value/math.Sqrt(diagonal[e.Row])/math.Sqrt(diagonal[e.Col]))
		}
	}
	var factor sparse.Cholesky
	return factor.Cost(coupled).Work <= sparse.DenseCost(maxDense).Work && factor.Factor(coupled, 1e-12)
}
