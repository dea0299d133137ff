package auto

import (
	"math"
	"slices"

	"github.com/conesweep/conesweep/solver"
	"github.com/conesweep/conesweep/solver/methods/internal/auto/nearness"
	"github.com/conesweep/conesweep/solver/methods/internal/parts/presolve"
)

// evidence is what the iterates have shown so far.
type evidence struct {
	best          *solver.Point
	rank          float64 // the best point's residual, with its violation as a tie-break
	correctedRank float64 // the rank of the last point whose multipliers were corrected
	feasible      bool    // some iterate was feasible
	boundaryKKT   bool    // some iterate was a KKT point of a problem without objective, but not inside the cone
	infeasible    bool    // no iterate was feasible, and the best point is a local minimum of the violation
	proved        bool    // infeasibility is proved for the whole problem, and not only near that point
	settled       bool    // a method for convex problems ended near a solution, so only rounding is in the way

	// Once solved, the best point is a KKT point that may not be a minimum, and the phases try to leave it.
	solved    bool
	exits     []float64 // one or two x from which they start, concatenated
	leftCount int       // KKT points that have been left

	phaseRank float64 // the least rank in the current phase
	idle      int     // iterations since that last fell by a tenth

	reviewed bool // Review has seen the current iterate
	finished bool // the current iterate is the best point, and the last
}

func (e *evidence) pass(s *solver.State) {
	s.Point(e.best)
	s.Float(&e.rank, &e.correctedRank, &e.phaseRank)
	s.Bool(&e.feasible, &e.boundaryKKT, &e.infeasible, &e.proved, &e.settled, &e.solved, &e.reviewed, &e.finished)
	s.List(&e.exits)
	s.Int(&e.leftCount, &e.idle)
}

// Aim takes the run's limits, and chooses the first phase.
func (m *auto) Aim(limits solver.Limits, mayTurn, mayRejoin bool) {
	m.limits, m.mayTurn, m.traits.conicOnly, m.nearness = limits, mayTurn, mayRejoin, nearness.Recognize(m.problem)
	if m.nearness != nil {
		m.index = beforePlan
	}
}

// Best returns the best point, and whether any iterate was feasible.
func (m *auto) Best() (*solver.Point, bool) { return m.best, m.feasible }

// Settled reports whether only rounding is in the way.
func (m *auto) Settled() bool { return m.settled }

// Units returns the variables' units in the equilibrated problem. It returns nil before the plan, where
// equilibrating would cost more than solving.
func (m *auto) Units() []float64 {
	if m.index == beforePlan {
		return nil
	}
	if m.unitSizes == nil {
		p := m.problem.NewPoint()
		p.X = slices.Repeat([]float64{1}, len(p.X))
		m.fitted().Lift(p, p)
		m.unitSizes = p.X
	}
	return m.unitSizes
}

// Review keeps the best iterate, and reports whether a verdict is the answer. A KKT point is not, if it
// may be a saddle point or a maximum, or if a point inside the cone is asked for and this is none.
func (m *auto) Review(status solver.Status, onBoundary bool, residual, violation float64) bool {
	if m.reviewed || m.finished {
		return m.finished
	}
	m.reviewed = true
	if status == solver.StatusKKT && !onBoundary {
		return m.reviewSolution()
	}
	m.boundaryKKT = m.boundaryKKT || onBoundary
	if violation <= m.limits.Tolerance && !m.feasible {
		m.feasible = true
		if m.infeasible && !m.proved {
			m.infeasible, m.rank = false, math.Inf(1)
		}
	}
	// Far from a solution the residual says little, and a later point is likely to be the better one.
	rank := min(residual, 0.1) + 1e-3*min(violation, 1e3)
	m.idle++
	if rank < 0.9*m.phaseRank || m.phaseRank >= 1e-3 {
		m.idle, m.phaseRank = 0, min(m.phaseRank, rank)
	}
	if rank <= m.rank && !m.solved && !m.infeasible {
		m.best.Set(m.point)
		m.rank = rank
	}
	return status != "" && status != solver.StatusKKT
}

// reviewSolution accepts a KKT point unless there is a way down from it, or an earlier one was as low.
func (m *auto) reviewSolution() bool {
	const maxLeft = 20
	if m.solved && !m.isLower(m.point, m.best) {
		m.index, m.method, m.iterations = (m.index/phasesPerExit+1)*phasesPerExit, nil, 0
		return false
	}
	if m.traits.convex || m.traits.noObjective || m.leftCount >= maxLeft {
		return true
	}
	exits := findExits(m.fitted(), m.point)
	if exits == nil {
		return true
	}
	m.best.Set(m.point)
	m.rank, m.feasible, m.infeasible, m.solved, m.exits = 0, true, false, true, exits
	m.index, m.method, m.iterations = 0, nil, 0
	m.leftCount++
	return false
}

// isLower reports whether the objective is clearly lower at one point than at another.
func (m *auto) isLower(p, than *solver.Point) bool {
	const clearly = 1e-5
	a, b := m.problem.NewPoint(), m.problem.NewPoint()
	m.fitted().Lower(a, p)
	m.fitted().Lower(b, than)
	problem := solver.NewEvaluator(presolve.WithoutOffset(m.fitted(), b.X))
	before := problem.Values(b.X).Objective
	return problem.Values(a.X).Objective < before-clearly
}

// reviewPhaseEnd looks at the point where a phase ended, for the findings that the checker makes only of
// a point that will get no better. A feasible iterate overrules a certificate, which for nonlinear
// constraints is local.
func (m *auto) reviewPhaseEnd() {
	if m.solved {
		return
	}
	m.settled = m.settled || m.current().final && m.phaseRank < 0.05
	if m.problem.Affine || !m.feasible {
		m.units.Lower(m.between, m.point)
		if certificate := solver.NewChecker(m.units).Certificate(m.between, m.limits); certificate != nil {
			if !m.infeasible {
				m.units.Lift(m.best, certificate)
				m.rank, m.infeasible, m.proved = 0, true, m.problem.Affine || m.problem.Convex
			}
			return
		}
	}
	// A Fritz John point is a better answer than one that is only close to a KKT point.
	if rank := 10 * m.limits.Tolerance; rank < m.rank && solver.NewChecker(m.problem.Problem()).Judge(m.point, m.limits) == solver.StatusFritzJohn {
		m.best.Set(m.point)
		m.rank = rank
	}
}
