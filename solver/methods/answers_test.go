package methods_test

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/conesweep/conesweep/solver"
)

// The functions of this file find optimal values without any of our methods. Each reads the
// instance's data off the problem's values and derivatives at zero.

func atZero(problem solver.Problem) (*solver.Values, *solver.Derivatives) {
	e := solver.NewEvaluator(problem)
	zero := make([]float64, e.Variables)
	return e.Values(zero), e.Derivatives(zero)
}

// coefficientMatrix returns the C for which <C, X> is c'x, for the problem's matrix variable X.
func coefficientMatrix(problem solver.Problem, c []float64) *mat.SymDense {
	x := problem.Structure().Names[0]
	m := mat.NewSymDense(x.Rows, nil)
	for i := range x.Rows {
		m.SetSym(i, i, c[x.Index(i, i)])
		for j := range i {
			m.SetSym(i, j, c[x.Index(i, j)]/2)
		}
	}
	return m
}

// basisOptimum is alpha_2 + ... + alpha_m, where alpha_j = <C, v_j v_j'>.
func basisOptimum(problem solver.Problem) float64 {
	s := problem.Structure()
	_, d := atZero(problem)
	rows := mat.NewDense(s.Equalities, s.Variables, nil)
	d.Jacobian.AddTo(rows.RawMatrix().Data, s.Variables)
	sum := 0.0
	for j := 1; j < s.Equalities; j++ {
		var product mat.Dense
		product.Mul(coefficientMatrix(problem, d.Gradient), coefficientMatrix(problem, rows.RawRowView(j)))
		sum += product.Trace()
	}
	return sum
}

// channelOptimum fills water: with t = x / (a x + r), it bisects on the price of power.
func channelOptimum(problem solver.Problem) float64 {
	v, d := atZero(problem)
	n := problem.Structure().Variables / 2
	fill := func(price float64) (power, capacity float64) {
		for j := 1; j <= n; j++ {
			a, r := math.Abs(d.Operator.Terms[j][0].Value), v.Matrix.Block[j].At(1, 1)
			// The marginal capacity r / (2 (a x + r) ((a + 1) x + r)) equals the price.
			p, q, c := a*(a+1), r*(2*a+1), r*r-r/(2*price)
			x := max(0, -2*c/(q+math.Sqrt(q*q-4*p*c)))
			power, capacity = power+x/float64(n), capacity+math.Log1p(x/(a*x+r))/2
		}
		return power, capacity
	}
	low, high := 1e-12, 1e12
	for range 100 {
		if power, _ := fill(math.Sqrt(low * high)); power > 1 {
			low = math.Sqrt(low * high)
		} else {
			high = math.Sqrt(low * high)
		}
	}
	_, capacity := fill(high)
	return capacity
}

// correlationOptimum projects in turn on the cone, with Dykstra's correction, and on the unit diagonal.
func correlationOptimum(problem solver.Problem) float64 {
	v, d := atZero(problem)
	target, eta := coefficientMatrix(problem, d.Gradient), -v.Matrix.Data[0]
	target.ScaleSym(-1, target)
	n := target.SymmetricDim()
	x, correction := mat.DenseCopyOf(target), mat.NewDense(n, n, nil)
	for gap := 1.0; gap > 1e-10; {
		var shifted, vectors mat.Dense
		var eigen mat.EigenSym
		shifted.Sub(x, correction)
		eigen.Factorize(mat.NewSymDense(n, shifted.RawMatrix().Data), true)
		eigen.VectorsTo(&vectors)
		values := eigen.Values(nil)
		for i := range values {
			values[i] = max(values[i], eta)
		}
		x.Product(&vectors, mat.NewDiagDense(n, values), vectors.T())
		correction.Sub(x, &shifted)
		gap = 0
		for i := range n {
			gap = max(gap, math.Abs(x.At(i, i)-1))
			x.Set(i, i, 1)
		}
	}
	x.Sub(x, target)
	return floats.Dot(x.RawMatrix().Data, x.RawMatrix().Data) / 2
}
