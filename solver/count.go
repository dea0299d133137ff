package solver

import (
	"math"
	"math/bits"

	"github.com/conesweep/conesweep/solver/matrix"
)

// Evaluations counts how often a method had the problem evaluated. The checker's own evaluations are not
// among them.
type Evaluations struct {
	Functions   int // of f, g and X, which come together
	Derivatives int // of their first derivatives, which come together too
	Hessians    int
}

// counter does not count a request at the point of the last. An [Evaluator] would have remembered that point, unless
// the run was resumed there.
type counter struct {
	Evaluations
	valuesAt, derivativesAt int // digests of the last points
}

func (c *counter) pass(s *State) {
	s.Int(&c.Functions, &c.Derivatives, &c.Hessians, &c.valuesAt, &c.derivativesAt)
}

// countAt adds to a count, unless x has the last digest.
func countAt(x []float64, count, last *int) {
	const start, odd = 1, 0x9e3779b97f4a7c15
	digest := uint64(start)
	for _, v := range x {
		digest = bits.RotateLeft64((digest^math.Float64bits(v))*odd, 29)
	}
	if *count == 0 || int(digest) != *last {
		*count, *last = *count+1, int(digest)
	}
}

// counted is a problem that counts its evaluations.
type counted struct {
	Problem
	count *counter
}

func (c counted) Evaluate(x []float64, out *Values) {
	countAt(x, &c.count.Functions, &c.count.valuesAt)
	c.Problem.Evaluate(x, out)
}

func (c counted) Differentiate(x []float64, out *Derivatives) {
	countAt(x, &c.count.Derivatives, &c.count.derivativesAt)
	c.Problem.Differentiate(x, out)
}

func (c counted) Hessian(p *Point, weight float64, out *matrix.Symmetric) {
	c.count.Hessians++
	c.Problem.Hessian(p, weight, out)
}
