package solver

import "github.com/conesweep/conesweep/solver/matrix"

// Evaluations counts how often a method had the problem evaluated. The checker's own evaluations are not
// among them.
type Evaluations struct {
	Functions   int // of f, g and X, which come together
	Derivatives int // of their first derivatives, which come together too
	Hessians    int
}

func (e *Evaluations) pass(s *State) { s.Int(&e.Functions, &e.Derivatives, &e.Hessians) }

// counted is a problem that counts its evaluations.
type counted struct {
	Problem
	count *Evaluations
}

func (c counted) Evaluate(x []float64, out *Values) {
	c.count.Functions++
	c.Problem.Evaluate(x, out)
}

func (c counted) Differentiate(x []float64, out *Derivatives) {
	c.count.Derivatives++
	c.Problem.Differentiate(x, out)
}

func (c counted) Hessian(p *Point, weight float64, out *matrix.Symmetric) {
	c.count.Hessians++
	c.Problem.Hessian(p, weight, out)
}
