package families

import (
	"fmt"
	"math"

	"github.com/conesweep/conesweep/solver"
	"github.com/conesweep/conesweep/solver/families/internal/datafile"
	"github.com/conesweep/conesweep/solver/internal/bind"
	"github.com/conesweep/conesweep/solver/matrix"
)

// nearestCorrelation is problem (62) of Yamakawa and Okuno, with weights and fixed entries:
//
//	minimize sum W_ij (X_ij - A_ij)^2 / 2   subject to   X_jj = 1,   X_ij = A_ij where fixed,   X - eta I psd,
//
// where A is read from a file, or has a unit diagonal and other entries drawn from [-1, 1].
var nearestCorrelation = solver.Family{
	Name:       "nearest-correlation",
	Summary:    "nearest correlation matrix with a least eigenvalue",
	Params:     bind.Params(new(correlationParams).declare),
	Extensions: []string{".csv", ".tsv", ".mat", ".npy", ".npz", ".xlsx", ".xlsm", ".mtx"},
	Recognize:  recognizeCorrelations,
	Seeded:     withoutFile,
	Check: func(settings solver.Settings) error {
		for _, name := range []string{"input", "missing"} {
			if settings.Has(name) && withoutFile(settings) {
				return fmt.Errorf("%s says how to read a file, so it needs the parameter file", name)
			}
		}
		return nil
	},
	Memory: func(settings solver.Settings) (int64, solver.Structure) {
		var params correlationParams
		bind.Fill(params.declare, settings)
		if params.file != nil {
			return datafile.Memory(params.file), solver.Structure{}
		}
		return matrixProgramMemory(params.order, params.order, params.order)
	},
	Build: func(settings solver.Settings, random *solver.Random) (solver.Problem, error) {
		var params correlationParams
		bind.Fill(params.declare, settings)
		c, err := params.read(random)
		if err != nil {
			return nil, err
		}
		return c.problem(params.leastEigenvalue), nil
	},
}

type correlationParams struct {
	order                int
	file, weights, fixed *solver.File
	input, missing       string
	leastEigenvalue      float64
}

func (p *correlationParams) declare(b *bind.Binder) {
	b.Integer(&p.order, "n", 10, 1, maxCorrelationOrder, "order of a random matrix")
	b.Unless(fileParam)
	b.InputFile(&p.file, fileParam, false, "a symmetric matrix, with or without labels: CSV, .xlsx, .mat, .npy, .npz or .mtx")
	b.Real(&p.leastEigenvalue, "eta", 1e-3, solver.AtLeast(0), "least eigenvalue of the answer; above 1 there is none")
	b.OptionalChoice(&p.input, "input", []string{"correlation", "covariance", "percent"}, "what the file holds, if not correlations")
	b.OptionalChoice(&p.missing, "missing", []string{"refuse", "free"}, "with free, an entry that the file leaves out may take any value")
	b.InputFile(&p.weights, "weights", false, "a matrix W of weights on the squared changes, or a vector w for W_ij = w_i w_j")
	b.InputFile(&p.fixed, "fixed", false, "a matrix with 1 for each entry that must keep its value, and 0 or nothing elsewhere")
}

// correlations is the data of one problem.
type correlations struct {
	target   grid // A, with NaN for a free entry
	weights  grid // nil if all are 1
	fixed    grid // 1 where an entry is fixed; nil if none is
	labels   []string
	warnings []string
}

func randomCorrelations(n int, random *solver.Random) grid {
	a := identity(n)
	for i, j := range upperTriangle(n) {
		if i != j {
			a[i][j] = random.Uniform(-1, 1)
			a[j][i] = a[i][j]
		}
	}
	return a
}

func (c *correlations) problem(eta float64) solver.Problem {
	a := c.target
	var fixed [][2]int
	for i, j := range upperTriangle(len(c.fixed)) {
		if i != j && c.fixed[i][j] == 1 {
			fixed = append(fixed, [2]int{i, j})
		}
	}
	p := newMatrixProgram(len(a), len(a)+len(fixed), c.labels, c.warnings...)
	p.unitDiagonal()
	for k, at := range fixed {
		p.Linear.Jacobian.Add(len(a)+k, p.x.Index(at[0], at[1]), 1)
		p.Constant.Equalities[len(a)+k] = -a[at[0]][at[1]]
	}
	p.Constant.Matrix.Shift(-eta)
	p.Curvature.Entries = make([]matrix.Entry, 0, p.x.Size())
	for i, j := range upperTriangle(len(a)) {
		k, weight := p.x.Index(i, j), copies(i, j)
		if c.weights != nil {
			weight *= c.weights[i][j]
		}
		if math.IsNaN(a[i][j]) || weight == 0 {
			continue
		}
		p.Constant.Objective += product(weight/2*a[i][j], a[i][j])
		p.Linear.Gradient[k] = -weight * a[i][j]
		p.Curvature.Add(k, k, weight)
	}
	return p
}
