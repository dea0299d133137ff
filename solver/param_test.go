package solver_test

import (
	"strings"
	"testing"

	"github.com/conesweep/conesweep/solver"
)

func TestParamParse(t *testing.T) {
	fraction, count := solver.Real("tau", 0.5, solver.Open(0, 1), ""), solver.Integer("n", 5, 1, 1000, "")
	flag, choice := solver.Flag("warm", true, ""), solver.Choice("direction", []string{"hkm", "nt"}, "")
	for _, c := range []struct {
		param       solver.Param
		text        string
		want, wrong string
	}{
		{param: fraction, text: " 1E-6 ", want: "1e-06"},
		{param: fraction, text: "1", wrong: "tau must be a number in (0, 1), not 1"},
		{param: fraction, text: "nan", wrong: "must be a number"},
		{param: fraction, text: "0,5", wrong: "write decimals with a point"},
		{param: count, text: "1e3", want: "1000"},
		{param: count, text: "2.5", wrong: "an integer from 1 to 1000"},
		{param: flag, text: "Off", want: "false"},
		{param: flag, text: "maybe", wrong: "true or false"},
		{param: choice, text: "NT", want: "nt"},
		{param: choice, text: "hmk", wrong: `"hmk"`},
	} {
		got, err := c.param.Parse(c.text)
		if c.wrong == "" && (err != nil || got.String() != c.want) || c.wrong != "" && (err == nil || !strings.Contains(err.Error(), c.wrong)) {
			t.Errorf("%s = %q gives %v, %v; want %s%s", c.param.Name, c.text, got, err, c.want, c.wrong)
		}
	}
}
