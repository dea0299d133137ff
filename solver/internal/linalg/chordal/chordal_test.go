package chordal

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"
)

// randomPattern grows a clique tree from its root, on rows in a random order.
func randomPattern(random *rand.Rand, count int) *Pattern {
	cliques, order := make([]Clique, count), int32(0)
	for k := count - 1; k >= 0; k-- {
		c := Clique{Parent: -1}
		if k < count-1 && random.IntN(10) > 0 {
			c.Parent = k + 1 + random.IntN(min(2, count-1-k))
			c.Rows = slices.DeleteFunc(slices.Clone(cliques[c.Parent].Rows), func(int32) bool { return random.IntN(3) == 0 })
		}
		for range 1 + random.IntN(3) {
			c.Rows, order = append(c.Rows, order), order+1
		}
		cliques[k] = c
	}
	names := random.Perm(int(order))
	for _, c := range cliques {
		for i, row := range c.Rows {
			c.Rows[i] = int32(names[row])
		}
		slices.Sort(c.Rows)
	}
	return New(int(order), cliques)
}

func leastEigenvalue(t *testing.T, full []float64, n int) float64 {
	t.Helper()
	var eigen mat.EigenSym
	if !eigen.Factorize(mat.NewSymDense(n, full), false) {
		t.Fatal("no eigenvalues")
	}
	return eigen.Values(nil)[0]
}

// gram returns the cells of V V', for a random V of the given rank.
func gram(random *rand.Rand, p *Pattern, rank int) []float64 {
	v := make([]float64, p.Order()*rank)
	for i := range v {
		v[i] = random.NormFloat64()
	}
	cells := make([]float64, p.Size())
	for cell := range cells {
		for k := range rank {
			cells[cell] += v[int(p.Row[cell])*rank+k] * v[int(p.Col[cell])*rank+k]
		}
	}
	return cells
}

func TestDeficitBoundsTheLeastEigenvalue(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for range 20 {
		p := randomPattern(random, 25)
		n, cells := p.Order(), gram(random, p, 2)
		full := make([]float64, n*n)
		for cell, v := range cells {
			full[int(p.Row[cell])*n+int(p.Col[cell])] = v
		}
		least := leastEigenvalue(t, full, n)
		for _, want := range []float64{-1e-9, 1e-9, 1e-3, 100} {
			shifted := slices.Clone(cells)
			for _, diagonal := range p.Diagonal {
				shifted[diagonal] -= least + want
			}
			if got, _ := p.Deficit(shifted); got < 0.9999*want || got > 1.0101*max(want, 0) || p.Definite(shifted) != (want < 0) {
				t.Fatalf("the least eigenvalue is %g, and the deficit %g", -want, got)
			}
		}
		cells[3] = math.Inf(1)
		if got, _ := p.Deficit(cells); !math.IsNaN(got) {
			t.Fatalf("the deficit of an infinite matrix is %g", got)
		}
	}
}

func TestACompletionIsSemidefiniteAndKeepsItsCells(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 2))
	for trial := range 60 {
		p := randomPattern(random, 40)
		n, cells, noise := p.Order(), gram(random, p, 1+trial%5), []float64{0, 1e-12, 1e-6}[trial%3]
		for cell, v := range gram(random, p, 20) {
			cells[cell] -= noise * v
		}
		cells[p.Diagonal[0]] *= float64(trial % 2)
		if deficit := p.PartialDeficit(cells); trial%5 == 0 && deficit < noise {
			t.Fatalf("trial %d: a matrix of rank one less noise of %g has the deficit %g", trial, noise, deficit)
		}
		p.MakeCompletable(cells)
		full := make([]float64, n*n)
		p.Complete(full, cells)
		for cell, v := range cells {
			if full[int(p.Row[cell])*n+int(p.Col[cell])] != v {
				t.Fatalf("trial %d: cell %d has changed", trial, cell)
			}
		}
		if least := leastEigenvalue(t, full, n); least < -1e-10 {
			t.Errorf("trial %d: the completion has the eigenvalue %g", trial, least)
		}
	}
}

// The inverse of the completion of greatest determinant is zero outside the pattern.
func TestACompletionHasTheGreatestDeterminant(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 3))
	p := randomPattern(random, 30)
	n := p.Order()
	full := make([]float64, n*n)
	p.Complete(full, gram(random, p, 30))
	var inverse mat.Dense
	if err := inverse.Inverse(mat.NewDense(n, n, full)); err != nil {
		t.Fatal(err)
	}
	for cell := range p.Size() {
		inverse.Set(int(p.Row[cell]), int(p.Col[cell]), 0)
	}
	if outside := mat.Norm(&inverse, 2); outside > 1e-12 {
		t.Errorf("the inverse has entries of norm %g outside the pattern", outside)
	}
}
