package auto

import (
	"math"
	"slices"

	"github.com/conesweep/conesweep/solver"
	"github.com/conesweep/conesweep/solver/internal/judge"
	"github.com/conesweep/conesweep/solver/internal/linalg/dense"
	"github.com/conesweep/conesweep/solver/internal/linalg/schur"
	"github.com/conesweep/conesweep/solver/matrix"
)

// maxDense is the most variables and equalities for which dense Newton systems are formed: 0.8 GB each.
const maxDense = 10_000

// fits reports whether a Newton system takes no more room than the largest dense one.
func fits(s solver.Structure) bool {
	return s.Variables+s.Equalities <= maxDense || s.Fill > 0 && s.Fill <= maxDense*maxDense
}

// traits are what the plan needs to know of a problem, with costs in multiplications.
type traits struct {
	convex        bool    // every KKT point is a solution
	noObjective   bool    // there is no objective, so the question is whether a feasible point exists
	curved        bool    // the constraints are affine, and the objective is strictly convex in each variable
	fits          bool    // see [fits]
	conicOnly     bool    // these are pieces, and the driver has the whole problem for the other phases
	fill          int     // as in [solver.Structure]
	cones         float64 // the number of scalar inequalities and of matrix blocks
	factorization float64 // of a Newton system
	pass          float64 // over the derivatives; it is known only where the Newton system is sparse
	rotation      float64 // of X into another basis
	weighted      float64 // assembly of a Schur matrix with a weight for each entry of X
}

// costs returns the traits that follow from the sizes alone.
func costs(s solver.Structure) traits {
	n := float64(s.Variables)
	t := traits{fits: fits(s), factorization: math.Pow(n+float64(s.Equalities), 3) / 6}
	for _, shape := range s.Layout {
		if p := float64(shape.Order); !shape.Diagonal {
			t.rotation += 2 * p * p * p
			t.weighted += n * n * p * p / 4
			t.cones++
		} else {
			t.cones += p
		}
	}
	return t
}

func inspect(problem *solver.Evaluator) traits {
	t, start := costs(problem.Structure), problem.NewPoint()
	hessian := problem.Hessian(start, 1)
	t.surveySparsity(problem.Structure, problem.Derivatives(start.X), hessian)
	t.convex = problem.Convex || problem.Affine && problem.Quadratic && judge.Semidefinite(hessian, problem.Variables)
	t.noObjective = problem.Quadratic && !slices.ContainsFunc(hessian.Entries, func(e matrix.Entry) bool { return e.Value != 0 }) &&
		dense.MaxAbs(problem.Derivatives(start.X).Gradient) == 0
	if problem.Affine {
		diagonal := make([]float64, problem.Variables)
		for _, e := range hessian.Entries {
			if e.Row == e.Col {
				diagonal[e.Row] += e.Value
			}
		}
		t.curved = !slices.ContainsFunc(diagonal, func(v float64) bool { return !(v > 0) })
	}
	return t
}

// surveySparsity lowers the costs if the Newton system is sparse.
func (t *traits) surveySparsity(s solver.Structure, d *solver.Derivatives, hessian *matrix.Symmetric) {
	const perTerm = 50 // a multiplication by a sparse term takes as long as so many in a matrix product
	if t.factorization < 1e6 {
		return
	}
	shape := schur.Shape{Variables: s.Variables, Equalities: s.Equalities, Operator: d.Operator, Hessian: hessian, Jacobian: d.Jacobian}
	cost, isSparse := schur.Predict(shape, maxDense*maxDense)
	if !isSparse {
		return
	}
	s.Fill = int(cost.Values)
	t.fits, t.fill, t.factorization, t.weighted = fits(s), s.Fill, cost.Work/2, 0
	t.pass = perTerm * float64(s.Variables+len(hessian.Entries)+len(d.Jacobian.Entries))
	for b, terms := range d.Operator.Terms {
		t.pass += perTerm * float64(len(terms))
		if !s.Layout[b].Diagonal {
			t.weighted += math.Pow(float64(min(len(terms), s.Variables)*s.Layout[b].Order), 2) / 4
		}
	}
}

// matrixFree reports whether conjugate gradients should beat a factorization. With a curved objective
// they need a few dozen steps, and otherwise hundreds; and the more cones there are, the more Newton steps it takes
// to find the active ones.
func (t traits) matrixFree() bool {
	if t.factorization < 100*t.pass {
		return false
	}
	if t.curved && t.rotation == 0 {
		return t.factorization > 1e6
	}
	if t.curved {
		return t.factorization+t.weighted > 30*t.rotation
	}
	return t.factorization > 1e9+3000*t.rotation+3e6*t.cones
}

// affordsSubproblems reports whether a stabilized subproblem takes seconds at most.
func (t traits) affordsSubproblems() bool { return t.weighted+t.factorization < 2e9 }
