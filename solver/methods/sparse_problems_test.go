package methods_test

import (
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/conesweep/conesweep/solver"
)

// sparseProblem is minimize c'x subject to C + sum x_k A_k psd, with one block.
type sparseProblem struct {
	order   int
	cost    []float64
	entries map[[3]int]float64 // by variable, row and column, with row >= column; variable -1 is C
}

func newSparseProblem(order, variables int) *sparseProblem {
	return &sparseProblem{order, make([]float64, variables), map[[3]int]float64{}}
}

func (p *sparseProblem) add(k, i, j int, v float64) { p.entries[[3]int{k, max(i, j), min(i, j)}] += v }

// addSquare adds weight times the square of the vector that has a in row i and b in row j.
func (p *sparseProblem) addSquare(k, i, j int, a, b, weight float64) {
	p.add(k, i, i, weight*a*a)
	p.add(k, j, j, weight*b*b)
	p.add(k, i, j, weight*a*b)
}

func (p *sparseProblem) places() [][3]int {
	return slices.SortedFunc(maps.Keys(p.entries), func(a, b [3]int) int { return slices.Compare(a[:], b[:]) })
}

func (p *sparseProblem) text() string {
	var text strings.Builder
	fmt.Fprintf(&text, "%d\n1\n%d\n%s\n", len(p.cost), p.order, strings.Trim(fmt.Sprint(p.cost), "[]"))
	for _, at := range p.places() {
		fmt.Fprintln(&text, at[0]+1, 1, at[1]+1, at[2]+1, math.Copysign(1, float64(at[0]))*p.entries[at])
	}
	return text.String()
}

func (p *sparseProblem) task(t *testing.T, criterion solver.Criterion) solver.Task {
	task := solver.Task{Algorithm: "auto", Problem: fromSDPA(t, p.text()), Limits: solver.DefaultLimits()}
	task.Limits.Criterion = criterion
	return task
}

// restate changes the units of the rows and of the variables by factors up to the given one.
func (p *sparseProblem) restate(largest float64) *sparseProblem {
	random := rand.New(rand.NewPCG(7, 7))
	factors := make([]float64, p.order+len(p.cost)+1)
	for i := range factors {
		factors[i] = math.Pow(largest, 2*random.Float64()-1)
	}
	units := factors[p.order:]
	units[0] = 1
	q := newSparseProblem(p.order, len(p.cost))
	for k, c := range p.cost {
		q.cost[k] = c * units[k+1]
	}
	for at, v := range p.entries {
		q.entries[at] = v * units[at[0]+1] * factors[at[1]] * factors[at[2]]
	}
	return q
}

// A shape lists the earlier rows to which a row is joined.
type shape func(row int) []int

var shapes = map[string]shape{
	"band":  func(i int) []int { return []int{i - 1, i - 2, i - 3} },
	"grid":  func(i int) []int { return []int{i - min(i%4, 1), i - 4} },
	"arrow": func(i int) []int { return []int{0, 1, i - i%3} },
	"parts": func(i int) []int { return []int{i - i%20/8*(i%20-8)} }, // stars, and rows that are alone
}

func (s shape) edges(order int, visit func(i, j int)) {
	for i := range order {
		for _, j := range s(i) {
			if j >= 0 && j < i {
				visit(i, j)
			}
		}
	}
}

// plantedSparse returns a problem with its optimum. At its solution Z is s s', and X is a sum of squares of
// vectors that are orthogonal to s.
func plantedSparse(s shape, order int) (p *sparseProblem, optimum float64) {
	random := rand.New(rand.NewPCG(uint64(order), 1))
	p = newSparseProblem(order, order)
	null, x := make([]float64, order), make([]float64, order)
	term := func(k, j int, v float64) {
		p.add(k, k, j, v)
		p.add(-1, k, j, -x[k]*v)
		p.cost[k] += v * null[k] * null[j] * float64(1+min(k-j, 1))
	}
	for k := range order {
		null[k], x[k] = math.Copysign(0.5+random.Float64(), random.NormFloat64()), random.NormFloat64()
		term(k, k, 1)
	}
	s.edges(order, func(i, j int) {
		term(i, j, 0.02*random.NormFloat64())
		p.addSquare(-1, i, j, null[j], -null[i], 0.5+random.Float64())
	})
	for k, c := range p.cost {
		optimum += c * x[k]
	}
	return p, optimum
}

// laplacian returns the problem whose X is shift I plus the Laplacian of a band, with a variable for the weight
// of each edge. Whatever the weights, X has the eigenvalue shift.
func laplacian(order int, shift float64) *sparseProblem {
	p := newSparseProblem(order, 0)
	shapes["band"].edges(order, func(i, j int) {
		p.addSquare(len(p.cost), i, j, 1, -1, 1)
		p.addSquare(-1, i, j, 1, -1, -1)
		p.cost = append(p.cost, 1)
	})
	for i := range order {
		p.add(-1, i, i, shift)
	}
	return p
}

// traceless returns the problem whose X is shift I plus the Laplacian of a band plus any diagonal of trace zero.
// The best diagonal is zero, and leaves X the eigenvalue shift.
func traceless(order int, shift float64) *sparseProblem {
	p := newSparseProblem(order, order-1)
	shapes["band"].edges(order, func(i, j int) { p.addSquare(-1, i, j, 1, -1, 1) })
	for i := range order {
		p.add(-1, i, i, shift)
	}
	for k := range p.cost {
		p.add(k, k, k, 1)
		p.add(k, k+1, k+1, -1)
	}
	return p
}

func phases(r *solver.Result) (names []string) {
	for _, row := range r.Trace {
		for _, d := range row.Details {
			if d.Name == "phase" {
				names = append(names, d.Text)
			}
		}
	}
	return slices.Compact(names)
}

func rejoined(r *solver.Result) bool { return slices.Contains(phases(r), "whole problem") }

// solveSplit fails unless the run begins on pieces.
func solveSplit(t *testing.T, task solver.Task) *solver.Result {
	t.Helper()
	r := solve(t, task)
	if len(r.Trace) == 0 || len(r.Trace[0].Details) == 0 || r.Trace[0].Details[0].Name != "pieces" {
		t.Fatalf("the problem was not split: %s %s", r.Status, r.Message)
	}
	return r
}

// chainOfSprings returns the lightest chain, held at one end, that yields by at most 1 to a unit force at the
// other. Each node is joined to the three before it, by springs whose weight is at least their stiffness times the square
// of their length. The nodes move far more than any spring stretches, so one direction dominates Z.
//
// The shortest springs are the lightest. Each has the stiffness n, for n nodes, so together they weigh n^2.
func chainOfSprings(nodes int) (p *sparseProblem, optimum float64) {
	type spring struct{ from, to int }
	var springs []spring
	shapes["band"].edges(nodes+1, func(i, j int) { springs = append(springs, spring{j, i}) })
	p = newSparseProblem(nodes+1+len(springs), len(springs)) // row 0 is that of the force
	p.add(-1, 0, 0, 1)
	p.add(-1, nodes, 0, 1)
	for k, s := range springs {
		length := float64(s.to - s.from)
		p.cost[k] = length * length * (1 + 0.1*(length-1))
		p.addSquare(k, s.to, s.from, 1, -float64(min(s.from, 1)), 1)
		p.add(k, nodes+1+k, nodes+1+k, 1)
	}
	return p, float64(nodes * nodes)
}
