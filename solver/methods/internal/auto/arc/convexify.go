package arc

import (
	"math"

	"github.com/conesweep/conesweep/solver/internal/linalg/dense"
	"github.com/conesweep/conesweep/solver/internal/linalg/sparse"
	"github.com/conesweep/conesweep/solver/internal/room"
	"github.com/conesweep/conesweep/solver/matrix"
)

// convexifier makes H + G positive definite in a way that no change of variables affects.
type convexifier struct {
	n                     int
	eigen                 dense.Eigen
	values                []float64
	scaled, vectors, rows []float64
}

// factorConvexified damps and factors the system. A large sparse one gets a multiple of the whole metric, which holds
// back all directions alike, but needs no eigenvectors.
func (m *method) factorConvexified(hessian *matrix.Symmetric, jacobian *matrix.Sparse, damping float64) bool {
	const mostDecomposed = 500
	n, system := m.Problem.Variables, m.System
	if n <= mostDecomposed || system.M.IsDense() {
		if m.convex == nil {
			m.convex = newConvexifier(n)
		}
		return m.convex.add(system.M.Dense(), hessian, m.metric.Dense(), damping) && system.Factor(jacobian, m.shift)
	}
	sum := sparse.New(n)
	sum.Set(system.M)
	with := func(multiple float64) bool {
		system.M.Set(sum)
		system.M.Add(multiple, m.metric)
		return system.FactorIfConvex(jacobian, m.shift)
	}
	for multiple := damping; multiple < 1e30; multiple *= 4 {
		if with(multiple) {
			return multiple == damping || with(2*multiple) // twice, to stay clear of a singular matrix
		}
	}
	return false
}

func newConvexifier(n int) *convexifier {
	room.Must("making a Newton system convex", 5*8*int64(n*n))
	return &convexifier{n: n, values: make([]float64, n), scaled: make([]float64, n*n), vectors: make([]float64, n*n), rows: make([]float64, n*n)}
}

// add adds to the lower triangle of m = H + G what raises each of its eigenvalues relative to H,
// 1 + lambda, to damping (1 + |lambda|) at least. So only the directions in which the model is
// unreliable are held back. It overwrites h, and fails unless that is positive definite.
func (c *convexifier) add(m []float64, g *matrix.Symmetric, h []float64, damping float64) bool {
	n := c.n
	if !dense.Cholesky(h, n) {
		return false
	}
	clear(c.scaled)
	g.AddTo(c.scaled, n)
	dense.Congruence(c.scaled, h, n)
	if !c.eigen.Decompose(c.scaled, n, c.values, c.rows) {
		return false
	}
	dense.MulNT(c.vectors, c.rows, h, n, n, n)
	for i, lambda := range c.values {
		root := math.Sqrt(max(0, damping*(1+math.Abs(lambda))-(1+lambda)))
		for j, v := range c.vectors[i*n : (i+1)*n] {
			c.rows[j*n+i] = root * v
		}
	}
	dense.AddGram(m, c.rows, n, n)
	return true
}
