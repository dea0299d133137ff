package report

import (
	"context"
	"iter"
	"net/url"
	"slices"
	"sort"
	"strconv"

	"github.com/conesweep/conesweep/report/internal/score"
	"github.com/conesweep/conesweep/solver"
	"github.com/conesweep/conesweep/storage"
	"github.com/conesweep/conesweep/sweep"
)

// The kinds of runs that a filter takes beside a status.
const (
	solvedRuns = "solved"
	failedRuns = "failed"
	worseRuns  = "worse_minimum"
)

// runFilter selects runs of a plan. The zero filter takes all.
type runFilter struct {
	setting, subject int // from 1
	family, status   string
	from             int // position
}

func (s *study) runsOf(setting int) runFilter { return runFilter{setting: s.inPlan[setting] + 1} }

func (f runFilter) query() url.Values {
	return url.Values{
		"setting": {strconv.Itoa(f.setting)}, "instance": {strconv.Itoa(f.subject)}, "family": {f.family}, "status": {f.status}, "from": {strconv.Itoa(f.from)},
	}
}

func (f runFilter) takes(r *score.Run) bool {
	switch f.status {
	case "":
		return true
	case solvedRuns:
		return r.Solved()
	case failedRuns:
		return r.Failed()
	case worseRuns:
		return r.Worse
	}
	return string(r.Status) == f.status
}

// possible reports whether a sweep's counts allow for a run that the filter takes.
func (f runFilter) possible(of storage.Progress) bool {
	for status := range of.ByStatus {
		r := score.Run{Outcome: storage.Outcome{Status: status}, Worse: status == solver.StatusKKT}
		if f.takes(&r) || status == solver.StatusInfeasible && f.takes(&score.Run{Outcome: storage.Outcome{Status: score.Refuted}}) {
			return true
		}
	}
	return false
}

// positions yields those below an end that have the filter's setting and problem. In a grid it leaps over the others.
func (f runFilter) positions(plan *sweep.Plan, end int) iter.Seq[int] {
	return func(yield func(int) bool) {
		for at := f.from; at < end; {
			run, step := plan.Run(int64(at)), 1
			problem := (f.subject == 0 || f.subject == run.SubjectIndex+1) && (f.family == "" || f.family == run.Subject.Family)
			switch {
			case problem && (f.setting == 0 || f.setting == run.SettingIndex+1):
				if !yield(at) {
					return
				}
			case plan.Tuning != nil:
			case problem:
				step = (f.setting - 1 - run.SettingIndex + len(plan.Settings)) % len(plan.Settings)
			default:
				step = sort.Search(end-at, func(i int) bool { return plan.Run(int64(at+i)).SubjectIndex > run.SubjectIndex })
			}
			at += step
		}
	}
}

// A search for runs stops at a page of them, or when it has read so many.
const (
	pageRuns    = 100
	scannedRuns = 10_000
)

// find returns a page of runs, and the position at which to go on, or 0 if there are no more.
func (f runFilter) find(ctx context.Context, store *storage.Store, of storage.Progress, plan *sweep.Plan) (found []placedRun, next int, err error) {
	reached, err := store.Reached(ctx, of.Ref)
	if err != nil || !f.possible(of) {
		return nil, 0, err
	}
	pull, stop := iter.Pull(f.positions(plan, min(reached, int(plan.Len()))))
	defer stop()
	for size, read := pageRuns+1, 0; ; size = min(4*size, scannedRuns-read) {
		var chunk []int
		for len(chunk) < size {
			position, ok := pull()
			if !ok {
				break
			}
			chunk = append(chunk, position)
		}
		runs, cost, err := f.judge(ctx, store, of.Ref, plan, chunk)
		found, read = append(found, runs...), read+cost
		switch {
		case len(found) > pageRuns:
			return found[:pageRuns], found[pageRuns].Position, err
		case err != nil || len(chunk) < size:
			return found, 0, err
		case read >= scannedRuns:
			return found, chunk[len(chunk)-1] + 1, nil
		}
	}
}

// judge returns the runs that the filter takes among some positions, and how many it had to read. Only for a
// verdict that another run may overturn does it read the others on the instance.
func (f runFilter) judge(ctx context.Context, store *storage.Store, ref storage.Ref, plan *sweep.Plan, chunk []int) (taken []placedRun, cost int, err error) {
	gather := func(positions []int) (*score.Sweep, error) {
		cost += len(positions)
		return score.Gather(plan, func(each func(storage.Outcome)) error { return store.OutcomesAt(ctx, ref, positions, each) })
	}
	scored, err := gather(chunk)
	doubted := map[int64]bool{}
	for _, instance := range scored.Begun {
		if len(instance.Runs) < len(plan.Settings) && slices.ContainsFunc(instance.Runs, func(r score.Run) bool {
			return r.Status == solver.StatusInfeasible && !r.Global || r.Status == solver.StatusKKT && f.status == worseRuns
		}) {
			doubted[instance.Number] = true
		}
	}
	if err == nil && len(doubted) > 0 {
		scored, err = gather(slices.Compact(slices.Sorted(slices.Values(append(positionsOn(plan, doubted), chunk...)))))
	}
	for _, instance := range scored.Begun {
		for i := range instance.Runs {
			if _, wanted := slices.BinarySearch(chunk, instance.Runs[i].Position); wanted && f.takes(&instance.Runs[i]) {
				taken = append(taken, placedRun{&instance.Runs[i], instance})
			}
		}
	}
	slices.SortFunc(taken, func(a, b placedRun) int { return a.Position - b.Position })
	return taken, cost, err
}

func positionsOn(plan *sweep.Plan, instances map[int64]bool) (positions []int) {
	if plan.Tuning != nil {
		return slices.DeleteFunc(indexes(int(plan.Len())), func(at int) bool { return !instances[plan.Run(int64(at)).Number] })
	}
	for number := range instances {
		for setting := range plan.Settings {
			positions = append(positions, int(number)*len(plan.Settings)+setting)
		}
	}
	return positions
}
