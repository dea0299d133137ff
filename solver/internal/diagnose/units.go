package diagnose

import (
	"math"
	"slices"

	"github.com/conesweep/conesweep/solver/internal/judge"
	"github.com/conesweep/conesweep/solver/internal/scaling"
	"github.com/conesweep/conesweep/solver/matrix"
)

// normalize returns a problem and a point in units where the point, the objective's gradient and each row are about 1.
//
// It measures the derivatives beside the point too. Those that vanish at the solution are what a diagnosis looks
// for, so they must not be scaled up.
func normalize(p judge.Problem, at *judge.Point) (judge.Problem, *judge.Point) {
	const reach, mostShrinkage = 0.3, 1e-4
	f := scaling.None(p)
	j, here := judge.New(p), *p.Derivatives(at.X)
	here.Gradient = slices.Clone(here.Gradient) // the judge reads it after evaluating elsewhere
	j.Load(at, p.Values(at.X), &here)
	for k, size := range j.Sizes() {
		if size > 0 { // a variable that vanishes may have any size, so the given unit bounds it
			f.Units[k] = max(math.Abs(at.X[k]), min(size, 1), mostShrinkage)
		}
	}
	size := newMagnitudes(p, p.Values(at.X).Matrix)
	for _, side := range []float64{0, reach, -reach} {
		x := slices.Clone(at.X)
		for k, unit := range f.Units {
			x[k] += side * unit * irregular(k)
		}
		size.include(p.Derivatives(x), f.Units, side != 0)
	}
	if size.objective > 0 {
		f.Objective = 1 / size.objective
	}
	for i, v := range size.equalities {
		if v > 0 {
			f.Rows[i] = 1 / math.Sqrt(v)
		}
	}
	rows := f.Rows[p.Equalities:]
	for _, block := range size.matrix.Block {
		balance(block, rows[:block.Order])
		rows = rows[block.Order:]
	}
	f.Round()
	point := newPoint(p)
	f.Lower(point, at)
	return scaled(p, f), point
}

func newPoint(p judge.Problem) *judge.Point {
	return &judge.Point{X: make([]float64, p.Variables), Y: make([]float64, p.Equalities), Z: matrix.NewBlocks(p.Layout)}
}

func clone(p *judge.Point) *judge.Point {
	return &judge.Point{X: slices.Clone(p.X), Y: slices.Clone(p.Y), Z: p.Z.Clone()}
}

// magnitudes are the largest terms of the objective and of each constraint.
type magnitudes struct {
	objective  float64
	equalities []float64
	matrix     matrix.Blocks // in the lower triangles
}

func newMagnitudes(p judge.Problem, value matrix.Blocks) *magnitudes {
	m := &magnitudes{equalities: make([]float64, p.Equalities), matrix: value.Clone()}
	for i, v := range m.matrix.Data {
		m.matrix.Data[i] = math.Abs(v)
	}
	return m
}

// include takes in some derivatives. Those beside the point count only up to a bound, since they may be near a pole.
func (m *magnitudes) include(d *judge.Derivatives, units []float64, beside bool) {
	raise := func(size *float64, derivative float64, variable int32) {
		if v := math.Abs(derivative) * units[variable]; v > *size && v <= math.MaxFloat64 {
			if beside {
				v = min(v, max(*size, 1))
			}
			*size = v
		}
	}
	for k, v := range d.Gradient {
		raise(&m.objective, v, int32(k))
	}
	for _, e := range d.Jacobian.Entries {
		raise(&m.equalities[e.Row], e.Value, e.Col)
	}
	for b, terms := range d.Operator.Terms {
		block := m.matrix.Block[b]
		for _, t := range terms {
			at := int(t.Row)
			if !block.Diagonal {
				at = at*block.Order + int(t.Col)
			}
			raise(&block.Data[at], t.Value, t.Variable)
		}
	}
}

// balance finds factors that bring the largest magnitude of each row near to 1, by Ruiz's iteration.
func balance(size matrix.Block, factors []float64) {
	largest := make([]float64, size.Order)
	for range 8 {
		clear(largest)
		for i := range size.Order {
			for j := i; j >= 0 && (j == i || !size.Diagonal); j-- {
				v := size.At(i, j) * factors[i] * factors[j]
				largest[i], largest[j] = max(largest[i], v), max(largest[j], v)
			}
		}
		for i, v := range largest {
			if v > 0 {
				factors[i] /= math.Sqrt(v)
			}
		}
	}
}

// scaled returns a problem in other units. Its results are new each time.
func scaled(p judge.Problem, f *scaling.Factors) judge.Problem {
	q, original := p, newPoint(p)
	q.Values = func(x []float64) *judge.Values {
		f.Original(original.X, x)
		v := *p.Values(original.X)
		v.Equalities, v.Matrix = slices.Clone(v.Equalities), v.Matrix.Clone()
		f.ScaleValues(&v)
		return &v
	}
	q.Derivatives = func(x []float64) *judge.Derivatives {
		f.Original(original.X, x)
		given := p.Derivatives(original.X)
		d := &judge.Derivatives{
			Gradient: slices.Clone(given.Gradient), Jacobian: &matrix.Sparse{Entries: slices.Clone(given.Jacobian.Entries)}, Operator: matrix.NewOperator(p.Layout),
		}
		for b, terms := range given.Operator.Terms {
			d.Operator.Terms[b] = slices.Clone(terms)
		}
		f.ScaleDerivatives(d)
		return d
	}
	q.Hessian = func(at *judge.Point, weight float64) *matrix.Symmetric {
		f.Lift(original, at)
		h := &matrix.Symmetric{Entries: slices.Clone(p.Hessian(original, weight).Entries)}
		f.ScaleHessian(h)
		return h
	}
	return q
}
