package solver

import (
	"context"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/conesweep/conesweep/solver/internal/diagnose"
	"github.com/conesweep/conesweep/solver/internal/judge"
	"github.com/conesweep/conesweep/solver/internal/split"
)

// Diagnosis says which regularity conditions hold at the solution that a run has reached, or which constraints
// conflict. What cannot be told is nil. Its JSON form is stored, and has the columns of the view diagnoses.
type Diagnosis struct {
	Order int  `json:"matrix_order"`
	RankX *int `json:"rank_x"`
	RankZ *int `json:"rank_z"` // the largest that a multiplier has

	StrictComplementarity *bool `json:"strict_complementarity"`
	Nondegenerate         *bool `json:"nondegenerate"`
	Robinson              *bool `json:"robinson"`
	SecondOrder           *bool `json:"second_order"`

	// The margins by which those hold are at most 1, in units that make the problem's data about 1.
	StrictComplementarityMargin *float64 `json:"strict_complementarity_margin"`
	NondegenerateMargin         *float64 `json:"nondegenerate_margin"`
	RobinsonMargin              *float64 `json:"robinson_margin"`
	SecondOrderMargin           *float64 `json:"second_order_margin"`

	// Point is "strict_minimum", "minimum" for one that may not be strict, or "saddle" for no minimum.
	Point *string `json:"point"`
	// Accuracy is the estimated error of the refined point that was examined.
	Accuracy *float64 `json:"accuracy"`
	// Conflict describes constraints that have no solution together, for [StatusInfeasible].
	Conflict []string `json:"conflict"`
	// Message says why something cannot be told.
	Message string `json:"message"`
}

// DiagnosisTime is the longest that [Diagnose] takes.
const DiagnosisTime = 2 * time.Minute

// Diagnose examines the result of a run on a problem, by any method. It needs the built-in methods to be registered.
// The only error is the context's.
func Diagnose(ctx context.Context, problem Problem, result *Result) (d *Diagnosis, err error) {
	timed, cancel := context.WithTimeout(ctx, DiagnosisTime)
	defer cancel()
	findings, conflict := diagnose.Nothing(""), []string(nil)
	defer func() {
		switch cause := recover(); {
		case cause != nil:
			findings = diagnose.Nothing(describePanic(cause))
		case err != nil && timed.Err() != nil:
			findings = diagnose.Nothing(fmt.Sprint("a diagnosis takes at most ", DiagnosisTime))
		case err != nil:
			findings = diagnose.Nothing(err.Error())
		}
		err = ctx.Err()
		if err == nil {
			d = newDiagnosis(findings)
			d.Order, d.Conflict = problem.Structure().Layout.Order(), conflict
		}
	}()
	switch {
	case result.Point == nil || slices.Contains([]Status{StatusNotApplicable, StatusError}, result.Status):
		findings.Message = "the run has no point to examine"
	case result.Status == StatusUnbounded:
		findings.Message = "an unbounded problem has no solution to examine"
	case result.Status == StatusInfeasible:
		conflict, findings.Message = findConflict(timed, problem, result.Point)
	default:
		findings, err = examine(timed, problem, result)
	}
	return nil, err
}

// examine diagnoses a point that may be near a solution.
func examine(ctx context.Context, problem Problem, result *Result) (diagnose.Findings, error) {
	const farOff = 1e-2
	s := problem.Structure()
	if excess := diagnose.TooLarge(judge.Problem{Variables: s.Variables, Equalities: s.Equalities, Layout: s.Layout}); excess != "" {
		return diagnose.Nothing(excess), nil
	}
	if result.Status != StatusKKT && result.Status != StatusFritzJohn && !(result.Scaled <= farOff) {
		return diagnose.Nothing("the run has ended too far from a solution"), nil
	}
	c, units := NewChecker(problem), Equilibrate(problem)
	p := s.NewPoint()
	units.Lower(p, c.completed(result.Point))
	f, err := diagnose.Run(ctx, diagnose.Task{
		Problem: NewEvaluator(units).functions(), Point: (*judge.Point)(p), Minimize: minimizeLinear,
		Convex: c.scope(StatusKKT) == Global, FritzJohn: result.Status == StatusFritzJohn,
	})
	// The result has each auxiliary variable at its bound, also where nothing presses it there.
	for _, condition := range []*diagnose.Condition{&f.StrictComplementarity, &f.SecondOrder} {
		if s.Auxiliary > 0 && condition.Answer == diagnose.Fails && f.Kind != diagnose.Saddle {
			condition.Answer, f.Message = diagnose.Unknown, "a condition fails, but perhaps only for the extra variables of a norm, a maximum or an eigenvalue"
		}
	}
	return f, err
}

func minimizeLinear(ctx context.Context, data *split.Linear) (x []float64, residual float64, err error) {
	problem := newLinear(Structure{Equalities: len(data.Equalities), Affine: true, Quadratic: true}, data)
	limits := Limits{Tolerance: 1e-10, Criterion: Absolute, Iterations: 45, Time: DefaultLimits().Time}
	r, err := Solve(ctx, Task{Algorithm: "auto", Problem: problem, Limits: limits}, Options{})
	if err != nil || r.Point == nil {
		return nil, 0, err
	}
	return r.Point.X, r.KKT, nil
}

func newDiagnosis(f diagnose.Findings) *Diagnosis {
	rank := func(r int) *int { return unless(r < 0, r) }
	number := func(v float64) *float64 { return unless(!(math.Abs(v) <= math.MaxFloat64), v) }
	condition := func(c diagnose.Condition) (*bool, *float64) {
		return unless(c.Answer == diagnose.Unknown, c.Answer == diagnose.Holds), number(c.Margin)
	}
	d := &Diagnosis{RankX: rank(f.RankX), RankZ: rank(f.RankZ), Point: unless(f.Kind == "", f.Kind), Accuracy: number(f.Accuracy), Message: f.Message}
	d.StrictComplementarity, d.StrictComplementarityMargin = condition(f.StrictComplementarity)
	d.Nondegenerate, d.NondegenerateMargin = condition(f.Nondegenerate)
	d.Robinson, d.RobinsonMargin = condition(f.Robinson)
	d.SecondOrder, d.SecondOrderMargin = condition(f.SecondOrder)
	return d
}

func unless[T int | float64 | bool | string](unknown bool, value T) *T {
	if unknown {
		return nil
	}
	return &value
}
