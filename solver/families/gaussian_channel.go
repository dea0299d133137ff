package families

import (
	"math"

	"github.com/conesweep/conesweep/solver"
	"github.com/conesweep/conesweep/solver/internal/bind"
	"github.com/conesweep/conesweep/solver/internal/program"
	"github.com/conesweep/conesweep/solver/matrix"
)

// gaussianChannel is problem (61) of Yamakawa and Okuno:
//
//	maximize sum_j log(1 + t_j) / 2   subject to   mean(x) <= 1,   x >= 0,   t >= 0,
//	[[1 - a_j t_j, sqrt(r_j)], [sqrt(r_j), a_j x_j + r_j]] psd for each j,
//
// with a and r drawn from [0, 1].
var gaussianChannel = solver.Family{
	Name:    "gaussian-channel",
	Summary: "capacity of a Gaussian channel: a concave objective and many 2 x 2 blocks",
	Params:  bind.Params(new(channelParams).declare),
	Seeded:  always,
	Build: func(settings solver.Settings, random *solver.Random) (solver.Problem, error) {
		var params channelParams
		bind.Fill(params.declare, settings)
		n := params.channels
		c := newChannel(random.Vector(n, 0, 1), random.Vector(n, 0, 1))
		c.minimize = params.minimize
		return c, nil
	},
}

type channelParams struct {
	channels int
	minimize bool
}

func (p *channelParams) declare(b *bind.Binder) {
	b.Integer(&p.channels, "n", 5, 1, 20_000, "number of channels")
	b.Either(&p.minimize, "sense", "maximize", "minimize", "maximize the capacity, as the paper states, or minimize it, as its runs evidently did")
}

// channel adds the logarithms to the affine constraints. Its variables are x and then t.
type channel struct {
	*program.Conic
	n        int
	minimize bool
}

// sign is that of the capacity in the objective.
func (c channel) sign() float64 {
	if c.minimize {
		return 1
	}
	return -1
}

func newChannel(a, r []float64) channel {
	n := len(a)
	layout := matrix.Layout{{Order: 2*n + 1, Diagonal: true}}
	for range n {
		layout = append(layout, matrix.Shape{Order: 2})
	}
	p := program.NewConic(solver.Structure{
		Variables: 2 * n, Layout: layout,
		Names: []solver.Name{{Name: "x", Rows: n, Cols: 1}, {Name: "t", Offset: n, Rows: n, Cols: 1}},
	})
	constant, linear := p.Constant.Matrix.Block, p.Linear.Operator
	constant[0].Add(2*n, 2*n, 1)
	for j := range n {
		x, t, block := j, n+j, 1+j
		linear.Add(x, 0, 2*n, 2*n, -1/float64(n))
		linear.Add(x, 0, x, x, 1)
		linear.Add(t, 0, t, t, 1)

		constant[block].Add(0, 0, 1)
		constant[block].Add(0, 1, math.Sqrt(r[j]))
		constant[block].Add(1, 1, r[j])
		linear.Add(t, block, 0, 0, -a[j])
		linear.Add(x, block, 1, 1, a[j])
	}
	return channel{Conic: p, n: n}
}

func (c channel) Structure() solver.Structure {
	s := c.Conic.Structure()
	s.Quadratic, s.Convex, s.Maximize = false, !c.minimize, !c.minimize
	return s
}

func (c channel) Evaluate(x []float64, out *solver.Values) {
	c.Conic.Evaluate(x, out)
	for _, t := range x[c.n:] {
		out.Objective += c.sign() * math.Log1p(t) / 2
	}
}

func (c channel) Differentiate(x []float64, out *solver.Derivatives) {
	c.Conic.Differentiate(x, out)
	for k := c.n; k < 2*c.n; k++ {
		out.Gradient[k] = c.sign() / (2 * (1 + x[k]))
	}
}

func (c channel) Hessian(p *solver.Point, weight float64, out *matrix.Symmetric) {
	for k := c.n; k < 2*c.n; k++ {
		out.Add(k, k, -c.sign()*weight/(2*(1+p.X[k])*(1+p.X[k])))
	}
}
