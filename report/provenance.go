package report

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"slices"

	"github.com/conesweep/conesweep/internal/display"
	"github.com/conesweep/conesweep/internal/paired"
	"github.com/conesweep/conesweep/report/internal/score"
	"github.com/conesweep/conesweep/report/internal/table"
	"github.com/conesweep/conesweep/sweep"
)

func (s *study) extent() string {
	return fmt.Sprintf("%d of %s: %s", s.whole.Finished, display.Count(s.Total(), "run"), describePlan(s.whole.Plan))
}

func describePlan(plan *sweep.Plan) string {
	tolerance := fmt.Sprintf("a tolerance of %g", plan.Limits.Tolerance)
	if all := plan.Tolerances(); len(all) > 1 {
		tolerance = fmt.Sprintf("%d tolerances from %g to %g", len(all), slices.Max(all), slices.Min(all))
	}
	return fmt.Sprintf("%s on %s, to %s (%s)", display.Count(len(plan.Settings), "method setting"), display.Count(plan.Instances(), "instance"),
		tolerance, plan.Limits.Criterion)
}

func (s *study) rules() []string {
	return []string{
		"One checker judges every run from the point that it returned. Solved means kkt, infeasible or unbounded. " +
			"A verdict of infeasible is local for nonlinear constraints: where another run found a feasible point of the same instance, it is shown as refuted and is a failure.",
		fmt.Sprintf("A failure is never dropped. In the means it is charged the limits, %s and %s, or what it used if that is more.",
			tick(s.Limits.Time.Seconds()), display.Count(s.Limits.Iterations, "iteration")),
		"Runs to which a method does not apply (n/a) are counted apart. They are in neither its share solved nor its means, so those may cover easier instances than another method's.",
		"Settings are ranked by the number of instances solved, so that n/a gains no place, and then by time. " +
			"But for the verdicts and the results by problem, comparisons use only the instances that every setting has finished.",
		fmt.Sprintf("The shifted geometric mean of values v is exp(mean(log(v + s))) - s, with s = %s for time and %d for iterations. "+
			"An iteration of one method can cost far more than one of another.", tick(score.TimeShift), score.IterationShift),
		fmt.Sprintf("The interval of a share is Wilson's. The others are the central 95%% of %d bootstrap samples of the instances, with the same samples for every setting. "+
			"They show how much hangs on the choice of instances, and not the noise of the clock.", s.Resamples()),
		fmt.Sprintf("The first setting is told from another if a sign test shows that it solves more, or a paired t-test that it takes at least %g%% less time "+
			"where both solve. The 5%% chance of a false distinction is shared among all pairs of settings.", 100*paired.LeastGain),
		"In a performance profile, a run that failed or is n/a never counts as solved, and tied settings all count as the best. " +
			"Costs are taken as 1 µs, 1 iteration and 1 evaluation at least.",
		"A kkt run is at a worse minimum if its objective is worse than the best kkt run's, f, by more than (1 + |f|) times " +
			"the square root of the tolerance. It counts as solved, and is flagged.",
		"Time is the wall-clock time of the solver, so other work on a machine adds to it. A run that was stored before the sweep began keeps its old time.",
	}
}

// origin is what computed some runs.
type origin struct{ algorithm, family, version string }

// origins counts the runs by their code, and machines by their hardware.
func (s *study) origins() (codes map[origin]int, machines map[string]int) {
	codes, machines = map[origin]int{}, map[string]int{}
	methods := methodNames(s.whole.Settings)
	for _, instance := range s.whole.Begun {
		for _, r := range instance.Runs {
			codes[origin{methods[r.Setting], s.Subjects[instance.Subject].Family, r.Version}]++
			machines[r.Hardware]++
		}
	}
	return codes, machines
}

// flags are what a reader must know before trusting the ranking.
func (s *study) flags(warnings int) (flags []flag) {
	note := func(when bool, section, format string, arguments ...any) {
		if when {
			flags = append(flags, flag{fmt.Sprintf(format, arguments...), section})
		}
	}
	codes, machines := s.origins()
	pairs := map[origin]bool{}
	for code := range codes {
		pairs[origin{algorithm: code.algorithm, family: code.family}] = true
	}
	var split, refuted, disputed int
	s.eachRun(s.Begun, func(_ *score.Instance, r *score.Run) {
		if r.Disputed() {
			disputed++
		}
	})
	for _, instance := range s.Begun {
		if slices.ContainsFunc(instance.Runs, func(r score.Run) bool { return r.Worse }) {
			split++
		}
		if slices.ContainsFunc(instance.Runs, func(r score.Run) bool { return r.Status == score.Refuted }) {
			refuted++
		}
	}
	note(s.selectionWarning() != "", "rules", "%s", s.selectionWarning())
	note(s.race == nil && !s.sampled && int64(s.Finished) < s.Len(), "rules", "The sweep is unfinished. The ranking covers the %d of %s that every setting has finished.",
		len(s.Complete), display.Count(s.Instances(), "instance"))
	note(len(machines) > 1, "provenance", "The timings come from %d kinds of hardware, so they may not be comparable. Iterations are.", len(machines))
	note(len(codes) > len(pairs), "provenance", "Runs of one method on one family come from different versions of the solver.")
	note(warnings > 0, "warnings", "The checker gave %s on what the verdicts do not promise.", display.Count(warnings, "distinct warning"))
	note(disputed > 0, "claims", "In %s, the solver's own claim differs from the verdict. Only the verdict counts.", display.Count(disputed, "run"))
	note(split > 0, "minima", "On %s, settings ended at different local minima.", display.Count(split, "instance"))
	note(refuted > 0, "failures", "On %s, a verdict of infeasible is refuted by another run's feasible point, and counts as a failure.", display.Count(refuted, "instance"))
	return flags
}

func (s *study) provenance(ctx context.Context) (section, error) {
	out := section{ID: "provenance", Title: "Spec, versions and hardware",
		Intro: "A solver version is a hash of the code of the method, the family and all that they share. For a method in another process, the version of its client or solver follows the +."}
	codes, machines := s.origins()
	hardware := &table.Table{Columns: append([]table.Column{{Title: "hardware", Prose: true}}, table.Numbers("", "runs")...)}
	for _, machine := range slices.Sorted(maps.Keys(machines)) {
		hardware.Add(table.Text(machine), table.Count(machines[machine]))
	}
	versions := &table.Table{Columns: append(table.Texts("method", "family", "solver version"), table.Numbers("", "runs")...)}
	for _, code := range slices.SortedFunc(maps.Keys(codes), func(a, b origin) int {
		return cmp.Or(cmp.Compare(a.algorithm, b.algorithm), cmp.Compare(a.family, b.family), cmp.Compare(a.version, b.version))
	}) {
		versions.Add(table.Text(code.algorithm), table.Text(code.family), table.Text(code.version), table.Count(codes[code]))
	}
	spec, err := s.store.Spec(ctx, s.ref)
	out.addTable("Hardware", hardware, len(hardware.Rows))
	out.Blocks = append(out.Blocks, block{Heading: "Spec", Code: spec})
	out.addTable("Solver versions", versions, len(versions.Rows))
	out.foldAfter(2)
	return out, err
}
