package families

import (
	"iter"

	"github.com/conesweep/conesweep/solver"
	"github.com/conesweep/conesweep/solver/internal/program"
	"github.com/conesweep/conesweep/solver/matrix"
)

// matrixProgram is a conic problem whose variables are the upper triangle of a symmetric matrix X,
// and whose matrix constraint is that X plus a constant is psd.
type matrixProgram struct {
	*program.Conic
	x solver.Name
}

func newMatrixProgram(order, equalities int, labels []string, warnings ...string) matrixProgram {
	x := solver.Name{Name: "X", Rows: order, Cols: order, Symmetric: true, Labels: labels}
	p := matrixProgram{program.NewConic(solver.Structure{
		Variables: x.Size(), Equalities: equalities, Layout: matrix.Layout{{Order: order}}, Names: []solver.Name{x}, Warnings: warnings,
	}), x}
	p.Linear.Operator.Terms[0] = make([]matrix.Term, 0, x.Size())
	for i, j := range upperTriangle(order) {
		p.Linear.Operator.Add(x.Index(i, j), 0, i, j, 1)
	}
	return p
}

// matrixProgramMemory is [solver.Family.Memory] for a matrixProgram with so many entries in its Jacobian.
func matrixProgramMemory(order, equalities, entries int) (int64, solver.Structure) {
	const bytesPerVariable, bytesPerEntry = 128, 36 // in lists that grow
	n := order * (order + 1) / 2
	return bytesPerVariable*int64(n) + bytesPerEntry*int64(entries),
		solver.Structure{Variables: n, Equalities: equalities, Layout: matrix.Layout{{Order: order}}, Affine: true, Quadratic: true, Terms: n + entries}
}

// unitDiagonal makes the first equalities X_jj = 1.
func (p matrixProgram) unitDiagonal() {
	for j := range p.x.Rows {
		p.Linear.Jacobian.Add(j, p.x.Index(j, j), 1)
		p.Constant.Equalities[j] = -1
	}
}

// upperTriangle yields the places (i, j) with i <= j, row by row.
func upperTriangle(order int) iter.Seq2[int, int] {
	return func(yield func(i, j int) bool) {
		for i := range order {
			for j := i; j < order; j++ {
				if !yield(i, j) {
					return
				}
			}
		}
	}
}

// copies is how often an entry of the upper triangle stands in a symmetric matrix.
func copies(i, j int) float64 {
	if i == j {
		return 1
	}
	return 2
}
