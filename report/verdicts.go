package report

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/conesweep/conesweep/report/internal/chart"
	"github.com/conesweep/conesweep/report/internal/score"
	"github.com/conesweep/conesweep/report/internal/table"
	"github.com/conesweep/conesweep/solver"
	"github.com/conesweep/conesweep/storage"
)

// verdictOrder goes from solved to failed.
var verdictOrder = [...]solver.Status{
	solver.StatusKKT, solver.StatusInfeasible, solver.StatusUnbounded,
	score.Refuted, solver.StatusFritzJohn, solver.StatusIterationLimit, solver.StatusTimeLimit,
	solver.StatusStalled, solver.StatusDiverged, solver.StatusError, solver.StatusNotApplicable,
}

// pairing is a setting with a family or a subject, as indexes.
type pairing struct{ problem, setting int }

func sortedPairings[V any](m map[pairing]V) []pairing {
	return slices.SortedFunc(maps.Keys(m), func(a, b pairing) int { return cmp.Or(a.problem-b.problem, a.setting-b.setting) })
}

type verdictCounts struct {
	score.Tally
	byStatus map[solver.Status]int
}

func (s *study) verdicts() section {
	out := section{ID: "verdicts", Title: "Verdicts", Empty: "No run has finished yet.",
		Intro: "What the checker found, by method and family, over all finished runs. " +
			"Darker cells have more failures." + s.plottedNote()}
	counts, seen := map[pairing]*verdictCounts{}, map[solver.Status]bool{}
	s.eachRun(s.Begun, func(instance *score.Instance, r *score.Run) {
		key := pairing{s.familyOf[instance.Subject], r.Setting}
		if counts[key] == nil {
			counts[key] = &verdictCounts{byStatus: map[solver.Status]int{}}
		}
		counts[key].Add(r)
		counts[key].byStatus[r.Status]++
		seen[r.Status] = true
	})
	if s.links != nil { // the cells of a plot lead nowhere
		out.Intro = "What the checker found, by method and family."
	} else if len(s.plotted) > 0 {
		out.addFigure("verdicts", "", s.shareSolved(counts))
	}
	statuses := slices.DeleteFunc(slices.Clone(verdictOrder[:]), func(status solver.Status) bool { return !seen[status] })
	t := &table.Table{Columns: slices.Concat(table.Texts("family", "method"), table.Numbers("", "share solved", "time", "iterations"))}
	for _, status := range statuses {
		t.Columns = append(t.Columns, table.Numbers("", strings.ReplaceAll(string(status), "_", " "))...)
	}
	for _, key := range sortedPairings(counts) {
		c := counts[key]
		runs := s.runsOf(key.setting)
		runs.family = s.families[key.problem]
		row := []table.Cell{table.Text(s.families[key.problem]), s.settingCell(key.setting),
			cell(c.Share(), percent), cell(c.Seconds(), duration), cell(c.Iterations(), figures)}
		for _, status := range statuses {
			count := table.Number(0, "·") // so that the others stand out
			if n := c.byStatus[status]; n > 0 {
				count = s.countCell(n, runs, string(status))
			}
			row = append(row, count)
		}
		t.AddLinked(s.links.runs(runs), row...)
	}
	out.addTable("", t, len(t.Rows))
	return out
}

func (s *study) shareSolved(counts map[pairing]*verdictCounts) chart.Panel {
	heat := &chart.Heat{Title: "Share solved", Columns: s.families}
	for _, setting := range s.plotted {
		row := make([]chart.Cell, len(s.families))
		for family := range row {
			switch c := counts[pairing{family, setting}]; {
			case c == nil:
				row[family] = chart.Cell{Darkness: math.NaN(), Text: none}
			case c.Applicable == 0:
				row[family] = chart.Cell{Darkness: math.NaN(), Text: "n/a"}
			default:
				row[family] = chart.Cell{Darkness: 1 - c.Share(), Text: percent(c.Share())}
				if declined := c.byStatus[solver.StatusNotApplicable]; declined > 0 {
					row[family].Note = fmt.Sprintf("%d n/a", declined)
				}
			}
		}
		heat.Rows, heat.Cells = append(heat.Rows, s.Settings[setting].Label), append(heat.Cells, row)
	}
	return heat
}

// listedRuns is the most that a list of single runs shows.
const listedRuns = 300

// placedRun is a run with its instance.
type placedRun struct {
	*score.Run
	instance *score.Instance
}

// list returns the runs that pass a test, or some of every kind if they are too many, and their number.
func (s *study) list(test func(*score.Run) bool) (listed []placedRun, total int) {
	var all []placedRun
	s.eachRun(s.Begun, func(instance *score.Instance, r *score.Run) {
		if test(r) {
			all = append(all, placedRun{r, instance})
		}
	})
	slices.SortStableFunc(all, func(a, b placedRun) int { // errors first
		return slices.Index(verdictOrder[:], b.Status) - slices.Index(verdictOrder[:], a.Status)
	})
	type kind struct {
		status         solver.Status
		agreement      score.Agreement
		method, family string
	}
	picked := roundRobin(len(all), listedRuns, func(i int) kind {
		return kind{all[i].Status, all[i].Agreement(), s.methods[all[i].Setting], s.Subjects[all[i].instance.Subject].Family}
	})
	slices.Sort(picked)
	for _, i := range picked {
		listed = append(listed, all[i])
	}
	return listed, len(all)
}

func (s *study) remarksOn(ctx context.Context, runs []placedRun) (map[int]storage.Remark, error) {
	positions := make([]int, len(runs))
	for i, r := range runs {
		positions[i] = r.Position
	}
	return s.store.Remarks(ctx, s.ref, positions)
}

func (s *study) minima() section {
	out := section{ID: "minima", Title: "Different minima", Empty: "Wherever several settings met the KKT conditions, they agree on the objective.",
		Intro: "These runs met the KKT conditions at a clearly worse objective than another run on the same instance. " +
			"They count as solved, but their cost bought a different answer."}
	runs, total := s.list(func(r *score.Run) bool { return r.Worse })
	t := &table.Table{Columns: slices.Concat(table.Texts("instance", "method"), table.Numbers("", "objective", "best objective"), table.Texts("found by"))}
	for _, r := range runs {
		best := slices.IndexFunc(r.instance.Runs, func(other score.Run) bool {
			return other.Status == solver.StatusKKT && other.Objective == r.instance.Best
		})
		t.Add(table.Text(instanceName(s.Sweep, r.instance)), s.settingCell(r.Setting),
			cell(r.Objective, objective), cell(r.instance.Best, objective), s.settingCell(r.instance.Runs[best].Setting))
	}
	out.addTable("", t, total)
	return out
}

func (s *study) failures(ctx context.Context) (section, error) {
	out := section{ID: "failures", Title: "Failed runs", Empty: "No run has failed.",
		Intro: "Each command solves its run again, from what the sweep's database holds. Add --trace to watch it."}
	runs, total := s.list((*score.Run).Failed)
	remarks, err := s.remarksOn(ctx, runs)
	t := &table.Table{Columns: slices.Concat(
		[]table.Column{{Title: "method"}, {Title: "instance", Prose: true}, {Title: "verdict"}}, table.Numbers("", "iterations", "residual"),
		[]table.Column{{Title: "message", Prose: true}, {Title: "command", Command: true}})}
	const longestMessage = 400
	for _, r := range runs {
		remark := remarks[r.Position]
		if r.Status == score.Refuted {
			remark.Message = "ended as infeasible, but another run found a feasible point"
		}
		if letters := []rune(remark.Message); len(letters) > longestMessage {
			remark.Message = string(letters[:longestMessage]) + "…"
		}
		t.Add(s.settingCell(r.Setting), table.Text(instanceName(s.Sweep, r.instance)), table.Text(string(r.Status)),
			table.Count(r.Iterations), cell(r.Residual, scientific), table.Text(remark.Message),
			table.Text("submit replay "+shortID(remark.RunID)))
	}
	out.addTable("", t, total)
	return out, err
}
