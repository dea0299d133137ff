package families

import (
	"math"
	"slices"

	"github.com/conesweep/conesweep/solver"
	"github.com/conesweep/conesweep/solver/matrix"
)

// valley is a [planted] problem with one more variable s, which is in no constraint and adds
// curvature s^2 / 2 + s^4 / 4 to the objective. A reflection about the solution mixes it with the others.
type valley struct {
	inner     *planted
	curvature float64
	normal    []float64 // of the mirror, with a squared length of 2
}

func newValley(inner *planted, curvature float64, random *solver.Random) *valley {
	normal := random.Vector(len(inner.cost)+1, -1, 1)
	normal[len(inner.cost)] = math.Sqrt(dot(normal, normal))
	return &valley{inner, curvature, grid{normal}.scaled(math.Sqrt(2 / dot(normal, normal)))[0]}
}

// reflect returns the inner problem's variables, and s.
func (v *valley) reflect(x []float64) (inner []float64, s float64) {
	along := 0.0
	for k, weight := range v.normal {
		along += weight * (x[k] - 1)
	}
	x = slices.Clone(x)
	addScaled(x, -along, v.normal)
	return x[:len(x)-1], x[len(x)-1] - 1
}

func (v *valley) Structure() solver.Structure {
	s, n := v.inner.Structure(), len(v.normal)
	s.Variables, s.Terms, s.Quadratic, s.Names = n, 2*s.Terms, false, []solver.Name{{Name: "x", Rows: n, Cols: 1}}
	return s
}

func (v *valley) Evaluate(x []float64, out *solver.Values) {
	inner, s := v.reflect(x)
	v.inner.Evaluate(inner, out)
	out.Objective += s * s * (v.curvature/2 + s*s/4)
}

func (v *valley) Differentiate(x []float64, out *solver.Derivatives) {
	inner, s := v.reflect(x)
	v.inner.Differentiate(inner, out)
	out.Gradient[len(inner)] = s * (v.curvature + s*s)
	addScaled(out.Gradient, -dot(v.normal, out.Gradient), v.normal)

	rows, block := make([]float64, len(v.inner.jacobian)), matrix.NewBlocks(out.Operator.Layout)
	out.Jacobian.Apply(rows, 1, v.normal)
	out.Operator.Apply(block, 1, v.normal)
	for k, weight := range v.normal {
		for i, along := range rows {
			out.Jacobian.Add(i, k, -weight*along)
		}
		for i, j := range upperTriangle(block.Block[0].Order) {
			out.Operator.Add(k, 0, i, j, -weight*block.Block[0].At(i, j))
		}
	}
}

func (v *valley) Hessian(p *solver.Point, weight float64, out *matrix.Symmetric) {
	inner, s := v.reflect(p.X)
	v.inner.Hessian(&solver.Point{X: inner, Y: p.Y, Z: p.Z}, weight, out)
	out.Add(len(inner), len(inner), weight*(v.curvature+3*s*s))
	// With the normal w and u = H w - (w'H w) w / 2, the reflection subtracts u w' + w u'.
	u := make([]float64, len(v.normal))
	out.Apply(u, 1, v.normal)
	addScaled(u, -dot(u, v.normal)/2, v.normal)
	for i, j := range upperTriangle(len(u)) {
		out.Add(i, j, -u[i]*v.normal[j]-v.normal[i]*u[j])
	}
}
