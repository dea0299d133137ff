package sweep

import (
	"maps"
	"slices"

	"github.com/conesweep/conesweep/internal/yamlfile"
	"github.com/conesweep/conesweep/solver"
)

// gridKeys are the keys of an entry that span its grid.
var gridKeys = []string{"params", "together", "sample", "exclude"}

// owner is the method or family whose parameters an entry sets.
type owner struct {
	name      string
	params    []solver.Param
	family    *solver.Family    // nil for a method
	algorithm *solver.Algorithm // nil for a family
}

func methodOwner(algorithm *solver.Algorithm) owner {
	return owner{name: algorithm.Name, params: algorithm.Axes(), algorithm: algorithm}
}

// param returns a declared parameter, or a free one of a method that takes those.
func (o *owner) param(name string) (solver.Param, error) {
	if o.algorithm != nil && o.algorithm.FreeParams {
		return solver.FindParam(o.name, o.algorithm.AxesFor([]string{name}), name)
	}
	return solver.FindParam(o.name, o.params, name)
}

func (o *owner) find(pair yamlfile.Pair) (solver.Param, error) {
	param, err := o.param(pair.Name)
	return param, pair.Key.At(err)
}

// An axis is a list of steps, each of which sets the same parameters.
type axis struct {
	at    yamlfile.Node
	steps []solver.Settings
}

// readGrid returns the points of an entry: the product of its axes, less the exclusions. It also
// returns the parameters of the last written axis that has several steps, if there is one.
func (r *reader) readGrid(entry yamlfile.Node, fields map[string]yamlfile.Node, o owner) (points []solver.Settings, last []string, err error) {
	if err := r.learnFileParams(&o, fields); err != nil {
		return nil, nil, err
	}
	var axes []axis
	for _, key := range []struct {
		name string
		read func(yamlfile.Node, *owner) ([]axis, error)
	}{{"params", r.readParams}, {"together", r.readTogether}, {"sample", readSample}} {
		if fields[key.name].Exists() {
			more, err := key.read(fields[key.name], &o)
			if err != nil {
				return nil, nil, err
			}
			axes = append(axes, more...)
		}
	}
	axes, err = r.addScaling(axes, fields[scalingAxis], &o)
	if err != nil {
		return nil, nil, err
	}
	for _, a := range axes {
		if len(a.steps) > 1 {
			last = a.steps[0].Names()
		}
	}
	points, err = product(entry, append(axes, impliedAxes(axes, o.params)...))
	if err != nil {
		return nil, nil, err
	}
	points, err = r.exclude(points, fields["exclude"], &o)
	return points, last, err
}

// learnFileParams adds to the owner the parameters that the entry's input files declare.
func (r *reader) learnFileParams(o *owner, fields map[string]yamlfile.Node) error {
	if o.family == nil || o.family.FileParams == nil {
		return nil
	}
	for _, mapping := range append(fields["together"].Items(), fields["params"]) {
		pairs, _ := mapping.Pairs("") // its errors are reported when the axes are read
		for _, pair := range pairs {
			param, err := o.find(pair)
			if err != nil || param.Kind != solver.KindFile {
				continue
			}
			files, err := r.readValues(pair.Value, param, o)
			if err != nil {
				return err
			}
			for _, file := range files {
				declared, err := o.family.FileParams(file.File())
				if err != nil {
					return pair.Value.At(err)
				}
				o.params = slices.Concat(o.params, declared)
			}
		}
	}
	return nil
}

// readParams makes each entry of a mapping an axis of its own.
func (r *reader) readParams(n yamlfile.Node, o *owner) ([]axis, error) {
	pairs, err := n.Pairs("params")
	if err != nil {
		return nil, err
	}
	var axes []axis
	for _, pair := range pairs {
		param, err := o.find(pair)
		if err != nil {
			return nil, err
		}
		values, err := r.readValues(pair.Value, param, o)
		if err != nil {
			return nil, err
		}
		axes = append(axes, axisOf(pair.Key, param.Name, values))
	}
	return axes, nil
}

func axisOf(at yamlfile.Node, name string, values []solver.Value) axis {
	a := axis{at: at}
	for _, v := range values {
		a.steps = append(a.steps, solver.Settings{name: v})
	}
	return a
}

// readTogether reads parameters that move as one axis: a mapping of equally long lists, or a list of
// small grids such as {n: 15, m: [5, 10]}.
func (r *reader) readTogether(n yamlfile.Node, o *owner) ([]axis, error) {
	if n.IsMap() {
		columns, err := r.readParams(n, o)
		if err != nil {
			return nil, err
		}
		return zip(n, columns)
	}
	joined := axis{at: n}
	for _, item := range n.Items() {
		steps, err := r.readSmallGrid(item, o)
		if err != nil {
			return nil, err
		}
		if len(joined.steps) > 0 && !slices.Equal(steps[0].Names(), joined.steps[0].Names()) {
			return nil, item.Errorf("every item of together must set the same parameters: this one sets %v, the first %v", steps[0].Names(), joined.steps[0].Names())
		}
		joined.steps = append(joined.steps, steps...)
		if len(joined.steps) > maxPoints {
			return nil, tooManyPoints(n)
		}
	}
	if len(joined.steps) == 0 {
		return nil, n.Errorf("together is empty; write it as {n: [15, 20], m: [5, 7]}")
	}
	return []axis{joined}, nil
}

func (r *reader) readSmallGrid(n yamlfile.Node, o *owner) ([]solver.Settings, error) {
	axes, err := r.readParams(n, o)
	if err != nil {
		return nil, err
	}
	if len(axes) == 0 {
		return nil, n.Errorf("this item sets no parameter; write it as {n: 15, m: 5}")
	}
	return product(n, axes)
}

func zip(n yamlfile.Node, columns []axis) ([]axis, error) {
	if len(columns) == 0 {
		return nil, nil
	}
	first := columns[0].steps
	for _, column := range columns[1:] {
		if len(column.steps) != len(first) {
			return nil, column.at.Errorf("parameters that move together need equally many values: %s has %d, %s has %d",
				column.steps[0].Names()[0], len(column.steps), columns[0].steps[0].Names()[0], len(first))
		}
	}
	for _, column := range columns[1:] {
		for i, step := range column.steps {
			maps.Copy(first[i], step)
		}
	}
	return []axis{{n, first}}, nil
}

// impliedAxes sweeps the choices that are swept unless an entry sets them.
func impliedAxes(given []axis, params []solver.Param) []axis {
	var implied []axis
	for _, param := range params {
		if param.SweepAll && !slices.ContainsFunc(given, func(a axis) bool { return a.steps[0].Has(param.Name) }) {
			var values []solver.Value
			for _, choice := range param.Choices {
				values = append(values, solver.Word(choice))
			}
			implied = append(implied, axisOf(yamlfile.Node{}, param.Name, values))
		}
	}
	return implied
}

// product crosses the axes; the last moves fastest.
func product(entry yamlfile.Node, axes []axis) ([]solver.Settings, error) {
	size := 1
	for _, a := range axes {
		size *= len(a.steps)
		if size > maxPoints {
			return nil, tooManyPoints(entry)
		}
	}
	points := []solver.Settings{{}}
	for _, a := range axes {
		for _, name := range a.steps[0].Names() {
			if points[0].Has(name) {
				return nil, a.at.Errorf("%s is set twice; keep it in one of params, together and sample", name)
			}
		}
		crossed := make([]solver.Settings, 0, len(points)*len(a.steps))
		for _, point := range points {
			for _, step := range a.steps {
				next := maps.Clone(point)
				maps.Copy(next, step)
				crossed = append(crossed, next)
			}
		}
		points = crossed
	}
	return points, nil
}

func tooManyPoints(n yamlfile.Node) error {
	return n.Errorf("the grid has more than the limit of %d points; thin it, sample it or split the sweep", maxPoints)
}
