package qsdp

import (
	"context"
	"math"

	"github.com/conesweep/conesweep/solver"
	"github.com/conesweep/conesweep/solver/internal/linalg/schur"
	"github.com/conesweep/conesweep/solver/internal/linalg/sparse"
	"github.com/conesweep/conesweep/solver/matrix"
)

// A cone is one block of S and Sigma, with its Nesterov-Todd scaling: the B for which B S B' and
// B^-T Sigma B^-1 are the same diagonal matrix, Lambda. W is (B'B)^-1.
type cone interface {
	// rescale computes the scaling, and reports whether both matrices are positive definite.
	rescale(slack, dual []float64, sigma float64) bool
	// rescaleFurther is rescale, with sigma = 0, for matrices that are given in the present scaling.
	rescaleFurther(slack, dual []float64) bool
	// packOperator adds the lower triangle of each B A_k B' to column k of dst, which has so many
	// columns, in a way that keeps inner products. It returns the number of rows.
	packOperator(ctx context.Context, dst []float64, columns int, a *schur.Assembler, terms []matrix.Term, block int) (int, error)
	// state passes the scaling to or from a checkpoint.
	state(s *solver.State)
	// addSchur adds this block's share of A* (W . W + sigma)^-1 A.
	addSchur(ctx context.Context, m *sparse.Matrix, a *schur.Assembler, block int) error
	// scale sets dst to B step B', and unscale sets it to B' step B.
	scale(dst, step []float64)
	unscale(dst, step []float64)
	// damp applies (1 + sigma W^-1 . W^-1)^-1 to a scaled step of Sigma.
	damp(step []float64)
	// aim solves Lambda o target = barrier I - Lambda^2 - slack o dual, where o is the symmetrized
	// product. The two scaled steps may be nil.
	aim(target []float64, barrier float64, slack, dual []float64)
	// reach returns how many times a scaled step can be added to Lambda within the cone.
	reach(step []float64) float64
	// interior reports whether from + length * step is positive definite.
	interior(from []float64, length float64, step []float64) bool
}

func newCones(layout matrix.Layout) []cone {
	largest := 0
	for _, shape := range layout {
		if !shape.Diagonal {
			largest = max(largest, shape.Order)
		}
	}
	shared := newScratch(largest)
	cones := make([]cone, len(layout))
	for b, shape := range layout {
		if shape.Diagonal {
			cones[b] = newOrthant(shape.Order)
		} else {
			cones[b] = newSemidefinite(shape.Order, shared)
		}
	}
	return cones
}

// reachOf is the longest step for which 1 + step * least stays positive.
func reachOf(least float64) float64 {
	if least >= 0 {
		return math.Inf(1)
	}
	return -1 / least
}
