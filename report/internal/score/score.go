// Package score holds the rules by which runs are counted, charged and ranked.
// It does no input or output.
package score

import (
	"math"
	"slices"

	"github.com/conesweep/conesweep/solver"
	"github.com/conesweep/conesweep/storage"
	"github.com/conesweep/conesweep/sweep"
)

// Refuted replaces the status infeasible where another run found a feasible point
// of the same instance. A global verdict stands: it is a proof, and the other point is feasible only to the tolerance.
const Refuted solver.Status = "refuted"

// Run is a finished run, judged beside the others on its instance.
type Run struct {
	storage.Outcome
	Setting int // an index into the plan's
	// Worse says that the run met the KKT conditions at a clearly worse objective than another.
	Worse bool
	// A failure is charged the limits, or what it used if that is more.
	ChargedSeconds, ChargedIterations float64
}

// Solved reports whether the run gave a correct answer.
func (r *Run) Solved() bool {
	return r.Status == solver.StatusKKT || r.Status == solver.StatusInfeasible || r.Status == solver.StatusUnbounded
}

// Applicable reports whether the method took the problem on.
func (r *Run) Applicable() bool { return r.Status != solver.StatusNotApplicable }

// Failed reports whether the method took the problem on and did not solve it.
func (r *Run) Failed() bool { return r.Applicable() && !r.Solved() }

// Measured reports whether the run's figures are those of an iterate.
func (r *Run) Measured() bool { return r.Applicable() && r.Status != solver.StatusError }

// Instance is one problem with its finished runs, in the order of their settings.
type Instance struct {
	Number  int64 // in the plan
	Subject int   // an index into the plan's
	Seed    int64
	Runs    []Run
	Best    float64 // of the objectives of its kkt runs; NaN if it has none
}

// Sweep is a plan with what is finished of it.
type Sweep struct {
	*sweep.Plan
	Finished int
	Begun    []*Instance // those with a finished run
	// Complete are those that every setting has finished. Comparisons use no
	// others, or a setting that is still at its hardest runs would look better.
	Complete []*Instance
}

// Gather judges the outcomes that read yields, in the order of their positions.
func Gather(plan *sweep.Plan, read func(each func(storage.Outcome)) error) (*Sweep, error) {
	s, byNumber, room := &Sweep{Plan: plan}, map[int64]*Instance{}, 0
	err := read(func(o storage.Outcome) {
		if int64(o.Position) >= plan.Len() { // a tuning has grown since its plan was read
			return
		}
		planned := plan.Run(int64(o.Position))
		instance := byNumber[planned.Number]
		if instance == nil {
			instance = &Instance{Number: planned.Number, Subject: planned.SubjectIndex, Seed: planned.Seed, Runs: make([]Run, 0, room)}
			if plan.Tuning == nil { // the runs of an instance come together
				clear(byNumber)
			}
			byNumber[planned.Number], s.Begun = instance, append(s.Begun, instance)
		}
		instance.Runs = append(instance.Runs, Run{Outcome: o, Setting: planned.SettingIndex})
		room = len(instance.Runs) // a bundle may have one run each of many instances, under many settings
		s.Finished++
	})
	for _, instance := range s.Begun {
		if plan.Tuning != nil {
			slices.SortFunc(instance.Runs, func(a, b Run) int { return a.Setting - b.Setting })
		}
		instance.judge(plan.LimitsOn(plan.Subjects[instance.Subject]))
		if len(instance.Runs) == len(plan.Settings) {
			s.Complete = append(s.Complete, instance)
		}
	}
	return s, err
}

// Among returns some distinct settings as a sweep of their own, on those instances that they have all finished
// and that pass a test. Its plan does not number the runs.
func (s *Sweep) Among(settings []int, keep func(*Instance) bool) *Sweep {
	plan := *s.Plan
	plan.Settings = nil
	for _, setting := range settings {
		plan.Settings = append(plan.Settings, s.Settings[setting])
	}
	part := &Sweep{Plan: &plan}
	for _, instance := range s.Begun {
		shared := *instance
		shared.Runs = nil
		for place, setting := range settings {
			if i, found := slices.BinarySearchFunc(instance.Runs, setting, bySetting); found {
				shared.Runs = append(shared.Runs, instance.Runs[i])
				shared.Runs[len(shared.Runs)-1].Setting = place
			}
		}
		if len(shared.Runs) == len(settings) && len(settings) > 0 && keep(instance) {
			part.Begun, part.Finished = append(part.Begun, &shared), part.Finished+len(settings)
		}
	}
	part.Complete = part.Begun
	return part
}

func bySetting(r Run, setting int) int { return r.Setting - setting }

func (in *Instance) judge(limits solver.Limits) {
	feasible := false
	in.Best = math.NaN()
	for _, r := range in.Runs {
		feasible = feasible || r.Status == solver.StatusKKT || r.Status == solver.StatusUnbounded || r.Status == solver.StatusFritzJohn
		if r.Status == solver.StatusKKT && (math.IsNaN(in.Best) || r.loss(in.Best) < 0) {
			in.Best = r.Objective
		}
	}
	for i := range in.Runs {
		r := &in.Runs[i]
		if r.Status == solver.StatusInfeasible && feasible && !r.Global {
			r.Status = Refuted
		}
		r.Worse = r.Status == solver.StatusKKT && r.WorseThan(in.Best, limits.Tolerance)
		r.ChargedSeconds, r.ChargedIterations = r.Seconds, float64(r.Iterations)
		if r.Failed() {
			r.ChargedSeconds = max(r.Seconds, limits.Time.Seconds())
			r.ChargedIterations = float64(max(r.Iterations, limits.Iterations))
		}
	}
}

// loss is by how much the run's objective is worse than another.
func (r *Run) loss(objective float64) float64 {
	if r.Maximize {
		return objective - r.Objective
	}
	return r.Objective - objective
}

// WorseThan reports whether the run's objective is worse than another by more than
// the tolerance explains. Without an interior, the objective moves by the square root of a violation.
func (r *Run) WorseThan(objective, tolerance float64) bool {
	return r.loss(objective) > math.Sqrt(tolerance)*(1+math.Abs(objective))
}
