package qsdp

import (
	"math"
	"slices"

	"github.com/conesweep/conesweep/solver/internal/linalg/dense"
)

// A tallMatrix is an A with more rows than columns, known by its products.
type tallMatrix interface {
	// apply sets dst to A x, and adjoint sets it to A'r.
	apply(dst, x []float64)
	adjoint(dst, r []float64)
	// precondition multiplies x by the inverse of a matrix near A'A.
	precondition(x []float64)
}

// conjugate solves the problem of [dense.QR.Solve] by conjugate directions. A factor of A'A that rounding
// errors have spoilt is still right outside a small subspace, so few directions make up for it. Their
// images under A are orthonormalized, which loses no more digits than a QR factorization does.
type conjugate struct {
	a    tallMatrix
	most int // directions, which one matrix may take

	count              int
	directions, images []float64 // one in each row
	defect, weights    []float64
	work               []float64
}

// reset forgets the directions, for a matrix that has changed.
func (c *conjugate) reset() { c.count, c.directions, c.images = 0, c.directions[:0], c.images[:0] }

// solve sets x and r = b - A x such that A'r is within tolerance of want, and reports whether it could.
// It builds on the directions of earlier solves. The images drift from A times the directions, so an exact
// solve computes r anew and makes up for the difference.
func (c *conjugate) solve(x, r, b, want []float64, tolerance float64, exact bool) bool {
	clear(x)
	copy(r, b)
	if ok := c.improve(x, r, want, tolerance); !ok || !exact {
		return ok
	}
	c.a.apply(r, x)
	dense.Scale(-1, r)
	dense.Axpy(1, b, r)
	return c.improve(x, r, want, tolerance)
}

// improve moves x and r along old and new directions. It gives up when they run out, or when one move
// after another is mostly along old directions, where only rounding errors leave anything to do.
func (c *conjugate) improve(x, r, want []float64, tolerance float64) bool {
	const patience = 6
	c.defect = sized(c.defect, len(x))
	idle := 0
	for first := c.count > 0; ; first = false {
		c.a.adjoint(c.defect, r)
		dense.Axpy(-1, want, c.defect)
		if dense.Norm(c.defect) <= tolerance {
			return true
		}
		if idle == patience || !first && !c.extend(len(r)) {
			return false
		}
		c.weights = sized(c.weights, c.count)
		dense.MulVec(c.weights, c.directions, c.defect, c.count, len(x))
		if idle++; math.Abs(c.weights[c.count-1]) > dense.Norm(c.weights)/2 {
			idle = 0
		}
		c.combine(r, -1, c.images)
		c.combine(x, 1, c.directions)
	}
}

// extend adds the direction that the preconditioner makes of the defect, and reports whether it could.
func (c *conjugate) extend(rows int) bool {
	if c.count == c.most {
		return false
	}
	columns := len(c.defect)
	c.directions, c.images = sized(c.directions, (c.count+1)*columns), sized(c.images, (c.count+1)*rows)
	direction, image := c.directions[c.count*columns:], c.images[c.count*rows:]
	copy(direction, c.defect)
	c.a.precondition(direction)
	c.a.apply(image, direction)
	c.weights = sized(c.weights, c.count)
	dense.MulVec(c.weights, c.images, image, c.count, rows)
	c.combine(image, -1, c.images)
	c.combine(direction, -1, c.directions)
	size := dense.Norm(image)
	if !(size > 0) || math.IsInf(size, 0) {
		return false
	}
	dense.Scale(1/size, image)
	dense.Scale(1/size, direction)
	c.count++
	return true
}

// combine adds to dst the rows of a table, each times its weight and the sign.
func (c *conjugate) combine(dst []float64, sign float64, table []float64) {
	c.work = sized(c.work, len(dst))
	dense.MulVecT(c.work, table, c.weights, c.count, len(dst))
	dense.Axpy(sign, c.work, dst)
}

// sized returns v with n values, of which the first are kept.
func sized(v []float64, n int) []float64 { return slices.Grow(v, max(0, n-len(v)))[:n] }
