package bundle

import (
	"bytes"
	"testing"

	"github.com/conesweep/conesweep/sweep"
)

func TestARewrittenSpecKeepsTolerancesAndTunings(t *testing.T) {
	const instances = "name: a\ninstances: [{family: gaussian-channel, params: {n: [2, 3]}}]\nseeds: {from: 1, to: 9}\n"
	for _, rest := range []string{
		"algorithms: [auto]\nlimits: {tolerance: [1e-3, 1e-7]}",
		"algorithms: [auto, {name: ipm, search: {mu0: {from: 0.1, to: 9, scale: log}, direction: [nt, hkm]}}]\ntune: {budget: 300, goal: iterations, seed: 5}",
	} {
		plan := must(sweep.Parse("a.yaml", []byte(instances+rest)))
		spec, _, _ := specFromPlan(plan)
		again := must(sweep.Parse("b.yaml", spec))
		if plan.Tuning != nil {
			plan, again = plan.Race(nil).Next, again.Race(nil).Next
		}
		same := plan.Total() == again.Total() && plan.Len() == again.Len() && bytes.Contains(spec, []byte("search")) == (plan.Tuning != nil)
		for i := int64(0); same && i < plan.Len(); i++ {
			same = plan.Run(i).Key() == again.Run(i).Key()
		}
		if !same {
			t.Errorf("%s\nbecame\n%s", rest, spec)
		}
	}
}
