package families

import (
	"slices"

	"github.com/conesweep/conesweep/solver"
	"github.com/conesweep/conesweep/solver/internal/bind"
	"github.com/conesweep/conesweep/solver/internal/program"
	"github.com/conesweep/conesweep/solver/matrix"
)

// truss finds the lightest mast of n storeys. Each has an upright bar, and at its top a node that a level bar
// ties to a wall. The variables are the bars' volumes t, and the stiffness matrix K is linear in them.
//
// With a vibration bound, K - level M must be psd, for the nodes' masses M. With a buckling bound, a unit load presses
// on the top, and the displacements u are variables too: K u = f, f'u <= 1, and K + level G(t, u) psd, where G is the
// geometric stiffness. The forces in this truss do not depend on t, which gives both problems a closed form.
var truss = solver.Family{
	Name:    "truss",
	Summary: "the lightest braced mast under a vibration bound, which is linear, or a buckling bound, which is bilinear",
	Params:  bind.Params(new(trussParams).declare),
	Seeded:  always,
	Build: func(settings solver.Settings, random *solver.Random) (solver.Problem, error) {
		var params trussParams
		bind.Fill(params.declare, settings)
		n := params.storeys
		bars := mast(random.Vector(n, 0.5, 1.5), random.Vector(n, 0.5, 1.5))
		if params.buckling {
			return newBuckling(bars, params.level), nil
		}
		p := newTruss(bars, slices.Repeat([]float64{ample(bars, params.level)}, len(bars)))
		for node, mass := range random.Vector(n, 0.5, 1.5) {
			p.Constant.Matrix.Block[1].Add(2*node, 2*node, -params.level*mass)
			p.Constant.Matrix.Block[1].Add(2*node+1, 2*node+1, -params.level*mass)
		}
		return p, nil
	},
}

type trussParams struct {
	storeys  int
	buckling bool
	level    float64
}

func (p *trussParams) declare(b *bind.Binder) {
	b.Integer(&p.storeys, "n", 5, 1, 500, "number of storeys")
	b.Either(&p.buckling, "bound", "vibration", "buckling", "what the truss must withstand")
	b.Real(&p.level, "level", 1, solver.Closed(1e-6, 1e6), "the least squared frequency, or the least multiple of the load that buckles it")
}

// A bar has two linear functions of the displacements, which are each node's sideways one and then its upward one.
type bar struct {
	strain, tilt []weighted // how far its ends move apart, and how far across it, each over its length
}

type weighted struct {
	place  int
	weight float64
}

// mast returns the upright and the level bar of each storey.
func mast(heights, widths []float64) (bars []bar) {
	for node, height := range heights {
		upright := bar{[]weighted{{2*node + 1, 1 / height}}, []weighted{{2 * node, 1 / height}}}
		if node > 0 {
			upright = bar{append(upright.strain, weighted{2*node - 1, -1 / height}), append(upright.tilt, weighted{2*node - 2, -1 / height})}
		}
		bars = append(bars, upright, bar{[]weighted{{2 * node, 1 / widths[node]}}, []weighted{{2*node + 1, 1 / widths[node]}}})
	}
	return bars
}

// square visits the entries of v v' in one triangle.
func square(v []weighted, visit func(i, j int, entry float64)) {
	for at, a := range v {
		for _, b := range v[:at+1] {
			visit(a.place, b.place, a.weight*b.weight)
		}
	}
}

// ample is a volume for every bar that meets the bounds on compliance and buckling.
func ample(bars []bar, level float64) float64 { return 1.5*float64(len(bars)) + 20*level }

// newTruss minimizes the volume subject to t >= 0 and K psd. If the start has displacements too, it leaves room
// for an equality for each, and for one more inequality.
func newTruss(bars []bar, start []float64) *program.Conic {
	n, displacements := len(bars), len(start)-len(bars)
	s := solver.Structure{
		Variables: n + displacements, Equalities: displacements, Layout: matrix.Layout{{Order: n + min(displacements, 1), Diagonal: true}, {Order: n}},
		Start: start, Names: []solver.Name{{Name: "t", Rows: n, Cols: 1}},
	}
	if displacements > 0 {
		s.Names = append(s.Names, solver.Name{Name: "u", Offset: n, Rows: displacements, Cols: 1})
	}
	p := program.NewConic(s)
	for k, b := range bars {
		p.Linear.Gradient[k] = 1
		p.Linear.Operator.Add(k, 0, k, k, 1)
		square(b.strain, func(i, j int, entry float64) { p.Linear.Operator.Add(k, 1, i, j, entry) })
	}
	return p
}

// buckling adds the terms with a bar's volume times its strain, which is its force times its length.
type buckling struct {
	*program.Conic
	bars  []bar
	level float64
}

func newBuckling(bars []bar, level float64) buckling {
	n := len(bars)
	volume, sag := ample(bars, level), 0.0
	start := slices.Repeat([]float64{volume}, n) // in equilibrium
	for storey := range slices.Chunk(bars, 2) {
		weight := storey[0].strain[0].weight
		sag -= 1 / (weight * weight * volume)
		start = append(start, 0, sag)
	}
	p := newTruss(bars, start)
	p.Constant.Equalities[n-1] = 1
	p.Constant.Matrix.Block[0].Add(n, n, 1)
	p.Linear.Operator.Add(2*n-1, 0, n, n, 1)
	return buckling{p, bars, level}
}

func (p buckling) Structure() solver.Structure {
	s := p.Conic.Structure()
	s.Affine, s.Terms = false, 8*s.Terms
	return s
}

// spread visits the coefficients of a bar's volume times its strain: in the equalities, with -1 for j, and in the matrix.
func (p buckling) spread(b bar, visit func(i, j int, coefficient float64)) {
	for _, w := range b.strain {
		visit(w.place, -1, w.weight)
	}
	square(b.tilt, func(i, j int, entry float64) { visit(i, j, p.level*entry) })
}

func (p buckling) Evaluate(x []float64, out *solver.Values) {
	p.Conic.Evaluate(x, out)
	for k, b := range p.bars {
		for _, w := range b.strain {
			term := x[k] * w.weight * x[len(p.bars)+w.place]
			p.spread(b, func(i, j int, coefficient float64) {
				if j < 0 {
					out.Equalities[i] += coefficient * term
				} else {
					out.Matrix.Block[1].Add(i, j, coefficient*term)
				}
			})
		}
	}
}

func (p buckling) Differentiate(x []float64, out *solver.Derivatives) {
	p.Conic.Differentiate(x, out)
	for k, b := range p.bars {
		for _, w := range b.strain {
			u := len(p.bars) + w.place
			p.spread(b, func(i, j int, coefficient float64) {
				for _, pair := range [][2]int{{k, u}, {u, k}} {
					if slope := coefficient * w.weight * x[pair[1]]; j < 0 {
						out.Jacobian.Add(i, pair[0], slope)
					} else {
						out.Operator.Add(pair[0], 1, i, j, slope)
					}
				}
			})
		}
	}
}

func (p buckling) Hessian(at *solver.Point, _ float64, out *matrix.Symmetric) {
	for k, b := range p.bars {
		price := 0.0
		p.spread(b, func(i, j int, coefficient float64) {
			if j < 0 {
				price += coefficient * at.Y[i]
			} else {
				price += coefficient * copies(i, j) * at.Z.Block[1].At(i, j)
			}
		})
		for _, w := range b.strain {
			out.Add(k, len(p.bars)+w.place, -price*w.weight)
		}
	}
}
