// Package interior holds the primal-dual interior-point methods of Section 5 of Yamashita and Yabe,
// "A survey of numerical methods for nonlinear semidefinite programming". Equation numbers are theirs.
// The survey prints no values for the constants, so the defaults are ours.
package interior

import (
	"context"
	"slices"

	"github.com/conesweep/conesweep/solver"
	"github.com/conesweep/conesweep/solver/internal/bind"
	"github.com/conesweep/conesweep/solver/internal/linalg/dense"
	"github.com/conesweep/conesweep/solver/methods/internal/parts/curvature"
	"github.com/conesweep/conesweep/solver/methods/internal/parts/descent"
	"github.com/conesweep/conesweep/solver/methods/internal/parts/footprint"
	progress "github.com/conesweep/conesweep/solver/methods/internal/parts/merit"
	"github.com/conesweep/conesweep/solver/methods/internal/parts/phase1"
	"github.com/conesweep/conesweep/solver/methods/internal/parts/primaldual"
)

// IPM keeps X and Z positive definite, and applies Newton's method to the KKT conditions with X Z = mu I
// in place of X Z = 0. A line search on a barrier function, with a penalty on the equalities, makes it
// converge from far away. The barrier parameter mu falls each time that the conditions nearly hold.
//
// This is Algorithm 5.1 with Algorithm 5.2 as its inner loop. An iteration is one Newton step.
//
// An exact G is shifted only until G + H is positive definite on the null space of the equalities,
// which keeps Newton's method intact near a solution; the survey shifts G until it is psd itself.
//
// (5.16) bounds the first trial step where X is linear. A problem says only whether all its constraints are, so
// otherwise the line search finds the boundary; first_step=survey tests X along each step.
var IPM = solver.Algorithm{
	Name:    "ipm",
	Summary: "primal-dual interior-point method of Yamashita, Yabe and Harada, with a line search",
	Params:  bind.Params(new(globalParams).declareIPM),
	New: func(problem *solver.Evaluator, settings solver.Settings) (solver.Method, error) {
		var params globalParams
		bind.Fill(params.declareIPM, settings)
		return newIPM(problem, params), nil
	},
	Memory: footprint.Newton(7, 52),
}

// Shifted is [IPM] with the equalities relaxed to g + mu y = 0. Its merit function can then penalize them
// by their squares, so it is differentiable and needs no penalty parameter besides mu.
//
// This is Algorithm 5.1 with Algorithm 5.5 as its inner loop. An iteration is one Newton step.
var Shifted = solver.Algorithm{
	Name:    "ipm-shifted",
	Summary: "interior-point method of Kato, Yabe and Yamashita, on shifted barrier KKT conditions",
	Params:  bind.Params(new(globalParams).declareShifted),
	New: func(problem *solver.Evaluator, settings solver.Settings) (solver.Method, error) {
		var params globalParams
		bind.Fill(params.declareShifted, settings)
		m := newGlobal(problem, params)
		m.merit = newSmoothMerit(m.newton, params)
		return m, nil
	},
	Memory: footprint.Newton(7, 52),
}

// shortestStep is the step length below which the line search has failed.
const shortestStep = 1e-12

// global is what the two line-search methods share. They differ in their merit function.
type global struct {
	params globalParams

	point   *solver.Point
	started bool    // the point is interior
	barrier float64 // mu
	damping float64 // the last shift of G that was needed
	hessian *curvature.Model
	merit   merit

	problem *solver.Evaluator
	newton  *primaldual.Newton
	trial   *solver.Point
}

func newGlobal(problem *solver.Evaluator, params globalParams) *global {
	return &global{
		params: params, point: problem.NewPoint(), barrier: params.firstBarrier, hessian: curvature.New(problem, params.hessian),
		problem: problem, newton: primaldual.NewNewton(problem, params.direction), trial: problem.NewPoint(),
	}
}

func newIPM(problem *solver.Evaluator, params globalParams) *global {
	m := newGlobal(problem, params)
	m.merit = newExactMerit(m.newton, params)
	return m
}

func (m *global) Point() *solver.Point { return m.point }

func (m *global) State(s *solver.State) {
	s.Point(m.point)
	s.Bool(&m.started)
	s.Float(&m.barrier, &m.damping)
	m.hessian.State(s)
	m.merit.state(s)
}

func (m *global) Step(ctx context.Context, notes *solver.Notes) error {
	if !m.started {
		return m.start(ctx, notes)
	}
	m.lowerBarrier()
	return m.dampedStep(ctx, notes)
}

// lowerBarrier is Algorithm 5.1: mu falls at an approximate barrier KKT point, (5.3).
func (m *global) lowerBarrier() {
	if m.newton.Residual(m.point, m.barrier, m.merit.shift(m.barrier)) <= m.params.centrality*m.barrier {
		m.barrier = max(m.barrier*m.params.barrierFactor, primaldual.LeastBarrier)
	}
}

// dampedStep is an iteration of Algorithm 5.2 or 5.5.
func (m *global) dampedStep(ctx context.Context, notes *solver.Notes) error {
	notes.Number("barrier", m.barrier)

	// Step 2: the search direction.
	if err := m.findDirection(ctx, notes); err != nil {
		return err
	}

	// Step 3: the step size, (5.16) to (5.19).
	slope, gamma := m.merit.slope(m.point, m.barrier, notes), m.params.toBoundary
	longest := min(1, gamma*m.newton.Dual.Reach(m.newton.Delta.Z))
	if m.problem.Affine || m.params.probes && m.linearAlongStep() {
		longest = min(longest, gamma*m.newton.Primal.Reach(m.newton.MatrixDelta))
	}
	before := m.merit.value(m.point, m.barrier) + m.merit.noise(m.point, m.barrier)
	step, err := descent.Backtrack(ctx, longest, m.params.shrink, func(step float64) bool {
		m.merit.move(m.trial, m.point, step)
		return descent.Decreased(before, m.merit.value(m.trial, m.barrier), m.params.decrease*step*slope)
	})
	switch {
	case err != nil:
		return err
	case step < shortestStep || slices.Equal(m.trial.X, m.point.X) && slices.Equal(m.trial.Z.Data, m.point.Z.Data) && slices.Equal(m.trial.Y, m.point.Y):
		return solver.Stalled("the line search finds no decrease of the merit function")
	}

	// Step 4: update.
	notes.Step = step
	m.hessian.Update(m.point.X, m.trial, 1)
	m.hessian.Bound(m.params.hessian.MaxCondition, notes) // Theorem 5.4 needs bounds on G
	m.point.Set(m.trial)
	return nil
}

// linearAlongStep reports whether a full step changes X as its linearization does, up to rounding.
func (m *global) linearAlongStep() bool {
	predicted := m.problem.Values(m.point.X).Matrix.Clone()
	size := dense.MaxAbs(predicted.Data) + dense.MaxAbs(m.newton.MatrixDelta.Data)
	dense.Axpy(1, m.newton.MatrixDelta.Data, predicted.Data)
	copy(m.trial.X, m.point.X)
	dense.Axpy(1, m.newton.Delta.X, m.trial.X)
	dense.Axpy(-1, m.problem.Values(m.trial.X).Matrix.Data, predicted.Data)
	return dense.MaxAbs(predicted.Data) <= 1e-13*size
}

// start is Step 0: an interior x, and the Z that puts it on the barrier's complementarity condition.
func (m *global) start(ctx context.Context, notes *solver.Notes) error {
	if err := m.newton.Enter(ctx, m.point, phase1.Brief); err != nil {
		return err
	}
	if m.merit.shift(m.barrier) == 0 {
		m.barrier *= progress.ObjectiveSize(m.problem, m.point.X)
	}
	dense.Scale(m.barrier, m.point.Z.Data)
	m.started = true
	notes.Text("phase", "interior start")
	return nil
}

// findDirection solves the Newton equations, with the Levenberg-Marquardt shift of G that they need. A
// matrix that is definite only by a rounding error shows in the length of the step.
func (m *global) findDirection(ctx context.Context, notes *solver.Notes) error {
	const tooLong, leastShift = 1e10, 1e-6
	if err := m.newton.Assemble(ctx, m.point, m.hessian.At(m.point, 1)); err != nil {
		return err
	}
	jacobian, shift := m.problem.Derivatives(m.point.X).Jacobian, m.merit.shift(m.barrier)
	for _, least := range []float64{0, leastShift} {
		m.newton.System.M.Shift(least)
		damping, ok := m.newton.System.FactorConvex(jacobian, shift, m.damping)
		if !ok {
			return primaldual.ErrSingular
		}
		if damping > 0 {
			m.damping = damping
		}
		err := m.newton.Solve(m.point, m.barrier, shift)
		if least > 0 || err == nil && dense.Norm(m.newton.Delta.X) < tooLong*(1+dense.Norm(m.point.X)) {
			notes.Number("hessian_shift", least+damping)
			return err
		}
	}
	return primaldual.ErrSingular
}
