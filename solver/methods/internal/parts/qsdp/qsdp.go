// Package qsdp solves the quadratic semidefinite subproblems of every method, which all have the form
//
//	H d + c - J'zeta - A*Sigma = 0
//	g + J d + sigma (zeta - y) = 0
//	S = X + A d + sigma (Sigma - Z),   S and Sigma psd,   <S, Sigma> = 0.
//
// With sigma = 0 these are the optimality conditions of minimizing c'd + d'Hd/2 subject to g + J d = 0
// and X + A d psd; sigma > 0 stabilizes them around the multipliers y and Z. The method is Mehrotra's
// predictor-corrector with Nesterov-Todd scaling, from an infeasible start.
package qsdp

import (
	"github.com/conesweep/conesweep/solver"
	"github.com/conesweep/conesweep/solver/internal/linalg/dense"
	"github.com/conesweep/conesweep/solver/internal/linalg/saddle"
	"github.com/conesweep/conesweep/solver/internal/linalg/schur"
	"github.com/conesweep/conesweep/solver/internal/linalg/sparse"
	"github.com/conesweep/conesweep/solver/matrix"
)

// Problem is a subproblem. The solver reads it in place, so it must not change during a solve.
type Problem struct {
	// Hessian is H, or nil for zero. H + J'J / sigma must be psd.
	Hessian *sparse.Matrix
	// Values has g and X, and Derivatives has c, J and A.
	*solver.Values
	*solver.Derivatives
	// Stabilization is sigma. If it is positive, Center has y and Z.
	Stabilization float64
	Center        *solver.Point
}

// Solver solves subproblems of one size, and allocates only for the first.
type Solver struct {
	// Point is the iterate: d, zeta and Sigma.
	Point *solver.Point
	Slack matrix.Blocks // S
	// Strict makes Step return ErrBreakdown for an inaccurate step, so that the caller can switch to
	// [Precise].
	Strict bool

	problem Problem
	order   int // of S
	cones   []cone
	schur   schur.Assembler
	system  *saddle.System

	residual   residual
	direction  direction
	correction direction
	defect     residual      // what the direction leaves of the linear equations
	target     matrix.Blocks // the sum of the scaled steps of S and Sigma
	scaledRest matrix.Blocks // residual.slack, scaled
	best       *solver.Point
	pivot      bool // elimination has proved too inaccurate
	inexact    bool // the last direction leaves a defect
	pacer      Pacer
}

// residual holds the left-hand sides of the three linear equations, with S moved to the left.
type residual struct {
	dual, equality []float64
	slack          matrix.Blocks
}

// direction is a step for the iterate.
type direction struct {
	*solver.Point
	slack                   matrix.Blocks
	scaledSlack, scaledDual matrix.Blocks
}

// New returns a solver for subproblems with the sizes of s.
func New(s solver.Structure) *Solver {
	s.Start = nil
	blocks := func() matrix.Blocks { return matrix.NewBlocks(s.Layout) }
	return &Solver{
		Point:      s.NewPoint(),
		Slack:      blocks(),
		order:      s.Layout.Order(),
		cones:      newCones(s.Layout),
		system:     saddle.New(s.Variables, s.Equalities),
		residual:   residual{make([]float64, s.Variables), make([]float64, s.Equalities), blocks()},
		defect:     residual{dual: make([]float64, s.Variables), equality: make([]float64, s.Equalities)},
		direction:  direction{s.NewPoint(), blocks(), blocks(), blocks()},
		correction: direction{Point: s.NewPoint(), slack: blocks(), scaledDual: blocks()},
		target:     blocks(),
		scaledRest: blocks(),
		best:       s.NewPoint(),
	}
}

// Start takes in a problem, and begins at d = 0 with S and Sigma multiples of the identity.
func (s *Solver) Start(p Problem) {
	s.problem, s.pivot = p, false
	s.schur.Load(p.Operator, len(p.Gradient))
	clear(s.Point.X)
	clear(s.Point.Y)
	clear(s.Point.Z.Data)
	clear(s.Slack.Data)
	for b, block := range s.Slack.Block {
		slack, dual := StartingScales(p, &s.schur, b)
		for i := range block.Order {
			block.Add(i, i, slack)
			s.Point.Z.Block[b].Add(i, i, dual)
		}
	}
	s.pacer.Start(dense.Dot(s.Slack.Data, s.Point.Z.Data))
}

// Continue moves a started solver to the iterate of another.
func (s *Solver) Continue(point *solver.Point, slack matrix.Blocks, pacer Pacer) {
	s.Point.Set(point)
	copy(s.Slack.Data, slack.Data)
	s.pacer = pacer
}

// State passes the iterate to or from a checkpoint, for a solver that has been started.
func (s *Solver) State(state *solver.State) {
	state.Point(s.Point)
	state.Floats(s.Slack.Data)
	state.Bool(&s.pivot)
	s.pacer.State(state)
}

// measure computes the residual at the iterate.
func (s *Solver) measure() {
	p, v, r := &s.problem, s.Point, &s.residual
	p.LagrangianGradient(r.dual, 1, v.Y, v.Z)
	s.addCurvature(r.dual, v.X)

	copy(r.equality, p.Equalities)
	p.Jacobian.Apply(r.equality, 1, v.X)

	copy(r.slack.Data, p.Matrix.Data)
	p.Operator.Apply(r.slack, 1, v.X)
	dense.Axpy(-1, s.Slack.Data, r.slack.Data)

	if sigma := p.Stabilization; sigma > 0 {
		for i, y := range p.Center.Y {
			r.equality[i] += sigma * (v.Y[i] - y)
		}
		for i, z := range p.Center.Z.Data {
			r.slack.Data[i] += sigma * (v.Z.Data[i] - z)
		}
	}
}

// addCurvature adds H d to dst.
func (s *Solver) addCurvature(dst, d []float64) {
	if h := s.problem.Hessian; h != nil {
		h.Apply(dst, d)
	}
}
