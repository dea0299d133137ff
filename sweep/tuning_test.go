package sweep_test

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/conesweep/conesweep/solver"
	"github.com/conesweep/conesweep/sweep"
)

const newtonBox = "search: {sigma0: {from: 1e-4, to: 100, scale: log}, shift: {from: -10, to: 10}, n: {from: 1, to: 20}, damped: [false, true], hessian: [exact, bfgs]}"

func tuningSpec(tune string) string {
	return withAlgorithm(newtonBox) + "seeds: {from: 1, to: 60}\nlimits: {iterations: 100000}\ntune: {" + tune + "}\n"
}

// noise is a factor that depends on the setting and the instance alone.
func noise(run sweep.Run, spread float64) float64 {
	key, _ := run.KeyWithin()
	return math.Exp(spread * rand.New(rand.NewPCG(binary.BigEndian.Uint64(key[:]), 0)).NormFloat64())
}

// bowl is 1 at sigma0 = 3, shift = 4, n = 7, damped and bfgs, and larger elsewhere. At the defaults it is about 11.
func bowl(p solver.Settings) float64 {
	cost := 1 + math.Pow(math.Log10(p.Real("sigma0")/3), 2) + math.Pow((p.Real("shift")-4)/4, 2) + math.Pow((p.Real("n")-7)/7, 2)
	if !p.Flag("damped") {
		cost *= 1.5
	}
	if p.Choice("hessian") == "exact" {
		cost *= 1.5
	}
	return cost
}

func inBowl(run sweep.Run) float64 {
	return 100 * float64(1+run.Seed%5) * bowl(run.Setting.Params) * noise(run, 0.1)
}

// tuned plays a tuning to its end. At each step the plan passes through its encoding, as it does on a fleet.
func tuned(t *testing.T, spec string, iterations func(sweep.Run) float64) (*sweep.Race, map[int]*solver.Result) {
	t.Helper()
	plan, results := planIn(t, ".", spec), map[int]*solver.Result{}
	for {
		race := plan.Race(results)
		encoded, _, err := race.Next.Encode()
		if err == nil {
			plan, err = sweep.Decode(encoded, nil)
		}
		if err != nil || race.Holdout == nil && int(plan.Len()) == len(results) {
			t.Fatalf("the search is stuck after %d runs: %v", len(results), err)
		}
		if race.Holdout != nil {
			return race, results
		}
		for position := len(results); position < int(plan.Len()); position++ {
			run := plan.Run(int64(position))
			n := int(iterations(run))
			r := &solver.Result{Status: solver.StatusKKT, Iterations: n, Elapsed: time.Duration(n) * time.Millisecond, Evaluations: &solver.Evaluations{Functions: n}}
			if n > run.Limits.Iterations {
				r.Status, r.Iterations = solver.StatusIterationLimit, run.Limits.Iterations
			} else if r.Elapsed > run.Limits.Time {
				r.Status, r.Elapsed = solver.StatusTimeLimit, run.Limits.Time
			}
			results[position] = r
		}
	}
}

func TestATuningFindsAPlantedOptimumForEveryGoal(t *testing.T) {
	for _, goal := range []string{"iterations", "time", "evaluations"} {
		race, results := tuned(t, tuningSpec("budget: 1200, goal: "+goal), inBowl)
		plan, h := race.Next, race.Holdout
		best := bowl(plan.Settings[race.Best].Params)
		truth := best / bowl(plan.Settings[0].Params)
		if best > 1.3 || !h.Better || h.Low > 1.05*truth || h.High < truth/1.05 || h.Instances != 18 || race.Defaults != 0 {
			t.Errorf("%s: the best costs %.2f, which is %.3f of the defaults, and the held-out instances say %+v", goal, best, truth, h)
		}
		if plan.Len() > 1200 || plan.Len() < 1100 || plan.Total() != plan.Len() {
			t.Errorf("%s: %d runs, of a total of %d", goal, plan.Len(), plan.Total())
		}
		if len(plan.Settings) != len(race.Entrants) {
			t.Errorf("%s: the plan has %d settings, of which %d have run", goal, len(plan.Settings), len(race.Entrants))
		}
		heldOut, capped := map[int64]bool{}, 0
		for _, position := range h.Positions {
			heldOut[plan.Run(int64(position)).Seed] = true
		}
		for position, r := range results {
			run := plan.Run(int64(position))
			if heldOut[run.Seed] != slices.Contains(h.Positions, position) || heldOut[run.Seed] && run.Limits != plan.Limits {
				t.Fatalf("%s: run %d is on a held-out instance, or is capped there", goal, position)
			}
			if r.Status != solver.StatusKKT {
				capped++
			}
		}
		if capped == 0 {
			t.Errorf("%s: no run was capped", goal)
		}
	}
}

func TestATuningSeldomClaimsAGainThatIsNotThere(t *testing.T) {
	const trials = 200
	claims := 0
	for seed := range trials {
		spec := withAlgorithm(newtonBox) + fmt.Sprintf("seeds: {from: %d, to: %d}\nlimits: {iterations: 100000}\ntune: {budget: 200, goal: iterations}", 60*seed, 60*seed+59)
		race, _ := tuned(t, spec, func(run sweep.Run) float64 { return 1000 * noise(run, 0.5) })
		if race.Holdout.Better {
			claims++
		}
	}
	if claims > trials/20 { // 2.5% are expected
		t.Errorf("%d of %d tunings claim a gain", claims, trials)
	}
}

func TestAFastSettingThatFailsDoesNotWin(t *testing.T) {
	race, _ := tuned(t, tuningSpec("budget: 600, goal: iterations"), func(run sweep.Run) float64 {
		switch {
		case !run.Setting.Params.Flag("damped"):
			return 500
		case run.Seed%3 == 0:
			return 1e9
		}
		return 5
	})
	if race.Best != 0 || race.Holdout.Better {
		t.Errorf("%s won", race.Next.Settings[race.Best].ParamsJSON())
	}
}

func TestASlowerSettingThatSolvesARareInstanceWins(t *testing.T) {
	for seed := range 4 {
		race, _ := tuned(t, tuningSpec(fmt.Sprint("budget: 1500, goal: iterations, holdout: 0, seed: ", seed)), func(run sweep.Run) float64 {
			switch {
			case run.Setting.Params.Flag("damped"):
				return 150
			case run.Seed%15 == 0:
				return 1e9
			}
			return 100
		})
		if !race.Next.Settings[race.Best].Params.Flag("damped") {
			t.Errorf("with the seed %d, the winner fails", seed)
		}
	}
}

func TestSeveralMethodsRaceTogether(t *testing.T) {
	race, _ := tuned(t, `
instances: [drawn]
seeds: {from: 1, to: 40}
algorithms:
  - {name: newton, label: fixed, params: {n: 3}}
  - {name: newton, label: slow, params: {n: 1}, search: {shift: {from: -1, to: 1}}}
  - {name: newton, label: fast, params: {n: 2}, search: {shift: {from: 0, to: 10}}}
tune: {budget: 500, goal: iterations}`, func(run sweep.Run) float64 {
		return map[int]float64{1: 90, 2: 100 - 9*run.Setting.Params.Real("shift"), 3: 80}[run.Setting.Params.Integer("n")]
	})
	if best := race.Next.Settings[race.Best]; !strings.HasPrefix(best.Label, "fast #") || best.Params.Real("shift") < 9.5 || race.Defaults != 0 || !race.Holdout.Better {
		t.Errorf("%s won against setting %d, with %s", best.Label, race.Defaults, best.ParamsJSON())
	}
}

func TestALargerBudgetContinuesTheSearch(t *testing.T) {
	small, _ := tuned(t, tuningSpec("budget: 400, goal: iterations"), inBowl)
	large, _ := tuned(t, tuningSpec("budget: 900, goal: iterations"), inBowl)
	for position := range small.Next.Len() - int64(len(small.Holdout.Positions)) {
		if small.Next.Run(position).Key() != large.Next.Run(position).Key() {
			t.Fatalf("run %d differs", position)
		}
	}
	if len(large.Leaders) <= len(small.Leaders) {
		t.Errorf("%d races, and then %d", len(small.Leaders), len(large.Leaders))
	}
}

func TestNewTimesOfItsRunsDoNotUndoATuning(t *testing.T) {
	race, results := tuned(t, tuningSpec("budget: 300, goal: time"), inBowl)
	for position, r := range results {
		r.Elapsed = time.Duration(1+position%7) * time.Second
	}
	if again := race.Next.Race(results); again.Holdout == nil || again.Best != race.Best {
		t.Errorf("setting %d won, and now %d leads", race.Best, again.Best)
	}
}

func TestASmallSpaceEndsBeforeTheBudget(t *testing.T) {
	race, _ := tuned(t, withAlgorithm("search: {damped: [false, true]}")+"seeds: {from: 1, to: 10}\ntune: {goal: iterations, holdout: 0}", func(sweep.Run) float64 { return 7 })
	if h := race.Holdout; race.Next.Total() != 20 || h.Instances != 0 || h.Better {
		t.Errorf("%d runs, and %+v", race.Next.Total(), h)
	}
}

func TestATuningSpellsItsOwnKeys(t *testing.T) {
	plan := planIn(t, ".", tuningSpec("budget: 300, holdout: 0.25, seed: 4"))
	again := planIn(t, ".", strings.Replace(tuningSpec(strings.Trim(plan.Tuning.String(), "{}")), newtonBox, "search: "+plan.Tuning.Searches()[0], 1))
	first, _, _ := plan.Encode()
	second, _, _ := again.Encode()
	if !bytes.Equal(first, second) {
		t.Errorf("%s\nbecame\n%s", first, second)
	}
}

func TestBadTuningsAreRefusedAtTheirPlace(t *testing.T) {
	for spec, want := range map[string]string{
		withAlgorithm("search: {}"):                                               "s.yaml:3: search is empty",
		withAlgorithm("search: {sigma: [1, 2]}"):                                  "sigma0",
		withAlgorithm("search: {sigma0: 1}"):                                      "as {from: A, to: B} or as a list",
		withAlgorithm("search: {sigma0: {from: -1, to: 1}}"):                      "s.yaml:3:",
		withAlgorithm("search: {shift: {from: 0, to: 1, step: 0.5}}"):             "only step: 1",
		withKey("tune: {budget: 100}"):                                            "s.yaml:3: there is nothing to tune",
		tuningSpec("budget: 20"):                                                  "too small",
		tuningSpec("budget: 100001"):                                              "100000",
		tuningSpec("goal: speed"):                                                 "evaluations",
		tuningSpec("holdout: 1"):                                                  "holdout",
		withAlgorithm(newtonBox) + "limits: {tolerance: [1e-4, 1e-6]}":            "one tolerance",
		withAlgorithm(newtonBox) + "seeds: {from: 1, to: 2000000}":                "at most 1000000 instances",
		withAlgorithm("params: {n: {from: 1, to: 101}}, search: {shift: [1, 2]}"): "at most 100 settings",
	} {
		if _, err := sweep.Parse("s.yaml", []byte(spec)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s\ngot %v, want %q", spec, err, want)
		}
	}
}

func TestTheToleranceIsAnAxis(t *testing.T) {
	both, keys := planIn(t, ".", withKey("limits: {tolerance: [1e-4, 1e-8]}")), map[sweep.Key]bool{}
	for _, tolerance := range []string{"1e-4", "1e-8"} {
		keys[planIn(t, ".", withKey("limits: {tolerance: "+tolerance+"}")).Run(0).Key()] = true
	}
	encoded, _, _ := both.Encode()
	decoded, err := sweep.Decode(encoded, nil)
	if err != nil || decoded.Len() != 2 || !keys[decoded.Run(0).Key()] || !keys[decoded.Run(1).Key()] || decoded.Run(1).Subject.Label != "drawn tolerance=1e-08" {
		t.Errorf("%s: %v", encoded, err)
	}
}
