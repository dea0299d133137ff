// Package stabilized holds the stabilized sequential quadratic semidefinite programming methods.
package stabilized

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/conesweep/conesweep/solver"
	"github.com/conesweep/conesweep/solver/internal/bind"
	"github.com/conesweep/conesweep/solver/internal/linalg/dense"
	"github.com/conesweep/conesweep/solver/methods/internal/parts/descent"
	"github.com/conesweep/conesweep/solver/methods/internal/parts/footprint"
	"github.com/conesweep/conesweep/solver/methods/internal/parts/merit"
)

// SQSDP solves a quadratic model of the problem in each iteration, and searches along its solution on an
// augmented Lagrangian. The model's constraints may be violated in proportion to the change of the
// multipliers, so it has a solution even where the linearized constraints have none. New multipliers are
// taken if the violation has fallen enough (a V-iterate), if the optimality error has (an O-iterate), or if
// the augmented Lagrangian is nearly minimized (an M-iterate). Otherwise the old ones stay (an F-iterate).
//
// This is Algorithm 4 of Yamakawa and Okuno, "A stabilized sequential quadratic semidefinite
// programming method for degenerate nonlinear semidefinite programs". Equation numbers are theirs, and
// the defaults are those of their Section 6. They print no values for c1 and c2.
//
// The paper leaves H open. Here it is the Hessian of the Lagrangian; after an F-iterate, which keeps the
// old multipliers, it takes those of the merit function, whose curvature it then has. A run that ends at
// an infeasible point gets one more iteration, marked phase=certificate, whose multipliers prove it.
// An F-iterate that has not moved would only be repeated, so it ends the run, unless early_stop is false.
var SQSDP = solver.Algorithm{
	Name:    "stabilized-sqsdp",
	Summary: "stabilized SQSDP of Yamakawa and Okuno; needs no constraint qualification",
	Params:  bind.Params(new(sqsdpParams).declare),
	New:     newSQSDP,
	Memory:  footprint.Newton(7, 68),
}

type sqsdpParams struct {
	firstStabilization float64
	firstVThreshold    float64
	firstOThreshold    float64
	firstMThreshold    float64
	leastMThreshold    bind.Limit[float64]
	stopsEarly         bool
	lesserWeight       float64
	residualPower      float64
	decrease           float64
	slopeBound         float64
	shrink             float64
	stationaryGradient float64
	leastEigenvalue    float64
	shiftFactor        float64
	truncated          bool
	accuracy           float64
	descentShare       float64
	residualShare      float64
	bounds             merit.Bounds
}

func (p *sqsdpParams) declare(b *bind.Binder) {
	b.Real(&p.firstStabilization, "sigma0", 0.1, solver.Above(0), "first stabilization, the inverse of the penalty")
	b.Real(&p.firstVThreshold, "phi0", 1e3, solver.Above(0), "first threshold of a V-iterate")
	b.Real(&p.firstOThreshold, "psi0", 1e3, solver.Above(0), "first threshold of an O-iterate")
	b.Real(&p.firstMThreshold, "gamma0", 0.1, solver.Above(0), "first threshold of an M-iterate")
	b.RealLimit(&p.leastMThreshold, "gamma_min", 1e-12, solver.AtLeast(0), "the run stops when the threshold of an M-iterate falls to this; the paper has 1e-6")
	b.Flag(&p.stopsEarly, "early_stop", true, "stop at an F-iterate that has not moved; the paper goes on to its iteration limit")
	b.Real(&p.lesserWeight, "kappa", 1e-5, solver.Open(0, 1), "weight of the lesser residual in the tests for V- and O-iterates")
	b.Real(&p.residualPower, "sigma_power", 1.5, solver.Above(0), "power of the residual that bounds the next stabilization")
	b.Real(&p.decrease, "tau", 1e-4, solver.Open(0, 1), "sufficient decrease in the line search")
	b.Real(&p.slopeBound, "omega", 1e-4, solver.Open(0, 1), "the line search asks for a slope of at most omega |p|^2")
	b.Real(&p.shrink, "beta", 0.5, solver.Open(0, 1), "factor by which the line search shortens a step")
	b.Real(&p.stationaryGradient, "stationary", 1e-6, solver.AtLeast(0), "gradient of the merit function below which no subproblem is solved")
	b.Real(&p.leastEigenvalue, "shift", 1e-5, solver.Above(0), "least eigenvalue of a subproblem that had to be made convex")
	b.Real(&p.shiftFactor, "shift_factor", 1, solver.AtLeast(1), "multiple of the most negative eigenvalue that is added to make it so; try 2 on nonconvex problems")
	b.Either(&p.truncated, "subproblem", "full", "truncated", "solve subproblems to gaptol, or only until (35) and (36) hold")
	b.Real(&p.accuracy, "gaptol", 1e-10, solver.Open(0, 1), "accuracy of a full subproblem")
	b.Real(&p.descentShare, "c1", 0.5, solver.Open(0, 1), "share of the exact descent that a truncated subproblem must give, (35)")
	b.Real(&p.residualShare, "c2", 1, solver.Above(0), "residual that a truncated subproblem may leave, relative to its descent, (36)")
	p.bounds.Declare(b)
}

type sqsdp struct {
	params sqsdpParams
	traced bool // it runs for its own sake, so the trace gets the paper's measures

	point         *solver.Point
	stabilization float64 // sigma
	vThreshold    float64 // phi
	oThreshold    float64 // psi
	mThreshold    float64 // gamma
	minimizing    bool    // the last iterate was an F-iterate
	exhausted     bool    // the subproblem after an F-iterate was too inaccurate to meet (35)
	certified     bool    // the multipliers are a certificate of infeasibility

	trial      *solver.Point // the next x, with the proposed multipliers y-bar and Z-bar
	gradient   []float64     // of the merit function
	merit      *merit.Augmented
	residual   *merit.Residual
	safeguard  *merit.Safeguard
	subproblem *subproblem
	search     descent.Armijo
	problem    *solver.Evaluator
}

func newSQSDP(problem *solver.Evaluator, settings solver.Settings) (solver.Method, error) {
	var params sqsdpParams
	bind.Fill(params.declare, settings)
	m := startSQSDP(problem, params)
	m.traced = true
	return m, nil
}

// NewNear starts [SQSDP] at a point that is already close to a solution, to gain its last digits.
func NewNear(problem *solver.Evaluator, from *solver.Point) solver.Method {
	var params sqsdpParams
	bind.Fill(params.declare, nil)
	params.firstStabilization, params.stationaryGradient = 1e-4, 1e-12
	m := startSQSDP(problem, params)
	m.point.Set(from)
	return m
}

func startSQSDP(problem *solver.Evaluator, params sqsdpParams) *sqsdp {
	return &sqsdp{
		params:        params,
		point:         problem.NewPoint(),
		stabilization: params.firstStabilization,
		vThreshold:    params.firstVThreshold,
		oThreshold:    params.firstOThreshold,
		mThreshold:    params.firstMThreshold,
		trial:         problem.NewPoint(),
		gradient:      make([]float64, problem.Variables),
		merit:         merit.NewAugmented(problem),
		residual:      merit.NewResidual(problem),
		safeguard:     merit.NewSafeguard(params.bounds),
		subproblem:    newSubproblem(problem),
		problem:       problem,
		search:        descent.Armijo{Decrease: params.decrease, Shrink: params.shrink},
	}
}

func (m *sqsdp) Point() *solver.Point { return m.point }

func (m *sqsdp) State(s *solver.State) {
	s.Point(m.point)
	s.Float(&m.stabilization, &m.vThreshold, &m.oThreshold, &m.mThreshold)
	s.Bool(&m.minimizing, &m.exhausted, &m.certified)
}

func (m *sqsdp) Step(ctx context.Context, notes *solver.Notes) (err error) {
	if m.certified {
		return solver.Stalled("the point is infeasible, and no small step lowers the violation")
	}
	err = m.iterate(ctx, notes)
	if _, stopped := errors.AsType[*solver.Stop](err); stopped || err == nil && m.exhausted {
		m.certified = m.certify(ctx)
		if m.certified {
			notes.Text("phase", "certificate")
			return nil
		}
		return cmp.Or(ctx.Err(), err)
	}
	return err
}

// iterate is the loop of Algorithm 4.
func (m *sqsdp) iterate(ctx context.Context, notes *solver.Notes) error {
	if m.mThreshold <= m.problem.Tighten(m.params.leastMThreshold.Value) {
		return solver.Stalled(fmt.Sprintf("gamma, the threshold of an M-iterate, is at or below %v", m.params.leastMThreshold))
	}
	notes.Number("sigma", m.stabilization)
	m.merit.Set(m.stabilization, m.point)

	// Step 1: decrease the merit function F, and propose multipliers.
	if m.meritSlope(m.point.X) <= m.problem.Tighten(m.params.stationaryGradient) {
		m.trial.Set(m.merit.Estimate(m.point.X))
	} else if err := m.decreaseMerit(ctx, notes); err != nil {
		return err
	}

	// Step 2: decide on the multipliers.
	minimized := m.meritSlope(m.trial.X) <= m.mThreshold // (8)
	moved := !slices.Equal(m.trial.X, m.point.X)
	kind := m.updateMultipliers(minimized)
	if kind == "F" && !moved && m.params.stopsEarly {
		return solver.Stalled("the line search finds no decrease of the merit function")
	}
	m.minimizing = kind == "F"
	notes.Text("iterate", kind)
	notes.Number("gamma", m.mThreshold)
	if m.traced {
		m.residual.NoteSequential(m.point, notes)
	}

	// Step 3: strengthen the penalty, (10).
	if minimized {
		residual := m.residual.Violation(m.point.X) + m.residual.Optimality(m.point)
		m.stabilization = max(min(m.stabilization/2, math.Pow(residual, m.params.residualPower)), leastStabilization)
	}
	return nil
}

// meritSlope leaves the gradient (4) at x in m.gradient, and returns its norm.
func (m *sqsdp) meritSlope(x []float64) float64 {
	m.merit.Gradient(m.gradient, x)
	return dense.Norm(m.gradient)
}

// decreaseMerit solves the subproblem (25) and searches along its solution, (37).
func (m *sqsdp) decreaseMerit(ctx context.Context, notes *solver.Notes) error {
	curved := m.point
	if m.minimizing {
		curved = m.merit.Estimate(m.point.X)
	}
	shift := m.subproblem.build(m.point, curved, m.stabilization, m.params.shiftFactor, m.params.leastEigenvalue)
	solution, iterations, err := m.inexactQSDP(ctx)
	if err != nil {
		return err
	}
	notes.Number("inner_iterations", float64(iterations))
	notes.Number("shift", shift)

	m.exhausted = m.minimizing && !m.descends(solution)

	direction := solution.X
	m.trial.Set(solution)
	copy(m.trial.X, m.point.X)
	slope := max(dense.Dot(m.gradient, direction), -m.params.slopeBound*dense.Dot(direction, direction))
	notes.Step, err = m.search.Search(ctx, m.merit.Value, m.trial.X, direction, min(slope, 0))
	return err
}

// descends reports whether an iterate of the subproblem is a good enough direction of descent, (35).
func (m *sqsdp) descends(iterate *solver.Point) bool {
	projection := m.merit.Estimate(m.point.X).Z // [T]+
	exact := m.subproblem.curvature(iterate.X) + m.stabilization*squaredDistance(iterate.Z.Data, projection.Data)
	return dense.Dot(m.gradient, iterate.X) <= -m.params.descentShare*exact
}

// inexactQSDP solves the subproblem as in Algorithm 3. A full solve also goes on until (35) holds, since
// near a solution the descent can be smaller than gaptol.
func (m *sqsdp) inexactQSDP(ctx context.Context) (solution *solver.Point, iterations int, err error) {
	c2, gaptol := m.params.residualShare, m.problem.Tighten(m.params.accuracy)
	return m.subproblem.solve(ctx, func(iterate *solver.Point, inaccuracy float64) bool {
		if inaccuracy > gaptol && !m.params.truncated || !m.descends(iterate) {
			return false
		}
		return inaccuracy <= gaptol || m.subproblem.stationarity(iterate) <= -c2*dense.Dot(m.gradient, iterate.X) // (36)
	})
}

// updateMultipliers is Algorithm 2. It moves to the trial's x, and returns the kind of iterate.
func (m *sqsdp) updateMultipliers(minimized bool) string {
	kappa := m.params.lesserWeight
	violation, optimality := m.residual.Violation(m.trial.X), m.residual.Optimality(m.trial) // (7)
	switch {
	case violation+kappa*optimality <= m.vThreshold/2:
		m.point.Set(m.trial)
		m.vThreshold /= 2
		return "V"
	case kappa*violation+optimality <= m.oThreshold/2:
		m.point.Set(m.trial)
		m.oThreshold /= 2
		return "O"
	case minimized:
		m.point.Set(m.merit.Estimate(m.trial.X))
		m.safeguard.Project(m.point)
		m.mThreshold /= 2
		return "M"
	}
	copy(m.point.X, m.trial.X)
	return "F"
}

func squaredDistance(a, b []float64) float64 {
	sum := 0.0
	for i, v := range a {
		sum += (v - b[i]) * (v - b[i])
	}
	return sum
}
