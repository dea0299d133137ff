package report

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/conesweep/conesweep/internal/display"
	"github.com/conesweep/conesweep/report/internal/chart"
	"github.com/conesweep/conesweep/report/internal/score"
	"github.com/conesweep/conesweep/report/internal/table"
	"github.com/conesweep/conesweep/sweep"
)

const noEvidence = "no evidence that it is better"

// narrowToFinalists leaves the best setting and the defaults, on the held-out instances once those are finished.
func (s *study) narrowToFinalists() {
	s.inPlan = nil
	if s.race.Best >= 0 {
		s.inPlan = slices.Compact([]int{s.race.Best, s.race.Defaults})
	}
	heldOut := map[int64]bool{}
	if h := s.race.Holdout; h != nil {
		for _, position := range h.Positions {
			heldOut[s.Run(int64(position)).Number] = true
		}
	}
	s.Sweep = s.whole.Among(s.inPlan, func(instance *score.Instance) bool { return len(heldOut) == 0 || heldOut[instance.Number] })
}

func (s *study) finalistsNote() string {
	if h := s.race.Holdout; h != nil && h.Instances > 0 {
		return "From here on, the comparisons are on the held-out instances."
	}
	return "From here on, the comparisons are on instances of the races, which flatter the setting that they have chosen."
}

// goal spells a cost of the tuning's goal.
func (s *study) goal(cost float64) string {
	if s.Tuning.Goal == "time" {
		return duration(cost)
	}
	return figures(cost)
}

// tuningVerdict is the final word, or says how far the search is.
func (s *study) tuningVerdict() string {
	r, h := s.race, s.race.Holdout
	if r.Best < 0 {
		return "The defaults are being measured."
	}
	best, defaults := s.whole.Settings[r.Best].Label, s.whole.Settings[r.Defaults].Label
	switch {
	case h == nil:
		return fmt.Sprintf("After %s, %s leads. It has not been tested on the held-out instances yet.", display.Count(len(r.Leaders), "race"), best)
	case r.Best == r.Defaults:
		return fmt.Sprintf("No setting beat the defaults of %s in the races, so there is no evidence that another is better.", defaults)
	case h.Instances == 0:
		return fmt.Sprintf("%s won the races. No instance was held out, so there is %s than the defaults.", best, noEvidence)
	}
	cost := fmt.Sprintf("On %s it takes %.2f times the %s", display.Count(h.Instances, "held-out instance"), h.Ratio, s.Tuning.Goal)
	if !math.IsInf(h.High, 0) {
		cost += fmt.Sprintf(" (95%% interval %.2f to %.2f)", h.Low, h.High)
	}
	cost += fmt.Sprintf(", with a mean of %s against %s.", s.goal(h.Best), s.goal(h.Defaults))
	if h.Better {
		return fmt.Sprintf("%s is better than the defaults of %s. %s", best, defaults, cost)
	}
	return fmt.Sprintf("%s won the races, but there is %s than the defaults of %s. %s", best, noEvidence, defaults, cost)
}

// tuning shows the race, and has no title for another sweep.
func (s *study) tuning(ctx context.Context) (section, error) {
	if s.race == nil {
		return section{}, nil
	}
	out := section{ID: "tuning", Title: "Tuning", Lead: s.tuningVerdict(), Empty: "No race has begun yet.",
		Intro: fmt.Sprintf("The goal is %s. Settings meet the instances in one order, and drop out when they fall behind. "+
			"A cost is a geometric mean in which a failure is charged the limit, also where a cap cut the run short. "+
			"The effect of a parameter is the share of the differences in rank, on the first instances, that it explains beside the others.", s.Tuning.Goal)}
	if s.race.Best < 0 {
		return out, nil
	}
	entry, err := s.winningEntry(ctx)
	out.Blocks = append(out.Blocks, block{Heading: "The best entry, for a spec's algorithms", Code: entry})
	out.addFigure("race", "The race", s.racePanels()...)
	effects, entrants := s.effectsTable(), s.entrantsTable()
	out.addTable("Which parameters matter", effects, len(effects.Rows))
	out.addTable("The settings", entrants, len(entrants.Rows))
	return out, err
}

// racePanels has a point for each setting, or for some from all along a long search.
func (s *study) racePanels() []chart.Panel {
	const mostPoints = 400
	cost := &chart.Lines{Title: "Cost on the first instances", Measured: true,
		X: chart.Axis{Label: "setting, in the order of entry", Whole: true}, Y: chart.Axis{Label: s.Tuning.Goal, Log: true}}
	if s.Tuning.Goal == "time" {
		cost.Y.Name = tick
	}
	met := &chart.Lines{Title: "How far each setting came", Measured: true, X: cost.X, Y: chart.Axis{Label: "instances met", Whole: true}}
	met.Y.Include(0)
	kinds := []chart.Series{{Name: "led a race", Pen: 2}, {Name: "defaults", Pen: 0}, {Name: "others", Pen: 6}}
	costs, depths, stride := slices.Clone(kinds), slices.Clone(kinds), 1+len(s.race.Entrants)/mostPoints
	for i, e := range s.race.Entrants {
		kind := slices.Index([]bool{e.FirstRace > 0 && slices.Contains(s.race.Leaders, e.Setting), e.FirstRace == 0, i%stride == 0}, true)
		if kind >= 0 {
			addPoint(&costs[kind], float64(i), max(e.Opening, 1e-6))
			addPoint(&depths[kind], float64(i), float64(e.Met))
		}
	}
	for kind := range kinds {
		cost.Add(costs[kind])
		met.Add(depths[kind])
	}
	return []chart.Panel{cost, met}
}

// addPoint adds one that is joined to no other.
func addPoint(to *chart.Series, x, y float64) {
	if len(to.X) > 0 {
		to.Breaks = append(to.Breaks, len(to.X))
	}
	to.X, to.Y = append(to.X, x), append(to.Y, y)
}

func (s *study) entrantsTable() *table.Table {
	searched := map[string]bool{}
	for _, e := range s.race.Entrants {
		for name := range e.Searched {
			searched[name] = true
		}
	}
	names := slices.Sorted(maps.Keys(searched))
	t := &table.Table{Columns: slices.Concat(table.Texts("method"), table.Numbers("", "first race", "last race", "instances", "solved", s.Tuning.Goal), table.Numbers("", names...))}
	for _, e := range slices.SortedStableFunc(slices.Values(s.race.Entrants), func(a, b sweep.Entrant) int {
		return cmp.Or(b.Met-a.Met, b.Solved-a.Solved, cmp.Compare(a.Cost, b.Cost))
	}) {
		runs := runFilter{setting: e.Setting + 1}
		t.AddLinked(s.links.runs(runs), append([]table.Cell{
			table.Text(s.whole.Settings[e.Setting].Label), table.Count(e.FirstRace), table.Count(e.LastRace), table.Count(e.Met),
			s.countCell(e.Solved, runs, solvedRuns), cell(e.Cost, s.goal),
		}, valueCells(e.Searched, names)...)...)
	}
	return t
}
