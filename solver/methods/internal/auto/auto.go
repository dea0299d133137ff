// Package auto holds the method that chooses among the others.
package auto

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/conesweep/conesweep/solver"
	"github.com/conesweep/conesweep/solver/internal/linalg/dense"
	"github.com/conesweep/conesweep/solver/methods/internal/auto/nearness"
	"github.com/conesweep/conesweep/solver/methods/internal/parts/presolve"
)

// Auto is for users who only want the answer. It looks at the problem's size and structure, and makes a
// [plan]: a list of phases, each a method with a start and a scaling. It runs them in turn until one
// solves the problem, as the first usually does. If none does, it ends with the best point that any of
// them reached.
//
// Unlike the other methods, it is told what the checker finds at each iterate: see review.go. It uses
// that to skip phases, and to leave a KKT point that is a saddle point or a maximum.
var Auto = solver.Algorithm{
	Name:    "auto",
	Summary: "inspects the problem and uses the best of the other methods; for when you only want the answer",
	New:     newAuto,

	Memory:      memory,
	LeastMemory: leastMemory,
	Splits:      true,
}

type auto struct {
	point *solver.Point // of the problem as given

	index      int           // of the current phase, in the plan or among the escapes; or beforePlan
	from       *solver.Point // where the current phase began
	iterations int           // made in the current phase
	method     solver.Method // nil between phases
	reasons    []string      // why the earlier phases ended
	adopted    []float64     // the start, if it is the iterate of an older checkpoint: see Adopt
	evidence

	problem   *solver.Evaluator // with a start inside the functions' domain
	limits    solver.Limits
	mayTurn   bool // the driver may change the basis once the run is settled
	traits    traits
	planned   []phase
	nearness  *nearness.Problem    // nil unless the problem is of that kind
	fit       *solver.Equilibrated // made when it is first needed: see fitted
	unitSizes []float64            // likewise: see Units
	units     form                 // the problem as the current phase scales it
	reduced   presolve.Form        // units after presolve: the problem that method sees
	between   *solver.Point        // the iterate as a point of units
}

// form is the problem in some units.
type form interface {
	presolve.Form
	Lower(dst, p *solver.Point)
}

func newAuto(given *solver.Evaluator, _ solver.Settings) (solver.Method, error) {
	problem := startedAt(given.Problem(), enterDomain(given))
	m := &auto{point: problem.NewPoint(), problem: problem, traits: inspect(problem), limits: solver.DefaultLimits()}
	m.evidence = evidence{rank: math.Inf(1), best: problem.NewPoint()}
	return m, nil
}

// withStart is a problem with another start.
type withStart struct {
	solver.Problem
	start []float64
}

func (p withStart) Structure() solver.Structure {
	s := p.Problem.Structure()
	s.Start = p.start
	return s
}

func startedAt(problem solver.Problem, start []float64) *solver.Evaluator {
	return solver.NewEvaluator(withStart{problem, start})
}

func (m *auto) fitted() *solver.Equilibrated {
	if m.fit == nil {
		m.fit = solver.Equilibrate(m.problem.Problem())
	}
	return m.fit
}

func (m *auto) phases() []phase {
	if m.solved {
		return escapes
	}
	if m.planned == nil {
		m.planned = plan(m.problem, m.traits, m.limits.Criterion)
	}
	return m.planned
}

// current returns the phase at the index.
func (m *auto) current() phase {
	if m.index == beforePlan {
		return semismoothNewton
	}
	return m.phases()[m.index]
}

func (m *auto) Point() *solver.Point { return m.point }

func (m *auto) State(s *solver.State) {
	running, reasons := m.method != nil, strings.Join(m.reasons, "\n")
	s.Point(m.point)
	s.Int(&m.index, &m.iterations)
	s.Bool(&running)
	s.Text(&reasons)
	s.List(&m.adopted)
	m.pass(s)
	if s.Restoring() && len(m.adopted) == len(m.point.X) {
		m.problem = startedAt(m.problem.Problem(), m.adopted)
	}
	if s.Restoring() {
		m.reasons, m.from = slices.Collect(strings.FieldsFuncSeq(reasons, func(r rune) bool { return r == '\n' })), m.problem.NewPoint()
	}
	if !running || m.index >= len(m.phases()) {
		return
	}
	s.Point(m.from)
	if s.Restoring() {
		_ = m.begin() // a failure leaves the rest of the state unread, and the driver then refuses the checkpoint
	}
	if m.method != nil {
		m.method.State(s)
	}
}

// Adopt begins the plan anew, with p as the start.
func (m *auto) Adopt(p *solver.Point) {
	m.point.Set(p)
	m.adopted = p.X
	m.problem = startedAt(m.problem.Problem(), m.adopted)
}

func (m *auto) Step(ctx context.Context, notes *solver.Notes) error {
	m.reviewed = false
	for ; m.index < len(m.phases()); m.index++ {
		current := m.current()
		if m.method == nil && current.wanted != nil && !current.wanted(&m.evidence) {
			continue
		}
		*notes = solver.Notes{}
		err := m.stepPhase(ctx, notes)
		if _, ended := errors.AsType[*solver.Stop](err); !ended {
			notes.Details = slices.DeleteFunc(notes.Details, func(d solver.Detail) bool { return d.Name == "phase" })
			notes.Text("phase", current.name)
			return err
		}
		if reason := current.name + ": " + err.Error(); !slices.Contains(m.reasons, reason) {
			m.reasons = append(m.reasons, reason)
		}
		if m.iterations > 0 {
			m.reviewPhaseEnd()
		}
		m.method, m.iterations = nil, 0
	}
	if m.finished || math.IsInf(m.rank, 0) {
		return solver.Stalled(strings.Join(m.reasons, "; "))
	}
	m.finished = true
	m.point.Set(m.best)
	*notes = solver.Notes{}
	notes.Text("phase", "best point")
	return nil
}

// stepPhase makes an iteration of the current phase. A phase ends with a [solver.Stop].
func (m *auto) stepPhase(ctx context.Context, notes *solver.Notes) error {
	current := m.current()
	if m.method == nil {
		m.from, m.idle, m.phaseRank = current.from(m), 0, math.Inf(1)
		if err := m.begin(); err != nil {
			return err
		}
	}
	switch {
	case current.budget > 0 && m.iterations >= current.budget:
		return solver.Stalled(fmt.Sprintf("it has used its %d iterations", current.budget))
	case current.patience > 0 && m.idle >= current.patience:
		return solver.Stalled(fmt.Sprintf("the residual has not fallen by a tenth in %d iterations", current.patience))
	}
	if err := m.method.Step(ctx, notes); err != nil {
		return err
	}
	reached := m.method.Point()
	if !(dense.Norm(reached.X)+dense.Norm(reached.Y)+dense.Norm(reached.Z.Data) < 1e100) {
		return solver.Diverged("the iterates diverge")
	}
	m.iterations++
	if _, same := m.reduced.(presolve.Unchanged); !same {
		m.reduced.Lift(m.between, reached)
		reached = m.between
	}
	m.units.Lift(m.point, reached)
	return nil
}

// begin starts the current phase at m.from.
func (m *auto) begin() (err error) {
	current := m.current()
	if err := roomFor(current, m.problem.Structure, m.traits); err != nil {
		return err
	}
	m.units, m.between = current.units(m), m.problem.NewPoint()
	m.units.Lower(m.between, m.from)
	start := slices.Clone(m.between.X)
	var problem *solver.Evaluator
	if current.reduce == nil {
		problem = startedAt(presolve.WithoutOffset(m.units, start), start)
		m.reduced = presolve.Unchanged{Problem: problem.Problem()}
	} else {
		if current.cold {
			start = nil
		}
		problem = startedAt(m.units, start)
		m.reduced = current.reduce(problem)
		if _, same := m.reduced.(presolve.Unchanged); !same {
			problem = solver.NewEvaluator(m.reduced)
		}
	}
	m.method, err = current.start(m, problem, m.between)
	return err
}
