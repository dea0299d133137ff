package sweep

import (
	"encoding/json"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/conesweep/conesweep/internal/yamlfile"
	"github.com/conesweep/conesweep/solver"
)

// This file reads the keys search and tune, which make a plan a tuning.

// The goals of a tuning.
const (
	goalTime        = "time"
	goalIterations  = "iterations"
	goalEvaluations = "evaluations"
)

// The limits of a tuning.
const (
	maxBudget         = 100_000
	maxTunedEntries   = 100
	maxTunedInstances = 1_000_000
)

// Tuning is a search for the best setting. Its plan has only the runs that the search has asked for so far, and grows
// with [Plan.Race]. The plan's first settings are the defaults of its entries.
type Tuning struct {
	Budget int    // runs
	Goal   string // time, iterations or evaluations

	holdout   float64 // the share of the instances that the races never see
	seed      int64
	boxes     [][]side // by entry
	picks     []pick   // by position
	concluded bool     // picks has all the runs that the search needs
}

// pick is a run of a tuning: a setting, an instance, a cap on its iterations or nanoseconds or 0, and the nanoseconds that
// the search took it for or 0. Those are kept, since another sweep may compute the run again, and so change its time.
type pick [4]int64

// side is the range or the choices of a searched parameter.
type side struct {
	name    string
	span    span
	choices []solver.Value
}

// value returns the parameter at the place t of its side, from 0 to 1. A real one has as few digits as tell a thousand places apart.
func (s side) value(t float64) solver.Value {
	if s.choices != nil {
		return s.choices[min(int(t*float64(len(s.choices))), len(s.choices)-1)]
	}
	low, high := min(s.span.from, s.span.to), max(s.span.from, s.span.to)
	if s.span.whole && !s.span.log {
		return solver.Number(min(low+math.Floor(t*(high-low+1)), high))
	}
	v := span{low, high, s.span.log, s.span.whole}.at(math.Round(1000*t) / 1000).Number()
	if s.span.whole || v == 0 || low == high {
		return solver.Number(v)
	}
	digits := 3 + max(0, int(math.Log10(math.Abs(v)/(high-low))))
	v, _ = strconv.ParseFloat(strconv.FormatFloat(v, 'g', digits, 64), 64)
	return solver.Number(min(max(v, low), high))
}

// place returns the t whose value is nearest to a given one.
func (s side) place(v solver.Value) float64 {
	low, high, x := min(s.span.from, s.span.to), max(s.span.from, s.span.to), v.Number()
	switch {
	case s.choices != nil:
		return (float64(max(slices.Index(s.choices, v), 0)) + 0.5) / float64(len(s.choices))
	case v.Kind() != solver.KindReal || low == high:
		return 0.5
	case s.span.log:
		return math.Log(min(max(x, low), high)/low) / math.Log(high/low)
	}
	return (min(max(x, low), high) - low) / (high - low)
}

// readSearch reads the box of an algorithm entry, with its sides in the order of their names.
func readSearch(n yamlfile.Node, o *owner) (box []side, err error) {
	pairs, err := n.Pairs("search")
	if err != nil || len(pairs) == 0 && !n.Exists() {
		return nil, err
	}
	if len(pairs) == 0 {
		return nil, n.Errorf("search is empty; write it as {sigma0: {from: 1e-3, to: 1, scale: log}, subproblem: [full, truncated]}")
	}
	for _, pair := range pairs {
		param, err := o.find(pair)
		if err != nil {
			return nil, err
		}
		s := side{name: param.Name}
		switch items := pair.Value.Items(); {
		case param.Kind == solver.KindFile:
			return nil, pair.Key.Errorf("%s is a file, and cannot be searched; list its values under params", param.Name)
		case pair.Value.IsList() && len(items) > 0:
			s.choices, err = readChoices(items, param)
		case pair.Value.IsMap():
			var fields map[string]yamlfile.Node
			fields, err = pair.Value.Fields("the range of "+param.Name, "from", "to", "scale", "step")
			if err == nil {
				s.span, err = readSearchedSpan(pair.Value, fields, param)
			}
		default:
			err = pair.Value.Errorf("give the searched values of %s as {from: A, to: B} or as a list", param.Name)
		}
		if err != nil {
			return nil, err
		}
		box = append(box, s)
	}
	slices.SortFunc(box, func(a, b side) int { return strings.Compare(a.name, b.name) })
	return box, nil
}

func readChoices(items []yamlfile.Node, param solver.Param) (values []solver.Value, err error) {
	values = make([]solver.Value, len(items))
	for i, item := range items {
		values[i], err = readValue(item, param)
		if err != nil {
			return nil, err
		}
	}
	return values, nil
}

// readSearchedSpan also takes step: 1, which is how a program's parameter is declared an integer.
func readSearchedSpan(n yamlfile.Node, fields map[string]yamlfile.Node, param solver.Param) (span, error) {
	s, err := readSpan(n, fields, param)
	if err != nil || !fields["step"].Exists() {
		return s, err
	}
	if step, err := fields["step"].Number("step"); err != nil || step != 1 || s.from != math.Trunc(s.from) || s.to != math.Trunc(s.to) {
		return s, fields["step"].Errorf("a searched range takes only step: 1, between integers; for other steps, list the values")
	}
	s.whole = true
	return s, nil
}

// withDefaults gives each searched parameter that has no default the middle of its side. The driver's scaling has its own.
func withDefaults(given solver.Settings, box []side, o *owner) solver.Settings {
	given = maps.Clone(given)
	for _, s := range box {
		switch param, _ := o.param(s.name); {
		case given.Has(s.name):
		case param.Default.Kind() == "":
			given[s.name] = s.value(0.5)
		case s.name == scalingAxis:
			given[s.name] = param.Default
		}
	}
	return given
}

var tuneParams = []solver.Param{
	solver.Integer("budget", 1000, 1, maxBudget, ""),
	solver.Choice("goal", []string{goalTime, goalIterations, goalEvaluations}, ""),
	solver.Real("holdout", 0.3, solver.Closed(0, 0.9), ""),
	solver.Integer("seed", 1, 0, math.MaxInt32, ""),
}

// readTuning makes a numbered plan a tuning, if the spec has the key tune or an entry has search.
func (r *reader) readTuning(root, n yamlfile.Node, p *Plan) error {
	if !n.Exists() && len(r.boxes) == 0 {
		return nil
	}
	set, err := readSettings(n, "tune", tuneParams)
	if err != nil {
		return err
	}
	t := &Tuning{Budget: set.Integer("budget"), Goal: set.Choice("goal"), holdout: set.Real("holdout"), seed: int64(set.Integer("seed"))}
	for _, s := range p.Settings {
		t.boxes = append(t.boxes, r.boxes[s])
	}
	p.Tuning = t
	if n.Exists() {
		root = n
	}
	switch least := p.leastBudget(); {
	case len(r.boxes) == 0 && len(p.Settings) == 1:
		return root.Errorf("there is nothing to tune; give an algorithm entry a key search, as in search: {sigma0: {from: 1e-3, to: 1, scale: log}}")
	case len(p.Settings) > maxTunedEntries:
		return root.Errorf("a tuning takes at most %d settings to start from, and the entries have %d; move their lists from params to search", maxTunedEntries, len(p.Settings))
	case p.Instances() > maxTunedInstances:
		return root.Errorf("a tuning takes at most %d instances, and the spec has %d", maxTunedInstances, p.Instances())
	case slices.ContainsFunc(p.Subjects, (*Subject).Chained):
		return root.Errorf("a tuning cannot use start: previous, since it meets the instances in a random order")
	case len(p.Tolerances()) > 1:
		return root.Errorf("a tuning takes one tolerance, or its held-out instances would repeat those of its races")
	case t.Budget < least:
		return root.Errorf("a budget of %d runs is too small for one race and the held-out instances; it takes %d", t.Budget, least)
	}
	return nil
}

// capped returns the limits of a run with a cap.
func (t *Tuning) capped(limits solver.Limits, ceiling int64) solver.Limits {
	switch {
	case ceiling == 0:
	case t.Goal == goalTime:
		limits.Time = min(limits.Time, time.Duration(ceiling))
	default:
		limits.Iterations = int(min(int64(limits.Iterations), ceiling))
	}
	return limits
}

// String spells the tuning as the value of a spec's key tune.
func (t *Tuning) String() string {
	return fmt.Sprintf("{budget: %d, goal: %s, holdout: %g, seed: %d}", t.Budget, t.Goal, t.holdout, t.seed)
}

// Searches spells the key search of each entry, or is empty where there is none.
func (t *Tuning) Searches() (searches []string) {
	for _, box := range t.boxes {
		var sides []string
		for _, s := range box {
			text := fmt.Sprintf("{from: %g, to: %g", s.span.from, s.span.to)
			if s.span.log {
				text += ", scale: log"
			}
			if s.span.whole {
				text += ", step: 1"
			}
			if text += "}"; s.choices != nil {
				list, _ := json.Marshal(s.choices) // they are finite
				text = string(list)
			}
			sides = append(sides, s.name+": "+text)
		}
		searches = append(searches, "")
		if sides != nil {
			searches[len(searches)-1] = "{" + strings.Join(sides, ", ") + "}"
		}
	}
	return searches
}

// Total is the number of runs that the plan will have at most. Until a tuning has asked for its last, that is more than Len.
func (p *Plan) Total() int64 {
	if t := p.Tuning; t != nil && !t.concluded {
		return max(int64(t.Budget), p.Len()+1)
	}
	return p.Len()
}
