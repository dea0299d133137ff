package progress

import (
	"fmt"
	"io"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/conesweep/conesweep/internal/display"
	"github.com/conesweep/conesweep/solver"
	"github.com/conesweep/conesweep/sweep"
)

// DescribeSize counts the runs, method settings and instances of a plan.
func DescribeSize(plan *sweep.Plan) string {
	if t := plan.Tuning; t != nil {
		return fmt.Sprintf("a search for the least %s, in at most %s on %s", t.Goal, display.Count(t.Budget, "run"), display.Count(plan.Instances(), "instance"))
	}
	return fmt.Sprintf("%s, %s on %s", display.Count(plan.Len(), "run"),
		display.Count(len(plan.Settings), "method setting"), display.Count(plan.Instances(), "instance"))
}

// axis gathers the settings of one method or family.
type axis struct {
	name   string
	count  int
	values map[string]map[string]bool // by parameter
}

// axes are in the order of the spec.
type axes []*axis

func (all *axes) add(name string, params solver.Settings) {
	i := slices.IndexFunc(*all, func(a *axis) bool { return a.name == name })
	if i < 0 {
		i, *all = len(*all), append(*all, &axis{name: name, values: map[string]map[string]bool{}})
	}
	a := (*all)[i]
	a.count++
	for param, value := range params {
		if a.values[param] == nil {
			a.values[param] = map[string]bool{}
		}
		a.values[param][value.String()] = true
	}
}

func (all axes) addRows(table *display.Table) {
	for _, a := range all {
		var varied []string
		for _, param := range slices.Sorted(maps.Keys(a.values)) {
			if n := len(a.values[param]); n > 1 {
				varied = append(varied, fmt.Sprintf("%s: %d values", param, n))
			}
		}
		table.Row("  "+a.name, strconv.Itoa(a.count), strings.Join(varied, ", "))
	}
}

// PrintAxes shows how a plan comes to its number of runs.
func PrintAxes(out io.Writer, plan *sweep.Plan) error {
	var methods, families axes
	for _, setting := range plan.Settings {
		methods.add(setting.Algorithm, setting.Params)
	}
	unseeded := 0
	tolerances := plan.Tolerances()
	subjects := plan.Subjects[:len(plan.Subjects)/len(tolerances)]
	for _, subject := range subjects {
		families.add(subject.Family, subject.Params)
		if !subject.Seeded {
			unseeded++
		}
	}
	seedNote := ""
	if unseeded > 0 {
		seedNote = "not used by " + display.Count(unseeded, "instance setting") + " with nothing random"
	}

	fmt.Fprintf(out, "Sweep %s: %s\n\n", display.Escape(plan.Name), DescribeSize(plan))
	table := display.NewTable(out, display.Left(""), display.Right(""), display.Left(""))
	table.Row("method settings", strconv.Itoa(len(plan.Settings)), "")
	methods.addRows(table)
	if plan.Tuning != nil {
		for i, search := range plan.Tuning.Searches() {
			if search != "" {
				table.Row("  search of "+plan.Settings[i].Label, "", search)
			}
		}
	}
	table.Row("instance settings", strconv.Itoa(len(subjects)), "")
	families.addRows(table)
	if len(tolerances) > 1 {
		table.Row("tolerances", strconv.Itoa(len(tolerances)), "")
	}
	table.Row("seeds", fmt.Sprint(plan.Seeds.Count), seedNote)
	table.Row("runs", fmt.Sprint(plan.Total()), "")
	if err := table.Flush(); err != nil {
		return err
	}
	limits := plan.Limits
	_, err := fmt.Fprintf(out, "\nEach run: %s tolerance %s, at most %s and %s.\n",
		limits.Criterion, strings.ReplaceAll(strings.Trim(fmt.Sprint(tolerances), "[]"), " ", " or "), display.Count(limits.Iterations, "iteration"), limits.Time)
	return err
}
