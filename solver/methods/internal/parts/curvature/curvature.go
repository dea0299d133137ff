// Package curvature supplies the matrix that stands for the Hessian of the Lagrangian in a method's
// model: the Hessian itself, or its damped BFGS approximation.
package curvature

import (
	"github.com/conesweep/conesweep/solver"
	"github.com/conesweep/conesweep/solver/internal/bind"
	"github.com/conesweep/conesweep/solver/internal/linalg/dense"
	"github.com/conesweep/conesweep/solver/internal/linalg/sparse"
	"github.com/conesweep/conesweep/solver/internal/room"
)

// Params are the parameters of a [Model]. The zero Params choose the exact Hessian.
type Params struct {
	bfgs bool
	// MaxCondition is the limit for [Model.Bound].
	MaxCondition float64
}

// DeclareChoice declares the choice between the two matrices.
func (p *Params) DeclareChoice(b *bind.Binder) {
	b.Either(&p.bfgs, "hessian", "exact", "bfgs", "the Hessian of the Lagrangian, or Powell's damped BFGS approximation of it")
}

// DeclareCondition declares MaxCondition.
func (p *Params) DeclareCondition(b *bind.Binder) {
	b.Real(&p.MaxCondition, "bfgs_condition", 1e8, solver.AtLeast(1), "a BFGS matrix of a larger condition number starts again as the identity")
}

// Model is the matrix G of a run.
type Model struct {
	problem *solver.Evaluator
	bfgs    bool

	approximation []float64
	matrix        *sparse.Matrix // what At returns
	move, change  []float64      // s and q
	image         []float64      // G s
}

// New returns the model that params choose.
func New(problem *solver.Evaluator, params Params) *Model {
	if params.bfgs {
		return NewBFGS(problem)
	}
	return &Model{problem: problem, matrix: sparse.New(problem.Variables)}
}

// NewBFGS returns an approximation that starts as the identity.
func NewBFGS(problem *solver.Evaluator) *Model {
	n := problem.Variables
	m := &Model{
		problem: problem, bfgs: true, approximation: room.Floats("the BFGS matrix", n*n), matrix: sparse.New(n),
		move: make([]float64, n), change: make([]float64, n), image: make([]float64, n),
	}
	m.Reset()
	return m
}

// Reset makes an approximation the identity again.
func (m *Model) Reset() {
	clear(m.approximation)
	for at := 0; at < len(m.approximation); at += m.problem.Variables + 1 {
		m.approximation[at] = 1
	}
}

// Condition estimates an approximation's condition number from below, as its largest entry over its
// least eigenvalue. It is +Inf if rounding has made the matrix indefinite.
func (m *Model) Condition() float64 {
	var eigen dense.Eigen
	return dense.MaxAbs(m.approximation) / max(0, eigen.Min(m.approximation, m.problem.Variables))
}

// Bound resets an approximation whose condition number is above the limit, and notes that. Damped
// updates along negative curvature would drive it up without end.
func (m *Model) Bound(limit float64, notes *solver.Notes) {
	if m.bfgs && m.Condition() > limit {
		notes.Text("bfgs", "reset")
		m.Reset()
	}
}

// State passes the approximation to or from a checkpoint.
func (m *Model) State(s *solver.State) { s.Floats(m.approximation) }

// At returns G for the Lagrangian weight*f - y'g - <Z, X> at p. The caller may change it,
// and it is good until the next call.
func (m *Model) At(p *solver.Point, weight float64) *sparse.Matrix {
	m.matrix.Reset()
	if m.bfgs {
		copy(m.matrix.Dense(), m.approximation)
	} else {
		m.matrix.AddEntries(m.problem.Hessian(p, weight))
	}
	return m.matrix
}

// Update makes an approximation meet the secant condition for the move from before to after.X, with
// the multipliers of after. Powell's damping keeps it positive definite.
func (m *Model) Update(before []float64, after *solver.Point, weight float64) {
	const leastCurvature = 0.2
	if !m.bfgs {
		return
	}
	n, g, s, q := len(before), m.approximation, m.move, m.change
	m.problem.Derivatives(before).LagrangianGradient(m.image, weight, after.Y, after.Z)
	m.problem.Derivatives(after.X).LagrangianGradient(q, weight, after.Y, after.Z)
	dense.Axpy(-1, m.image, q)
	copy(s, after.X)
	dense.Axpy(-1, before, s)
	dense.MulVec(m.image, g, s, n, n)

	modelled, measured := dense.Dot(s, m.image), dense.Dot(s, q)
	if measured < leastCurvature*modelled {
		share := (1 - leastCurvature) * modelled / (modelled - measured) // psi
		dense.Scale(share, q)
		dense.Axpy(1-share, m.image, q)
		measured = dense.Dot(s, q)
	}
	if !(modelled > 1e-300 && measured > 1e-300 && dense.Norm(q) < 1e150) {
		return
	}
	for i := range n {
		dense.Axpy(-m.image[i]/modelled, m.image[:i+1], g[i*n:])
		dense.Axpy(q[i]/measured, q[:i+1], g[i*n:])
	}
	dense.Mirror(g, n)
}
