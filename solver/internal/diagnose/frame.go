package diagnose

import (
	"cmp"
	"math"
	"slices"

	"github.com/conesweep/conesweep/solver/internal/judge"
	"github.com/conesweep/conesweep/solver/internal/linalg/dense"
	"github.com/conesweep/conesweep/solver/matrix"
)

// A frame is a point seen in the eigenvectors of X - Z. At a solution X and Z are both diagonal there: the positive
// eigenvalues are those of X, and the negative ones those of -Z.
//
// A matrix is a list of cells: its lower triangle in that basis, with the entries off the diagonal times sqrt(2).
type frame struct {
	problem     judge.Problem
	point       *judge.Point
	values      *judge.Values
	derivatives *judge.Derivatives

	spectrum []float64   // of all blocks
	bases    [][]float64 // by block: its eigenvectors as rows; nil for a diagonal one
	cells    []cell

	stationarity    []float64 // the gradient of the Lagrangian
	complementarity []float64 // by cell: X less the positive part of X - Z
	residual        float64   // the norm of those two and g, or NaN

	slopes []float64 // by cell: its derivatives; made when they are first needed
}

// cell is a pair of eigenvectors, by their places in the spectrum.
type cell struct{ i, j int }

// weight is what the cell's entry is multiplied by.
func (c cell) weight() float64 {
	if c.i == c.j {
		return 1
	}
	return math.Sqrt2
}

func newFrame(problem judge.Problem, p *judge.Point) *frame {
	f := &frame{problem: problem, point: p, values: problem.Values(p.X), derivatives: problem.Derivatives(p.X), residual: math.NaN()}
	f.stationarity = slices.Clone(f.derivatives.Gradient)
	f.derivatives.Jacobian.Adjoint(f.stationarity, -1, p.Y)
	f.derivatives.Operator.Adjoint(f.stationarity, -1, p.Z)
	difference := f.values.Matrix.Clone()
	dense.Axpy(-1, p.Z.Data, difference.Data)
	if !finite(f.stationarity, difference.Data, f.values.Equalities) {
		return f
	}
	var eigen dense.Eigen
	for _, block := range difference.Block {
		n, first := block.Order, len(f.spectrum)
		values, basis := block.Data, []float64(nil)
		if !block.Diagonal {
			values, basis = make([]float64, n), make([]float64, n*n)
			eigen.Decompose(block.Data, n, values, basis)
		}
		f.spectrum, f.bases = append(f.spectrum, values...), append(f.bases, basis)
		for i := range n {
			for j := range i + 1 {
				if j == i || basis != nil {
					f.cells = append(f.cells, cell{first + i, first + j})
				}
			}
		}
	}
	f.complementarity = f.toCells(f.values.Matrix)
	for at, c := range f.cells {
		if c.i == c.j {
			f.complementarity[at] -= max(f.spectrum[c.i], 0)
		}
	}
	f.residual = dense.Norm(slices.Concat(f.stationarity, f.values.Equalities, f.complementarity))
	return f
}

func (f *frame) toCells(m matrix.Blocks) (cells []float64) {
	for b, block := range m.Block {
		n, q := block.Order, f.bases[b]
		if q == nil {
			cells = append(cells, block.Data...)
			continue
		}
		half, turned := make([]float64, n*n), make([]float64, n*n)
		dense.Mul(half, q, block.Data, n, n, n)
		dense.SymMulNT(turned, half, q, n, n)
		for i := range n {
			for j := range i + 1 {
				cells = append(cells, cell{i, j}.weight()*turned[i*n+j])
			}
		}
	}
	return cells
}

func (f *frame) fromCells(cells []float64) matrix.Blocks {
	m := matrix.NewBlocks(f.problem.Layout)
	for b, block := range m.Block {
		n, q := block.Order, f.bases[b]
		if q == nil {
			cells = cells[copy(block.Data, cells):]
			continue
		}
		for i := range n {
			for j := range i + 1 {
				block.Add(i, j, cells[j]/cell{i, j}.weight())
			}
			cells = cells[i+1:]
		}
		half := make([]float64, n*n)
		dense.Mul(half, block.Data, q, n, n, n)
		dense.SymMulTN(block.Data, q, half, n, n)
	}
	return m
}

// slope returns the derivatives of a cell of X.
func (f *frame) slope(cell int) []float64 {
	n := f.problem.Variables
	if f.slopes == nil {
		f.slopes = make([]float64, len(f.cells)*n)
		rest := f.slopes
		for b, shape := range f.problem.Layout {
			terms := f.derivatives.Operator.Terms[b]
			if f.bases[b] != nil {
				rest = turnTerms(rest, n, terms, f.bases[b], shape.Order)
				continue
			}
			for _, t := range terms {
				rest[int(t.Row)*n+int(t.Variable)] += t.Value
			}
			rest = rest[shape.Order*n:]
		}
	}
	return f.slopes[cell*n:][:n]
}

// turnTerms writes the derivatives of a block's cells to dst, a row of so many variables for each, and returns the rest of dst.
func turnTerms(dst []float64, variables int, terms []matrix.Term, basis []float64, n int) []float64 {
	terms = slices.SortedStableFunc(slices.Values(terms), func(a, b matrix.Term) int { return cmp.Compare(a.Variable, b.Variable) })
	columns, product, turned := make([]float64, n*n), make([]float64, n*n), make([]float64, n*n)
	dense.Transpose(columns, basis, n)
	for at, t := range terms {
		i, j := int(t.Row), int(t.Col)
		dense.Axpy(t.Value, columns[j*n:][:n], product[i*n:])
		if i != j {
			dense.Axpy(t.Value, columns[i*n:][:n], product[j*n:])
		}
		if at+1 < len(terms) && terms[at+1].Variable == t.Variable {
			continue
		}
		dense.SymMulTN(turned, columns, product, n, n)
		clear(product)
		place := int(t.Variable)
		for i := range n {
			for j := range i + 1 {
				dst[place], place = cell{i, j}.weight()*turned[i*n+j], place+variables
			}
		}
	}
	return dst[n*(n+1)/2*variables:]
}

// derivativesOf returns as rows those of the equalities, and then those of some cells.
func (f *frame) derivativesOf(cells []int) []float64 {
	rows := make([]float64, f.problem.Equalities*f.problem.Variables)
	f.derivatives.Jacobian.AddTo(rows, f.problem.Variables)
	for _, c := range cells {
		rows = append(rows, f.slope(c)...)
	}
	return rows
}

// hessian returns that of the Lagrangian, plus the square of each cell's derivatives times a weight that is not negative.
func (f *frame) hessian(weight func(cell) float64) []float64 {
	n := f.problem.Variables
	var rows []float64
	for at, c := range f.cells {
		if w := weight(c); w > 0 {
			rows = append(rows, f.slope(at)...)
			dense.Scale(math.Sqrt(w), rows[len(rows)-n:])
		}
	}
	h := make([]float64, n*n)
	if len(rows) > 0 {
		dense.SymMulTN(h, rows, rows, n, len(rows)/n)
	}
	f.problem.Hessian(f.point, 1).AddTo(h, n)
	return h
}
