// Package nearness finds the positive semidefinite matrix that is nearest to a given one:
//
//	minimize sum W_ij (Y_ij - A_ij)^2 / 2   subject to   linear equalities on Y,   Y psd.
//
// Where W_ij = w_i w_j, a congruence makes the weights equal. The dual then has one unknown for each
// equality, and Qi and Sun's semismooth Newton method solves it with one eigendecomposition a step. The
// preconditioner and the care about rounding in the line search follow Borsdorf and Higham.
//
// Other weights leave no such small dual. The problem is then first solved with the nearest weights of that
// form, which settles whether it is feasible. From there a splitting method goes on, with Anderson's
// acceleration. It too needs one eigendecomposition a step, but some dozens of steps.
package nearness

import (
	"math"

	"github.com/conesweep/conesweep/solver"
	"github.com/conesweep/conesweep/solver/internal/linalg/dense"
	"github.com/conesweep/conesweep/solver/matrix"
)

// Problem is a problem of this kind, stated in Y = D X D. The diagonal D makes the weights about 1.
type Problem struct {
	structure solver.Structure
	order     int
	cells     []cell    // the lower triangle, row by row
	factors   []float64 // the diagonal of D

	equalities equations // each with a Frobenius norm of 1
	norms      []float64 // what each was divided by
	pins       []pin
	// identity is the combination of the equalities that gives the trace of Y. It is nil unless each
	// diagonal entry is pinned.
	identity []float64

	equalWeights bool // all are 1, but for those of pinned entries
}

// A cell is an entry of Y. The objective's gradient there is weight * Y_ij + slope.
type cell struct {
	weight, slope   float64
	origin, perUnit float64 // Y_ij = origin + perUnit * x[variable]
	variable        int32
	pinned          bool
}

// A pin is the first equality that has a certain entry alone, and so gives its value.
type pin struct {
	term
	entry float64
}

func cellIndex(i, j int32) int { return int(i)*int(i+1)/2 + int(j) }

// copies is how often an entry of the lower triangle stands in the matrix.
func copies(i, j int32) float64 {
	if i == j {
		return 1
	}
	return 2
}

// Shaped reports whether a problem has the sizes and the degrees that [Recognize] asks for.
func Shaped(s solver.Structure) bool {
	if !s.Affine || !s.Quadratic || len(s.Layout) != 1 || s.Layout[0].Diagonal {
		return false
	}
	n := s.Layout[0].Order
	return n > 0 && s.Variables == n*(n+1)/2
}

// Recognize returns nil unless each entry of X has a variable of its own, there is no other variable or
// inequality, and the objective is a weighted sum of squared distances of entries from given values.
// Unless the weights are w_i w_j, each equality must also have just one entry.
func Recognize(e *solver.Evaluator) *Problem {
	if !Shaped(e.Structure) {
		return nil
	}
	zero := &solver.Point{X: make([]float64, e.Variables), Y: make([]float64, e.Equalities), Z: matrix.NewBlocks(e.Layout)}
	curvature := make([]float64, e.Variables)
	for _, entry := range e.Hessian(zero, 1).Entries {
		if entry.Row != entry.Col && entry.Value != 0 {
			return nil
		}
		curvature[entry.Row] += entry.Value
	}
	p := &Problem{structure: e.Structure, order: e.Layout[0].Order}
	values, derivatives := e.Values(zero.X), e.Derivatives(zero.X)
	places := p.readCells(values, derivatives, curvature)
	if places == nil || !p.readEqualities(values, derivatives.Jacobian, places) || !p.isDistance() {
		return nil
	}
	p.scale(p.fitWeights())
	if !p.equalWeights && len(p.equalities.terms) > len(p.equalities.sides) {
		return nil
	}
	return p
}

// trace returns the trace that the equalities give Y, or 0 if they give none.
func (p *Problem) trace() float64 { return dense.Dot(p.identity, p.equalities.sides) }

// place is a position in the lower triangle.
type place struct{ i, j int32 }

// readCells states the objective in X. It returns the place of each variable, or nil if variables and
// entries do not pair off.
func (p *Problem) readCells(v *solver.Values, d *solver.Derivatives, curvature []float64) []place {
	p.cells = make([]cell, len(curvature))
	places, placed, count := make([]place, len(curvature)), make([]bool, len(curvature)), 0
	for _, t := range d.Operator.Terms[0] {
		if t.Value == 0 {
			continue
		}
		c := &p.cells[cellIndex(t.Row, t.Col)]
		if c.perUnit != 0 || placed[t.Variable] {
			return nil
		}
		places[t.Variable], placed[t.Variable] = place{t.Row, t.Col}, true
		count++
		c.variable, c.perUnit, c.origin = t.Variable, t.Value, v.Matrix.Data[int(t.Col)*p.order+int(t.Row)]
		perEntry := 1 / (t.Value * copies(t.Row, t.Col))
		c.weight = curvature[t.Variable] * perEntry / t.Value
		c.slope = d.Gradient[t.Variable]*perEntry - c.weight*c.origin
	}
	if count < len(p.cells) {
		return nil
	}
	return places
}

// readEqualities states the equalities in X. It reports false if one of them has no variable.
func (p *Problem) readEqualities(v *solver.Values, jacobian *matrix.Sparse, places []place) bool {
	counts := make([]int, len(v.Equalities))
	for _, constant := range v.Equalities {
		p.equalities.sides = append(p.equalities.sides, -constant)
	}
	for _, e := range jacobian.Entries {
		if e.Value == 0 {
			continue
		}
		at := places[e.Col]
		c := &p.cells[cellIndex(at.i, at.j)]
		p.equalities.terms = append(p.equalities.terms, term{at, e.Row, e.Value / c.perUnit})
		p.equalities.sides[e.Row] += e.Value / c.perUnit * c.origin
		counts[e.Row]++
	}
	for _, t := range p.equalities.terms {
		if c := &p.cells[cellIndex(t.i, t.j)]; counts[t.row] == 1 && !c.pinned {
			c.pinned = true
			p.pins = append(p.pins, pin{term: t})
		}
	}
	for _, count := range counts {
		if count == 0 {
			return false
		}
	}
	return true
}

// isDistance reports whether some entry that is not pinned is in the objective, and all such are by a square.
func (p *Problem) isDistance() bool {
	weighted := false
	for k := range p.cells {
		c := &p.cells[k]
		if !(c.weight >= 0) || 0*(c.weight+c.slope) != 0 || !c.pinned && c.weight == 0 && c.slope != 0 {
			return false
		}
		weighted = weighted || !c.pinned && c.weight > 0
	}
	return weighted
}

// scale restates the problem from X to D X D.
func (p *Problem) scale(factors []float64) {
	p.factors, p.equalWeights = factors, true
	for i, left := range factors {
		row := p.cells[cellIndex(int32(i), 0):][:i+1]
		for j := range row {
			c, factor := &row[j], left*factors[j]
			c.weight, c.slope, c.origin, c.perUnit = c.weight/(factor*factor), c.slope/factor, c.origin*factor, c.perUnit*factor
			p.equalWeights = p.equalWeights && (c.pinned || math.Abs(c.weight-1) <= sameWeight)
		}
	}
	terms, sides := p.equalities.terms, p.equalities.sides
	p.norms = make([]float64, len(sides))
	for k, t := range terms {
		terms[k].value /= factors[t.i] * factors[t.j]
		p.norms[t.row] = math.Hypot(p.norms[t.row], terms[k].value/math.Sqrt(copies(t.i, t.j)))
	}
	for k, t := range terms {
		terms[k].value /= p.norms[t.row]
	}
	for row, norm := range p.norms {
		sides[row] /= norm
	}
	identity, diagonal := make([]float64, len(sides)), 0
	for k := range p.pins {
		pin := &p.pins[k]
		pin.value = math.Copysign(math.Sqrt(copies(pin.i, pin.j)), pin.value)
		pin.entry = sides[pin.row] / pin.value
		if pin.i == pin.j {
			identity[pin.row] = pin.value
			diagonal++
		}
	}
	if diagonal == p.order {
		p.identity = identity
	}
}
