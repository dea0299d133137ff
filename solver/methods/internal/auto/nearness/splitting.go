package nearness

import (
	"math"

	"github.com/conesweep/conesweep/solver/internal/linalg/dense"
)

// splitting is the method of Douglas and Rachford, which is ADMM, for any weights and pinned entries. Its
// iterate M stands for Y = M+ and Z = penalty (Y - M). A step projects on the cone, and then minimizes entry by
// entry. All matrices are lists like the cells.
type splitting struct {
	problem *Problem
	iterate []float64 // empty until it begins
	penalty float64

	y, move      []float64 // at the iterate: Y, and what a plain step adds to M
	norm         float64   // of move
	firstY, rest []float64 // at the last restart: Y, and Y - M
	restarted    bool
	history      anderson
}

// begin starts from the lower triangle of a full matrix.
func (s *splitting) begin(m []float64) {
	s.iterate, s.penalty = make([]float64, len(s.problem.cells)), 1
	pack(s.iterate, m, s.problem.order)
}

// restart forgets all but the iterate and the penalty, which are what a checkpoint keeps.
func (s *splitting) restart() {
	if s.y == nil {
		for _, v := range []*[]float64{&s.y, &s.move, &s.firstY, &s.rest} {
			*v = make([]float64, len(s.iterate))
		}
	}
	s.restarted = true
	s.history.forget()
}

// evaluate finds Y and the move at the iterate, and reports whether they are finite.
func (s *splitting) evaluate(p *projection) bool {
	unpack(p.square, s.iterate, p.order)
	if !p.decompose() {
		return false
	}
	p.chooseSide()
	p.composeSide()
	pack(s.y, p.square, p.order)
	if p.negative {
		dense.Scale(-1, s.y)
		dense.Axpy(1, s.iterate, s.y)
	}
	if s.restarted {
		for k, y := range s.y {
			s.firstY[k], s.rest[k] = y, y-s.iterate[k]
		}
		s.restarted = false
	}
	s.findMove()
	return 0*s.norm == 0
}

func (s *splitting) findMove() {
	const relaxation = 1.7 // below 2, a plain step never makes the next move longer
	for k, y := range s.y {
		c := &s.problem.cells[k]
		s.move[k] = relaxation * (s.penalty*(y-s.iterate[k]) - (c.weight*y + c.slope)) / (c.weight + s.penalty)
	}
	for _, pin := range s.problem.pins {
		k := cellIndex(pin.i, pin.j)
		s.move[k] = relaxation * (pin.entry - s.y[k])
	}
	s.norm = dense.Norm(s.move)
}

// retreats replaces an accelerated step by the plain one, if it has made the move longer.
func (s *splitting) retreats() bool { return s.history.retreats(s.iterate, s.norm) }

// accelerate makes a step.
func (s *splitting) accelerate() { s.history.step(s.iterate, s.move, s.norm) }

// adaptPenalty moves the penalty halfway, in its logarithm, to the ratio of the changes of Z and Y since the
// restart. It then makes a plain step.
func (s *splitting) adaptPenalty() {
	const most = 10
	for k, y := range s.y {
		s.firstY[k] -= y
		s.rest[k] -= y - s.iterate[k]
	}
	if ratio := dense.Norm(s.rest) / dense.Norm(s.firstY); ratio > 0 {
		factor := min(max(math.Sqrt(ratio), 1.0/most), most)
		s.penalty *= factor
		dense.Blend(s.iterate, s.y, 1-1/factor) // keeps Y and Z
		s.findMove()
	}
	dense.Axpy(1, s.move, s.iterate)
}
