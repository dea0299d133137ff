package report

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/conesweep/conesweep/report/internal/chart"
	"github.com/conesweep/conesweep/solver"
	"github.com/conesweep/conesweep/storage"
	"github.com/conesweep/conesweep/sweep"
)

const sampledSpec = `
algorithms:
  - name: stabilized-sqsdp
    sample:
      points: 60
      params: {beta: {from: 0.1, to: 0.9}, c1: {from: 0.1, to: 0.9}, gamma0: {from: 0.1, to: 0.9}, sigma0: {from: 0.1, to: 0.9}, tau: {from: 0.1, to: 0.9}}
instances: [gaussian-channel]
seeds: {from: 1, to: 15}`

// taking solves every run, in 30 ms times a factor and some noise.
func taking(factor func(solver.Settings) float64) func(sweep.Run, *storage.Run) {
	return func(planned sweep.Run, run *storage.Run) {
		noise := math.Exp(0.2 * rand.New(rand.NewPCG(uint64(run.Position), 3)).NormFloat64())
		run.Result = &solver.Result{Status: solver.StatusKKT, Elapsed: time.Duration(30e6 * noise * factor(planned.Setting.Params))}
	}
}

func TestTheLuckiestOfASampleIsNoWinner(t *testing.T) {
	r := newSite(t).report(sampledSpec, taking(func(solver.Settings) float64 { return 1 }))
	contains(t, text(t, r.WriteMarkdown), "There is no clear winner", "better than 59 other settings", "chosen from 60 settings",
		"| method | beta | c1 | gamma0 | sigma0 | tau |", `| stabilized-sqsdp \#60 | 0.`)
}

func TestHeatMapsPairTheParametersThatMatter(t *testing.T) {
	r := newSite(t).report(sampledSpec, taking(func(p solver.Settings) float64 { return math.Exp(3*p.Real("tau") + 2*p.Real("sigma0")) }))
	i := slices.IndexFunc(r.Plots(), func(p *Plot) bool { return strings.Contains(p.Name, "-and-") })
	if name := r.Plots()[i].Name; name != "parameter-stabilized-sqsdp-tau-and-sigma0" {
		t.Errorf("the first pair is %s", name)
	}
}

func TestHeatMapsAndConvergenceShowFailuresAsTheyWere(t *testing.T) {
	const spec = "algorithms: [{name: ipm, params: {mu0: [1, 2]}}]\ninstances: [gaussian-channel]\nseeds: {from: 1, to: 8}\nlimits: {tolerance: 1e-5}"
	r := newSite(t).report(spec, func(planned sweep.Run, run *storage.Run) {
		run.Result = &solver.Result{Status: solver.StatusKKT, Elapsed: 30 * time.Millisecond, Iterations: 5, Residuals: solver.Residuals{Objective: 7.25}}
		if run.Position == 1 {
			run.Result.Status, run.Result.Iterations = solver.StatusStalled, 40
		}
		for k := range run.Result.Iterations + 1 {
			run.Result.Trace = append(run.Result.Trace, solver.Iterate{Iteration: k, KKTResidual: 1 / float64(k+1), Seconds: float64(k+1) / 1000})
		}
	})
	if cell := r.section("parameters").Blocks[0].Figure.panels[0].(*chart.Heat).Cells[1][0]; cell.Text != "30.0 ms" || cell.Note != "87.5%" {
		t.Errorf("the cell with a failure is %+v", cell)
	}
	var got []string
	for _, panel := range r.section("convergence").Blocks[0].Figure.panels {
		lines := panel.(*chart.Lines)
		got = append(got, fmt.Sprint(lines.Rule.Y, len(lines.Series), slices.Max(lines.Series[1].X), slices.Max(lines.Series[1].Faint[0].X)))
	}
	if want := []string{"1e-05 2 5 40", "1e-05 2 0.006 0.041"}; !slices.Equal(got, want) {
		t.Errorf("the plots have %q, want %q", got, want)
	}
	contains(t, text(t, r.WriteMarkdown), "| objective mean |", "| 7.25 |")
}

func TestOneSettingHasNoRankAndNoProfile(t *testing.T) {
	r := newSite(t).report("algorithms: [auto]\ninstances: [gaussian-channel]\nseeds: [1, 2]", taking(func(solver.Settings) float64 { return 1 }))
	page := writeAll(t, r)
	if contains(t, page, "auto solved 2 of 2 instances."); strings.Contains(page, "ranks first") || strings.Contains(page, "profile-time") {
		t.Error("it is compared with nothing")
	}
}

func TestATuningTellsWhichParameterMatters(t *testing.T) {
	var entrants []sweep.Entrant
	random := rand.New(rand.NewPCG(1, 1))
	for range 100 {
		weighty := random.Float64()
		idle := math.Abs(weighty-0.5) + 0.3*random.Float64() // it goes with the cost, but adds nothing
		entrants = append(entrants, sweep.Entrant{
			Opening: 1 + math.Abs(weighty-0.5) + 0.05*random.Float64(), Searched: solver.Settings{"weighty": solver.Number(weighty), "idle": solver.Number(idle)},
		})
	}
	var low, high float64
	found := effects(entrants)
	weighty, idle := found[0], found[1]
	if _, err := fmt.Sscanf(weighty.cheapest, "%g to %g", &low, &high); err != nil || weighty.name != "weighty" || low < 0.35 || high > 0.65 || weighty.share < 0.6 || idle.share > 0.1 {
		t.Errorf("%s has %.2f, at %s, and the other %.2f", weighty.name, weighty.share, weighty.cheapest, idle.share)
	}
}
