package sweep

import (
	"slices"

	"github.com/conesweep/conesweep/internal/yamlfile"
	"github.com/conesweep/conesweep/solver"
)

// exclude drops the points that agree with an item of the list in all of that item's parameters.
func (r *reader) exclude(points []solver.Settings, list yamlfile.Node, o *owner) ([]solver.Settings, error) {
	excluded := make([]bool, len(points))
	for _, item := range list.Items() {
		columns, err := r.readParams(item, o)
		if err != nil {
			return nil, err
		}
		if len(columns) == 0 {
			return nil, item.Errorf("this exclusion sets no parameter; write it as {n: 15, m: 5}")
		}
		matches, hit := matcher(columns, o), false
		for i, point := range points {
			if matches(point) {
				excluded[i], hit = true, true
			}
		}
		if !hit {
			return nil, item.Errorf("this exclusion matches no point of the grid; check its values, or remove it")
		}
	}
	var kept []solver.Settings
	for i, point := range points {
		if !excluded[i] {
			kept = append(kept, point)
		}
	}
	if len(kept) == 0 {
		return nil, list.Errorf("exclude leaves no point of the grid; narrow it")
	}
	return kept, nil
}

// matcher returns the test of whether a point, with its defaults, has one of the values of every column.
func matcher(columns []axis, o *owner) func(solver.Settings) bool {
	type condition struct {
		param  solver.Param
		values map[solver.Value]bool
	}
	conditions := make([]condition, len(columns))
	for i, column := range columns {
		param, _ := o.param(column.steps[0].Names()[0])
		conditions[i] = condition{param, map[solver.Value]bool{}}
		for _, step := range column.steps {
			conditions[i].values[step[param.Name]] = true
		}
	}
	return func(point solver.Settings) bool {
		return !slices.ContainsFunc(conditions, func(c condition) bool {
			value, given := point[c.param.Name]
			if !given {
				value = c.param.Default
			}
			return !c.values[value]
		})
	}
}
