package merit

import (
	"math"

	"github.com/conesweep/conesweep/solver"
	"github.com/conesweep/conesweep/solver/internal/linalg/dense"
	"github.com/conesweep/conesweep/solver/internal/linalg/spectral"
)

// Residual measures how far a point with a positive semidefinite Z is from the KKT conditions.
type Residual struct {
	problem  *solver.Evaluator
	gradient []float64
	spectrum spectral.Workspace
}

// NewResidual returns the measure of a problem.
func NewResidual(problem *solver.Evaluator) *Residual {
	return &Residual{problem: problem, gradient: make([]float64, problem.Variables)}
}

// Violation returns |g| + max(0, -lambda_min(X)).
func (r *Residual) Violation(x []float64) float64 {
	v := r.problem.Values(x)
	return dense.Norm(v.Equalities) + r.spectrum.Deficit(v.Matrix)
}

// Stationarity returns |grad L|.
func (r *Residual) Stationarity(p *solver.Point) float64 {
	r.problem.Derivatives(p.X).LagrangianGradient(r.gradient, 1, p.Y, p.Z)
	return dense.Norm(r.gradient)
}

// Optimality returns |grad L| + |<X, Z>|.
func (r *Residual) Optimality(p *solver.Point) float64 {
	return r.Stationarity(p) + math.Abs(dense.Dot(r.problem.Values(p.X).Matrix.Data, p.Z.Data))
}

// NoteSequential adds the measures that tend to zero along an AKKT and a TAKKT sequence. Each is the violation plus
// |grad L| plus a complementarity: |X - [X - Z]+|, which vanishes if in a common basis one of each pair of
// eigenvalues does, or |<X, Z>|.
func (r *Residual) NoteSequential(p *solver.Point, notes *solver.Notes) {
	shared, x := r.Violation(p.X)+r.Stationarity(p), r.problem.Values(p.X).Matrix
	difference := x.Clone()
	dense.Axpy(-1, p.Z.Data, difference.Data)
	r.spectrum.Clamp(difference, 0, math.Inf(1))
	dense.Axpy(-1, x.Data, difference.Data)
	notes.Number("akkt", shared+dense.Norm(difference.Data))
	notes.Number("takkt", shared+math.Abs(dense.Dot(x.Data, p.Z.Data)))
}

// ObjectiveSize returns max(1, |x'grad f|), for a method that needs a first scale for its barrier or its
// multipliers. Unlike |f|, it stays the same when a constant is added to the objective.
func ObjectiveSize(problem *solver.Evaluator, x []float64) float64 {
	return max(1, math.Abs(dense.Dot(x, problem.Derivatives(x).Gradient)))
}
