package sweep

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/conesweep/conesweep/internal/race"
	"github.com/conesweep/conesweep/solver"
)

// arena holds a tuning's runs for package race. What the search asks for beyond them goes into a new plan.
type arena struct {
	next    *Plan
	results map[int]*solver.Result // by position
	order   []int                  // of the instances; the held-out ones come last
	raced   int                    // the instances before those

	settings  map[Key]int
	drawn     []*Setting // settings that have been entered, but have no run yet
	positions map[[2]int64]int
	feasible  map[int]bool // by instance: a run that the search has seen found a feasible point
	digests   digests
}

func newArena(p *Plan, results map[int]*solver.Result) *arena {
	next, t := *p, *p.Tuning
	next.Tuning, next.Settings, t.picks = &t, slices.Clip(p.Settings), slices.Clone(t.picks)
	a := &arena{
		next: &next, results: results, order: rand.New(rand.NewPCG(uint64(t.seed), 0)).Perm(int(p.Instances())), raced: p.racedInstances(),
		settings: map[Key]int{}, positions: map[[2]int64]int{}, feasible: map[int]bool{}, digests: digests{},
	}
	for i, s := range slices.Backward(p.Settings) {
		a.settings[s.key] = i
	}
	for position, at := range t.picks {
		a.positions[[2]int64(at[:2])] = position
	}
	return a
}

// racedInstances is the number that the races may meet, which is at least 1.
func (p *Plan) racedInstances() int {
	n := float64(p.Instances())
	return int(max(1, n-math.Round(p.Tuning.holdout*n)))
}

// heldOut is how many of the other instances are used. They take two runs each, and at most a quarter of a large budget.
func (p *Plan) heldOut() int {
	const few = 10
	return min(int(p.Instances())-p.racedInstances(), max(p.Tuning.Budget/8, few))
}

// shift keeps the cheapest runs from deciding a mean of logarithms.
func (t *Tuning) shift() float64 {
	if t.Goal == goalTime {
		return 1e-4
	}
	return 1
}

func (p *Plan) rules() race.Rules {
	t := p.Tuning
	rules := race.Rules{Instances: p.racedInstances(), Budget: t.Budget - 2*p.heldOut(), Shift: t.shift(), Seed: uint64(t.seed)}
	for i, box := range t.boxes {
		var entry race.Entry
		for _, s := range box {
			entry.Defaults, entry.Unordered = append(entry.Defaults, s.place(p.Settings[i].Params[s.name])), append(entry.Unordered, s.choices != nil)
		}
		rules.Entries = append(rules.Entries, entry)
	}
	return rules
}

func (p *Plan) leastBudget() int { return p.rules().LeastBudget() + 2*p.heldOut() }

func (a *arena) Enter(entry int, at []float64) int {
	base := a.next.Settings[entry]
	params := maps.Clone(base.Params)
	for i, s := range a.next.Tuning.boxes[entry] {
		params[s.name] = s.value(at[i])
	}
	s := a.digests.setting(base.Algorithm, base.Label, params, base.driverScaling)
	number, known := a.settings[s.key]
	if !known {
		number = len(a.next.Settings) + len(a.drawn)
		s.Label = numbered(base.Label, number+1-len(a.next.Tuning.boxes))
		a.settings[s.key], a.drawn = number, append(a.drawn, s)
	}
	return number
}

// numbered is the label of a setting that was drawn, and whose values would be too long for one.
func numbered(label string, number int) string { return fmt.Sprintf("%s #%d", label, number) }

func (a *arena) Ask(setting, instance int, ceiling float64) bool {
	const leastTime = 0.25 // seconds; a busy machine must not make a run look hopeless
	t, key := a.next.Tuning, [2]int64{int64(setting), int64(a.order[instance])}
	position, asked := a.positions[key]
	if !asked {
		if t.Goal == goalTime && ceiling > 0 {
			ceiling = 1e9 * max(ceiling, leastTime)
		}
		if setting >= len(a.next.Settings) { // those drawn for a race beyond the budget stay out of the plan
			a.next.Settings, a.drawn = append(a.next.Settings, a.drawn...), nil
		}
		a.positions[key], t.picks = len(t.picks), append(t.picks, pick{key[0], key[1], int64(min(math.Ceil(ceiling), 1e18)), 0})
		return false
	}
	r := a.results[position]
	if r != nil && slices.Contains([]solver.Status{solver.StatusKKT, solver.StatusUnbounded, solver.StatusFritzJohn}, r.Status) {
		a.feasible[instance] = true
	}
	if at := &t.picks[position]; r != nil && t.Goal == goalTime && at[3] == 0 && r.Status != solver.StatusError && r.Status != solver.StatusTimeLimit {
		at[3] = int64(r.Elapsed)
	}
	return r != nil
}

// Cost charges a failure the spec's limit, also if a cap cut it short. Evaluations have no limit, so there the charge is
// ten for each iteration. A local verdict of infeasible is a failure once another run has refuted it.
func (a *arena) Cost(setting, instance int) (cost float64, solved bool) {
	position := a.positions[[2]int64{int64(setting), int64(a.order[instance])}]
	r, limits := a.results[position], a.next.Limits
	solved = r.Status == solver.StatusKKT || r.Status == solver.StatusUnbounded ||
		r.Status == solver.StatusInfeasible && (r.Scope == solver.Global || !a.feasible[instance])
	cost, charge := float64(r.Iterations), float64(limits.Iterations)
	switch e := r.Evaluations; {
	case a.next.Tuning.Goal == goalTime:
		cost, charge = cmp.Or(time.Duration(a.next.Tuning.picks[position][3]), r.Elapsed).Seconds(), limits.Time.Seconds()
	case a.next.Tuning.Goal == goalEvaluations && e == nil:
		charge, solved = 10*charge, false
	case a.next.Tuning.Goal == goalEvaluations:
		cost, charge = float64(e.Functions+e.Derivatives+e.Hessians), 10*charge
	}
	if !solved {
		cost = max(cost, charge)
	}
	return cost, solved
}
