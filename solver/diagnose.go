package solver

import (
	"context"
	"math"
	"slices"

	"github.com/conesweep/conesweep/solver/internal/diagnose"
	"github.com/conesweep/conesweep/solver/internal/judge"
	"github.com/conesweep/conesweep/solver/internal/split"
)

// Diagnosis says which regularity conditions hold at the solution that a run has reached, or which constraints conflict.
type Diagnosis struct {
	// RankX is the rank of X, and RankZ the largest that a multiplier has. Each is nil if it cannot be told.
	RankX, RankZ *int
	Order        int // of X

	StrictComplementarity, Nondegenerate, Robinson, SecondOrder Condition

	// Point is "strict_minimum", "minimum" for one that may not be strict, "saddle" for no minimum, or "".
	Point string
	// Accuracy is the estimated error of the refined point that was examined, or NaN.
	Accuracy float64
	// ObservedOrder is the q of r' = C r^q in the run's last residuals, or NaN if they do not show one.
	ObservedOrder float64
	// Conflict describes constraints that have no solution together, for [StatusInfeasible].
	Conflict []string
	// Message says why something cannot be told.
	Message string
}

// Condition says whether a regularity condition holds.
type Condition struct {
	Holds  *bool   // nil if it cannot be told
	Margin float64 // by how much, in units that make the problem's data about 1; at most 1, and NaN if it is unknown
}

// Diagnose examines the result of a run on a problem, by any method. It needs the built-in methods to be registered, and
// takes at most the time of the limits. The only error is the context's.
func Diagnose(ctx context.Context, problem Problem, result *Result, limits Limits) (d *Diagnosis, err error) {
	timed, cancel := context.WithTimeout(ctx, limits.Time)
	defer cancel()
	findings, conflict := diagnose.Nothing(""), []string(nil)
	defer func() {
		if cause := recover(); cause != nil {
			findings = diagnose.Nothing(describePanic(cause))
		} else if err != nil {
			findings = diagnose.Nothing("the diagnosis has failed: " + err.Error())
		}
		if d, err = nil, ctx.Err(); err == nil {
			d = newDiagnosis(findings)
			d.Order, d.ObservedOrder, d.Conflict = problem.Structure().Layout.Order(), observedOrder(result), conflict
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
	rank := func(r int) *int {
		if r < 0 {
			return nil
		}
		return &r
	}
	condition := func(c diagnose.Condition) Condition {
		if c.Answer == diagnose.Unknown {
			return Condition{nil, c.Margin}
		}
		return Condition{new(c.Answer == diagnose.Holds), c.Margin}
	}
	return &Diagnosis{
		RankX: rank(f.RankX), RankZ: rank(f.RankZ), Point: f.Kind, Accuracy: f.Accuracy, Message: f.Message,
		StrictComplementarity: condition(f.StrictComplementarity), Nondegenerate: condition(f.Nondegenerate),
		Robinson: condition(f.Robinson), SecondOrder: condition(f.SecondOrder),
	}
}

// observedOrder takes the last three KKT residuals of a solved run that are clear of rounding, if they fall.
func observedOrder(result *Result) float64 {
	trace, largest := result.Trace, 0.0
	for _, row := range trace {
		largest = max(largest, row.KKTResidual)
	}
	for len(trace) > 0 && trace[len(trace)-1].KKTResidual < 1e-13*largest {
		trace = trace[:len(trace)-1]
	}
	if result.Status != StatusKKT || len(trace) < 3 {
		return math.NaN()
	}
	first, second, third := trace[len(trace)-3].KKTResidual, trace[len(trace)-2].KKTResidual, trace[len(trace)-1].KKTResidual
	if !(third < second && second < 0.999*first) {
		return math.NaN()
	}
	return math.Log(third/second) / math.Log(second/first)
}
