package peers

import (
	"context"
	"fmt"
	"math"

	"github.com/conesweep/conesweep/solver"
	"github.com/conesweep/conesweep/solver/internal/linalg/dense"
	"github.com/conesweep/conesweep/solver/matrix"
)

// maxCoupled bounds the variables that stand in a product with another in the objective.
const maxCoupled = 3000

// squares writes x'Qx, for a psd Q, as a sum of squares of linear functions. It is Cholesky's method with
// pivoting, on the variables that Q couples.
func squares(ctx context.Context, q *matrix.Symmetric, variables int) (roots [][]term, err error) {
	diagonal, place := make([]float64, variables), map[int]int{}
	var coupled []int
	for _, e := range q.Entries {
		if e.Row == e.Col {
			diagonal[e.Row] += e.Value
			continue
		}
		for _, k := range []int{int(e.Col), int(e.Row)} {
			if _, known := place[k]; !known && e.Value != 0 {
				place[k], coupled = len(coupled), append(coupled, k)
			}
		}
	}
	n := len(coupled)
	if n > maxCoupled {
		return nil, solver.NotApplicable(fmt.Sprintf("the objective couples %d variables, and the conversion to the format of SDPA takes %d", n, maxCoupled))
	}
	rest := matrix.Block{Shape: matrix.Shape{Order: n}, Data: make([]float64, n*n)}
	for _, e := range q.Entries {
		if i, known := place[int(e.Row)]; known && e.Value != 0 {
			rest.Add(i, place[int(e.Col)], e.Value)
		}
	}
	for k, v := range diagonal {
		if _, known := place[k]; !known && v > 0 {
			roots = append(roots, []term{{k, math.Sqrt(v)}})
		}
	}
	done := make([]bool, n)
	for ctx.Err() == nil {
		pivot, share := -1, rounding
		for i, k := range coupled {
			if left := rest.At(i, i) / diagonal[k]; !done[i] && left > share {
				pivot, share = i, left
			}
		}
		if pivot < 0 {
			break
		}
		line, size := rest.Data[pivot*n:][:n], rest.At(pivot, pivot)
		var root []term
		for i, v := range line {
			if done[i] || v == 0 {
				continue
			}
			root = append(root, term{coupled[i], v / math.Sqrt(size)})
			if i != pivot {
				dense.Axpy(-v/size, line, rest.Data[i*n:][:n])
			}
		}
		roots, done[pivot] = append(roots, root), true
	}
	return roots, ctx.Err()
}
