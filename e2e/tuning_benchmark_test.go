package e2e

import (
	"encoding/json"
	"fmt"
	"math"
	"runtime"
	"slices"
	"testing"

	"golang.org/x/sync/errgroup"

	"github.com/conesweep/conesweep/solver"
	"github.com/conesweep/conesweep/sweep"
)

const (
	repetitions    = 10
	tunedInstances = 50 // half each of two problems
	samplePoints   = 200
	tuningBudget   = samplePoints * tunedInstances / 10
)

type tuningTask struct{ method, box, instances string }

var tuningTasks = []tuningTask{
	{
		"ipm", `{mu0: {from: 1e-3, to: 10, scale: log}, mu_factor: {from: 0.02, to: 0.8}, mc: {from: 0.1, to: 100, scale: log}, gamma: {from: 0.5, to: 0.999}, direction: [hkm, nt]}`,
		`[{family: nearest-correlation, params: {n: 5}}, {family: gaussian-channel, params: {n: 4}}]`,
	},
	{
		"stabilized-sqsdp", `{sigma0: {from: 1e-4, to: 10, scale: log}, gamma0: {from: 1e-3, to: 10, scale: log}, sigma_power: {from: 0.5, to: 2.5}, beta: {from: 0.1, to: 0.9}, subproblem: [full, truncated]}`,
		`[{family: gaussian-channel, params: {n: 3}}, {family: no-slater-basis, params: {n: 4, m: 2}}]`,
	},
	{
		"auglag-safeguarded", `{rho0: {from: 0.01, to: 1e4, scale: log}, tau: {from: 0.05, to: 0.95}, gamma: {from: 1.2, to: 50, scale: log}, inner_tolerance: {from: 1e-12, to: 1e-2, scale: log}, inner_iterations: {from: 2, to: 50}}`,
		`[{family: nearest-correlation, params: {n: 5}}, {family: gaussian-channel, params: {n: 4}}]`,
	},
}

// plan has an entry with some keys, on so many instances whose seeds begin at a number.
func (task tuningTask) plan(b *testing.B, keys string, firstSeed, instances int, more string) *sweep.Plan {
	plan, err := sweep.Parse("s.yaml", fmt.Appendf(nil,
		"algorithms: [{name: %s, %s}]\ninstances: %s\nseeds: {from: %d, to: %d}\nlimits: {tolerance: 1e-7, iterations: 100}\n%s",
		task.method, keys, task.instances, firstSeed, firstSeed+instances/2-1, more))
	check(b, err)
	return plan
}

// solveRest computes the positions that results lacks.
func solveRest(b *testing.B, plan *sweep.Plan, results map[int]*solver.Result) map[int]*solver.Result {
	var group errgroup.Group
	group.SetLimit(runtime.GOMAXPROCS(0))
	for position := len(results); position < int(plan.Len()); position++ {
		kept, run := new(solver.Result), plan.Run(int64(position))
		results[position] = kept
		group.Go(func() error {
			problem, err := run.Instance().Build()
			if err != nil {
				return err
			}
			r, err := solver.Solve(b.Context(), run.Task(problem), solver.Options{})
			if err == nil {
				kept.Status, kept.Iterations = r.Status, r.Iterations
			}
			return err
		})
	}
	check(b, group.Wait())
	return results
}

// winner returns the setting of a grid with the fewest iterations on average, where a failure is charged the limit.
// It also returns that mean, and the geometric one.
func winner(b *testing.B, plan *sweep.Plan) (best *sweep.Setting, mean, geometric float64) {
	means, logs := make([]float64, len(plan.Settings)), make([]float64, len(plan.Settings))
	for position, r := range solveRest(b, plan, map[int]*solver.Result{}) {
		if r.Status != solver.StatusKKT {
			r.Iterations = plan.Limits.Iterations
		}
		means[position%len(means)] += float64(r.Iterations)
		logs[position%len(means)] += math.Log(float64(max(r.Iterations, 1)))
	}
	i, n := slices.Index(means, slices.Min(means)), float64(plan.Instances())
	return plan.Settings[i], means[i] / n, math.Exp(logs[i] / n)
}

// BenchmarkTuning sets a tuning beside a sample with ten times its runs, and beside two random searches with as many:
// few points on all instances, and many on a fifth of them. Each winner is judged on 200 instances that none has seen.
func BenchmarkTuning(b *testing.B) {
	for _, task := range tuningTasks {
		b.Run(task.method, func(b *testing.B) {
			costs := map[string][]float64{}
			for seed := range repetitions {
				judge := func(name string, s *sweep.Setting) {
					_, mean, geometric := winner(b, task.plan(b, fmt.Sprintf("params: %s", s.ParamsJSON()), 1e6, 200, ""))
					costs[name], costs[name+"-geometric"] = append(costs[name], mean), append(costs[name+"-geometric"], geometric)
				}
				sample := func(name, method string, points, instances int) {
					keys := fmt.Sprintf("sample: {points: %d, method: %s, seed: %d, params: %s}", points, method, seed, task.box)
					best, _, _ := winner(b, task.plan(b, keys, 100*seed, instances, ""))
					judge(name, best)
				}
				sample("sample", "halton", samplePoints, tunedInstances)
				sample("random", "random", tuningBudget/tunedInstances, tunedInstances)
				sample("random-wide", "random", 5*tuningBudget/tunedInstances, tunedInstances/5)
				plan := task.plan(b, "search: "+task.box, 100*seed, tunedInstances, fmt.Sprintf("tune: {budget: %d, goal: iterations, seed: %d}", tuningBudget, seed))
				judge("defaults", plan.Settings[0])
				race, results := plan.Race(nil), map[int]*solver.Result{}
				for race.Holdout == nil {
					race = race.Next.Race(solveRest(b, race.Next, results))
				}
				judge("tuned", race.Next.Settings[race.Best])
			}
			b.ReportMetric(0, "ns/op")
			for name, all := range costs {
				slices.Sort(all)
				b.ReportMetric(math.Round(50*(all[(repetitions-1)/2]+all[repetitions/2]))/100, name)
			}
		})
	}
}

// BenchmarkFalseClaims tunes for time, with the real clock and workers, over bounds that these problems never reach.
func BenchmarkFalseClaims(b *testing.B) {
	s, claims := newSite(b, released), 0
	for seed := range repetitions {
		s.write("spec.yaml", fmt.Sprintf(`
algorithms: [{name: auglag-safeguarded, search: {ymax: {from: 1e5, to: 1e9, scale: log}, zmax: {from: 1e5, to: 1e9, scale: log}}}]
instances: [{family: nearest-correlation, params: {n: 12}}]
seeds: {from: %d, to: %d}
tune: {budget: 500, goal: time}`, 100*seed, 100*seed+tunedInstances-1))
		var outcome struct{ Holdout struct{ Better bool } }
		check(b, json.Unmarshal([]byte(s.submit("tune", "spec.yaml", "--format", "json").stdout.String()), &outcome))
		if outcome.Holdout.Better {
			claims++
		}
	}
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(float64(claims), fmt.Sprint("claims-in-", repetitions))
}
