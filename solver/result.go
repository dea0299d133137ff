package solver

import (
	"fmt"
	"slices"
	"time"
)

// Status is the verdict on a run.
type Status string

// The first four are findings of the checker. The others say why a run ended without one.
const (
	StatusKKT            Status = "kkt"
	StatusInfeasible     Status = "infeasible"
	StatusUnbounded      Status = "unbounded"
	StatusFritzJohn      Status = "fritz_john"
	StatusIterationLimit Status = "iteration_limit"
	StatusTimeLimit      Status = "time_limit"
	StatusStalled        Status = "stalled"
	StatusDiverged       Status = "diverged"
	StatusNotApplicable  Status = "not_applicable"
	StatusError          Status = "error"
)

// StatusNoVerdict is what [Check] says of a point that is none of the first four. No run ends with it.
const StatusNoVerdict Status = "no_verdict"

// Scope says how far a verdict holds.
type Scope string

// A verdict is [Global] where the problem is known to be convex, as far as the verdict depends on that.
const (
	Global Scope = "global" // for the whole problem
	Local  Scope = "local"  // near the point
)

// Criterion says which residual must meet the tolerance.
type Criterion string

// The criteria: [Residuals.Scaled], [Residuals.Relative] or [Residuals.KKT].
const (
	Scaled   Criterion = "scaled"
	Relative Criterion = "relative"
	Absolute Criterion = "absolute"
)

// Limits say when a run ends.
type Limits struct {
	Tolerance  float64
	Criterion  Criterion
	Iterations int
	Time       time.Duration // over all attempts
}

// DefaultLimits returns the limits of a spec that sets none.
func DefaultLimits() Limits {
	return Limits{Tolerance: 1e-6, Criterion: Scaled, Iterations: 500, Time: 10 * time.Minute}
}

func (l Limits) check() error {
	if !Above(0).Contains(l.Tolerance) || !slices.Contains([]Criterion{Scaled, Relative, Absolute}, l.Criterion) || l.Iterations < 0 || l.Time <= 0 {
		return fmt.Errorf("invalid limits %+v; start from DefaultLimits", l)
	}
	return nil
}

// Result is the outcome of a run.
type Result struct {
	Status  Status
	Message string
	// Scope says how far the verdict holds, or without one, how far [StatusKKT] would. It is set with Point.
	Scope Scope
	// Warnings are sentences on what the verdict does not promise, and the problem's own.
	Warnings []string
	// Outputs are those that the problem's [Source] computes at Point.
	Outputs []Output
	Residuals
	Maximize    bool   // a greater Objective is a better one; set with Point
	Point       *Point // where the residuals were measured, less auxiliary variables; nil if the method never started
	Iterations  int
	Elapsed     time.Duration // over all attempts
	Resumed     bool
	ResumedFrom int       // the iteration of the checkpoint, if Resumed
	Trace       []Iterate // from iteration 0, the start
	// Evaluations is nil if they were not counted, as for a solver that is handed the problem whole.
	// A resumed run counts the few that it repeats.
	Evaluations *Evaluations
	// Claim is what a solver in another process said of its own answer: [StatusKKT], [StatusInfeasible],
	// [StatusUnbounded], or [StatusNoVerdict] if it gave up. It is empty if the solver said nothing, and it
	// has no bearing on Status.
	Claim Status
	// Output is the end of what such a solver printed.
	Output string
	// Diagnosis is nil unless the caller has put one here: see [Diagnose].
	Diagnosis *Diagnosis
}

// Iterate is one row of a trace.
type Iterate struct {
	Iteration   int
	Objective   float64
	Violation   float64
	KKTResidual float64
	DualNorm    float64 // as [Residuals.MultiplierNorm]
	Step        float64
	Seconds     float64 // since the run began
	Details     []Detail
}
