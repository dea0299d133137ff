package report

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/conesweep/conesweep/report/internal/chart"
	"github.com/conesweep/conesweep/report/internal/score"
	"github.com/conesweep/conesweep/solver"
)

const (
	heatRanges  = 10 // bins for a parameter with many numeric values
	heatWords   = 32 // values that are no numbers
	heatPairs   = 3  // of the parameters of one method
	heatFigures = 40

	fewClasses   = 4 // of a parameter, which are never merged
	leastInClass = 4 // settings
)

// division sorts runs into the rows or columns of a heat map.
type division struct {
	name   string
	labels []string
	class  func(*score.Instance, *score.Run) (int, bool)
}

// explains says how much of the differences between settings goes with a method's parameter. levels are by setting.
func (d division) explains(levels map[int]float64) float64 {
	var classes []int
	var values []float64
	for _, setting := range slices.Sorted(maps.Keys(levels)) {
		if class, ok := d.class(nil, &score.Run{Setting: setting}); ok {
			classes, values = append(classes, class), append(values, levels[setting])
		}
	}
	// A class needs a few settings, or it would explain them by chance.
	merged := (len(d.labels)*leastInClass + len(values) - 1) / max(len(values), 1)
	for i := range classes {
		if len(d.labels) > fewClasses {
			classes[i] /= merged
		}
	}
	return score.Explained(classes, values)
}

// sweptParams returns a division for each parameter that varies among some settings or
// subjects, which are given by their indexes. index finds that of a run.
func sweptParams(params map[int]solver.Settings, index func(*score.Instance, *score.Run) int) (swept []division) {
	distinct := map[string]map[string]solver.Value{}
	for _, settings := range params {
		for name, value := range settings {
			if distinct[name] == nil {
				distinct[name] = map[string]solver.Value{}
			}
			distinct[name][value.String()] = value
		}
	}
	for _, name := range slices.Sorted(maps.Keys(distinct)) {
		if len(distinct[name]) < 2 {
			continue
		}
		labels, classOf := classify(name, slices.Collect(maps.Values(distinct[name])))
		classes := map[int]int{}
		for i, settings := range params {
			if class, shown := classOf[settings[name].String()]; shown && settings.Has(name) {
				classes[i] = class
			}
		}
		if len(classOf) < len(distinct[name]) {
			name += fmt.Sprintf(" (the first %d of %d values)", len(classOf), len(distinct[name]))
		}
		swept = append(swept, division{name, labels, func(instance *score.Instance, r *score.Run) (int, bool) {
			class, ok := classes[index(instance, r)]
			return class, ok
		}})
	}
	return swept
}

// classify gives each value of a parameter a class of its own, or puts many numbers into ranges.
// Where a parameter has values of both kinds, the numbers come first.
func classify(name string, values []solver.Value) (labels []string, classOf map[string]int) {
	slices.SortFunc(values, func(a, b solver.Value) int {
		return cmp.Or(cmp.Compare(a.Number(), b.Number()), cmp.Compare(a.String(), b.String()))
	})
	var numbers, words []solver.Value
	for _, value := range values {
		if value.Kind() == solver.KindReal {
			numbers = append(numbers, value)
		} else {
			words = append(words, value)
		}
	}
	ranges := len(numbers)
	if ranges > heatRanges+heatRanges/2 {
		ranges = heatRanges
	}
	var classes [][]solver.Value
	for i := range ranges {
		classes = append(classes, numbers[i*len(numbers)/ranges:(i+1)*len(numbers)/ranges])
	}
	classes = slices.AppendSeq(classes, slices.Chunk(words[:min(len(words), heatWords)], 1))
	classOf = map[string]int{}
	for class, members := range classes {
		for _, value := range members {
			classOf[value.String()] = class
		}
		label := members[0].String()
		if len(members) > 1 {
			label = fmt.Sprintf("%.4g to %.4g", members[0].Number(), members[len(members)-1].Number())
		} else if members[0].Kind() == solver.KindReal {
			label = fmt.Sprintf("%.6g", members[0].Number())
		}
		labels = append(labels, name+" = "+label)
	}
	return labels, classOf
}

// heatPlan is a heat map that is yet to be counted.
type heatPlan struct {
	owner         string // a method or a family
	rows, columns division
}

func (s *study) methodHeats() (plans []heatPlan) {
	byFamily := division{labels: s.families, class: func(instance *score.Instance, _ *score.Run) (int, bool) {
		return s.familyOf[instance.Subject], true
	}}
	levels := map[int]float64{}
	for _, standing := range s.standings {
		if standing.Applicable > 0 {
			levels[standing.Setting] = standing.Level()
		}
	}
	methods := map[string]map[int]solver.Settings{}
	for i, setting := range s.Settings {
		if methods[s.methods[i]] == nil {
			methods[s.methods[i]] = map[int]solver.Settings{}
		}
		methods[s.methods[i]][i] = setting.Params
	}
	for _, method := range slices.Sorted(maps.Keys(methods)) {
		swept := sweptParams(methods[method], func(_ *score.Instance, r *score.Run) int { return r.Setting })
		importance := map[string]float64{}
		for _, param := range swept {
			importance[param.name] = param.explains(levels)
		}
		slices.SortStableFunc(swept, func(a, b division) int { return cmp.Compare(importance[b.name], importance[a.name]) })
		var pairs []heatPlan
		for i, param := range swept {
			plans = append(plans, heatPlan{method, param, byFamily})
			for _, earlier := range swept[:i] {
				pairs = append(pairs, heatPlan{method, earlier, param})
			}
		}
		plans = append(plans, pairs[:min(len(pairs), heatPairs)]...)
	}
	return plans
}

func (s *study) familyHeats() (plans []heatPlan) {
	bySetting := division{class: func(_ *score.Instance, r *score.Run) (int, bool) {
		column := slices.Index(s.plotted, r.Setting)
		return column, column >= 0
	}}
	for _, setting := range s.plotted {
		bySetting.labels = append(bySetting.labels, s.Settings[setting].Label)
	}
	for _, family := range s.families {
		subjects := map[int]solver.Settings{}
		for i, subject := range s.Subjects {
			if subject.Family == family {
				subjects[i] = subject.Params
			}
		}
		for _, param := range sweptParams(subjects, func(instance *score.Instance, _ *score.Run) int { return instance.Subject }) {
			plans = append(plans, heatPlan{family, param, bySetting})
		}
	}
	return plans
}

func (s *study) parameters() section {
	out := section{ID: "parameters", Title: "Swept parameters", Empty: "The spec sweeps no parameter.",
		Intro: "The shifted geometric mean of the time of the solved runs, for each value of a parameter and over all values of the others. " +
			"Where some runs failed, the share solved stands under the time. Darker is slower, or fails more. " +
			"A method's parameters come in the order of their effect, and the maps of pairs take the first three."}
	if len(s.Complete) == 0 {
		out.Empty = nothingComplete
		return out
	}
	plans := append(s.methodHeats(), s.familyHeats()...)
	if len(plans) > heatFigures {
		out.Intro += fmt.Sprintf(" Shown are the first %d of %d maps.", heatFigures, len(plans))
	}
	for _, plan := range plans[:min(len(plans), heatFigures)] {
		title := plan.owner + ": " + plan.rows.name
		if plan.columns.name != "" {
			title += " and " + plan.columns.name
		}
		out.addFigure("parameter-"+title, "", s.timeHeat(title+" (time of solved runs)", plan.rows, plan.columns))
	}
	return out
}

func (s *study) timeHeat(title string, rows, columns division) chart.Panel {
	type field struct {
		score.Tally
		solved score.Tally
		runs   int
	}
	width := len(columns.labels)
	fields := make([]field, len(rows.labels)*width)
	s.eachRun(s.Complete, func(instance *score.Instance, r *score.Run) {
		if i, ok := rows.class(instance, r); ok {
			if j, ok := columns.class(instance, r); ok {
				fields[i*width+j].Add(r)
				fields[i*width+j].runs++
				if r.Solved() {
					fields[i*width+j].solved.Add(r)
				}
			}
		}
	})
	level := func(f field) float64 { return math.Log10(max(f.solved.Seconds(), 1e-6)) }
	low, high := math.Inf(1), math.Inf(-1)
	for _, f := range fields {
		if f.Solved > 0 {
			low, high = min(low, level(f)), max(high, level(f))
		}
	}
	cells := make([]chart.Cell, len(fields))
	for k, f := range fields {
		// The shades span a factor of 10 at least, or noise would look like an effect.
		cells[k] = chart.Cell{Darkness: 1 - f.Share()*(1-(level(f)-low)/max(high-low, 1)), Text: duration(f.solved.Seconds())}
		if f.Solved == 0 && f.Applicable > 0 {
			cells[k].Darkness = 1
		}
		if f.Solved < f.Applicable {
			cells[k].Note = percent(f.Share())
		} else if f.runs > 0 && f.Applicable == 0 {
			cells[k].Text = "n/a"
		}
	}
	return &chart.Heat{Title: title, Rows: rows.labels, Columns: columns.labels, Cells: slices.Collect(slices.Chunk(cells, width))}
}
