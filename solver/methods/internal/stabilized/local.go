package stabilized

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/conesweep/conesweep/solver"
	"github.com/conesweep/conesweep/solver/internal/bind"
	"github.com/conesweep/conesweep/solver/internal/linalg/dense"
	"github.com/conesweep/conesweep/solver/internal/linalg/spectral"
	"github.com/conesweep/conesweep/solver/matrix"
	"github.com/conesweep/conesweep/solver/methods/internal/parts/curvature"
	"github.com/conesweep/conesweep/solver/methods/internal/parts/footprint"
	"github.com/conesweep/conesweep/solver/methods/internal/parts/merit"
)

// Local takes full steps on the quadratic model of [SQSDP], with no line search. It stabilizes the model
// by sigma, the KKT residual at the iterate, so the stabilization vanishes as the iterates converge. That
// makes it fast near a solution, even one whose multipliers are not unique, and unreliable far from one.
//
// This is Algorithm 1 of Yamakawa's locally convergent stabilized SQSDP method, with the constants of
// that paper's Section 5. The paper starts from a point with sigma <= 1e-2 and does not say how to find
// one. Here stabilized-sqsdp runs first, as a warm-up that the trace marks, and takes its usual parameters.
//
// The paper takes a solution of subproblem (11) also where that is not convex. Our subproblem solver
// needs convexity, so there the Hessian goes through a [curvature.Convexifier], and the trace says so.
// A run in which sigma stops falling ends as stalled; it never returns to the warm-up.
var Local = solver.Algorithm{
	Name:    "local-sqsdp",
	Summary: "superlinearly convergent stabilized SQSDP of Yamakawa, after a warm-up",
	Params:  bind.Params(new(localParams).declare),
	New:     newLocal,
	Memory:  footprint.Newton(14, 96),
}

type localParams struct {
	warmUp         bool
	warmUpResidual float64
	stop           bind.Limit[float64]
	patience       bind.Limit[int]
	accuracy       float64
	sqsdp          sqsdpParams // of the warm-up
}

func (p *localParams) declare(b *bind.Binder) {
	b.Flag(&p.warmUp, "warmup", true, "run stabilized-sqsdp first; otherwise begin at the start, with zero multipliers")
	b.Real(&p.warmUpResidual, "warmup_residual", 1e-2, solver.Above(0), "the warm-up ends when sigma, (12), is at most this")
	b.RealLimit(&p.stop, "stop", 1e-14, solver.AtLeast(0), "the run stops when sigma is at most this; the paper has 1e-8")
	b.IntegerLimit(&p.patience, "patience", 30, 1, 10_000_000, "the run also stops after this many local iterations that do not halve sigma")
	b.Real(&p.accuracy, "local_gaptol", 1e-12, solver.Open(0, 1), "accuracy of a subproblem after the warm-up")
	p.sqsdp.declare(b)
}

type local struct {
	sqsdp    *sqsdp  // the warm-up; its point is the iterate throughout
	warm     bool    // the warm-up is over
	halvedAt float64 // sigma when it last halved
	idle     int     // iterations since then

	params      localParams
	problem     *solver.Evaluator
	residual    *merit.Residual
	subproblem  *subproblem
	convexifier *curvature.Convexifier
	center      *solver.Point
	projected   matrix.Blocks
	spectrum    spectral.Workspace
}

func newLocal(problem *solver.Evaluator, settings solver.Settings) (solver.Method, error) {
	var params localParams
	bind.Fill(params.declare, settings)
	convexifier := curvature.NewConvexifier(problem)
	convexifier.Borrows = true
	return &local{
		sqsdp: startSQSDP(problem, params.sqsdp), warm: !params.warmUp, halvedAt: math.Inf(1), params: params, problem: problem,
		residual: merit.NewResidual(problem), subproblem: newSubproblem(problem),
		convexifier: convexifier, center: problem.NewPoint(), projected: matrix.NewBlocks(problem.Layout),
	}, nil
}

func (m *local) Point() *solver.Point { return m.sqsdp.point }

func (m *local) State(s *solver.State) {
	m.sqsdp.State(s)
	s.Bool(&m.warm)
	s.Float(&m.halvedAt)
	s.Int(&m.idle)
}

func (m *local) Step(ctx context.Context, notes *solver.Notes) error {
	point := m.Point()
	sigma := m.distance(point)
	m.warm = m.warm || sigma <= m.params.warmUpResidual
	if !m.warm {
		return m.warmUp(ctx, notes)
	}

	// Step 1: the termination criterion.
	if sigma <= m.problem.Tighten(m.params.stop.Value) {
		return solver.Stalled(fmt.Sprintf("the residual sigma is at or below %v", m.params.stop))
	}
	m.idle++
	if sigma <= m.halvedAt/2 {
		m.halvedAt, m.idle = sigma, 0
	} else if m.idle >= m.params.patience.Value {
		return m.giveUp(ctx, notes)
	}

	// Step 2: the stabilized subproblem (11).
	notes.Text("phase", "local")
	notes.Number("sigma", sigma)
	solution, err := m.solveSubproblem(ctx, point, max(sigma, leastStabilization), notes)
	if err != nil {
		return err
	}

	// Step 3: a unit step, and the subproblem's multipliers.
	notes.Step = 1
	dense.Axpy(1, point.X, solution.X)
	point.Set(solution)
	return nil
}

// warmUp is an iteration of stabilized-sqsdp, which names the phase itself if it ends in a certificate.
func (m *local) warmUp(ctx context.Context, notes *solver.Notes) error {
	err := m.sqsdp.Step(ctx, notes)
	if !slices.ContainsFunc(notes.Details, func(d solver.Detail) bool { return d.Name == "phase" }) {
		notes.Text("phase", "warm-up")
	}
	return err
}

// giveUp ends a run that does not converge, with a certificate if the problem proves infeasible.
func (m *local) giveUp(ctx context.Context, notes *solver.Notes) error {
	if m.idle == m.params.patience.Value && m.sqsdp.certify(ctx) {
		notes.Text("phase", "certificate")
		return nil
	}
	return cmp.Or(ctx.Err(), solver.Stalled(fmt.Sprintf("the residual sigma has not halved in as many iterations as %v: the iterate is not near enough to a regular solution", m.params.patience)))
}

// distance returns sigma, the KKT residual (12), which estimates the distance to a solution.
func (m *local) distance(p *solver.Point) float64 {
	values := m.problem.Values(p.X)
	copy(m.projected.Data, values.Matrix.Data)
	dense.Axpy(-1, p.Z.Data, m.projected.Data)
	m.spectrum.Clamp(m.projected, 0, math.Inf(1))
	dense.Axpy(-1, values.Matrix.Data, m.projected.Data)
	return m.residual.Stationarity(p) + dense.Norm(values.Equalities) + dense.Norm(m.projected.Data)
}

// solveSubproblem returns (xi, zeta, Sigma), with the exact Hessian wherever that gives a convex problem.
func (m *local) solveSubproblem(ctx context.Context, p *solver.Point, sigma float64, notes *solver.Notes) (*solver.Point, error) {
	const floorShare = 1e-2 // of sigma, so that H tends to the Hessian as fast as the quadratic rate needs
	s := m.subproblem
	convex := s.build(p, p, sigma, 1, 0) <= 1e-12*s.Hessian.MaxAbs()
	if !convex {
		s.setHessian(p)
		if err := m.convexifier.Apply(ctx, s.Hessian, p, floorShare*min(1, sigma)); err != nil {
			return nil, err
		}
		m.convexifier.Note(notes)
		m.subtractMultiplier(m.convexifier.Borrowed())
	}
	if err := s.solver.SolveConsistent(ctx, "stabilized", s.Problem, m.problem.Tighten(m.params.accuracy)); err != nil {
		return nil, err
	}
	if !convex {
		m.convexifier.Correct(s.solver.Point, p.X)
	}
	return s.solver.Point, nil
}

// subtractMultiplier rewrites the subproblem for the multiplier Sigma - part.
func (m *local) subtractMultiplier(part matrix.Blocks) {
	s := m.subproblem
	derivatives := *s.Derivatives
	derivatives.Gradient = slices.Clone(s.Gradient)
	s.Operator.Adjoint(derivatives.Gradient, -1, part)
	m.center.Set(s.Center)
	dense.Axpy(-1, part.Data, m.center.Z.Data)
	s.Derivatives, s.Center = &derivatives, m.center
}
