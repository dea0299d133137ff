package families

import "github.com/conesweep/conesweep/solver"

// nearestCorrelation is problem (62) of Yamakawa and Okuno:
//
//	minimize |X - A|^2 / 2   subject to   X_jj = 1,   X - eta I psd,
//
// where A has a unit diagonal and its other entries are drawn from [-1, 1].
var nearestCorrelation = solver.Family{
	Name:    "nearest-correlation",
	Summary: "nearest correlation matrix with a least eigenvalue",
	Params: []solver.Param{
		solver.Integer("n", 10, 1, maxMatrixOrder, "order of the matrix"),
		solver.Real("eta", 1e-3, solver.AtLeast(0), "least eigenvalue of the answer; above 1 there is none"),
	},
	Seeded: always,
	Build: func(params solver.Settings, random *solver.Random) (solver.Problem, error) {
		return newNearestCorrelation(randomCorrelations(params.Integer("n"), random), params.Real("eta"), nil), nil
	},
}

func randomCorrelations(n int, random *solver.Random) [][]float64 {
	a := make([][]float64, n)
	for i := range a {
		a[i] = make([]float64, n)
		a[i][i] = 1
	}
	for i, j := range upperTriangle(n) {
		if i != j {
			a[i][j] = random.Uniform(-1, 1)
			a[j][i] = a[i][j]
		}
	}
	return a
}

func newNearestCorrelation(a [][]float64, eta float64, labels []string) solver.Problem {
	p := newMatrixProgram(len(a), len(a), labels)
	p.unitDiagonal()
	p.Constant.Matrix.Shift(-eta)
	for i, j := range upperTriangle(len(a)) {
		k := p.x.Index(i, j)
		p.Constant.Objective += product(copies(i, j)/2*a[i][j], a[i][j])
		p.Linear.Gradient[k] = -copies(i, j) * a[i][j]
		p.Curvature.Add(k, k, copies(i, j))
	}
	return p
}
