package families

import (
	"github.com/conesweep/conesweep/solver"
	"github.com/conesweep/conesweep/solver/internal/bind"
)

// The ways in which a problem can be degenerate.
const (
	redundantEqualities     = "redundant-equalities"
	noStrictComplementarity = "no-strict-complementarity"
	noInterior              = "no-interior"
	manyMultipliers         = "many-multipliers"
	noCurvature             = "no-curvature"
	regular                 = "regular"
)

// degenerate is a [planted] problem with the one solution x = 1, of value 0, at which one of the usual
// assumptions fails, or holds by a margin that is in proportion to the degree.
//
// Multipliers are drawn, and c is set so that they meet the KKT conditions at d = 0. H is small enough
// to leave their Lagrangian strictly convex, which makes the solution global.
var degenerate = solver.Family{
	Name:    "degenerate",
	Summary: "nonlinear constraints that are degenerate at the solution x = (1, ..., 1), of value 0",
	Params:  bind.Params(new(degenerateParams).declare),
	Seeded:  always,
	Memory:  plantedMemory,
	Build: func(settings solver.Settings, random *solver.Random) (solver.Problem, error) {
		var params degenerateParams
		bind.Fill(params.declare, settings)
		if params.kind == noCurvature {
			params.variables--
			return newValley(params.draw(random), params.degree, random), nil
		}
		return params.draw(random), nil
	},
}

type degenerateParams struct {
	variables int
	kind      string
	degree    float64
}

func (p *degenerateParams) declare(b *bind.Binder) {
	b.Integer(&p.variables, "n", 10, 6, maxPlantedVariables, "number of variables")
	b.Choice(&p.kind, "kind", []string{redundantEqualities, noStrictComplementarity, noInterior, manyMultipliers, noCurvature, regular}, "what fails at the solution")
	b.Real(&p.degree, "degree", 0, solver.Closed(0, 1), "how far that is from failing; above 0 every condition holds")
}

// draw takes the same numbers for every degree, so the problems of one seed differ in nothing else.
func (params degenerateParams) draw(random *solver.Random) *planted {
	n := params.variables
	p := drawPlanted(n, random)
	m := len(p.jacobian)
	p.bend = randomGrid(m, n, 0.5/float64(m), random)
	y, z := random.Vector(m, -1, 1), random.Vector(p.nullity, 0.5, 1.5)
	switch params.kind {
	case redundantEqualities:
		mix := randomGrid(m, m, 1, random)
		p.jacobian, p.bend = append(p.jacobian, mix.times(p.jacobian)...), append(p.bend, mix.times(p.bend)...)
	case noStrictComplementarity:
		z[0] = params.degree
	case noInterior:
		p.flatten(params.degree, random)
	case manyMultipliers:
		for _, slope := range p.slopes {
			slope[0][1] *= params.degree
			slope[1][0] = slope[0][1]
		}
	}
	for k, slope := range p.slopes {
		p.cost[k] = 0
		for i, multiplier := range y {
			p.cost[k] += product(multiplier, p.jacobian[i][k])
		}
		for i, multiplier := range z {
			p.cost[k] += product(multiplier, slope[i][i])
		}
	}
	p.rotate(random)
	for _, row := range p.jacobian[m:] {
		addScaled(row, params.degree, random.Vector(n, -1, 1))
	}
	return p
}

// flatten makes the first diagonal entry zero for every x, and the rest of its row one linear function
// of d times a fixed vector. The feasible points lie where that function is zero. A share of the row stays as it was.
func (p *planted) flatten(kept float64, random *solver.Random) {
	direction := random.Vector(len(p.constant), -1, 1)
	direction[0], p.sag[0][0] = 0, kept*p.sag[0][0]
	for _, slope := range p.slopes {
		coefficient := slope[0][0]
		slope[0][0] = slope[0][len(direction)-1] // or else the row's first two entries would be nearly in proportion
		for j, v := range direction {
			slope[0][j] = product(1-kept, coefficient*v) + product(kept, slope[0][j])
			slope[j][0] = slope[0][j]
		}
	}
}
