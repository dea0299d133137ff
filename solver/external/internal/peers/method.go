// Package peers runs the solvers of other authors as methods: CSDP, SDPA and DSDP through their files, and
// SCS and Clarabel through Python. Each run is one step, whose iterate is the solver's answer.
package peers

import (
	"context"
	"fmt"
	"io"
	"math"
	"slices"
	"time"

	"github.com/conesweep/conesweep/solver"
	"github.com/conesweep/conesweep/solver/internal/bind"
	"github.com/conesweep/conesweep/solver/internal/judge"
	"github.com/conesweep/conesweep/solver/internal/linalg/dense"
	"github.com/conesweep/conesweep/solver/internal/outside"
)

// An engine is the way to one solver, for one run.
type engine interface {
	// Open does what is not on the solver's time. The tolerance in the limits is the solver's own.
	Open(ctx context.Context, limits solver.Limits, memory int64, echo io.Writer) error
	// solve solves the problem. After the claim unbounded, a second call solves it without its objective.
	// With an error, the answer has only the time.
	solve(ctx context.Context) (answer, error)
	// finish ends the run, and returns the end of what the solver printed.
	finish() string
}

// An answer is what a solver found, in the terms of the problem.
type answer struct {
	report
	point *solver.Point
	ray   []float64 // with the claim unbounded
}

// A report is what a solver says of its run.
type report struct {
	claim      solver.Status
	phrase     string // the claim in its own words
	iterations int
	elapsed    time.Duration
}

// declareMargin declares the parameter that all the solvers have.
func declareMargin(b *bind.Binder, margin *float64) {
	b.Real(margin, "margin", 0.1, solver.Above(0), "its tolerances are the spec's times this, and a tenth of that unless the criterion is relative")
}

// method is one run of a solver.
type method struct {
	title   string
	margin  float64
	problem *solver.Evaluator
	engine  engine

	limits  solver.Limits
	point   *solver.Point
	account outside.Account
	closed  bool
}

// newMethod refuses a problem that is not a convex conic one.
func newMethod(title string, margin float64, problem *solver.Evaluator, e engine) (solver.Method, error) {
	point := problem.NewPoint()
	switch {
	case !problem.Affine:
		return nil, solver.NotApplicable(title + " needs affine constraints")
	case !problem.Quadratic:
		return nil, solver.NotApplicable(title + " needs a linear or a convex quadratic objective")
	case !problem.Convex && !judge.Semidefinite(problem.Hessian(point, 1), problem.Variables):
		return nil, solver.NotApplicable(fmt.Sprintf("%s needs a convex objective; this one is not, or it couples more than %d variables", title, maxCoupled))
	}
	return &method{title: title, margin: margin, problem: problem, engine: e, point: point}, nil
}

func (m *method) Point() *solver.Point { return m.point }

func (m *method) Account() outside.Account { return m.account }

// State is never restored: an interrupted run starts again.
func (m *method) State(s *solver.State) { s.Point(m.point) }

func (m *method) Open(ctx context.Context, limits solver.Limits, memory int64, echo io.Writer) error {
	m.limits = limits
	limits.Tolerance *= m.margin
	if limits.Criterion != solver.Relative {
		limits.Tolerance /= 10 // the solvers' own measures are like those of relative, and the others ask for more
	}
	return m.engine.Open(ctx, limits, memory, echo)
}

func (m *method) Step(ctx context.Context, notes *solver.Notes) error {
	found, err := m.engine.solve(ctx)
	m.account.Elapsed = found.elapsed
	if err != nil {
		return err
	}
	m.account.Claim, m.account.Iterations = string(found.claim), found.iterations
	if found.claim == solver.StatusUnbounded && !m.followRay(found.point, found.point.X, found.ray) {
		feasible, err := m.engine.solve(ctx)
		m.account.Elapsed += feasible.elapsed
		if err != nil {
			return err
		}
		m.account.Iterations += feasible.iterations
		m.followRay(found.point, feasible.point.X, found.ray)
	}
	m.point = found.point
	if found.claim != solver.StatusNoVerdict || m.account.Iterations < m.limits.Iterations { // or else the driver names its limit
		m.account.Ended = solver.Stalled(fmt.Sprintf("%s says %q", m.title, found.phrase))
	}
	notes.Text("says", found.phrase)
	return nil
}

// followRay looks along a ray for a point that shows the checker that the problem is unbounded, and makes
// that p. A ray is not exact, so it tries several distances, and leaves out the ray's least entries.
func (m *method) followRay(p *solver.Point, from, ray []float64) bool {
	checker, far := solver.NewChecker(m.problem.Problem()), m.problem.NewPoint()
	length := dense.MaxAbs(ray)
	for _, distance := range []float64{1e8, 1e6, 1e10, 1e4, 1e12, 0} {
		for _, negligible := range []float64{1e-6, 1e-3, 0} {
			far.X = slices.Clone(from)
			step := distance * (1 + dense.MaxAbs(from)) / length
			for k, v := range ray {
				if math.Abs(v) > negligible*length {
					far.X[k] += step * v
				}
			}
			if checker.Judge(far, m.limits) == solver.StatusUnbounded {
				p.Set(far)
				return true
			}
		}
	}
	return false
}

func (m *method) Close() {
	if !m.closed {
		m.closed, m.account.Output = true, m.engine.finish()
	}
}
