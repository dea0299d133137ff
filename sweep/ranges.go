package sweep

import (
	"math"
	"strconv"

	"github.com/conesweep/conesweep/internal/yamlfile"
	"github.com/conesweep/conesweep/solver"
)

// readValues reads one parameter's axis: a value, a range or a glob, or a list of those.
func (r *reader) readValues(n yamlfile.Node, param solver.Param, o *owner) ([]solver.Value, error) {
	var all []solver.Value
	for _, item := range n.Items() {
		var values []solver.Value
		var err error
		switch {
		case param.Kind == solver.KindFile:
			values, err = r.readGlob(item, param, o)
		case item.IsMap():
			values, err = readRange(item, param)
		default:
			values = make([]solver.Value, 1)
			values[0], err = readValue(item, param)
		}
		if err != nil {
			return nil, err
		}
		all = append(all, values...)
		if len(all) > maxPoints {
			return nil, tooManyPoints(n)
		}
	}
	if len(all) == 0 {
		return nil, n.Errorf("the axis %s is empty; give it at least one value, or leave it out", param.Name)
	}
	return all, nil
}

func readValue(n yamlfile.Node, param solver.Param) (solver.Value, error) {
	text, err := n.Text(param.Name)
	if err != nil {
		return solver.Value{}, err
	}
	value, err := param.Parse(text)
	return value, n.At(err)
}

// span is the stretch of a parameter that a range or a sample covers.
type span struct {
	from, to float64
	log      bool
	whole    bool
}

var scaleParam = solver.Choice("scale", []string{"linear", "log"}, "")

func readSpan(n yamlfile.Node, fields map[string]yamlfile.Node, param solver.Param) (span, error) {
	s := span{whole: param.Kind == solver.KindInteger}
	if !s.whole && param.Kind != solver.KindReal && param.Kind != solver.KindFree {
		return s, n.Errorf("%s is %s, and has no range; list its values", param.Name, param.Allowed())
	}
	if !fields["from"].Exists() || !fields["to"].Exists() {
		return s, n.Errorf("the range of %s needs both from and to", param.Name)
	}
	from, err := readValue(fields["from"], param)
	if err != nil {
		return s, err
	}
	to, err := readValue(fields["to"], param)
	if err != nil {
		return s, err
	}
	if from.Kind() != solver.KindReal || to.Kind() != solver.KindReal {
		return s, n.Errorf("the ends of the range of %s must be numbers", param.Name)
	}
	s.from, s.to = from.Number(), to.Number()
	if fields["scale"].Exists() {
		scale, err := readValue(fields["scale"], scaleParam)
		if err != nil {
			return s, err
		}
		s.log = scale.String() == "log"
	}
	if s.log && min(s.from, s.to) <= 0 {
		return s, n.Errorf("the ends of a log range must be positive")
	}
	return s, nil
}

// at returns the value a fraction t of the way along.
func (s span) at(t float64) solver.Value {
	switch {
	case t == 0:
		return solver.Number(s.from)
	case t == 1:
		return solver.Number(s.to)
	case s.log:
		return s.tidy(math.Exp((1-t)*math.Log(s.from) + t*math.Log(s.to)))
	}
	return s.tidy((1-t)*s.from + t*s.to)
}

// tidy rounds off the noise of arithmetic, so that a range names the same runs as the list that a
// person would write, on every machine: 0.3 and not 0.30000000000000004.
func (s span) tidy(v float64) solver.Value {
	const digits = 12
	if s.whole {
		return solver.Number(math.Round(v))
	}
	if !s.log && math.Abs(v) < 1e-14*math.Abs(s.to-s.from) && s.from*s.to < 0 {
		return solver.Number(0)
	}
	v, _ = strconv.ParseFloat(strconv.FormatFloat(v, 'g', digits, 64), 64)
	return solver.Number(min(max(v, min(s.from, s.to)), max(s.from, s.to)))
}

// readRange reads {from, to} with a step, or with a number of points and a scale.
func readRange(n yamlfile.Node, param solver.Param) ([]solver.Value, error) {
	fields, err := n.Fields("the range of "+param.Name, "from", "to", "step", "points", "scale")
	if err != nil {
		return nil, err
	}
	s, err := readSpan(n, fields, param)
	if err != nil {
		return nil, err
	}
	switch step, points := fields["step"], fields["points"]; {
	case points.Exists() && step.Exists():
		return nil, n.Errorf("the range of %s takes step or points, not both", param.Name)
	case points.Exists():
		count, err := points.Integer("points", 2, maxPoints)
		values := make([]solver.Value, count)
		for i := range values {
			values[i] = s.at(float64(i) / float64(count-1))
		}
		return values, err
	case s.log || (!step.Exists() && !s.whole):
		return nil, n.Errorf("the range of %s needs points, as in {from: 1e-3, to: 1, points: 4, scale: log}, or a step on a linear scale", param.Name)
	case step.Exists():
		length, err := step.Number("step")
		if err != nil {
			return nil, err
		}
		return s.stepped(n, length)
	}
	return s.stepped(n, 1)
}

func (s span) stepped(n yamlfile.Node, step float64) ([]solver.Value, error) {
	last := math.Floor((s.to-s.from)/step + 1e-9)
	switch {
	case step == 0 || last < 0:
		return nil, n.Errorf("steps of %g never lead from %g to %g, so the range is empty; swap the ends or change the step", step, s.from, s.to)
	case s.whole && step != math.Trunc(step):
		return nil, n.Errorf("the step of an integer parameter must be an integer, not %g", step)
	case last >= maxPoints:
		return nil, tooManyPoints(n)
	}
	values := make([]solver.Value, int(last)+1)
	for i := range values {
		values[i] = s.tidy(s.from + float64(i)*step)
	}
	return values, nil
}
