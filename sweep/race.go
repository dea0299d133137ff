package sweep

import (
	"math"
	"slices"

	"github.com/conesweep/conesweep/internal/paired"
	"github.com/conesweep/conesweep/internal/race"
	"github.com/conesweep/conesweep/solver"
)

// Race is how far a tuning has come. Settings are given by their indexes in the plan Next.
type Race struct {
	// Next is the plan with the runs that the search needs now. It has no more than before if results are missing, or if the tuning is done.
	Next     *Plan
	Entrants []Entrant // in the order in which they entered
	Leaders  []int     // after each whole race
	// Best is the leader so far, and Defaults the best of the entries' defaults. Both are -1 before any is known.
	Best, Defaults int
	Holdout        *Holdout // nil until the tuning is done
}

// Entrant is a setting that has been raced.
type Entrant struct {
	Setting, Entry      int
	Searched            solver.Settings // the parameters of its entry's search
	FirstRace, LastRace int             // from 1; the first of the defaults is 0
	Met, Solved         int             // instances
	// Opening is the geometric mean of its costs on the first instances, which all have met, and Cost that on all of its own.
	Opening, Cost float64
}

// Holdout compares the best setting with the defaults, on instances that no race has seen.
type Holdout struct {
	Instances      int
	Best, Defaults float64 // the mean of the goal, with failures charged; NaN without instances
	// Ratio is the geometric mean of the best's cost over that of the defaults, and Low and High are its 95% interval.
	Ratio, Low, High float64
	Better           bool // the interval is below 1, for time by a margin, and the mean is lower too
	Positions        []int
}

// Race plays a tuning against the results of its finished positions. Of a result it needs the status, the scope and the costs.
func (p *Plan) Race(results map[int]*solver.Result) *Race {
	a := newArena(p, results)
	search := race.Play(p.rules(), a)
	r := &Race{Next: a.next, Best: -1, Defaults: -1}
	for _, leader := range search.Leaders {
		r.Leaders = append(r.Leaders, leader.Setting)
	}
	if search.Defaults != nil {
		r.Best, r.Defaults = search.Survivors[0].Setting, search.Defaults.Setting
		r.addEntrants(search)
	}
	if search.Over && search.Defaults != nil {
		r.Holdout = a.holdOut(r.Best, r.Defaults, p.heldOut())
	}
	a.next.Tuning.concluded = search.Over
	return r
}

func (r *Race) addEntrants(search *race.Search) {
	opening := slices.MinFunc(search.Entrants, func(a, b *race.Entrant) int { return a.Met - b.Met }).Met
	for _, e := range search.Entrants {
		entrant := Entrant{Setting: e.Setting, Entry: e.Entry, Searched: solver.Settings{}, FirstRace: e.Race, LastRace: e.LastRace, Met: e.Met}
		for _, s := range r.Next.Tuning.boxes[e.Entry] {
			entrant.Searched[s.name] = r.Next.Settings[e.Setting].Params[s.name]
		}
		_, first := search.Score(e, opening)
		solved, all := search.Score(e, e.Met)
		entrant.Solved, entrant.Opening, entrant.Cost = solved, max(math.Exp(first)-search.Shift, 0), max(math.Exp(all)-search.Shift, 0)
		r.Entrants = append(r.Entrants, entrant)
	}
}

// holdOut asks for the runs on the held-out instances, and returns nil until it has them all.
func (a *arena) holdOut(best, defaults, instances int) *Holdout {
	const chance, leastAlike = 0.025, 5 // equal differences have no spread, and so few of them could be luck
	h, known := &Holdout{Instances: instances}, true
	for i := a.raced; i < a.raced+instances; i++ {
		pair := slices.Compact([]int{defaults, best})
		if i%2 == 1 { // the first run on an instance is slower
			slices.Reverse(pair)
		}
		for _, setting := range pair {
			known = a.Ask(setting, i, 0) && known
			h.Positions = append(h.Positions, a.positions[[2]int64{int64(setting), int64(a.order[i])}])
		}
	}
	if !known {
		return nil
	}
	for i := a.raced; i < a.raced+instances; i++ {
		ofBest, _ := a.Cost(best, i)
		ofDefaults, _ := a.Cost(defaults, i)
		h.Best, h.Defaults = h.Best+ofBest, h.Defaults+ofDefaults
	}
	h.Best, h.Defaults = h.Best/float64(instances), h.Defaults/float64(instances)
	d := race.Compare(a, best, defaults, a.raced, a.raced+instances, a.next.Tuning.shift())
	low, high := d.Interval(chance)
	h.Ratio, h.Low, h.High = math.Exp(d.Mean), math.Exp(low), math.Exp(high)
	if a.next.Tuning.Goal == goalTime {
		low, high = low+math.Log1p(paired.LeastGain), high+math.Log1p(paired.LeastGain)
	}
	h.Better = high < 0 && h.Best < h.Defaults && (high > low || instances >= leastAlike)
	return h
}
