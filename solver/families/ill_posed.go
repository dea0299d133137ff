package families

import (
	"fmt"
	"math"
	"slices"

	"github.com/conesweep/conesweep/solver"
	"github.com/conesweep/conesweep/solver/internal/bind"
	"github.com/conesweep/conesweep/solver/internal/program"
	"github.com/conesweep/conesweep/solver/matrix"
)

// The kinds of ill-posed problem.
const (
	singular         = "singular"
	weaklyInfeasible = "weakly-infeasible"
	dualityGap       = "duality-gap"
)

// illPosed is a linear problem without an interior. Its matrix has a chain of rows, a hub, a bound and an arrow.
//
// The chain's first diagonal entry is zero, so its entry u_1 in the hub's column is too. That is also the second
// diagonal entry, and so on: each row is one step of facial reduction. The arrow says t >= |s|^2, and t is minimized.
//
// The data are small integers in every basis, since rounding would make the problem a well-posed one.
var illPosed = solver.Family{
	Name:    "ill-posed",
	Summary: "linear problem with a planted singularity degree, weak infeasibility or a duality gap, in a random basis",
	Params:  bind.Params(new(illPosedParams).declare),
	Seeded:  always,
	Check: func(settings solver.Settings) error {
		var params illPosedParams
		bind.Fill(params.declare, settings)
		switch {
		case params.order < params.steps+3:
			return fmt.Errorf("n = %d is too small for steps = %d; it must be at least steps + 3", params.order, params.steps)
		case params.steps == 0 && params.kind != singular:
			return fmt.Errorf("the kind %s needs steps of 1 or more", params.kind)
		}
		return nil
	},
	Build: func(settings solver.Settings, random *solver.Random) (solver.Problem, error) {
		var params illPosedParams
		bind.Fill(params.declare, settings)
		constant, slopes, cost := params.plain()
		return disguise(constant, slopes, cost, random), nil
	},
}

type illPosedParams struct {
	order, steps int
	kind         string
}

func (p *illPosedParams) declare(b *bind.Binder) {
	b.Integer(&p.order, "n", 8, 3, 100, "order of the matrix")
	b.Choice(&p.kind, "kind", []string{singular, weaklyInfeasible, dualityGap}, "what is wrong with the problem")
	b.Integer(&p.steps, "steps", 1, 0, 97, "steps of facial reduction, which is the singularity degree")
}

// plain returns the problem in the basis that shows its structure.
func (p illPosedParams) plain() (constant grid, slopes []grid, cost []float64) {
	n, hub, bound, last := p.order, p.steps, p.steps+1, p.order-1
	ones := func(cells ...cell) grid {
		g := newGrid(n, n)
		for _, c := range cells {
			g[c.row][c.col], g[c.col][c.row] = 1, 1
		}
		return g
	}
	variable := func(price float64, cells ...cell) { slopes, cost = append(slopes, ones(cells...)), append(cost, price) }
	constant = newGrid(n, n)
	for i := hub; i < last; i++ {
		constant[i][i] = 1
	}
	for i := 1; i < hub; i++ {
		variable(0, cell{i - 1, hub}, cell{i, i})
	}
	// With a free diagonal entry of the hub, the least violation lets the chain's last entry take any value.
	switch {
	case p.kind == weaklyInfeasible:
		constant = constant.plus(1, ones(cell{hub - 1, hub}))
		variable(0, cell{hub, hub})
	case p.kind == dualityGap:
		variable(1, cell{hub - 1, hub}, cell{bound, bound})
		variable(0, cell{hub, hub})
	case hub > 0:
		variable(0, cell{hub - 1, hub})
	}
	for i := bound + 1; i < last; i++ {
		variable(0, cell{i, last})
	}
	variable(1, cell{last, last})
	return constant, slopes, cost
}

// disguise changes the bases of the matrix and of the variables, and moves the origin to x = (1, ..., 1).
func disguise(constant grid, slopes []grid, cost []float64, random *solver.Random) solver.Problem {
	n, order := len(cost), len(constant)
	basis, mix := unimodular(order, random), unimodular(n, random)
	p := program.NewConic(solver.Structure{Variables: n, Layout: matrix.Layout{{Order: order}}, Names: []solver.Name{{Name: "x", Rows: n, Cols: 1}}})
	constant = basis.around(constant)
	for k, weights := range mix {
		slope := newGrid(order, order)
		for j, weight := range weights {
			if weight != 0 {
				slope = slope.plus(weight, slopes[j])
			}
		}
		slope = basis.around(slope)
		for c, v := range nonzeros(slope) {
			if c.row <= c.col {
				p.Linear.Operator.Add(k, 0, c.row, c.col, v)
			}
		}
		p.Linear.Gradient[k] = dot(weights, cost)
		p.Constant.Objective -= p.Linear.Gradient[k]
		constant = constant.plus(-1, slope)
	}
	copy(p.Constant.Matrix.Data, slices.Concat(constant...))
	return p
}

// unimodular returns an integer matrix with an integer inverse. It adds to each row of the identity another one, or subtracts it.
func unimodular(n int, random *solver.Random) grid {
	g := identity(n)
	for i := 0; i < n && n > 1; i++ {
		other := (i + 1 + int(random.Uniform(0, float64(n-1)))) % n
		addScaled(g[i], math.Copysign(1, random.Uniform(-1, 1)), g[other])
	}
	return g
}
