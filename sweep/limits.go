package sweep

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/conesweep/conesweep/internal/yamlfile"
	"github.com/conesweep/conesweep/solver"
)

// maxTolerances bounds the axis of tolerances.
const maxTolerances = 100

var (
	toleranceParam = solver.Real("tolerance", solver.DefaultLimits().Tolerance, solver.Above(0), "")
	limitParams    = []solver.Param{
		{
			Name: "criterion", Kind: solver.KindChoice, Default: solver.Word(string(solver.DefaultLimits().Criterion)),
			Choices: []string{string(solver.Scaled), string(solver.Relative), string(solver.Absolute)},
		},
		solver.Integer("iterations", solver.DefaultLimits().Iterations, 0, maxIterations, ""),
	}
)

// readSettings reads a mapping that has a value for some of the parameters, and may have other keys too.
func readSettings(n yamlfile.Node, what string, params []solver.Param, others ...string) (solver.Settings, error) {
	for _, param := range params {
		others = append(others, param.Name)
	}
	fields, err := n.Fields(what, others...)
	set := solver.Settings{}
	for _, param := range params {
		set[param.Name] = param.Default
		if field := fields[param.Name]; field.Exists() && err == nil {
			set[param.Name], err = readValue(field, param)
		}
	}
	return set, err
}

// readLimits also returns the tolerances, if there are several. The limits then have the least.
func (r *reader) readLimits(n yamlfile.Node) (limits solver.Limits, tolerances []float64, err error) {
	limits = solver.DefaultLimits()
	set, err := readSettings(n, "limits", limitParams, "tolerance", "time")
	if err != nil {
		return limits, nil, err
	}
	limits.Iterations, limits.Criterion = set.Integer("iterations"), solver.Criterion(set.Choice("criterion"))
	fields, _ := n.Fields("limits", "tolerance", "criterion", "iterations", "time") // they are checked
	if field := fields["tolerance"]; field.Exists() {
		values, err := r.readValues(field, toleranceParam, &owner{name: "limits"})
		if err != nil {
			return limits, nil, err
		}
		if len(values) > maxTolerances {
			return limits, nil, field.Errorf("%d tolerances are more than the limit of %d", len(values), maxTolerances)
		}
		for _, v := range values {
			if !slices.Contains(tolerances, v.Number()) {
				tolerances = append(tolerances, v.Number())
			}
		}
		limits.Tolerance = slices.Min(tolerances)
	}
	if field := fields["time"]; field.Exists() {
		limits.Time, err = readDuration(field)
	}
	if len(tolerances) < 2 {
		tolerances = nil
	}
	return limits, tolerances, err
}

// readDuration reads a time such as 90s or 1h30m, or a number of seconds.
func readDuration(n yamlfile.Node) (time.Duration, error) {
	text, err := n.Text("time")
	if err != nil {
		return 0, err
	}
	limit, err := time.ParseDuration(strings.ToLower(strings.ReplaceAll(text, " ", "")))
	if seconds, notNumber := strconv.ParseFloat(strings.TrimSpace(text), 64); notNumber == nil && math.Abs(seconds) < 1e9 {
		limit, err = time.Duration(seconds*float64(time.Second)), nil
	}
	if err != nil || limit <= 0 {
		return 0, n.Errorf("time must be a positive duration such as 30s, 10m or 1h30m, not %q", text)
	}
	return limit, nil
}

// atTolerances repeats linked subjects for each tolerance, so that settings are compared at equal ones.
func atTolerances(subjects []*Subject, tolerances []float64) (all []*Subject) {
	if tolerances == nil {
		return subjects
	}
	for i, tolerance := range tolerances {
		for _, s := range subjects {
			copied := *s
			copied.Tolerance, copied.Label = tolerance, fmt.Sprintf("%s tolerance=%g", s.Label, tolerance)
			if s.link.before > 0 {
				copied.link.before += i * len(subjects)
			}
			all = append(all, &copied)
		}
	}
	return all
}

// Tolerances returns the plan's one tolerance, or those of its axis.
func (p *Plan) Tolerances() (tolerances []float64) {
	for _, s := range p.Subjects {
		tolerances = append(tolerances, p.LimitsOn(s).Tolerance)
	}
	return slices.Compact(tolerances)
}

// LimitsOn returns the limits of the runs on a subject.
func (p *Plan) LimitsOn(s *Subject) solver.Limits {
	limits := p.Limits
	if s.Tolerance > 0 {
		limits.Tolerance = s.Tolerance
	}
	return limits
}

// KeyWithin is Key without the limits on iterations and time. It names the run if that ends within both, since it is
// then the same under any others that it ends within. A run that begins at another's answer has no such key.
func (r Run) KeyWithin() (key Key, ok bool) {
	r.Limits.Iterations, r.Limits.Time = 0, 0
	return r.Key(), r.Subject.link.before == 0
}
