package solvertest_test

import (
	"context"
	"errors"
	"math"
	"strings"
	"testing"
	"time"

	"github.com/conesweep/conesweep/solver"
	"github.com/conesweep/conesweep/solver/internal/linalg/interrupt"
	"github.com/conesweep/conesweep/solver/matrix"
	"github.com/conesweep/conesweep/solver/solvertest"
)

// planted is: minimize a^2 - log(b + 1) subject to a b = 1 and [[1, a^2], [a^2, b]] psd, with one fault.
type planted struct {
	fault string
	calls int
}

// off is the relative error that the fault puts into one place.
func (p *planted) off(place string) float64 {
	if p.fault == place {
		return 1.001
	}
	return 1
}

func (p *planted) Structure() solver.Structure {
	return solver.Structure{
		Variables: 2, Equalities: 1, Layout: matrix.Layout{{Order: 2}}, Start: []float64{1, -0.5},
		Affine: p.fault == "affine", Quadratic: p.fault == "quadratic",
	}
}

func (p *planted) Evaluate(x []float64, out *solver.Values) {
	out.Objective = x[0]*x[0] - math.Log(x[1]+1)
	out.Equalities[0] = x[0]*x[1] - 1
	copy(out.Matrix.Data, []float64{1, x[0] * x[0], x[0] * x[0] * p.off("symmetry"), x[1]})
	switch p.calls++; p.fault {
	case "memory":
		out.Objective += 1e-15 * float64(p.calls)
	case "domain":
		out.Objective = math.NaN()
	case "panic":
		out.Matrix.Block[0].Add(2, 2, 1)
	}
}

func (p *planted) Differentiate(x []float64, out *solver.Derivatives) {
	out.Gradient[0], out.Gradient[1] = 2*x[0], -p.off("gradient")/(x[1]+1)
	out.Jacobian.Add(0, 0, x[1])
	out.Jacobian.Add(0, 1, x[0]*p.off("jacobian"))
	out.Operator.Add(0, 0, 0, 1, 2*x[0]*p.off("operator"))
	out.Operator.Add(1, 0, 1, 1, 1)
}

func (p *planted) Hessian(at *solver.Point, weight float64, out *matrix.Symmetric) {
	if p.fault == "weight" {
		weight = 1
	}
	out.Add(0, 0, 2*weight-4*at.Z.Block[0].At(0, 1))
	out.Add(0, 1, -at.Y[0]*p.off("hessian"))
	out.Add(1, 1, weight/((at.X[1]+1)*(at.X[1]+1)))
}

func expect(t *testing.T, fault string, err error, want string) {
	t.Helper()
	if (err == nil) != (want == "") || (err != nil && !strings.Contains(err.Error(), want)) {
		t.Errorf("fault %s: got %v, want %q", fault, err, want)
	}
}

func TestCheckDerivativesNamesEachFault(t *testing.T) {
	for fault, want := range map[string]string{
		"none":      "",
		"gradient":  "entry 1 of the gradient",
		"jacobian":  "entry (0, 1) of the Jacobian",
		"operator":  "entry (0, 1) of block 0 of the operator, for variable 0",
		"hessian":   "entry (1, 0) of the Hessian",
		"weight":    "entry (0, 0) of the Hessian",
		"symmetry":  "block 0 of X is not symmetric",
		"affine":    "claims Affine",
		"quadratic": "claims Quadratic",
		"memory":    "the same point gave two results",
		"domain":    "no point near the start",
		"panic":     "entry outside its block",
	} {
		for seed := range int64(50) {
			expect(t, fault, solvertest.CheckDerivatives(&planted{fault: fault}, seed), want)
		}
	}
}

// drift moves the point by ever shorter steps, each the sum of an inner loop, with one fault.
type drift struct {
	problem *solver.Evaluator
	point   *solver.Point
	length  float64
	fault   string
}

var driftsStarted float64

func init() {
	faults := []string{"none", "forgetful", "global", "deaf", "hasty", "panic", "inapplicable", "long-setup"}
	solver.RegisterAlgorithm(solver.Algorithm{
		Name:   "drift",
		Params: []solver.Param{solver.Choice("fault", faults, "")},
		New: func(problem *solver.Evaluator, params solver.Settings) (solver.Method, error) {
			m := &drift{problem, problem.NewPoint(), 1e-3, params.Choice("fault")}
			switch m.fault {
			case "global":
				driftsStarted++
				m.length += 1e-15 * driftsStarted
			case "inapplicable":
				return nil, solver.NotApplicable("never")
			case "long-setup":
				problem.Derivatives(m.point.X)
				for range 20 {
					time.Sleep(time.Millisecond)
					interrupt.Poll(1 << 30)
				}
			}
			return m, nil
		},
	})
}

func (m *drift) Point() *solver.Point { return m.point }

func (m *drift) State(s *solver.State) {
	if s.Point(m.point); m.fault != "forgetful" {
		s.Float(&m.length)
	}
}

func (m *drift) Step(ctx context.Context, _ *solver.Notes) error {
	for range 1000 {
		switch {
		case m.fault == "panic":
			panic("planted")
		case ctx.Err() != nil && m.fault == "hasty":
			return nil
		case ctx.Err() != nil && m.fault != "deaf":
			return ctx.Err()
		}
		m.point.X[0] -= m.length * m.problem.Derivatives(m.point.X).Gradient[0]
	}
	m.length /= 2
	return nil
}

func TestCheckMethodNamesEachFault(t *testing.T) {
	check := func(fault string) error {
		return solvertest.CheckMethod(solver.Task{Algorithm: "drift", Params: solver.Settings{"fault": solver.Word(fault)}, Problem: &planted{}})
	}
	for fault, want := range map[string]string{
		"none":      "",
		"forgetful": "resumed after iteration 1, the run differs",
		"global":    "not deterministic",
		"deaf":      "inner loops must return ctx.Err()",
		"hasty":     "a step that is cut short must return an error",
		"panic":     "panic: planted",
	} {
		expect(t, fault, check(fault), want)
	}
	if err := check("inapplicable"); !errors.Is(err, solvertest.ErrNoIterations) {
		t.Errorf("a method that does not apply: %v", err)
	}
}

// widened is planted with so many idle variables that a cancellation interrupts its linear algebra.
type widened struct{ planted }

func (w *widened) Structure() solver.Structure {
	s := w.planted.Structure()
	s.Variables, s.Start = 200, append(s.Start, make([]float64, 198)...)
	return s
}

func TestCheckMethodAllowsACancellationBeforeTheFirstCheckpoint(t *testing.T) {
	task := solver.Task{Algorithm: "drift", Params: solver.Settings{"fault": solver.Word("long-setup")}, Problem: &widened{}, Limits: solver.DefaultLimits()}
	task.Limits.Iterations = 1
	if err := solvertest.CheckMethod(task); err != nil {
		t.Error(err)
	}
}
