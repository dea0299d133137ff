package report

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/conesweep/conesweep/internal/display"
	"github.com/conesweep/conesweep/report/internal/score"
	"github.com/conesweep/conesweep/report/internal/table"
)

// conditionNames are in the order of [storage.Outcome.Conditions].
var conditionNames = [...]string{"Robinson", "nondegeneracy", "strict complementarity", "second order"}

const (
	allHold       = "tttt"
	conditionsKey = "Each cell has the share solved, then the shifted geometric mean of the iterations, in which a failure is charged the limit, " +
		"and the median order of convergence. Where Robinson's condition fails, so does nondegeneracy. A dagger marks a cell that the method's theorem does not cover."
)

// conditionsOf returns what holds at an instance's solution, by the fullest diagnosis of a run that reached its best
// objective, or else of any. In a group, what cannot be told counts as holding if another condition fails.
func conditionsOf(instance *score.Instance) (group string) {
	merit := func(r score.Run) int {
		told := len(r.Conditions) - strings.Count(r.Conditions, "?")
		if r.Worse || told == 0 {
			return told
		}
		return told + len(conditionNames)
	}
	best := slices.MaxFunc(instance.Runs, func(a, b score.Run) int { return merit(a) - merit(b) }).Conditions
	if best != allHold && !strings.Contains(best, "f") {
		return ""
	}
	return strings.ReplaceAll(best, "?", "t")
}

func groupName(conditions string) string {
	var names []string
	for i, name := range conditionNames {
		if conditions[i] == 'f' && (i != 1 || conditions[0] != 'f') {
			names = append(names, name)
		}
	}
	return cmp.Or(strings.Join(names, ", "), "none")
}

// conditions sets the methods against the conditions that fail, beside what their theorems say.
func (s *study) conditions(ctx context.Context) (section, error) {
	out := section{ID: "conditions", Title: "Methods against broken conditions",
		Empty: "No instance has a diagnosis that tells its conditions. To get them, write diagnose: true in the spec."}
	groups, untold := map[string][]*score.Instance{}, 0
	for _, instance := range s.Complete {
		if group := conditionsOf(instance); group != "" {
			groups[group] = append(groups[group], instance)
		} else {
			untold++
		}
	}
	if len(groups) == 0 {
		return out, nil
	}
	out.Intro = "The instances are grouped by the conditions that fail at their solution. " + conditionsKey + s.plottedNote()
	if untold > 0 {
		out.Intro += fmt.Sprintf(" Left out are %s without a diagnosis that tells.", display.Count(untold, "instance"))
	}
	failures := func(group string) int {
		return strings.Count(groupName(group), ",") + min(strings.Count(group, "f"), 1)
	}
	order := slices.SortedFunc(maps.Keys(groups), func(a, b string) int { return cmp.Or(failures(a)-failures(b), strings.Compare(a, b)) })
	t := &table.Table{Columns: table.Texts("method")}
	for _, group := range order {
		t.Columns = append(t.Columns, table.Numbers("", fmt.Sprintf("%s (%d)", groupName(group), len(groups[group])))...)
	}
	t.Columns = append(t.Columns, table.Column{Title: "its theorem assumes", Prose: true}, table.Column{Title: "and promises", Prose: true})
	for _, setting := range slices.Sorted(slices.Values(s.plotted)) {
		row, known := []table.Cell{s.settingCell(setting)}, theories[s.Settings[setting].Algorithm]
		for _, group := range order {
			c, err := s.conditionCell(ctx, setting, groups[group], orderTraces/len(s.plotted)/len(groups)+1)
			if err != nil {
				return out, err
			}
			if !known.covers(group) {
				c.Text += " †"
			}
			row = append(row, c)
		}
		t.Add(append(row, table.Text(known.assumes), table.Text(known.promises))...)
	}
	out.addTable("", t, len(t.Rows))
	return out, nil
}

func (s *study) conditionCell(ctx context.Context, setting int, instances []*score.Instance, traces int) (table.Cell, error) {
	var tally score.Tally
	for _, instance := range instances {
		tally.Add(&instance.Runs[setting])
	}
	if tally.Applicable == 0 {
		return table.Text("n/a"), nil
	}
	c := cell(tally.Share(), percent)
	c.Note = figures(tally.Iterations()) + " it."
	orders, err := s.ordersOn(ctx, setting, evenly(instances, traces))
	if len(orders) > 0 {
		c.Note += fmt.Sprintf(", order %.1f", score.Quantile(orders, 0.5))
	}
	if declined := len(instances) - tally.Applicable; declined > 0 {
		c.Note += fmt.Sprintf(", %d n/a", declined)
	}
	return c, err
}
