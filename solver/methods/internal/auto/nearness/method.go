package nearness

import (
	"context"
	"errors"
	"math"

	"github.com/conesweep/conesweep/solver"
	"github.com/conesweep/conesweep/solver/internal/linalg/dense"
)

// method makes several steps in an iteration, since checking an iterate costs about as much as one.
type method struct {
	newton
	splitting splitting // takes over if the weights are not equal
	leastNorm float64   // of the dual's gradient after an iteration
	idle      int       // iterations since that last fell by a tenth
	ending    string    // why there will be no further iteration

	point     *solver.Point // follows from the rest, and is the start until there is a step
	tolerance float64
}

// New returns the method, which has a start of its own. The tolerance tells it which accuracy is likely to do.
func New(p *Problem, tolerance float64) solver.Method {
	return &method{newton: newNewton(p), splitting: splitting{problem: p}, leastNorm: math.Inf(1), point: p.structure.NewPoint(), tolerance: tolerance}
}

func (m *method) Point() *solver.Point { return m.point }

func (m *method) State(s *solver.State) {
	s.Floats(m.argument)
	s.List(&m.splitting.iterate)
	s.Float(&m.damping, &m.splitting.penalty, &m.leastNorm)
	s.Int(&m.idle)
	s.Text(&m.ending)
}

func (m *method) Step(ctx context.Context, notes *solver.Notes) error {
	switch {
	case m.ending != "":
		return solver.Stalled(m.ending)
	case len(m.splitting.iterate) > 0:
		return m.split(ctx, notes)
	}
	return m.minimizeDual(ctx, notes)
}

var errDiverged = solver.Diverged("the iterates diverge")

// enough is the error at which the checker is likely to accept the last matrix decomposed: the tolerance
// times a typical diagonal entry.
func (m *method) enough() float64 {
	if trace := m.problem.trace(); trace > 0 {
		return m.tolerance * trace / float64(m.order)
	}
	return m.tolerance * dense.MaxAbs(m.values) / math.Sqrt(float64(m.order))
}

// minimizeDual makes an iteration of Newton steps.
func (m *method) minimizeDual(ctx context.Context, notes *solver.Notes) error {
	const maxSteps = 6
	if !m.evaluated && !m.evaluate(m.argument) {
		return errDiverged
	}
	m.evaluated, m.products = true, 0
	steps, inconsistent := 0, false
	for m.ending == "" && steps < maxSteps && (steps == 0 || m.norm > m.enough()) {
		length, err := m.step(ctx, m.enough())
		if stop, ok := errors.AsType[*solver.Stop](err); ok {
			m.ending = stop.Error()
			break
		} else if err != nil {
			return err
		}
		steps, notes.Step = steps+1, length
		inconsistent = m.showInconsistent()
		if inconsistent {
			m.ending = "the equalities look inconsistent with the cone"
		}
	}
	notes.Number("newton_steps", float64(steps))
	notes.Number("products", float64(m.products))
	if inconsistent {
		return nil
	}
	m.watchProgress()
	m.showIterate(m.u, m.target, 1)
	if !m.problem.equalWeights && (m.norm <= m.enough() || m.ending != "") {
		unpack(m.square, m.target, m.order)
		m.addAdjoint(m.square, m.order, m.u)
		m.splitting.begin(m.square)
		m.ending = ""
	}
	return nil
}

// watchProgress ends the Newton steps if the gradient no longer falls. Far from the solution it may rise for a while.
func (m *method) watchProgress() {
	const patience = 5
	m.idle++
	if m.norm < 0.9*m.leastNorm {
		m.leastNorm, m.idle = m.norm, 0
	}
	if m.idle >= patience && m.ending == "" {
		m.ending = "the Newton steps make too little progress"
	}
}

// split makes an iteration of splitting steps.
func (m *method) split(ctx context.Context, notes *solver.Notes) error {
	const maxSteps = 10
	s, steps, goal := &m.splitting, 0, 0.0
	for s.restart(); ; steps++ {
		if err := ctx.Err(); err != nil {
			return err
		}
		if !s.evaluate(m.projection) {
			return errDiverged
		}
		if steps == 0 {
			goal = min(m.enough(), s.norm/10)
		}
		if s.retreats() {
			continue
		}
		if steps+1 >= maxSteps || s.norm <= goal {
			break
		}
		s.accelerate()
	}
	m.showIterate(nil, s.iterate, s.penalty)
	notes.Step = 1
	notes.Number("splitting_steps", float64(steps+1))
	notes.Number("penalty", s.penalty)
	s.adaptPenalty()
	return nil
}
