package lagrangian

import (
	"context"
	"fmt"
	"slices"

	"github.com/conesweep/conesweep/solver"
	"github.com/conesweep/conesweep/solver/internal/bind"
	"github.com/conesweep/conesweep/solver/internal/linalg/dense"
	"github.com/conesweep/conesweep/solver/methods/internal/parts/footprint"
	"github.com/conesweep/conesweep/solver/methods/internal/parts/merit"
)

// ModifiedBarrier alternates between minimizing a function of x alone and updating the multipliers. The
// function is the objective plus a barrier, weighted by the multipliers, that becomes infinite at a
// distance mu outside the feasible set. It is smooth at the solution, so mu need not go to zero.
//
// This is the method of Kocvara and Stingl's PENNON, as Section 3.2 of Yamashita and Yabe's
// survey states it: Algorithm 3.4 with inexact minimizations, and Algorithm 3.3 with exact ones. The
// survey prints no values for the constants, and leaves open how mu falls. As in PENNON, the dual
// update is damped: undamped, multipliers fall to nearly zero in one step, and the barrier with them.
var ModifiedBarrier = solver.Algorithm{
	Name:    "modified-barrier",
	Summary: "augmented Lagrangian method on Polyak's modified barrier, as in PENNON",
	Params:  bind.Params(new(modifiedBarrierParams).declare),
	New:     newModifiedBarrier,
	Memory:  footprint.Newton(3, 40),
}

type modifiedBarrierParams struct {
	logarithmic     bool
	banded          bool
	band            float64
	exact           bool
	firstPenalty    float64
	penaltyFactor   float64
	leastPenalty    float64
	firstMultiplier float64
	maxMultiplier   bind.Limit[float64]
	memory          float64
	toleranceParams
}

func (p *modifiedBarrierParams) declare(b *bind.Binder) {
	b.Either(&p.logarithmic, "function", "hyperbolic", "logarithmic", "the penalty function phi")
	b.Either(&p.banded, "equalities", "pair", "band", "write g = 0 as g >= 0 and -g >= 0, or as -epsilon <= g <= epsilon")
	b.Real(&p.band, "epsilon", 1e-8, solver.Above(0), "half the width of the band")
	b.Either(&p.exact, "minimization", "inexact", "exact", "minimize to a falling tolerance, or always to inner_tolerance")
	b.Real(&p.firstPenalty, "mu0", 0.1, solver.Above(0), "first mu, or twice the start's violation if that is more; the barrier stands at a violation of mu")
	b.Real(&p.penaltyFactor, "mu_factor", 0.5, solver.Interval{Low: 0, High: 1, LowOpen: true}, "factor by which mu falls, as far as the iterate stays inside the barrier")
	b.Real(&p.leastPenalty, "mu_min", 1e-6, solver.Above(0), "where mu stops falling")
	b.Real(&p.firstMultiplier, "z0", 100, solver.Above(0), "first multipliers, in units of max(1, |x'grad f|) at the start; large ones keep the early iterates well inside")
	b.RealLimit(&p.maxMultiplier, "zmax", 1e14, solver.Above(0), "the run stops when a multiplier passes this, as they do on an infeasible problem")
	b.Real(&p.memory, "memory", 0.3, solver.Interval{Low: 0, High: 1, HighOpen: true}, "share of the old multipliers that the dual update keeps; 0 is the survey's update")
	p.toleranceParams.declare(b)
}

type modifiedBarrier struct {
	params modifiedBarrierParams

	point      *solver.Point
	lagrangian *barrierLagrangian // holds mu and the multipliers Z_k
	tolerance  float64            // mu'

	minimizer minimizer
}

func newModifiedBarrier(problem *solver.Evaluator, settings solver.Settings) (solver.Method, error) {
	var params modifiedBarrierParams
	bind.Fill(params.declare, settings)
	var phi penaltyFunction = hyperbolic{}
	if params.logarithmic {
		phi = logarithmic{}
	}
	m := &modifiedBarrier{
		params: params, point: problem.NewPoint(), lagrangian: newBarrierLagrangian(problem, phi),
		tolerance: params.firstTolerance, minimizer: newMinimizer(problem, params.minimizerParams),
	}
	if params.exact {
		m.tolerance = params.leastTolerance
	}
	f := m.lagrangian
	if params.banded {
		f.band = params.band
	}
	first := params.firstMultiplier * merit.ObjectiveSize(problem, m.point.X)
	f.multiplier.Shift(first)
	f.sides = slices.Repeat([]float64{first}, len(f.sides))
	f.setPenalty(max(params.firstPenalty, 2*f.violation(m.point.X)))
	return m, nil
}

func (m *modifiedBarrier) Point() *solver.Point { return m.point }

func (m *modifiedBarrier) State(s *solver.State) {
	s.Point(m.point)
	s.Floats(m.lagrangian.multiplier.Data, m.lagrangian.sides)
	s.Float(&m.lagrangian.penalty, &m.tolerance)
	if s.Restoring() {
		m.lagrangian.setPenalty(m.lagrangian.penalty)
	}
}

func (m *modifiedBarrier) Step(ctx context.Context, notes *solver.Notes) error {
	f := m.lagrangian
	if max(dense.MaxAbs(f.multiplier.Data), dense.MaxAbs(f.sides)) > m.params.maxMultiplier.Value {
		return solver.Diverged(fmt.Sprintf("a multiplier is above %v, as happens on an infeasible problem", m.params.maxMultiplier))
	}
	notes.Number("penalty", f.penalty)

	// Step 2: minimize (3.6).
	if finished, err := m.minimizer.minimize(ctx, f, m.point.X, m.tolerance, notes); !finished || err != nil {
		return err // the next iteration goes on with an unfinished minimization
	}

	// Step 3: Z = D Phi(X)[Z].
	m.point.Set(f.estimate(m.point.X))
	dense.Blend(f.multiplier.Data, m.point.Z.Data, 1-m.params.memory)
	dense.Blend(f.sides, f.nextSides, 1-m.params.memory)

	// Step 4: lower mu, as far as x stays inside the barrier, and the tolerance.
	inside := (f.penalty + f.violation(m.point.X)) / 2
	next := max(f.penalty*m.params.penaltyFactor, min(inside, 2*f.violation(m.point.X)), m.params.leastPenalty)
	f.setPenalty(min(f.penalty, next))
	m.tolerance = m.params.nextTolerance(m.tolerance)
	return nil
}
