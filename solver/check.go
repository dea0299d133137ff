package solver

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/conesweep/conesweep/solver/internal/judge"
	"github.com/conesweep/conesweep/solver/internal/linalg/dense"
	"github.com/conesweep/conesweep/solver/internal/linalg/spectral"
	"github.com/conesweep/conesweep/solver/matrix"
)

// Check judges a point that came from elsewhere, as [Solve] judges the last iterate of a run. If the point
// earns no verdict, the status is [StatusNoVerdict] and the message says where it fails most.
//
// If p.Y and p.Z.Data are both nil, Check finds the best multipliers for p.X within the time of the limits.
// That needs the built-in methods to be registered. The error is the context's, or says what is wrong with
// the arguments.
func Check(ctx context.Context, problem Problem, p *Point, limits Limits) (*Result, error) {
	if err := limits.check(); err != nil {
		return nil, err
	}
	began, c := time.Now(), NewChecker(problem)
	p = c.completed(p)
	point, bare := c.problem.NewPoint(), p.Y == nil && p.Z.Data == nil
	if len(p.X) != len(point.X) || !bare && (len(p.Y) != len(point.Y) || len(p.Z.Data) != len(point.Z.Data)) {
		return nil, fmt.Errorf("x, y and Z have %d, %d and %d numbers, but the problem needs %d, %d and %d",
			len(p.X), len(p.Y), len(p.Z.Data), len(point.X)-c.problem.Auxiliary, len(point.Y), len(point.Z.Data))
	}
	point.Set(p)
	c.measure(point)
	if bare && c.residuals.finite() {
		if err := c.findMultipliers(ctx, point, limits, thorough); err != nil {
			return nil, err
		}
		c.measure(point)
	}
	r, found := &Result{}, c.last(limits)
	if found.status == "" {
		found = finding{StatusNoVerdict, point}
		c.measure(point)
		r.Message = c.whyNot(limits)
	}
	c.conclude(r, found.point, found.status, limits)
	r.Status, r.Elapsed = found.status, time.Since(began)
	c.problem.present(r)
	return r, nil
}

// whyNot says why a point has no verdict. Unlike shortfall, it also explains one that is not finite.
func (c *Checker) whyNot(limits Limits) string {
	if what := c.undefined(c.point.X); what != "" {
		return what + " has no finite value or derivative at the point"
	}
	if !c.residuals.finite() {
		return "the residuals are not finite at the point"
	}
	message := c.shortfall(limits)
	if c.withZeros(slices.Repeat([]float64{1}, len(c.point.X)), limits) != nil {
		message += "; with its entries below the tolerance set to zero, it is a KKT point"
	}
	return message
}

// effort says when a search for multipliers gives up.
type effort bool

const (
	thorough effort = true  // when all has been tried
	hasty    effort = false // as soon as a verdict looks out of reach
)

// findMultipliers gives p the multipliers of the least residual that it finds.
//
// Those of the problem that [linearized] describes minimize <|X|, Z> + |grad L|^2 / (2 weight). The right
// weight balances the two at the size of the point's error, which is not known, so it tries several. It
// also tries two sets of units: those of the point mislead where a variable's derivatives all vanish there.
func (c *Checker) findMultipliers(ctx context.Context, p *Point, limits Limits, effort effort) error {
	const withinReach = 100 // times the tolerance
	if c.loaded().Flat() || len(p.Y)+len(p.Z.Data) == 0 {
		return nil
	}
	timed, cancel := context.WithTimeout(ctx, limits.Time)
	defer cancel()
	search := multiplierSearch{checker: c, limits: limits, best: p, least: c.rank(limits)}
	feasible := c.violation(limits.Criterion) <= limits.Tolerance
	fitted := Equilibrate(c.problem.problem)
	near := fitted.Near(p)
	for _, weight := range []float64{1e-7, 1e-10, 1e-4, 1e-1} {
		for _, units := range []*Equilibrated{near, fitted} {
			var err error
			c.interruptibly(timed, func() { err = search.try(timed, units, weight) })
			if err != nil && timed.Err() == nil {
				return err
			}
			hopeless := !feasible || search.least > withinReach*limits.Tolerance
			if search.least <= limits.Tolerance || timed.Err() != nil || effort == hasty && hopeless {
				return ctx.Err()
			}
		}
	}
	return nil
}

// multiplierSearch keeps the best multipliers for one x.
type multiplierSearch struct {
	checker *Checker
	limits  Limits
	best    *Point
	least   float64 // the rank of best
}

// consider returns the rank of a candidate, and keeps it if it is the best.
func (s *multiplierSearch) consider(candidate *Point) float64 {
	s.checker.measure(candidate)
	rank := s.checker.rank(s.limits)
	if rank < s.least {
		s.best.Set(candidate)
		s.least = rank
	}
	return rank
}

// try solves one linearized problem with auto, and considers the multipliers of each iterate. Last, it
// considers a correction of the best ones.
func (s *multiplierSearch) try(ctx context.Context, units *Equilibrated, weight float64) error {
	const iterations, patience = 80, 8
	auto, err := FindAlgorithm("auto")
	if err != nil {
		return err
	}
	c := s.checker
	trial := c.problem.NewPoint()
	units.Lower(trial, s.best)
	method, err := auto.New(NewEvaluator(linearize(units, trial.X, weight)), nil)
	own, idle := math.Inf(1), 0
	for k := 0; k < iterations && idle < patience && err == nil; k++ {
		err = method.Step(ctx, &Notes{})
		if err != nil {
			break
		}
		units.Lift(trial, method.Point())
		copy(trial.X, s.best.X)
		rank := s.consider(trial)
		idle++
		if rank < 0.9*own || !(own < 1e-3) {
			own, idle = min(own, rank), 0
		}
	}
	if _, stopped := errors.AsType[*Stop](err); err != nil && !stopped {
		return err
	}
	c.measure(s.best)
	s.consider((*Point)(judge.Balanced((*judge.Point)(s.best), (*judge.Values)(c.values), (*judge.Derivatives)(c.derivatives))))
	return nil
}

// rank orders candidates: it is the residual of the last point measured. Where that is all violation, which
// multipliers cannot change, stationarity and the gap break the tie.
func (c *Checker) rank(limits Limits) float64 {
	c.scaled()
	return c.residual(limits.Criterion) + 1e-3*(c.errors.Stationarity+c.errors.Gap.Error)
}

// linearized is the problem of minimizing d'grad f + weight |d|^2 / 2 subject to J d = 0 and |X| + A d psd.
type linearized struct {
	structure   Structure
	slack       matrix.Blocks // |X|
	derivatives *Derivatives
	weight      float64
}

func linearize(problem Problem, x []float64, weight float64) *linearized {
	e := NewEvaluator(problem)
	s := Structure{Variables: e.Variables, Equalities: e.Equalities, Layout: e.Layout, Affine: true, Quadratic: true}
	slack := e.Values(x).Matrix
	new(spectral.Workspace).Map(slack, math.Abs)
	return &linearized{s, slack, e.Derivatives(x), weight}
}

func (l *linearized) Structure() Structure { return l.structure }

func (l *linearized) Evaluate(d []float64, out *Values) {
	out.Objective = dense.Dot(l.derivatives.Gradient, d) + l.weight*dense.Dot(d, d)/2
	l.derivatives.Jacobian.Apply(out.Equalities, 1, d)
	copy(out.Matrix.Data, l.slack.Data)
	l.derivatives.Operator.Apply(out.Matrix, 1, d)
}

func (l *linearized) Differentiate(d []float64, out *Derivatives) {
	copy(out.Gradient, l.derivatives.Gradient)
	dense.Axpy(l.weight, d, out.Gradient)
	out.Jacobian.Entries = append(out.Jacobian.Entries, l.derivatives.Jacobian.Entries...)
	for b, terms := range l.derivatives.Operator.Terms {
		out.Operator.Terms[b] = append(out.Operator.Terms[b], terms...)
	}
}

func (l *linearized) Hessian(p *Point, weight float64, out *matrix.Symmetric) {
	for k := range p.X {
		out.Add(k, k, weight*l.weight)
	}
}
