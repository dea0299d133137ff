package report

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/conesweep/conesweep/internal/display"
	"github.com/conesweep/conesweep/report/internal/chart"
	"github.com/conesweep/conesweep/report/internal/score"
	"github.com/conesweep/conesweep/report/internal/table"
	"github.com/conesweep/conesweep/solver"
)

const (
	nothingComplete = "No instance has been finished by every setting yet."
	tieNote         = "tie"
)

func (s *study) rankingTable() *table.Table {
	t := &table.Table{Columns: slices.Concat(table.Numbers("", "rank"), table.Texts("method"),
		table.Numbers("", "share solved", "time", "iterations", "solved", "failed", "n/a", "worse minimum"))}
	for _, standing := range s.standings[:min(len(s.standings), shownRows)] {
		intervals := s.Bootstrap(standing.Setting)
		estimate := func(v float64, within score.Interval, word func(float64) string) table.Cell {
			c := cell(v, word)
			if !math.IsNaN(v) && len(s.Complete) > 1 {
				c.Note = word(within.Low) + " to " + word(within.High)
			}
			return c
		}
		rank, runs := table.Count(standing.Rank), s.runsOf(standing.Setting)
		if standing.Tied && s.race == nil {
			rank.Note = tieNote
		}
		t.AddLinked(s.links.runs(runs), rank, s.settingCell(standing.Setting),
			estimate(standing.Share(), intervals.Share, percent),
			estimate(standing.Seconds(), intervals.Seconds, duration),
			estimate(standing.Iterations(), intervals.Iterations, figures),
			s.countCell(standing.Solved, runs, solvedRuns), s.countCell(standing.Applicable-standing.Solved, runs, failedRuns),
			s.countCell(len(s.Complete)-standing.Applicable, runs, string(solver.StatusNotApplicable)), s.countCell(standing.Worse, runs, worseRuns))
	}
	return t
}

// rankingLead says who is first, and whether that means anything. A tuning has a verdict of its own.
func (s *study) rankingLead() string {
	if len(s.standings) == 0 || s.race != nil {
		return ""
	}
	first, tied := s.standings[0], slices.DeleteFunc(slices.Clone(s.standings), func(other score.Standing) bool { return !other.Tied })
	name, solved := s.Settings[first.Setting].Label, fmt.Sprintf("%d of %s", first.Solved, display.Count(len(s.Complete), "instance"))
	rivals := display.Count(len(tied), "other setting")
	if len(tied) == 1 {
		rivals = s.Settings[tied[0].Setting].Label
	}
	switch {
	case len(s.Settings) == 1:
		return fmt.Sprintf("%s solved %s.", name, solved)
	case first.Solved == 0:
		return fmt.Sprintf("No setting solved any of the %s.", display.Count(len(s.Complete), "instance"))
	case len(tied) > 0:
		return fmt.Sprintf("There is no clear winner. %s is ahead, with %s solved, but these instances do not show that it is better than %s.", name, solved, rivals)
	}
	return fmt.Sprintf("%s ranks first, with %s solved.", name, solved)
}

// selectionWarning is for a leader that was picked from many settings of its method, and otherwise empty.
func (s *study) selectionWarning() string {
	const many = 10
	if len(s.standings) == 0 {
		return ""
	}
	rivals := len(slices.DeleteFunc(slices.Clone(s.methods), func(method string) bool { return method != s.methods[s.standings[0].Setting] }))
	if rivals < many {
		return ""
	}
	return fmt.Sprintf("The first was chosen from %d settings of its method on these same instances, so it is likely to do less well on others. "+
		"submit tune tests its winner on held-out instances.", rivals)
}

func (s *study) rankingSection(ranking *table.Table) section {
	out := section{ID: "ranking", Title: "Ranking", Lead: s.rankingLead(), Empty: nothingComplete}
	out.Intro = fmt.Sprintf("Time and iterations are shifted geometric means, in which a failure is charged the limits (%s, %s). "+
		"Under each figure stands its 95%% interval. n/a: the method does not apply.",
		tick(s.Limits.Time.Seconds()), display.Count(s.Limits.Iterations, "iteration"))
	switch {
	case s.race != nil:
		out.Title, out.Intro = "The best and the defaults", s.finalistsNote()+" "+out.Intro
	case len(s.Settings) == 1:
		out.Title = "Summary"
	case slices.ContainsFunc(s.standings, func(other score.Standing) bool { return other.Tied }):
		out.Intro += " A tie is a setting that a paired comparison does not show to be worse than the first."
	}
	out.addTable("", ranking, len(s.standings))
	return out
}

func (s *study) profiles() section {
	out := section{ID: "profiles", Title: "Performance profiles", Empty: nothingComplete,
		Intro: "After Dolan and Moré: the share of the instances that a setting solved within a factor of the best setting's cost. " +
			"Higher is better. The left end says how often it was the best, and the right end how much it solved at all." + s.plottedNote()}
	if len(s.Settings) < 2 {
		return section{}
	}
	out.addFigure("profile-time", "", s.profilePanels("time", score.BySeconds)...)
	out.addFigure("profile-iterations", "", s.profilePanels("iterations", score.ByIterations)...)
	if note, drawn := s.evaluationsNote(); drawn {
		out.addFigure("profile-evaluations", "", s.profilePanels("evaluations", score.ByEvaluations)...)
		out.Intro += note
	} else {
		out.Intro += " There is no profile by evaluations, since the solved runs lack counts."
	}
	return out
}

// evaluationsNote says what the profile by evaluations leaves out, and whether enough remains to draw it.
func (s *study) evaluationsNote() (note string, drawn bool) {
	const named = 8
	note = " Evaluations are those of the functions, the derivatives and the Hessians together, and do not depend on the language or the machine. " +
		"But a method may take an affine problem whole and evaluate it no more, so compare by time there."
	instances, leftOut := s.Costed(score.ByEvaluations)
	var labels []string
	for setting, left := range leftOut {
		if left {
			labels = append(labels, s.Settings[setting].Label)
		}
	}
	if len(labels) > named {
		labels = append(labels[:named], fmt.Sprintf("and %d more", len(labels)-named))
	}
	if len(labels) > 0 {
		note += " The profile by evaluations leaves out the settings without counts: " + strings.Join(labels, "; ") + "."
	}
	left := len(s.Complete) - len(instances)
	if left > 0 {
		note += fmt.Sprintf(" That profile leaves out %d of %s, where a solved run has no counts.", left, display.Count(len(s.Complete), "instance"))
	}
	hasSteps := slices.ContainsFunc(s.Profiles(score.ByEvaluations), func(steps []score.Step) bool { return len(steps) > 0 })
	return note, hasSteps || left+len(labels) == 0
}

func (s *study) profilePanels(measure string, cost func(*score.Run) float64) []chart.Panel {
	profiles, end := s.Profiles(cost), 2.0
	_, leftOut := s.Costed(cost)
	for _, setting := range s.plotted {
		if steps := profiles[setting]; len(steps) > 0 {
			end = max(end, 1.2*steps[len(steps)-1].Ratio)
		}
	}
	like := chart.Lines{
		Title: "Performance profile by " + measure,
		X:     chart.Axis{Label: "factor of the least " + measure, Log: true},
		Y:     chart.Axis{Label: "share of the instances solved"},
	}
	like.Y.Include(0, 1)
	return s.linePanels(like, func(setting int) chart.Series {
		if leftOut[setting] {
			return chart.Series{}
		}
		return staircase(profiles[setting], end)
	})
}

// staircase draws a profile from 1 to end. Steps too close to tell apart rise as one, at the last of them.
func staircase(steps []score.Step, end float64) chart.Series {
	const resolution = 200
	slot := func(i int) float64 { return math.Ceil(resolution * math.Log(steps[i].Ratio) / math.Log(end)) }
	line, share := chart.Series{X: []float64{1}, Y: []float64{0}}, 0.0
	for i, step := range steps {
		switch {
		case step.Ratio == 1:
			share, line.Y[0] = step.Share, step.Share
		case i+1 == len(steps) || slot(i+1) > slot(i):
			line.X, line.Y = append(line.X, step.Ratio, step.Ratio), append(line.Y, share, step.Share)
			share = step.Share
		}
	}
	line.X, line.Y = append(line.X, end), append(line.Y, share)
	return line
}
