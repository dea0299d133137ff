package interior

import (
	"context"
	"math"

	"github.com/conesweep/conesweep/solver"
	"github.com/conesweep/conesweep/solver/internal/bind"
	"github.com/conesweep/conesweep/solver/methods/internal/parts/primaldual"
)

// Local takes full Newton steps on the equations of [IPM], with no line search, and lets the barrier
// parameter fall faster than the KKT residual. That converges superlinearly, but only from a point near
// both a solution and the central path. So ipm runs first, as a warm-up.
//
// This is Algorithm 5.3 for the AHO direction, and Algorithm 5.4 for the scaled ones.
var Local = solver.Algorithm{
	Name:    "ipm-local",
	Summary: "superlinearly convergent interior-point steps of Yamashita and Yabe, after a warm-up",
	Params:  bind.Params(new(localParams).declare),
	New:     newLocal,
	Memory:  solver.DenseMemory(7, 52),
}

type localParams struct {
	extraPower       float64
	barrierScale     float64
	warmUp           bool
	warmUpResidual   float64
	warmUpCentrality float64
	global           globalParams // with the exact Hessian
}

func (p *localParams) declare(b *bind.Binder) {
	b.Choice(&p.global.direction, "direction", []string{aho, hkm, nt}, "one unscaled Newton step an iteration, or two scaled ones")
	b.Real(&p.extraPower, "tau", 0.3, solver.Open(0, 1), "the barrier parameter is xi |r|^(1 + tau) / sqrt(order); the scaled directions need tau < 1/3")
	b.Real(&p.barrierScale, "xi", 1, solver.Above(0), "see tau")
	b.Flag(&p.warmUp, "warmup", true, "run ipm first; otherwise begin at the interior start")
	b.Real(&p.warmUpResidual, "warmup_residual", 1e-2, solver.Above(0), "the warm-up ends at the first barrier KKT point with at most this KKT residual")
	b.Real(&p.warmUpCentrality, "warmup_mc", 0.1, solver.Open(0, 1), "that point's barrier KKT residual is at most warmup_mc times the barrier parameter")
	p.global.declareStart(b)
	p.global.declareSteps(b)
}

type local struct {
	params localParams

	*global      // the warm-up; its point is the iterate throughout
	warm    bool // the warm-up is over

	unscaled *unscaledNewton
}

func newLocal(problem *solver.Evaluator, settings solver.Settings) (solver.Method, error) {
	var params localParams
	bind.Fill(params.declare, settings)
	m := &local{params: params, global: newIPM(problem, params.global), warm: !params.warmUp}
	if params.global.direction == aho {
		m.unscaled = newUnscaledNewton(problem)
	}
	return m, nil
}

func (m *local) State(s *solver.State) {
	m.global.State(s)
	s.Bool(&m.warm)
}

func (m *local) Step(ctx context.Context, notes *solver.Notes) error {
	if !m.started {
		return m.start(ctx, notes)
	}
	residual := m.newton.Residual(m.point, 0, 0) // |r_0|
	small := residual <= m.params.warmUpResidual
	// Theorems 5.6 and 5.7 start from a point that is also close to the central path.
	m.warm = m.warm || small && m.newton.Residual(m.point, m.barrier, 0) <= m.params.warmUpCentrality*m.barrier
	if !m.warm {
		notes.Text("phase", "warm-up")
		if !small {
			m.lowerBarrier()
		}
		return m.dampedStep(ctx, notes)
	}

	// Step 2.1: the barrier parameter, (5.22).
	order := float64(max(1, m.problem.Layout.Order()))
	m.barrier = m.params.barrierScale * math.Pow(residual, 1+m.params.extraPower) / math.Sqrt(order)
	notes.Step = 1
	notes.Text("phase", "local")
	notes.Number("barrier", m.barrier)

	if m.unscaled != nil {
		if err := m.unscaled.solve(ctx, m.point, m.hessian.At(m.point, 1).Full(), m.barrier); err != nil {
			return err
		}
		return m.unitStep(m.unscaled.step)
	}
	// Steps 2.2 and 2.3.
	for range 2 {
		if err := m.scaledStep(ctx); err != nil {
			return err
		}
	}
	return nil
}

func (m *local) scaledStep(ctx context.Context) error {
	if err := m.newton.Assemble(ctx, m.point, m.hessian.At(m.point, 1)); err != nil {
		return err
	}
	if !m.newton.System.FactorCarefully(m.problem.Derivatives(m.point.X).Jacobian, 0) {
		return primaldual.ErrSingular
	}
	if err := m.newton.Solve(m.point, m.barrier, 0); err != nil {
		return err
	}
	return m.unitStep(m.newton.Delta)
}

func (m *local) unitStep(step *solver.Point) error {
	move(m.trial, m.point, step, 1)
	if !m.newton.Interior(m.trial) {
		return solver.Stalled("a unit step leaves the interior: the iterate is not near enough to a nondegenerate solution")
	}
	m.point.Set(m.trial)
	return nil
}
