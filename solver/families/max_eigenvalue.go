package families

import (
	"fmt"
	"slices"

	"github.com/conesweep/conesweep/solver"
	"github.com/conesweep/conesweep/solver/internal/bind"
	"github.com/conesweep/conesweep/solver/internal/program"
	"github.com/conesweep/conesweep/solver/matrix"
)

// maxEigenvalue minimizes the largest eigenvalue of A(x) = D + sum_k (x_k - 1) A_k, as the least t with t I - A(x) psd.
//
// That of D is 1, with a given multiplicity, and each A_k has zero trace on its eigenspace. The mean eigenvalue
// there is then 1 for every x, so the optimum is 1.
var maxEigenvalue = solver.Family{
	Name:    "max-eigenvalue",
	Summary: "the least largest eigenvalue of an affine matrix; it is 1, with a planted multiplicity",
	Params:  bind.Params(new(eigenvalueParams).declare),
	Seeded:  always,
	Check: func(settings solver.Settings) error {
		var params eigenvalueParams
		bind.Fill(params.declare, settings)
		if params.multiplicity >= params.order {
			return fmt.Errorf("multiplicity = %d must be below n = %d", params.multiplicity, params.order)
		}
		return nil
	},
	Memory: func(settings solver.Settings) (int64, solver.Structure) {
		var params eigenvalueParams
		bind.Fill(params.declare, settings)
		return 32 * int64(params.variables) * int64(params.order*params.order), solver.Structure{}
	},
	Build: func(settings solver.Settings, random *solver.Random) (solver.Problem, error) {
		var params eigenvalueParams
		bind.Fill(params.declare, settings)
		n, m := params.order, params.variables
		p := program.NewConic(solver.Structure{
			Variables: m + 1, Layout: matrix.Layout{{Order: n}},
			Names: []solver.Name{{Name: "x", Rows: m, Cols: 1}, {Name: "t", Offset: m, Rows: 1, Cols: 1}},
		})
		basis, spectrum := grid(orthonormalBasis(n, random)), identity(n)
		for i := params.multiplicity; i < n; i++ {
			spectrum[i][i] = random.Uniform(-1, 0.5)
		}
		top := basis[:params.multiplicity]
		projection, constant := top.transposed().times(top), basis.transposed().around(spectrum).scaled(-1)
		for k := range m {
			half := randomGrid(n, n, 1/float64(n), random)
			slope := half.plus(1, half.transposed())
			slope = slope.plus(-slope.inner(projection)/float64(len(top)), projection)
			for i, j := range upperTriangle(n) {
				p.Linear.Operator.Add(k, 0, i, j, -slope[i][j])
			}
			constant = constant.plus(1, slope)
		}
		for i, j := range upperTriangle(n) {
			constant[j][i] = constant[i][j]
		}
		for i := range n {
			p.Linear.Operator.Add(m, 0, i, i, 1)
		}
		p.Linear.Gradient[m] = 1
		copy(p.Constant.Matrix.Data, slices.Concat(constant...))
		return p, nil
	},
}

type eigenvalueParams struct{ order, variables, multiplicity int }

func (p *eigenvalueParams) declare(b *bind.Binder) {
	b.Integer(&p.order, "n", 10, 2, maxMatrixOrder, "order of the matrix")
	b.Integer(&p.variables, "m", 8, 1, maxPlantedVariables, "number of variables in it")
	b.Integer(&p.multiplicity, "multiplicity", 3, 1, maxMatrixOrder, "of the largest eigenvalue at the solution, below n")
}
