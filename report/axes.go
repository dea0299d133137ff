package report

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/conesweep/conesweep/solver"
	"github.com/conesweep/conesweep/sweep"
)

// axisPlan is the subjects that differ only in one numeric parameter, in the order of its values.
type axisPlan struct {
	param    string
	title    string // names the problem, and the other parameters that vary in the sweep
	subjects []int
	values   []float64
	// joined is false if a line between two points would suggest what the sweep does not show.
	joined bool
}

// sweptAxes returns the axes of all problems: of each parameter the first, then the second, and so on.
func (s *study) sweptAxes() []axisPlan {
	var all []axisPlan
	numeric := func(_ string, v solver.Value) bool { return v.Kind() == solver.KindReal }
	for _, problem := range s.group(indexes(len(s.Subjects)), numeric) {
		swept := s.varyingNumbers(problem)
		for _, param := range swept {
			all = append(all, s.axesOf(problem, param, swept)...)
		}
	}
	var ordered []axisPlan
	for _, i := range roundRobin(len(all), len(all), func(i int) string { return s.Subjects[all[i].subjects[0]].Family + " " + all[i].param }) {
		ordered = append(ordered, all[i])
	}
	return ordered
}

// group sorts subjects by their family, start and parameters, apart from the ignored ones.
func (s *study) group(subjects []int, ignored func(string, solver.Value) bool) (groups [][]int) {
	places := map[string]int{}
	for _, i := range subjects {
		subject := s.Subjects[i]
		key := fmt.Sprint(subject.Family, subject.Start, subject.Chained(), subject.Tolerance)
		for _, name := range subject.Params.Names() {
			if v := subject.Params[name]; !ignored(name, v) {
				key += fmt.Sprintf(" %q=%q%p", name, v, v.File())
			}
		}
		if _, known := places[key]; !known {
			places[key], groups = len(groups), append(groups, nil)
		}
		groups[places[key]] = append(groups[places[key]], i)
	}
	return groups
}

func (s *study) varyingNumbers(subjects []int) []string {
	first := s.Subjects[subjects[0]].Params
	return slices.DeleteFunc(first.Names(), func(name string) bool {
		return !slices.ContainsFunc(subjects, func(i int) bool { return s.Subjects[i].Params[name] != first[name] })
	})
}

// axesOf returns an axis for each value of the other swept parameters. Where all move at once, as in a
// sample, it returns one with every subject.
func (s *study) axesOf(problem []int, param string, swept []string) (axes []axisPlan) {
	others := slices.DeleteFunc(slices.Clone(swept), func(name string) bool { return name == param })
	for _, subjects := range s.group(problem, func(name string, _ solver.Value) bool { return name == param }) {
		if len(s.varyingNumbers(subjects)) > 0 {
			axes = append(axes, s.newAxis(subjects, param, problemTitle(s.Subjects[subjects[0]], []string{param})))
		}
	}
	if axes != nil {
		return axes
	}
	scattered := s.newAxis(problem, param, problemTitle(s.Subjects[problem[0]], swept)+", with varying "+strings.Join(others, ", "))
	scattered.joined = false
	return []axisPlan{scattered}
}

func (s *study) newAxis(subjects []int, param, title string) axisPlan {
	value := func(subject int) float64 { return s.Subjects[subject].Params[param].Number() }
	a := axisPlan{param: param, title: title}
	a.subjects = slices.SortedStableFunc(slices.Values(subjects), func(i, j int) int { return cmp.Compare(value(i), value(j)) })
	distinct := map[float64]bool{}
	for _, subject := range a.subjects {
		a.values, distinct[value(subject)] = append(a.values, value(subject)), true
	}
	a.joined = len(distinct) == len(a.values) // a chain may come back to a value
	return a
}

// problemTitle is a subject's label without some parameters.
func problemTitle(subject *sweep.Subject, without []string) string {
	title := subject.Label
	for _, name := range without {
		title = strings.Replace(title, " "+name+"="+subject.Params[name].String(), "", 1)
	}
	return title
}

// logSpaced reports whether ascending values span a decade, and lie more evenly on a logarithmic axis.
func logSpaced(values []float64) bool {
	low, high := values[0], values[len(values)-1]
	if len(values) < 3 || low < 1e-20 || high > 1e30 || high < 10*low {
		return false
	}
	var linear, logarithmic float64 // the sums of the squared gaps
	for i, v := range values[1:] {
		gap, logGap := (v-values[i])/(high-low), math.Log(v/values[i])/math.Log(high/low)
		linear, logarithmic = linear+gap*gap, logarithmic+logGap*logGap
	}
	return logarithmic < linear
}
