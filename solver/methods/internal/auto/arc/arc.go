// Package arc is auto's own interior-point method, whose steps bend with the constraints.
package arc

import (
	"context"
	"math"

	"github.com/conesweep/conesweep/solver"
	"github.com/conesweep/conesweep/solver/internal/linalg/blockwise"
	"github.com/conesweep/conesweep/solver/internal/linalg/dense"
	"github.com/conesweep/conesweep/solver/internal/linalg/schur"
	"github.com/conesweep/conesweep/solver/internal/linalg/sparse"
	"github.com/conesweep/conesweep/solver/matrix"
	"github.com/conesweep/conesweep/solver/methods/internal/parts/merit"
	"github.com/conesweep/conesweep/solver/methods/internal/parts/phase1"
	"github.com/conesweep/conesweep/solver/methods/internal/parts/primaldual"
)

// method keeps X(x) positive definite, and minimizes
//
//	f - mu (log det X - <W, X>) - c'g + |g|^2 / (2 sigma)
//
// by primal-dual Newton steps, with c the multipliers at the last change of mu. It differs from ipm in
// three ways, which matter where bilinear constraints keep ipm's steps short:
//
//   - The linear term <W, X> stops the barrier from rewarding an X that grows without bound.
//   - A step follows a parabola that bends with the constraints.
//   - The damping and the test that lowers mu use the barrier's own metric, so neither depends on the
//     variables' scale.
type method struct {
	point      *solver.Point
	started    bool
	barrier    float64       // mu
	growthCost matrix.Blocks // W
	shift      float64       // sigma
	center     []float64     // c
	damping    float64       // for the next step; 0 is Newton's method
	waited     int           // iterations at this mu
	fullDual   bool          // the last step of Z was a whole one

	*primaldual.Newton
	here      solver.Values // at the iterate
	gradient  []float64     // of the merit function
	metric    *sparse.Matrix
	diagonal  []float64    // of the metric
	convex    *convexifier // made when it is first needed
	normal    schur.Normal
	bend      *solver.Point // the parabola's second-order term
	trial     *solver.Point
	clearance matrix.Blocks
	factor    *blockwise.Factor
}

const (
	// toBoundary is the fraction of the way to the boundary that a step may go.
	toBoundary = 0.95
	// leastDamping is the damping of a model that is not convex, if the steps ask for no more.
	leastDamping = 0.02
)

// New starts the method. It is not applicable where phase 1 finds no interior point.
func New(problem *solver.Evaluator) solver.Method {
	n, m, layout := problem.Variables, problem.Equalities, problem.Layout
	return &method{
		point: problem.NewPoint(), growthCost: matrix.NewBlocks(layout), center: make([]float64, m),
		Newton: primaldual.NewNewton(problem, "hkm"), here: solver.Values{Equalities: make([]float64, m), Matrix: matrix.NewBlocks(layout)},
		gradient: make([]float64, n), metric: sparse.New(n), diagonal: make([]float64, n),
		bend: problem.NewPoint(), trial: problem.NewPoint(), clearance: matrix.NewBlocks(layout), factor: blockwise.NewFactor(layout),
	}
}

func (m *method) Point() *solver.Point { return m.point }

func (m *method) State(s *solver.State) {
	s.Point(m.point)
	s.Bool(&m.started, &m.fullDual)
	s.Float(&m.barrier, &m.shift, &m.damping)
	s.Floats(m.center, m.growthCost.Data)
	s.Int(&m.waited)
}

func (m *method) Step(ctx context.Context, notes *solver.Notes) error {
	const patience, centered = 100, 0.03
	if !m.started {
		if err := m.start(ctx); err != nil {
			return err
		}
	}
	m.waited++
	if m.waited > patience || m.barrier < primaldual.LeastBarrier || dense.MaxAbs(m.point.Z.Data) > 1e20 {
		return solver.Stalled("the barrier parameter has stopped falling or is too small, or the multipliers are too large")
	}
	v := m.Problem.Values(m.point.X)
	copy(m.here.Equalities, v.Equalities)
	copy(m.here.Matrix.Data, v.Matrix.Data)

	damping, err := m.factorDamped(ctx)
	if err != nil {
		return err
	}
	slope, err := m.findDirection()
	lowered := err == nil && m.fullDual && -slope*max(1, damping) <= centered*m.barrier*m.order() && !m.lagging()
	if lowered {
		m.lowerBarrier()
		slope, err = m.findDirection()
	}
	if err != nil {
		return err
	}
	step, err := m.searchArc(ctx, slope, damping)
	if err != nil {
		return err
	}
	if step == 0 && damping > 1e8 {
		return solver.Stalled("the line search finds no decrease of the barrier function")
	}
	m.advance(step, damping)
	if lowered {
		m.shift = max(m.shift/5, 1e-10)
	}
	notes.Step = step
	notes.Number("barrier", m.barrier)
	notes.Number("damping", damping)
	return nil
}

func (m *method) order() float64 { return float64(max(1, m.Problem.Layout.Order())) }

func (m *method) start(ctx context.Context) error {
	const slack = 10 // the factor by which X may outgrow its start before <W, X> outweighs the barrier
	if err := m.Enter(ctx, m.point, phase1.Thorough); err != nil {
		return err
	}
	size := merit.ObjectiveSize(m.Problem, m.point.X)
	m.barrier, m.shift, m.started = size/m.order(), 0.1/size, true
	dense.Axpy(1.0/slack, m.point.Z.Data, m.growthCost.Data)
	dense.Scale(m.barrier, m.point.Z.Data)
	return nil
}

// lagging reports whether a few more steps at this mu should come first: the gap is negligible, and
// yet the gradient of the Lagrangian is not. A smaller mu would only add rounding errors to it.
func (m *method) lagging() bool {
	const negligible, steps = 1e-8, 5
	gap := m.barrier * m.order()
	if gap > negligible*merit.ObjectiveSize(m.Problem, m.point.X) || m.waited > steps {
		return false
	}
	d := m.Problem.Derivatives(m.point.X)
	d.LagrangianGradient(m.trial.X, 1, m.point.Y, m.point.Z)
	d.Operator.Adjoint(m.trial.X, m.barrier, m.growthCost)
	return dense.Norm(m.trial.X) > 100*gap
}

// lowerBarrier moves on to the next barrier problem. After one that took a single step it goes
// further, and shrinks W, whose term in the gradient would otherwise stay larger than the gap.
func (m *method) lowerBarrier() {
	m.barrier /= 5
	if m.waited <= 1 {
		m.barrier /= 2
		dense.Scale(0.3, m.growthCost.Data)
	}
	m.waited = 0
	dense.Axpy(-1/m.shift, m.here.Equalities, m.center)
}

// factorDamped factors G + H, damped if the last steps were poor or the model is not convex.
func (m *method) factorDamped(ctx context.Context) (damping float64, err error) {
	if err := m.Assemble(ctx, m.point, nil); err != nil {
		return 0, err
	}
	m.trial.Set(m.point)
	dense.Axpy(-m.barrier, m.growthCost.Data, m.trial.Z.Data)
	system := m.System
	hessian, jacobian := m.Problem.Hessian(m.trial, 1), m.Problem.Derivatives(m.point.X).Jacobian
	m.metric.Set(system.M)
	system.M.AddEntries(hessian)
	if m.damping < leastDamping && system.FactorIfConvex(jacobian, m.shift) {
		return 0, nil
	}
	m.normal.Add(m.metric, 1/m.shift, jacobian, m.Problem.Equalities)
	m.metric.Diagonal(m.diagonal)
	for i, x := range m.point.X {
		// A variable that no constraint holds needs a scale too. The system gets the same term as the metric.
		floor := 1e-6*m.barrier/(1+x*x) + 1e-14*m.diagonal[i]
		m.metric.AddAt(i, i, floor)
		system.M.AddAt(i, i, floor)
	}
	damping = max(m.damping, leastDamping)
	if !m.factorConvexified(hessian, jacobian, damping) {
		return 0, primaldual.ErrSingular
	}
	return damping, nil
}

// findDirection solves the Newton equations, and returns the slope of the merit function. It leaves
// y - c in step.Y, and mu X^-1 in step.Z.
func (m *method) findDirection() (slope float64, err error) {
	d, step := m.Problem.Derivatives(m.point.X), m.Delta
	copy(step.Z.Data, m.Inverse.Data)
	dense.Scale(m.barrier, step.Z.Data)
	d.LagrangianGradient(m.gradient, 1, m.center, step.Z)
	d.Operator.Adjoint(m.gradient, m.barrier, m.growthCost)
	copy(step.X, m.gradient)
	copy(step.Y, m.here.Equalities)
	dense.Scale(-1, step.X)
	dense.Scale(-1, step.Y)
	m.System.Solve(step.X, step.Y)
	d.Jacobian.Adjoint(m.gradient, 1/m.shift, m.here.Equalities)
	clear(m.MatrixDelta.Data)
	d.Operator.Apply(m.MatrixDelta, 1, step.X)
	return min(0, dense.Dot(m.gradient, step.X)), primaldual.Finite(step)
}

// advance moves to the trial point, and sets the next damping by the length of the step.
func (m *method) advance(step, damping float64) {
	m.damping = damping
	switch {
	case step < 0.1:
		m.damping = max(4*damping, leastDamping)
	case step < 0.5:
		m.damping *= 2
	case step >= 0.5:
		m.damping /= 4
	}
	m.fullDual = false
	if step == 0 {
		return
	}
	copy(m.point.X, m.trial.X)
	dense.Scale(1-step, m.point.Y)
	dense.Axpy(step, m.center, m.point.Y)
	dense.Axpy(step, m.Delta.Y, m.point.Y)

	dense.Axpy(-1, m.point.Z.Data, m.Delta.Z.Data)
	dense.Axpy(-max(1, damping), m.Weigh(m.MatrixDelta).Data, m.Delta.Z.Data)
	dualStep := min(step, toBoundary*m.Dual.Reach(m.Delta.Z))
	for !m.factor.OfStep(m.point.Z, dualStep, m.Delta.Z) && dualStep > 0 {
		dualStep = math.Floor(dualStep*800) / 1000
	}
	dense.Axpy(dualStep, m.Delta.Z.Data, m.point.Z.Data)
	m.fullDual = dualStep > 0.99
}
