package schur

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/conesweep/conesweep/solver/internal/linalg/sparse"
	"github.com/conesweep/conesweep/solver/matrix"
)

// mixedOperator has A_k of every kind that the assembler tells apart: empty, one entry, a few entries
// with repeats, rank one, and dense. It returns them as dense matrices too.
func mixedOperator(random *rand.Rand, n, variables int) (*matrix.Operator, []*mat.Dense) {
	operator := matrix.NewOperator(matrix.Layout{{Order: n}})
	for k := range variables {
		u := randomMatrix(random, 1, n).RawMatrix().Data
		switch kind := k % 5; kind {
		case 1, 2:
			for range 4*kind - 3 {
				operator.Add(k, 0, random.IntN(n), random.IntN(n), random.NormFloat64())
			}
		case 3, 4:
			for i := range n {
				for j := range i + 1 {
					operator.Add(k, 0, i, j, -u[i]*u[j]+float64(kind-3)*random.NormFloat64())
				}
			}
		}
	}
	full := make([]*mat.Dense, variables)
	for k := range full {
		unit, image := make([]float64, variables), matrix.NewBlocks(operator.Layout)
		unit[k] = 1
		operator.Apply(image, 1, unit)
		full[k] = mat.NewDense(n, n, image.Data)
	}
	return operator, full
}

func randomMatrix(random *rand.Rand, rows, cols int) *mat.Dense {
	m := mat.NewDense(rows, cols, nil)
	m.Apply(func(int, int, float64) float64 { return random.NormFloat64() }, m)
	return m
}

func randomSymmetric(random *rand.Rand, n int) *mat.Dense {
	m := randomMatrix(random, n, n)
	m.Add(m, mat.DenseCopyOf(m.T()))
	return m
}

func product(factors ...mat.Matrix) []float64 {
	var p mat.Dense
	p.Product(factors...)
	return p.RawMatrix().Data
}

func checkLower(t *testing.T, what string, sum *sparse.Matrix, variables int, want func(k, l int) float64) {
	t.Helper()
	got := sum.Full()
	scale := 1 + floats.Norm(got, math.Inf(1))
	for k := range variables {
		for l := range k + 1 {
			if w := want(k, l); !(math.Abs(got[k*variables+l]-w) <= 1e-12*scale) {
				t.Fatalf("%s: entry (%d, %d) is %g, want %g", what, k, l, got[k*variables+l], w)
			}
		}
	}
}

func TestFullBlocksAgreeWithDenseFormulas(t *testing.T) {
	const variables = 13
	random := rand.New(rand.NewPCG(1, 2))
	var a Assembler
	for _, n := range []int{1, 2, 3, 7, 24} {
		operator, full := mixedOperator(random, n, variables)
		a.Load(operator, variables)

		v, m := randomSymmetric(random, n), sparse.New(variables)
		if err := a.AddCongruence(t.Context(), m, 0, v.RawMatrix().Data); err != nil {
			t.Fatal(err)
		}
		checkLower(t, "congruence", m, variables, func(k, l int) float64 {
			return floats.Dot(full[k].RawMatrix().Data, product(v, full[l], v))
		})

		u := randomSymmetric(random, n)
		m.Reset()
		if err := a.AddProduct(t.Context(), m, 0, u.RawMatrix().Data, v.RawMatrix().Data); err != nil {
			t.Fatal(err)
		}
		checkLower(t, "product", m, variables, func(k, l int) float64 {
			return floats.Dot(full[k].RawMatrix().Data, product(u, full[l], v))
		})

		basis, weights := randomMatrix(random, n, n), randomSymmetric(random, n)
		weights.Apply(func(i, j int, w float64) float64 { return math.Abs(w) * float64(min(max(i, j), 1)) }, weights)
		m.Reset()
		if err := a.AddWeighted(t.Context(), m, 0, basis.RawMatrix().Data, weights.RawMatrix().Data); err != nil {
			t.Fatal(err)
		}
		checkLower(t, "weighted", m, variables, func(k, l int) float64 {
			left := product(basis, full[k], basis.T())
			floats.Mul(left, weights.RawMatrix().Data)
			return floats.Dot(left, product(basis, full[l], basis.T()))
		})

		a.Norms(0, func(k int, norm float64) {
			if want := mat.Norm(full[k], 2); math.Abs(norm-want) > 1e-12*want {
				t.Errorf("the norm of A_%d is %g, want %g", k, norm, want)
			}
		})
	}
}

func TestNormalIsTheGramMatrixOfTheColumns(t *testing.T) {
	const rows, variables = 4, 6
	random := rand.New(rand.NewPCG(3, 4))
	var jacobian matrix.Sparse
	for range 20 {
		jacobian.Add(random.IntN(rows), random.IntN(variables), random.NormFloat64())
	}
	j := mat.NewDense(rows, variables, nil)
	jacobian.AddTo(j.RawMatrix().Data, variables)
	m, want := sparse.New(variables), product(j.T(), j)
	new(Normal).Add(m, 3, &jacobian, rows)
	checkLower(t, "3 J'J", m, variables, func(k, l int) float64 { return 3 * want[k*variables+l] })
}

// The same operator is assembled on 13 variables, and spread over 400, where it is one clique of a sparse sum.
func TestABlockOnFewVariablesKeepsTheSumSparse(t *testing.T) {
	const few, apart, all, n = 13, 30, 400, 5
	random := rand.New(rand.NewPCG(5, 6))
	operator, _ := mixedOperator(random, n, few)
	spread := matrix.NewOperator(operator.Layout)
	for _, term := range operator.Terms[0] {
		spread.Add(apart*int(term.Variable), 0, int(term.Row), int(term.Col), term.Value)
	}
	u, v, weights := randomSymmetric(random, n).RawMatrix().Data, randomSymmetric(random, n).RawMatrix().Data, slices.Repeat([]float64{2}, n*n)
	assemble := func(operator *matrix.Operator, variables int) *sparse.Matrix {
		var a Assembler
		a.Load(operator, variables)
		m := sparse.New(variables)
		if err := errors.Join(a.AddProduct(t.Context(), m, 0, u, v), a.AddWeighted(t.Context(), m, 0, u, weights),
			a.AddByRows(t.Context(), m, 0, u, func(_ int, kernel []float64) { copy(kernel, v) })); err != nil {
			t.Fatal(err)
		}
		return m
	}
	want, got := assemble(operator, few).Full(), assemble(spread, all)
	if got.IsDense() {
		t.Error("the sum is dense")
	}
	checkLower(t, "spread", got, all, func(k, l int) float64 {
		if k%apart != 0 || l%apart != 0 || k >= few*apart {
			return 0
		}
		return want[k/apart*few+l/apart]
	})
}

func TestALongRowKeepsTheSystemSparse(t *testing.T) {
	const n = 600
	jacobian, j := &matrix.Sparse{}, mat.NewDense(n+1, n, nil)
	for k := range n {
		jacobian.Add(k, k, 2)
		jacobian.Add(k, (k+1)%n, float64(k%3))
		jacobian.Add(n, k, float64(k))
	}
	if cost, isSparse := Predict(Shape{Variables: n, Squared: jacobian}, n*n); !isSparse || cost.Values > n*n/4 {
		t.Errorf("the predicted cost is %+v", cost)
	}
	jacobian.AddTo(j.RawMatrix().Data, n)
	m, want := sparse.New(n), product(j.T(), j)
	if new(Normal).Add(m, 3, jacobian, n+1); m.IsDense() {
		t.Error("the sum is dense")
	}
	checkLower(t, "3 J'J", m, n, func(k, l int) float64 { return 3 * want[k*n+l] })
}
