package diagnose

import (
	"math"
	"slices"

	"github.com/conesweep/conesweep/solver/internal/judge"
	"github.com/conesweep/conesweep/solver/internal/linalg/blockwise"
	"github.com/conesweep/conesweep/solver/internal/linalg/dense"
	"github.com/conesweep/conesweep/solver/internal/linalg/spectral"
)

// This file tests the second-order sufficient condition.
//
// A direction is critical if it keeps the equalities, and the active cells that touch an eigenvector with a positive
// multiplier. The other active cells are loose: their change must be psd. The condition holds if along each critical direction
// some multiplier makes the curvature positive. That is the Lagrangian's, plus 2 <Z, dX X^+ dX> for the cone.

// testSecondOrder proves the condition on the span of the critical directions, or refutes it by one of them.
func (e *examination) testSecondOrder() {
	const unclear = "the curvature is too close to call"
	if e.pressed == nil {
		return
	}
	held := slices.DeleteFunc(slices.Clone(e.active), func(c int) bool { return !e.pressed[e.cells[c].i] && !e.pressed[e.cells[c].j] })
	h := e.hessian(func(c cell) float64 {
		if e.null[c.i] == e.null[c.j] {
			return 0
		}
		a, b := e.spectrum[c.i], e.spectrum[c.j]
		return max(-min(a, b), 0) / max(a, b)
	})
	axes, ok := e.axesOn(held, h)
	if !ok {
		e.doubt(unclear)
		return
	}
	e.SecondOrder = Condition{Holds, 1}
	if len(axes) > 0 {
		e.SecondOrder = classify(axes[0].curvature, axes[0].err)
	}
	if e.SecondOrder.Answer == Holds {
		return
	}
	if len(held) < len(e.active) {
		if both, ok := e.axesOn(e.active, h); ok && len(both) > 0 {
			axes = append(axes, both[0])
		}
	}
	e.SecondOrder.Answer = Unknown
	for _, a := range axes {
		if classify(a.curvature, a.err).Answer == Fails && e.isCritical(a.direction) && e.sameForAllMultipliers(a.direction) {
			e.SecondOrder = Condition{Fails, a.curvature}
			// Only where the constraints are regular does a negative curvature rule out a minimum.
			regular := e.Robinson.Answer == Holds || e.problem.Affine && len(e.active) == count(e.null) && !e.noInterior
			if regular && a.curvature <= -caution*a.err {
				e.Kind = Saddle
				return
			}
		}
	}
	if e.SecondOrder.Answer == Unknown {
		e.doubt(unclear)
	}
}

type axis struct {
	curvature, err float64
	direction      []float64
}

// axesOn returns the first eigenvectors of h among the directions that keep the equalities and some cells.
func (e *examination) axesOn(cells []int, h []float64) (axes []axis, ok bool) {
	const most = 10
	n := e.problem.Variables
	s := decompose(e.derivativesOf(cells), n, e.turn)
	if !s.clear || len(s.rightNull) == 0 {
		return nil, s.clear
	}
	k := len(s.rightNull) / n
	half, reduced, values, vectors := make([]float64, k*n), make([]float64, k*k), make([]float64, k), make([]float64, k*k)
	dense.Mul(half, s.rightNull, h, k, n, n)
	dense.SymMulNT(reduced, half, s.rightNull, k, n)
	if !new(dense.Eigen).Decompose(reduced, k, values, vectors) {
		return nil, false
	}
	for i, v := range values[:min(k, most)] {
		direction, image := make([]float64, n), make([]float64, n)
		dense.MulVecT(direction, s.rightNull, vectors[i*k:][:k], k, n)
		dense.MulVec(image, h, direction, n, n)
		// The directions are known to within an angle, which counts to first order only along the image.
		angle := e.turn / caution / s.gap
		err := caution*(e.estimate.multipliers+0x1p-52*dense.Norm(h)) + angle*(2*dense.Norm(image)+angle*dense.MaxAbs(h))
		axes = append(axes, axis{v, err, direction})
	}
	return axes, true
}

// isCritical reports whether a direction of the span, or its opposite, changes the loose cells by a psd matrix.
func (e *examination) isCritical(d []float64) bool {
	cells := make([]float64, len(e.cells))
	for _, c := range e.active {
		cells[c] = dense.Dot(e.slope(c), d)
	}
	var spectrum spectral.Workspace
	down := spectrum.Deficit(e.fromCells(cells))
	dense.Scale(-1, cells)
	return min(down, spectrum.Deficit(e.fromCells(cells))) <= min(caution*e.turn, largestZero)
}

// sameForAllMultipliers reports whether the curvature along a direction is. It is linear in them, so one arbitrary change tells.
func (e *examination) sameForAllMultipliers(d []float64) bool {
	if !e.spareKnown || len(e.spare) == 0 {
		return e.spareKnown
	}
	weights := make([]float64, len(e.spare)/(e.problem.Equalities+len(e.active)))
	for k := range weights {
		weights[k] = irregular(k)
	}
	return math.Abs(e.curvature(e.movedBy(weights), d)-e.curvature(e.point, d)) <= min(caution*e.turn, largestZero)
}

// curvature returns that along a direction, with the multipliers of p.
func (e *examination) curvature(p *judge.Point, d []float64) float64 {
	image, cells := make([]float64, len(d)), make([]float64, len(e.cells))
	e.problem.Hessian(p, 1).Apply(image, 1, d)
	for at, c := range e.cells {
		if c.i == c.j && !e.null[c.i] {
			cells[at] = 1 / e.spectrum[c.i]
		}
	}
	inverse, step := e.fromCells(cells), newPoint(e.problem).Z
	e.derivatives.Operator.Apply(step, 1, d)
	half := step.Clone()
	blockwise.Mul(half, step, inverse)
	blockwise.Mul(inverse, half, step)
	return dense.Dot(image, d) + 2*dense.Dot(p.Z.Data, inverse.Data)
}
