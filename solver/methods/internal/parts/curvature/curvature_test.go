package curvature

import (
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/conesweep/conesweep/solver"
	"github.com/conesweep/conesweep/solver/internal/program"
)

func TestUpdateMeetsTheSecantConditionOrDamps(t *testing.T) {
	p := program.NewConic(solver.Structure{Variables: 2})
	p.Curvature.Add(0, 0, 4)
	p.Curvature.Add(1, 1, -3)
	m := NewBFGS(solver.NewEvaluator(p))
	m.Update([]float64{0, 0}, &solver.Point{X: []float64{2, 0}}, 1)
	m.Update([]float64{2, 0}, &solver.Point{X: []float64{2, 1}}, 1)
	if got, want := m.At(nil, 1).Full(), []float64{4, 0, 0, 0.2}; !floats.EqualApprox(got, want, 1e-15) {
		t.Errorf("G = %v, want %v", got, want)
	}
}
