// Package program holds problems that are given by their coefficients.
package program

import (
	"slices"

	"github.com/conesweep/conesweep/solver"
	"github.com/conesweep/conesweep/solver/internal/linalg/dense"
	"github.com/conesweep/conesweep/solver/matrix"
)

// Conic is a problem with a quadratic objective and affine constraints. Its parts begin as zero.
type Conic struct {
	Constant  solver.Values      // f, g and X at x = 0
	Linear    solver.Derivatives // their derivatives there
	Curvature matrix.Symmetric   // the Hessian of f

	structure solver.Structure
}

// NewConic returns the zero problem of a structure.
func NewConic(s solver.Structure) *Conic {
	s.Affine, s.Quadratic = true, true
	return &Conic{
		Constant:  solver.Values{Equalities: make([]float64, s.Equalities), Matrix: matrix.NewBlocks(s.Layout)},
		Linear:    solver.Derivatives{Gradient: make([]float64, s.Variables), Jacobian: &matrix.Sparse{}, Operator: matrix.NewOperator(s.Layout)},
		structure: s,
	}
}

// Structure implements solver.Problem.
func (p *Conic) Structure() solver.Structure {
	s := p.structure
	s.Terms = len(p.Linear.Jacobian.Entries)
	for _, terms := range p.Linear.Operator.Terms {
		s.Terms += len(terms)
	}
	return s
}

// Evaluate implements solver.Problem.
func (p *Conic) Evaluate(x []float64, out *solver.Values) {
	out.Objective = p.Constant.Objective + dense.Dot(p.Linear.Gradient, x)
	for _, e := range p.Curvature.Entries {
		term := e.Value * x[e.Row] * x[e.Col]
		if e.Row == e.Col {
			term /= 2
		}
		out.Objective += term
	}
	copy(out.Equalities, p.Constant.Equalities)
	p.Linear.Jacobian.Apply(out.Equalities, 1, x)
	copy(out.Matrix.Data, p.Constant.Matrix.Data)
	p.Linear.Operator.Apply(out.Matrix, 1, x)
}

// Differentiate implements solver.Problem.
func (p *Conic) Differentiate(x []float64, out *solver.Derivatives) {
	copy(out.Gradient, p.Linear.Gradient)
	p.Curvature.Apply(out.Gradient, 1, x)
	out.Jacobian.Entries = append(out.Jacobian.Entries, p.Linear.Jacobian.Entries...)
	for b, terms := range p.Linear.Operator.Terms {
		out.Operator.Terms[b] = append(out.Operator.Terms[b], terms...)
	}
}

// Hessian implements solver.Problem.
func (p *Conic) Hessian(_ *solver.Point, weight float64, out *matrix.Symmetric) {
	out.Entries = slices.Grow(out.Entries, len(p.Curvature.Entries))
	for _, e := range p.Curvature.Entries {
		out.Add(int(e.Row), int(e.Col), weight*e.Value)
	}
}
