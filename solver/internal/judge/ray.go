package judge

import (
	"math"
	"slices"

	"github.com/conesweep/conesweep/solver/internal/linalg/dense"
	"github.com/conesweep/conesweep/solver/matrix"
)

// nearlyZero is the share of its terms below which a constraint is taken to stay constant along a ray.
const nearlyZero = 1e-6

// Ray reports whether the loaded x, which is feasible, points in a direction along which affine
// constraints keep holding and a quadratic objective falls without bound. Like a certificate of
// infeasibility, the direction is corrected until it is exact to rounding: a bound may be far away.
func (j *Judge) Ray() bool {
	const maxRounds, maxSteps = 8, 6
	n := j.problem.Variables
	curvature := &matrix.Sparse{}
	for _, e := range j.problem.Hessian(j.point, 1).Entries {
		curvature.Add(int(e.Row), int(e.Col), e.Value)
		if e.Row != e.Col {
			curvature.Add(int(e.Col), int(e.Row), e.Value)
		}
	}
	r := ray{Judge: j, direction: slices.Clone(j.point.X), held: make([]bool, n), curvature: curvature, cells: make([]float64, len(j.value))}
	for round := 0; r.measure() > nearlyZero; round++ {
		if round == maxRounds || !r.holdBounded() {
			return false
		}
	}
	for step := 0; r.measure() > 4*exact; step++ {
		if step == maxSteps || !r.descends() {
			return false
		}
		r.correct()
	}
	return r.descends()
}

// ray is a direction that is being made exact.
type ray struct {
	*Judge
	direction []float64
	held      []bool // at zero
	curvature *matrix.Sparse

	cells           []float64 // their slopes along the direction
	bent, bentTerms []float64 // the Hessian times the direction
}

// measure returns the largest share of its terms by which a constraint falls, or the gradient changes.
func (r *ray) measure() (worst float64) {
	clear(r.cells)
	clear(r.variableTerms)
	for i := range r.terms {
		t := &r.terms[i]
		part := t.value * r.direction[t.variable]
		r.cells[t.cell] += part
		r.variableTerms[t.cell] += math.Abs(part)
	}
	for i, row := range r.rows {
		r.setScale(i, r.variableTerms[row.cell])
	}
	for i := range r.terms {
		worst = max(worst, r.cellError(&r.terms[i]))
	}
	r.bent, r.bentTerms = make([]float64, len(r.direction)), make([]float64, len(r.direction))
	for _, e := range r.curvature.Entries {
		r.bent[e.Row] += e.Value * r.direction[e.Col]
		r.bentTerms[e.Row] += math.Abs(e.Value * r.direction[e.Col])
	}
	for k, v := range r.bent {
		worst = max(worst, ratio(math.Abs(v), r.bentTerms[k]))
	}
	for _, b := range r.blocks {
		if !b.Diagonal && b.Order > 0 && worst <= nearlyZero {
			b.mirror(b.of(r.cells))
			r.scaleBlock(b, r.cells)
			worst = max(worst, r.deficit(b))
		}
	}
	return worst
}

// cellError is what the cell of a term shows by itself.
func (r *ray) cellError(t *term) float64 {
	slope := r.cells[t.cell]
	switch {
	case r.rows[t.row].block < 0 || !r.inCone(int(t.row)) || !r.inCone(int(t.col)):
		return ratio(math.Abs(slope), r.variableTerms[t.cell])
	case t.row == t.col:
		return ratio(max(-slope, 0), r.variableTerms[t.cell])
	}
	return 0
}

// holdBounded sets to zero the variables of the constraints that clearly do not hold along the direction.
// Those have stayed small while the others grew. It reports whether a direction of descent is left.
func (r *ray) holdBounded() bool {
	const clearly = 1e-3
	heldAny := false
	hold := func(k int32) {
		heldAny = heldAny || r.direction[k] != 0
		r.held[k], r.direction[k] = true, 0
	}
	for i := range r.terms {
		if t := &r.terms[i]; r.cellError(t) > clearly {
			hold(t.variable)
		}
	}
	for _, e := range r.curvature.Entries {
		if ratio(math.Abs(r.bent[e.Row]), r.bentTerms[e.Row]) > clearly {
			hold(e.Col)
		}
	}
	return heldAny && dense.Dot(r.derivatives.Gradient, r.direction) < 0
}

// descends reports whether the objective falls along the direction by more than its rounding errors.
func (r *ray) descends() bool {
	terms := 0.0
	for k, v := range r.direction {
		terms += math.Abs(v*r.derivatives.Gradient[k]) + r.bentTerms[k]*math.Abs(r.point.X[k])*exact/leastMargin
	}
	return -dense.Dot(r.derivatives.Gradient, r.direction) > leastMargin*terms
}

// correct changes the direction by least squares, so that all that nearly stays constant does so exactly.
// It does not see the null space of a packed block.
func (r *ray) correct() {
	n, layout := len(r.direction), r.problem.Layout
	system := normal{unknowns: n, rows: &matrix.Sparse{}, operator: r.derivatives.Operator, left: matrix.NewBlocks(layout)}
	system.right = system.left
	system.weights = make([]float64, len(r.cells)+n)
	for i := range r.terms {
		t := &r.terms[i]
		inBlock := !r.isScalar(r.rows[t.row]) && r.inCone(int(t.row)) && r.inCone(int(t.col))
		if terms := r.variableTerms[t.cell]; !inBlock && terms > 0 && r.cells[t.cell] <= nearlyZero*terms {
			system.rows.Add(int(t.cell), int(t.variable), t.value)
			system.weights[t.cell] = 1 / squared(terms)
		}
	}
	for _, e := range r.curvature.Entries {
		if terms := r.bentTerms[e.Row]; terms > 0 {
			system.rows.Add(len(r.cells)+int(e.Row), int(e.Col), e.Value)
			system.weights[len(r.cells)+int(e.Row)] = 1 / squared(terms)
		}
	}
	for at, b := range r.blocks {
		if !b.Diagonal && b.Order > 0 && b.pattern == nil {
			r.scaleBlock(b, r.cells)
			r.decompose(b.Order)
			r.composeUnscaled(system.left.Block[at].Data, b, func(eigenvalue float64) float64 {
				if eigenvalue > nearlyZero {
					return 0
				}
				return 1
			})
		}
	}
	step := make([]float64, n)
	system.multiply(step, r.direction)
	system.solve(step, r.held)
	dense.Axpy(-1, step, r.direction)
}

// Escapes reports whether the large variables of the loaded x, which is feasible, can grow by many more
// orders of magnitude, while the constraints keep holding and the objective falls ever further. It tries a
// straight line, and the powers of those variables, which follow a curve such as y >= x^2.
func (j *Judge) Escapes(tolerance float64) bool {
	x, largest := j.point.X, dense.MaxAbs(j.point.X)
	paths := []func(v, growth float64) float64{
		func(v, growth float64) float64 { return v * growth },
		func(v, growth float64) float64 { return v * math.Pow(growth, math.Log(math.Abs(v))/math.Log(largest)) },
	}
	far, farPoint := New(j.problem), j.newPoint(x, nil)
	for _, large := range []float64{1e-3 * largest, math.Pow(largest, 0.2), 0} {
		for _, path := range paths {
			fall, escapes := math.Abs(dense.Dot(j.derivatives.Gradient, x)), true
			for _, growth := range []float64{1e10, 1e20, 1e40} {
				for k, v := range x {
					farPoint.X[k] = v
					if math.Abs(v) > large {
						farPoint.X[k] = path(v, growth)
					}
				}
				v := j.problem.Values(farPoint.X)
				far.Load(farPoint, v, j.problem.Derivatives(farPoint.X))
				escapes = escapes && j.objective-v.Objective > 10*fall && far.Violation().Error <= tolerance
				fall = j.objective - v.Objective
			}
			if escapes {
				return true
			}
		}
	}
	return false
}

// Feasible reports whether the loaded x, which may be very far out, shows that a feasible point exists.
// At such a distance x - y = 1 and x - y = 0 both seem to hold. So where rounding hides the constant of
// an equality, the large variables are scaled down until it shows, and that point is corrected onto the
// equalities and tested.
func (j *Judge) Feasible(tolerance float64) bool {
	const hidden, visible, corrections = 1e3 * epsilon, 1e-6, 4
	if !(j.Violation().Error <= tolerance) {
		return false
	}
	least := j.leastConstant()
	if least > hidden {
		return true
	}
	near, p, largest := New(j.problem), j.newPoint(j.point.X, nil), dense.MaxAbs(j.point.X)
	for k, v := range p.X {
		if math.Abs(v) > visible*largest {
			p.X[k] *= least / visible
		}
	}
	step := make([]float64, len(p.X))
	for range corrections {
		v := j.problem.Values(p.X)
		near.Load(p, v, j.problem.Derivatives(p.X))
		if near.Violation().Error <= tolerance && near.leastConstant() > hidden {
			return true
		}
		near.correct(step, p.X, v.Equalities)
		dense.Axpy(1, step, p.X)
	}
	return false
}

// leastConstant is the least share that the constant of an equality has of its scale.
func (j *Judge) leastConstant() float64 {
	least := 1.0
	for i, constant := range j.origin[:j.problem.Equalities] {
		if constant != 0 {
			lower(&least, math.Abs(constant)/j.scale[i])
		}
	}
	return least
}
