package sparse

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/conesweep/conesweep/solver/internal/linalg/spectral"
	"github.com/conesweep/conesweep/solver/matrix"
)

// sample is a Matrix with a dense copy that is built beside it.
type sample struct {
	*Matrix
	full *mat.SymDense
	*rand.Rand
}

// nearby draws different nodes, mostly from a short range.
func nearby(random *rand.Rand, n, count int) []int32 {
	first, members := random.IntN(n), make([]int32, count)
	for i := range members {
		members[i] = int32((first + random.IntN(12)) % n)
		if random.IntN(60) == 0 {
			members[i] = int32(random.IntN(n))
		}
	}
	slices.Sort(members)
	return slices.Compact(members)
}

// newSample is a sum of squares on small cliques and on long rows, with a hub, which lies in most cliques, or none.
func newSample(seed uint64, n, longRows int, hub bool) sample {
	s := sample{New(n), mat.NewSymDense(n, nil), rand.New(rand.NewPCG(seed, 1))}
	for range 2 * n {
		members := nearby(s.Rand, n, 1+s.IntN(5))
		if hub && members[0] > 0 {
			members = slices.Insert(members, 0, 0)
		}
		row, square := s.vector(len(members)), s.AddClique(members)
		for i, v := range members {
			for j, w := range members[:i+1] {
				square[i*len(row)+j] = row[i] * row[j]
				s.mirror(int(v), int(w), row[i]*row[j])
			}
		}
	}
	for range longRows {
		row, terms := s.vector(n), make([]matrix.Term, n)
		for i, v := range row {
			terms[i] = matrix.Term{Variable: int32(i), Value: v}
		}
		s.AddLongRow(3, terms)
		s.full.SymRankOne(s.full, 3, mat.NewVecDense(n, row))
	}
	return s
}

func (s sample) mirror(i, j int, v float64) { s.full.SetSym(i, j, s.full.At(i, j)+v) }

func (s sample) add(i, j int, v float64) {
	s.AddAt(i, j, v)
	s.mirror(i, j, v)
}

func (s sample) vector(n int) []float64 {
	x := make([]float64, n)
	for i := range x {
		x[i] = s.NormFloat64()
	}
	return x
}

func eigenvalues(a *mat.SymDense) []float64 {
	var eigen mat.EigenSym
	eigen.Factorize(a, false)
	return eigen.Values(nil)
}

func expectNear(t *testing.T, what string, got, want []float64, tolerance float64) {
	t.Helper()
	for i, v := range want {
		if !(math.Abs(got[i]-v) <= tolerance*(1+math.Abs(v))) {
			t.Fatalf("%s: entry %d is %v, want %v", what, i, got[i], v)
		}
	}
}

func TestEliminateGivesACliqueTree(t *testing.T) {
	for seed := range uint64(40) {
		random, cliques := rand.New(rand.NewPCG(seed, 2)), &Cliques{}
		n := 1 + random.IntN(400)
		for range random.IntN(3 * n) {
			members := nearby(random, n, 1+random.IntN(4))
			if seed%4 == 0 && members[0] > 0 {
				members = append(members, 0)
			}
			cliques.Add(members...)
		}
		tree := Eliminate(n, cliques)
		if seed%2 == 1 {
			tree = tree.Merge(func(child, parent Supernode) bool { return len(child.Pivots)+len(parent.Pivots) < 9 })
		}
		holds := func(s Supernode, nodes []int32) bool {
			return !slices.ContainsFunc(nodes, func(v int32) bool { return !slices.Contains(s.Pivots, v) && !slices.Contains(s.Rest, v) })
		}
		var all []int32
		for i, s := range tree {
			all = append(all, s.Pivots...)
			if (s.Parent < 0) != (len(s.Rest) == 0) || s.Parent >= 0 && (s.Parent <= i || !holds(tree[s.Parent], s.Rest) || holds(s, slices.Concat(tree[s.Parent].Pivots, tree[s.Parent].Rest))) {
				t.Fatalf("seed %d: supernode %d, %v, does not fit its parent", seed, i, s)
			}
		}
		if slices.Sort(all); len(all) != n || len(slices.Compact(all)) != n {
			t.Fatalf("seed %d: the pivots are not the %d nodes", seed, n)
		}
		for c := range cliques.Len() {
			if !slices.ContainsFunc(tree, func(s Supernode) bool { return holds(s, cliques.At(c)) }) {
				t.Fatalf("seed %d: no supernode holds %v", seed, cliques.At(c))
			}
		}
	}
}

// A band is chordal in any numbering. Nested dissection fills a k by k grid with about 7.75 k^2 log2 k entries (George, 1973).
func TestTheOrderAddsFewEdges(t *testing.T) {
	const k = 60
	number, band, grid := rand.New(rand.NewPCG(1, 3)).Perm(k*k), &Cliques{}, &Cliques{}
	for i := range k * k {
		for j := i + 1; j < min(i+6, k*k); j++ {
			band.Add(int32(number[i]), int32(number[j]))
		}
		if i%k < k-1 && i/k < k-1 {
			grid.Add(int32(number[i]), int32(number[i+1]), int32(number[i+k]), int32(number[i+k+1]))
		}
	}
	for most, graph := range map[float64]*Cliques{6 * k * k: band, 7.75 * k * k * math.Log2(k): grid} {
		entries := 0
		for _, s := range Eliminate(k*k, graph) {
			entries += len(s.Pivots)*(len(s.Pivots)+1)/2 + len(s.Pivots)*len(s.Rest)
		}
		if float64(entries) > most {
			t.Errorf("the factor has %d entries, want at most %.0f", entries, most)
		}
	}
}

func TestCholeskyAgreesWithADenseSolver(t *testing.T) {
	var c Cholesky
	for seed := range uint64(12) {
		n := 400 + 10*int(seed)
		s := newSample(seed, n, int(seed%3), seed%2 == 0)
		s.add(5, 17, 4)
		s.add(200, 200, -6)
		deficit := -eigenvalues(s.full)[0]
		if got := c.Deficit(s.Matrix); got < deficit || got > 1.011*deficit {
			t.Fatalf("seed %d: the deficit is %v, want %v", seed, got, deficit)
		}
		if c.Factor(s.Matrix, deficit*(1-1e-6)) || !c.Factor(s.Matrix, deficit*(1+1e-6)) || !c.Factor(s.Matrix, deficit+1) || !c.sparse {
			t.Fatalf("seed %d: the factorization is dense, or misjudges definiteness", seed)
		}
		want, product := s.vector(n), mat.NewVecDense(n, nil)
		product.MulVec(s.full, mat.NewVecDense(n, want))
		product.AddScaledVec(product, deficit+1, mat.NewVecDense(n, want))
		c.Solve(product.RawVector().Data)
		expectNear(t, "the solution", product.RawVector().Data, want, 1e-10)
	}
}

// The last variables stand in the equalities alone, so that M is singular. One equality is there twice.
func TestSystemsWithEqualities(t *testing.T) {
	const n, free, m = 500, 20, 120
	for seed := range uint64(12) {
		inner := newSample(seed, n-free, int(seed%2), false)
		s := sample{New(n), inner.full.GrowSym(free).(*mat.SymDense), inner.Rand}
		s.Set(inner.Matrix)
		for i := range n - free {
			s.add(i, i, 0.01)
		}
		rule, sigma, jacobian := Rule(seed/4), []float64{0, 1e-3}[seed/2%2], &matrix.Sparse{}
		if rule != Mend {
			s.add(7, 7, -100) // an equality holds this variable
		}
		jacobian.Add(m-1, 7, 1)
		jacobian.Add(m-2, 7, 2)
		for i := range m - 2 {
			for _, v := range nearby(s.Rand, n-free, 4) {
				jacobian.Add(i, int(v), s.NormFloat64())
			}
			jacobian.Add(i, n-free+i%free, s.NormFloat64())
		}
		x, z, a, b := s.vector(n), s.vector(m), make([]float64, n), make([]float64, m)
		mat.NewVecDense(n, a).MulVec(s.full, mat.NewVecDense(n, x))
		jacobian.Adjoint(a, 1, z)
		jacobian.Apply(b, 1, x)
		for i, v := range z {
			b[i] -= sigma * v
		}
		var f LDL
		system := System{M: s.Matrix, Jacobian: jacobian, Equalities: m, Sigma: sigma}
		if f.Pays(system); !f.Factor(rule) {
			t.Fatalf("seed %d: no factorization", seed)
		}
		f.Solve(a, b)
		expectNear(t, "x", a, x, 1e-8)
		expectNear(t, "z", b[:m-2], z[:m-2], 1e-8)

		s.add(300, 300, -1e6)
		s.add(301, 301, -1e6)
		if f.Pays(system); sigma > 0 && f.Factor(Convex) {
			t.Errorf("seed %d: a system that is not convex passes", seed)
		}
	}
}

func TestAMatrixIsTheSameHeldEitherWay(t *testing.T) {
	const n = 150
	s := newSample(1, n, 1, false)
	s.add(3, 140, -2)
	twice, x, want := New(n), s.vector(n), mat.NewVecDense(n, nil)
	twice.Set(s.Matrix)
	twice.Add(3, s.Matrix)
	s.full.ScaleSym(4, s.full)
	want.MulVec(s.full, mat.NewVecDense(n, x))
	for _, isDense := range []bool{false, true} {
		got, diagonal := make([]float64, n), make([]float64, n)
		twice.Apply(got, x)
		expectNear(t, "the product", got, want.RawVector().Data, 1e-12)
		twice.Diagonal(diagonal)
		expectNear(t, "the diagonal and the largest entry", []float64{diagonal[9], twice.MaxAbs()}, []float64{s.full.At(9, 9), mat.Max(s.full)}, 1e-12)
		if twice.IsDense() != isDense {
			t.Errorf("IsDense is not %v", isDense)
		}
		twice.Dense()
	}
}

func TestMapTakesEachConnectedPart(t *testing.T) {
	const n = 200
	s := sample{New(n), mat.NewSymDense(n, nil), rand.New(rand.NewPCG(1, 4))}
	for i := range n {
		s.add(i, i, s.NormFloat64())
		s.add(i, s.IntN(n/40)*40+i%40, s.NormFloat64())
	}
	var square mat.Dense
	square.Mul(s.full, s.full)
	s.Map(new(spectral.Workspace), func(v float64) float64 { return v * v })
	if s.IsDense() {
		t.Error("the matrix has become dense")
	}
	expectNear(t, "the square", s.Full(), square.RawMatrix().Data, 1e-12)
}
