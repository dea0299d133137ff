// Package auto holds the method that chooses among the others.
package auto

import (
	"context"
	"errors"
	"math"
	"slices"
	"strings"

	"github.com/conesweep/conesweep/solver"
	"github.com/conesweep/conesweep/solver/internal/dense"
	"github.com/conesweep/conesweep/solver/internal/presolve"
)

// Auto runs the phases that [plan] lists for a problem, each until it gives up, and ends with the best
// point that any of them reached. Most problems are solved by the first.
var Auto = solver.Algorithm{
	Name:    "auto",
	Summary: "inspects the problem and uses the best of the other methods; for when you only want the answer",
	New:     newAuto,
	Memory:  memory,
}

type auto struct {
	point *solver.Point // of the problem as given

	index      int           // of the phase at work
	from       *solver.Point // where that began
	iterations int           // that it has made
	method     solver.Method // nil between phases
	best       *solver.Point
	evidence   evidence
	reasons    string // why the earlier phases ended

	problem *solver.Evaluator
	phases  []phase
	form    presolve.Form // on which method works
}

// evidence is what the ends of the earlier phases have shown.
type evidence struct {
	residual   float64 // relative, at the best point
	feasible   bool    // some phase ended at a feasible point
	infeasible bool    // none did, and the best point certifies that the linearized constraints have no solution
	violation  float64 // at the best point
	settled    bool    // a final phase ended near a solution
}

func (e evidence) callsFor(p phase) bool {
	if e.settled {
		return p.polishes && e.residual < 1e-4
	}
	return !e.infeasible || !p.warm
}

func newAuto(problem *solver.Evaluator, _ solver.Settings) (solver.Method, error) {
	return &auto{
		point: problem.NewPoint(), from: problem.NewPoint(), best: problem.NewPoint(),
		evidence: evidence{residual: math.Inf(1)}, problem: problem, phases: plan(problem),
	}, nil
}

func (m *auto) Point() *solver.Point { return m.point }

func (m *auto) State(s *solver.State) {
	running := m.method != nil
	s.Point(m.point)
	s.Int(&m.index, &m.iterations)
	s.Bool(&running, &m.evidence.feasible, &m.evidence.infeasible, &m.evidence.settled)
	s.Float(&m.evidence.residual, &m.evidence.violation)
	s.Text(&m.reasons)
	if m.index > 0 {
		s.Point(m.from, m.best)
	}
	if running && s.Restoring() && m.index < len(m.phases) {
		_ = m.begin() // it succeeded before the checkpoint; if not now, the state is left unread, which is noticed
	}
	if m.method != nil {
		m.method.State(s)
	}
}

func (m *auto) Step(ctx context.Context, notes *solver.Notes) error {
	for ; m.index < len(m.phases); m.index++ {
		current := m.phases[m.index]
		if m.method == nil && !m.evidence.callsFor(current) {
			continue
		}
		*notes = solver.Notes{}
		err := m.stepPhase(ctx, notes)
		if _, ended := errors.AsType[*solver.Stop](err); !ended {
			notes.Details = slices.DeleteFunc(notes.Details, func(d solver.Detail) bool { return d.Name == "phase" })
			notes.Text("phase", current.name)
			return err
		}
		m.reasons += "; " + current.name + ": " + err.Error()
		if m.iterations > 0 {
			m.weigh()
		}
		m.method, m.iterations = nil, 0
	}
	if math.IsInf(m.evidence.residual, 0) || slices.Equal(m.point.X, m.best.X) && slices.Equal(m.point.Z.Data, m.best.Z.Data) {
		return solver.Stalled(strings.TrimPrefix(m.reasons, "; "))
	}
	m.point.Set(m.best)
	*notes = solver.Notes{}
	notes.Text("phase", "best point")
	return nil
}

// stepPhase makes an iteration of the current phase. A phase ends with a [solver.Stop].
func (m *auto) stepPhase(ctx context.Context, notes *solver.Notes) error {
	current := m.phases[m.index]
	if m.method == nil {
		if m.from = m.problem.NewPoint(); current.warm && !math.IsInf(m.evidence.residual, 0) {
			m.from.Set(m.best)
		}
		if err := m.begin(); err != nil {
			return err
		}
	}
	if current.budget > 0 && m.iterations >= current.budget {
		return solver.Stalled("its iterations are used up")
	}
	if err := m.method.Step(ctx, notes); err != nil {
		return err
	}
	reached := m.method.Point()
	if !(dense.Norm(reached.X)+dense.Norm(reached.Y)+dense.Norm(reached.Z.Data) < 1e100) {
		return solver.Diverged("the iterates diverge")
	}
	m.iterations++
	m.form.Lift(m.point, reached)
	return nil
}

// begin starts the current phase at m.from.
func (m *auto) begin() (err error) {
	current, problem := m.phases[m.index], m.problem
	m.form = current.form(problem)
	if _, same := m.form.(presolve.Unchanged); !same || current.warm {
		problem = solver.NewEvaluator(m.form)
		problem.Start = m.from.X
	}
	m.method, err = current.start(problem, m.from)
	return err
}

// weigh keeps the point at which a phase ended if it is the best so far. A feasible point overrules
// every other, even a certificate of infeasibility, which for nonlinear constraints is only local.
func (m *auto) weigh() {
	checker, limits, e := solver.NewChecker(m.problem.Problem()), solver.DefaultLimits(), &m.evidence
	r := checker.Measure(m.point)
	if checker.Judge(m.point, limits) == solver.StatusFritzJohn {
		r.Relative = min(r.Relative, 10*limits.Tolerance) // a finding outweighs a near miss
	}
	certificate := checker.Certificate(m.point, limits)
	e.settled = e.settled || m.phases[m.index].final && r.Relative < 0.05
	switch {
	case math.IsNaN(r.Relative):
		return
	case r.Violation <= limits.Tolerance && !e.feasible:
		e.feasible, e.infeasible = true, false
	case certificate != nil && !e.feasible && (!e.infeasible || r.Violation < e.violation):
		m.point.Set(certificate)
		e.infeasible = true
	case e.infeasible || e.feasible && r.Violation > limits.Tolerance || r.Relative >= e.residual:
		return
	}
	m.best.Set(m.point)
	e.residual, e.violation = r.Relative, r.Violation
}
