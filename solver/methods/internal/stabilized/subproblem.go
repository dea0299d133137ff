package stabilized

import (
	"context"

	"github.com/conesweep/conesweep/solver"
	"github.com/conesweep/conesweep/solver/internal/linalg/dense"
	"github.com/conesweep/conesweep/solver/internal/linalg/schur"
	"github.com/conesweep/conesweep/solver/internal/linalg/sparse"
	"github.com/conesweep/conesweep/solver/methods/internal/parts/qsdp"
)

// leastStabilization keeps 1 / sigma, and its square, far from overflow.
const leastStabilization = 1e-30

// subproblem is the stabilized quadratic subproblem at a point, with M = H + J'J / sigma.
type subproblem struct {
	qsdp.Problem
	problem *solver.Evaluator
	solver  *qsdp.Solver

	normal                 schur.Normal
	full                   *sparse.Matrix // M
	cholesky, fullCholesky sparse.Cholesky
	inVariables            []float64
	inEqualities           []float64
}

func newSubproblem(problem *solver.Evaluator) *subproblem {
	n := problem.Variables
	return &subproblem{
		Problem: qsdp.Problem{Hessian: sparse.New(n)},
		problem: problem, solver: qsdp.New(problem.Structure),
		full: sparse.New(n), inVariables: make([]float64, n), inEqualities: make([]float64, problem.Equalities),
	}
}

// build sets the subproblem up with the Hessian of the Lagrangian at curved. If M is not positive
// definite it adds factor |lambda_min(M)| + margin to the diagonal, and returns that shift.
func (s *subproblem) build(at, curved *solver.Point, sigma, factor, margin float64) float64 {
	s.Values, s.Derivatives = s.problem.Values(at.X), s.problem.Derivatives(at.X)
	s.Stabilization, s.Center = sigma, at
	s.setHessian(curved)
	if s.cholesky.Factor(s.Hessian, 0) {
		return 0
	}
	s.full.Set(s.Hessian)
	s.normal.Add(s.full, 1/sigma, s.Jacobian, s.problem.Equalities)
	if s.fullCholesky.Factor(s.full, 0) {
		return 0
	}
	// For a small sigma the computed lambda_min(M) is mostly rounding error; lambda_min(H) bounds it.
	shift := margin + factor*s.cholesky.Deficit(s.Hessian)
	if shift > margin {
		shift = min(shift, margin+factor*s.fullCholesky.Deficit(s.full))
	}
	s.Hessian.Shift(shift)
	return shift
}

func (s *subproblem) setHessian(at *solver.Point) {
	s.Hessian.Reset()
	s.Hessian.AddEntries(s.problem.Hessian(at, 1))
}

// solve returns the first iterate (xi, zeta, Sigma) for which done holds, or else the most accurate.
func (s *subproblem) solve(ctx context.Context, done func(iterate *solver.Point, inaccuracy float64) bool) (*solver.Point, int, error) {
	report, err := s.solver.Solve(ctx, s.Problem, 0, func(inaccuracy float64) bool { return done(s.solver.Point, inaccuracy) })
	return s.solver.Point, report.Iterations, err
}

// curvature returns <M xi, xi>.
func (s *subproblem) curvature(xi []float64) float64 {
	clear(s.inEqualities)
	s.Jacobian.Apply(s.inEqualities, 1, xi)
	return s.Hessian.Form(xi, s.inVariables) + dense.Dot(s.inEqualities, s.inEqualities)/s.Stabilization
}

// stationarity returns the norm of eta in (32), where zeta is y - (g + J xi) / sigma.
func (s *subproblem) stationarity(iterate *solver.Point) float64 {
	zeta, eta := s.inEqualities, s.inVariables
	copy(zeta, s.Center.Y)
	dense.Axpy(-1/s.Stabilization, s.Equalities, zeta)
	s.Jacobian.Apply(zeta, -1/s.Stabilization, iterate.X)
	s.LagrangianGradient(eta, 1, zeta, iterate.Z)
	s.Hessian.Apply(eta, iterate.X)
	return dense.Norm(eta)
}
