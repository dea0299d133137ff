package families

import (
	"fmt"

	"github.com/conesweep/conesweep/solver"
)

// noSlaterBasis is problem (60) of Yamakawa and Okuno:
//
//	minimize sum_j alpha_j v_j'X v_j   subject to   v_1'X v_1 = 0,   v_j'X v_j = 1 for j = 2..m,   X psd,
//
// for a random orthonormal basis v, and alpha drawn from [0, 1] except for alpha_n = 0.
var noSlaterBasis = solver.Family{
	Name:    "no-slater-basis",
	Summary: "linear problem in a random orthonormal basis, with no interior point",
	Params: []solver.Param{
		solver.Integer("n", 15, 1, maxMatrixOrder, "order of the matrix"),
		solver.Integer("m", 5, 1, maxMatrixOrder, "number of equalities, at most n"),
	},
	Seeded: always,
	Check: func(params solver.Settings) error {
		if n, m := params.Integer("n"), params.Integer("m"); m > n {
			return fmt.Errorf("m = %d is larger than n = %d; lower m, or pair the two under together", m, n)
		}
		return nil
	},
	Build: func(params solver.Settings, random *solver.Random) (solver.Problem, error) {
		n, m := params.Integer("n"), params.Integer("m")
		alpha := append(random.Vector(n-1, 0, 1), 0)
		p := newMatrixProgram(n, m, nil)
		for k, v := range orthonormalBasis(n, random) {
			for i, j := range upperTriangle(n) {
				coefficient := copies(i, j) * v[i] * v[j]
				p.Linear.Gradient[p.x.Index(i, j)] += product(alpha[k], coefficient)
				if k < m {
					p.Linear.Jacobian.Add(k, p.x.Index(i, j), coefficient)
				}
			}
			if 0 < k && k < m {
				p.Constant.Equalities[k] = -1
			}
		}
		return p, nil
	},
}
