// Package judge decides what a point shows about a problem, in a way that does not depend on the
// problem's units. docs/verdicts.md states the rules, and what they cannot promise.
//
// The idea throughout is to measure a sum against the terms that cancel in it. A restatement of the
// problem multiplies both by the same factor.
//
// The equalities and the matrix X are handled as one list of cells: first g, then the data of X. The
// multipliers form a second list of the same shape. A row is an equality or a row of X, so a cell lies
// in one row, or off the diagonal in two.
//
// Four words recur. A term is one summand of a cell or of a gradient's entry. The scale of a row and the
// size of a variable are the magnitudes against which their errors are measured: see sizes.go. The
// importance of a multiplier, from 0 to 1, says how much setting it to zero would change: see
// spreadImportance.
package judge

import (
	"math"

	"github.com/conesweep/conesweep/solver/internal/linalg/dense"
	"github.com/conesweep/conesweep/solver/matrix"
)

// epsilon is the spacing of the numbers near 1.
const epsilon = 0x1p-52

// Values, Derivatives and Point have the fields of their namesakes in package solver, which imports
// this one and converts pointers to them.
type (
	Values struct {
		Objective  float64
		Equalities []float64
		Matrix     matrix.Blocks
	}
	Derivatives struct {
		Gradient []float64
		Jacobian *matrix.Sparse
		Operator *matrix.Operator
	}
	Point struct {
		X []float64
		Y []float64
		Z matrix.Blocks
	}
)

// Problem evaluates a problem. A result is good until the same function is called again.
type Problem struct {
	Variables, Equalities int
	Layout                matrix.Layout
	Affine, Quadratic     bool
	Packing               // of an affine problem's sparse blocks, if it has any

	Values      func(x []float64) *Values
	Derivatives func(x []float64) *Derivatives
	Hessian     func(p *Point, weight float64) *matrix.Symmetric
}

// A Judge examines points of one problem, one at a time.
type Judge struct {
	problem Problem
	rows    []row
	blocks  []block
	origin  []float64 // the cells at x = 0: the constants that the user wrote, or NaN where there are none

	// The point last loaded.
	point       *Point
	objective   float64
	derivatives *Derivatives
	terms       []term
	value       []float64 // of the cells

	sizes
	dual
	eigen                     dense.Eigen
	square, vectors, spectrum []float64 // scratch for one block
	counting                  []int32   // 0, 1, 2, ...: the columns of a full block
}

// row is an equality, or a row of X.
type row struct {
	cell       int  // on the diagonal
	block      int  // -1 for an equality
	forcedZero bool // its diagonal entry is zero wherever the constraints hold, so its cells are equalities
}

// term is the derivative of a cell by a variable.
type term struct {
	variable, row, col, cell int32
	value                    float64
}

// copies is 2 for a cell off the diagonal, which X has twice, and else 1.
func (t *term) copies() float64 {
	if t.row == t.col {
		return 1
	}
	return 2
}

// New returns a judge. It evaluates the problem at other points than the ones that it is given, so it
// must not share the problem's buffers with anyone.
func New(problem Problem) *Judge {
	j := &Judge{problem: problem}
	cells, largestOrder, largestSize := problem.Equalities, 0, 0
	for i := range problem.Equalities {
		j.rows = append(j.rows, row{cell: i, block: -1})
	}
	for b, shape := range problem.Layout {
		in := block{Shape: shape, row: len(j.rows), cell: cells, size: shape.Size()}
		if problem.Patterns != nil && problem.Patterns[b] != nil {
			in.pattern = problem.Patterns[b]
			in.Shape = matrix.Shape{Order: in.pattern.Order()}
		}
		if !in.Diagonal {
			largestOrder, largestSize = max(largestOrder, in.Order), max(largestSize, in.size)
		}
		for i := range in.Order {
			j.rows = append(j.rows, row{cell: cells + in.diagonal(i), block: b})
		}
		j.blocks = append(j.blocks, in)
		cells += in.size
	}
	for i := range int32(largestOrder) {
		j.counting = append(j.counting, i)
	}
	j.value, j.origin = make([]float64, cells), make([]float64, cells)
	j.square, j.spectrum = make([]float64, largestSize), make([]float64, largestOrder)
	j.sizes, j.dual = newSizes(problem.Variables, len(j.rows), cells), newDual(problem.Variables, len(j.rows), cells)

	zero := make([]float64, problem.Variables)
	v := problem.Values(zero)
	join(j.origin, v.Equalities, v.Matrix)
	for c, constant := range j.origin {
		if math.IsInf(constant, 0) {
			j.origin[c] = math.NaN()
		}
	}
	if problem.Affine {
		j.listTerms(problem.Derivatives(zero))
	}
	j.findZeroRows()
	return j
}

// Load takes in a point, with the problem's values and derivatives there. All three must be finite,
// and stay as they are while the judge is asked about them.
func (j *Judge) Load(p *Point, v *Values, d *Derivatives) {
	j.point, j.objective, j.derivatives = p, v.Objective, d
	join(j.value, v.Equalities, v.Matrix)
	if !j.problem.Affine {
		j.listTerms(d)
	}
}

func (j *Judge) listTerms(d *Derivatives) {
	j.terms = j.terms[:0]
	for _, e := range d.Jacobian.Entries {
		if e.Value != 0 {
			j.terms = append(j.terms, term{e.Col, e.Row, e.Row, e.Row, e.Value})
		}
	}
	for b, terms := range d.Operator.Terms {
		in := j.blocks[b]
		first, stride := int32(in.row), int32(in.Order)
		if in.Diagonal {
			stride = 0
		}
		for _, t := range terms {
			row, col, cell := t.Row, t.Col, t.Row*stride+t.Col
			if in.pattern != nil {
				row, col, cell = in.pattern.Row[t.Row], in.pattern.Col[t.Row], t.Row
			}
			if t.Value != 0 && row >= col {
				j.terms = append(j.terms, term{t.Variable, first + row, first + col, int32(in.cell) + cell, t.Value})
			}
		}
	}
}

// join writes a vector over the equalities and a matrix as one list of cells.
func join(cells, equalities []float64, m matrix.Blocks) {
	copy(cells[copy(cells, equalities):], m.Data)
}

// newPoint returns x with a list of cells as its multipliers.
func (j *Judge) newPoint(x, multipliers []float64) *Point {
	p := &Point{X: append([]float64(nil), x...), Y: make([]float64, j.problem.Equalities), Z: matrix.NewBlocks(j.problem.Layout)}
	if multipliers != nil {
		copy(p.Z.Data, multipliers[copy(p.Y, multipliers):])
	}
	return p
}

// isScalar reports whether a row is an equality or a scalar inequality.
func (j *Judge) isScalar(r row) bool { return r.block < 0 || j.blocks[r.block].Diagonal }

// decompose leaves the eigenvalues of j.square in j.spectrum, and its eigenvectors in the rows of j.vectors.
func (j *Judge) decompose(n int) {
	if j.vectors == nil {
		j.vectors = make([]float64, len(j.square))
	}
	j.eigen.Decompose(j.square, n, j.spectrum, j.vectors)
}

// ratio is a / b for numbers that are not negative, with 0 / 0 taken as 0.
func ratio(a, b float64) float64 {
	if a == 0 {
		return 0
	}
	return a / b
}

// raise sets a maximum to v if that is greater. It is quicker than max, which looks for NaN.
func raise(maximum *float64, v float64) {
	if v > *maximum {
		*maximum = v
	}
}

// lower sets a minimum to v if that is less.
func lower(minimum *float64, v float64) {
	if v < *minimum {
		*minimum = v
	}
}

func fill(values []float64, v float64) {
	for i := range values {
		values[i] = v
	}
}

// irregular returns numbers of alternating sign from 0.5 to 1 in magnitude, no two of them alike.
func irregular(k int) float64 {
	_, fraction := math.Modf(float64(k+1) * math.Phi)
	return float64(1-2*(k%2)) * (1 + fraction) / 2
}
