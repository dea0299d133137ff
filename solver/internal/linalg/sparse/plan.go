package sparse

import (
	"math"
	"slices"

	"github.com/conesweep/conesweep/solver/internal/room"
	"github.com/conesweep/conesweep/solver/matrix"
)

// Cost is what a factorization takes.
type Cost struct {
	Work   float64 // the time, in the floating-point operations of a large matrix product
	Values float64 // the size of the factor
}

// DenseCost is the cost of factoring a dense matrix of an order.
func DenseCost(n int) Cost { return panelCost(n, 0) }

// panelCost is the share of one supernode. Beside the arithmetic it counts the moving of its update, the passes over
// its values, some of them in solves, and a fixed part.
func panelCost(pivots, rest int) Cost {
	const perMove, perValue, perPanel = 40, 60, 8000
	p, r := float64(pivots), float64(rest)
	return Cost{p*p*p/3 + p*r*(p+r) + perMove*r*r/2 + perValue*p*(p/2+r) + perPanel, p * (p + r)}
}

// plan is the symbolic part of a factorization. It numbers the unknowns in the order of their elimination.
type plan struct {
	pattern       Cliques // the matrix's cliques, and then an edge for each entry
	size, leading int
	cliques       int // how many of the pattern's are the matrix's
	cost          Cost

	unknowns []int32 // by number
	numbers  []int32 // by unknown
	panels   []panel
	panelOf  []int32 // by number

	places []int32 // in the factor, of each term of the matrix; nil until lay is called
	widest int
}

// A panel holds the rows of U that belong to a supernode: first the columns of its pivots, then those of the rest.
type panel struct {
	first, pivots int
	rest          []int32 // in ascending order
	offset        int
	targets       []target
}

func (p *panel) width() int { return p.pivots + len(p.rest) }

// A target is a later panel that holds some rows of a panel's update.
type target struct {
	panel, rows int
	columns     []int32 // where it has those rows' columns, and all later ones
}

// newPlan orders a pattern. An unknown from leading on is eliminated after its neighbours below leading.
func newPlan(size, leading, cliques int, pattern *Cliques) *plan {
	p := &plan{size: size, leading: leading, cliques: cliques, numbers: make([]int32, size)}
	p.pattern.set(pattern)
	tree := newTree(size, order(size, leading, pattern), pattern).Merge(func(child, parent Supernode) bool {
		a, b, rest := len(child.Pivots), len(parent.Pivots), len(parent.Rest)
		return panelCost(a+b, rest).Work < panelCost(a, len(child.Rest)).Work+panelCost(b, rest).Work
	})
	for i, s := range tree {
		cost := panelCost(len(s.Pivots), len(s.Rest))
		p.panels = append(p.panels, panel{first: len(p.unknowns), pivots: len(s.Pivots), rest: s.Rest, offset: int(p.cost.Values)})
		p.cost = Cost{p.cost.Work + cost.Work, p.cost.Values + cost.Values}
		slices.Sort(s.Pivots)
		for _, v := range s.Pivots {
			p.numbers[v], p.unknowns, p.panelOf = int32(len(p.unknowns)), append(p.unknowns, v), append(p.panelOf, int32(i))
		}
	}
	for _, own := range p.panels {
		for i, v := range own.rest {
			own.rest[i] = p.numbers[v]
		}
		slices.Sort(own.rest)
		p.widest = max(p.widest, own.width())
	}
	return p
}

// lay finds where each term of the matrix and of each update goes.
func (p *plan) lay() {
	room.Must(work, int64(8*p.cost.Values))
	if p.cost.Values > math.MaxInt32 {
		panic("the sparse factor would have more than 2^31 entries")
	}
	p.places = make([]int32, 0, p.size)
	for _, number := range p.numbers {
		p.places = append(p.places, p.place(number, number))
	}
	for c := range p.pattern.Len() {
		members := p.pattern.At(c)
		if c >= p.cliques {
			p.places = append(p.places, p.place(p.numbers[members[0]], p.numbers[members[1]]))
			continue
		}
		for i, v := range members {
			for _, w := range members[:i+1] {
				p.places = append(p.places, p.place(p.numbers[v], p.numbers[w]))
			}
		}
	}
	for i := range p.panels {
		own := &p.panels[i]
		for rest := own.rest; len(rest) > 0; {
			t := target{panel: int(p.panelOf[rest[0]]), columns: make([]int32, len(rest))}
			for j, number := range rest {
				t.columns[j] = int32(p.panels[t.panel].column(number))
				if int(p.panelOf[number]) == t.panel {
					t.rows++
				}
			}
			own.targets, rest = append(own.targets, t), rest[t.rows:]
		}
	}
}

func (p *plan) place(i, j int32) int32 {
	own := &p.panels[p.panelOf[min(i, j)]]
	return int32(own.offset + (int(min(i, j))-own.first)*own.width() + own.column(max(i, j)))
}

func (p *panel) column(number int32) int {
	if int(number) < p.first+p.pivots {
		return int(number) - p.first
	}
	at, _ := slices.BinarySearch(p.rest, number)
	return p.pivots + at
}

// scatter sets a factor's values to the matrix. The entries come in the order of the pattern, after the cliques.
func (p *plan) scatter(values, diagonal []float64, m *Matrix, entries ...[]matrix.Entry) {
	clear(values)
	places := p.places[p.size:]
	m.eachClique(func(members []int32, square []float64) {
		for i := range members {
			for j, v := range square[i*len(members):][:i] {
				values[places[j]] += v
			}
			places = places[i+1:]
		}
	})
	for _, list := range entries {
		for i, e := range list {
			values[places[i]] += e.Value
		}
		places = places[len(list):]
	}
	for i, v := range diagonal {
		values[p.places[i]] = v
	}
}
