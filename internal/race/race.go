// Package race searches for the best setting by iterated racing, in the manner of irace.
//
// In each race, new settings and the survivors of the last race meet the instances in one fixed order, a few at a time.
// Those that a paired test shows to be worse than the leader drop out. The next race draws near the survivors.
//
// The search keeps no state. It is played from its start against the results so far, and stops at the first that is
// missing. Nothing but its end depends on the budget, so a larger budget continues the same search.
package race

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/conesweep/conesweep/internal/paired"
)

// An Arena has the settings and their results. Instances are numbered in the order in which they are met.
type Arena interface {
	// Enter returns the number of an entry's setting at a point of the unit cube. Equal settings have one number.
	// The defaults of entry i are setting i.
	Enter(entry int, at []float64) int
	// Ask wants a result, at no more than a cost; 0 is no cap. It reports whether that result is known.
	Ask(setting, instance int, ceiling float64) bool
	// Cost returns a known result. A failure has its charge.
	Cost(setting, instance int) (cost float64, solved bool)
}

// Rules say what is searched.
type Rules struct {
	Entries   []Entry
	Instances int
	Budget    int     // runs
	Shift     float64 // is added to a cost before its logarithm is taken
	Seed      uint64
}

// Entrant is a setting that has taken part.
type Entrant struct {
	Setting, Entry int
	At             []float64
	Race           int // in which it entered, from 1; 0 for defaults
	Met            int // instances, from the first on
	LastRace       int
}

// Search is how far the races have come.
type Search struct {
	Entrants  []*Entrant // in the order in which they entered
	Survivors []*Entrant // of the last whole race, the best first
	Defaults  *Entrant   // the best of the entries' defaults
	Leaders   []*Entrant // after each whole race
	Over      bool       // the budget is used, or no new setting is left; otherwise results are missing

	Rules
	arena   Arena
	random  *rand.Rand
	entered map[int]bool
	asked   map[[2]int]bool // by setting and instance
	tries   map[int]int     // by instance: the races in which it was the hurdle
}

const (
	firstMeeting = 3   // instances that every setting meets
	kept         = 3   // survivors of a race
	dropChance   = 0.1 // that a setting as good as the leader is dropped by one test
	capFactor    = 3   // times the cost of the slowest survivor, a run can no longer win
)

// depth is how many instances the survivors of a race have met.
func (r Rules) depth(race int) int { return min(r.Instances, 2*firstMeeting+2*race) }

// LeastBudget is enough for the defaults and one whole race.
func (r Rules) LeastBudget() int {
	return (len(r.Entries)+kept)*r.depth(1) + r.newcomers(1)*min(r.Instances, firstMeeting+2)
}

// Play replays the search against the arena's results.
func Play(rules Rules, arena Arena) *Search {
	s := &Search{Rules: rules, arena: arena, random: rand.New(rand.NewPCG(rules.Seed, 1)), entered: map[int]bool{}, asked: map[[2]int]bool{}, tries: map[int]int{}}
	for i, entry := range rules.Entries {
		s.Entrants, s.entered[i] = append(s.Entrants, &Entrant{Setting: i, Entry: i, At: entry.Defaults}), true
	}
	field := slices.Clone(s.Entrants)
	if !s.meet(field, s.depth(0), nil, noHurdle) {
		return s
	}
	s.rank(field, s.depth(0), noHurdle)
	s.Defaults, s.Survivors = field[0], field[:min(len(field), kept)]
	for race := 1; ; race++ {
		newcomers := s.draw(race)
		if len(newcomers) == 0 && s.Survivors[0].Met == s.Instances {
			s.Over = true
			return s
		}
		if !s.run(race, newcomers) {
			return s
		}
		s.Leaders = append(s.Leaders, s.Survivors[0])
	}
}

const noHurdle = -1

// hurdle returns an instance that the leader has failed, for all newcomers to try at once. One that solves it would lead,
// but is seldom the cheapest on the first instances, and would drop out before it got there. After a few races
// without success, the instance is taken to be beyond them all.
func (s *Search) hurdle() int {
	const mostTries = 3
	leader := s.Survivors[0]
	for instance := firstMeeting; instance < leader.Met; instance++ {
		if !s.clears(leader, instance) && s.tries[instance] < mostTries {
			s.tries[instance]++
			return instance
		}
	}
	return noHurdle
}

func (s *Search) clears(e *Entrant, hurdle int) bool {
	if hurdle == noHurdle {
		return false
	}
	_, solved := s.arena.Cost(e.Setting, hurdle)
	return solved
}

// run plays one race, and reports whether it has come to its end. The survivors of the last race are never dropped
// before it, since they have beaten others on more instances.
func (s *Search) run(race int, newcomers []*Entrant) bool {
	last, hurdle := s.depth(race), s.hurdle()
	for depth := min(firstMeeting, last); ; depth = min(depth+max(2, depth/2), last) {
		if len(newcomers) == 0 {
			depth = last
		}
		if hurdle < depth {
			hurdle = noHurdle
		}
		field := slices.Concat(s.Survivors, newcomers)
		if !s.meet(field, depth, s.Survivors, hurdle) {
			return false
		}
		for _, e := range field {
			e.LastRace = race
		}
		s.rank(field, depth, hurdle)
		if depth == last {
			s.Survivors = field[:min(len(field), kept)]
			return true
		}
		most := (len(newcomers) + 1) / 2
		newcomers = slices.DeleteFunc(slices.Clone(field), func(e *Entrant) bool { return e.Race != race || s.loses(e, field[0], depth) && !s.clears(e, hurdle) })
		newcomers = newcomers[:min(len(newcomers), most)]
	}
}

// meet brings some entrants up to so many instances, and to the hurdle. It reports false if that is beyond the budget, or a result is missing.
func (s *Search) meet(field []*Entrant, depth int, pacers []*Entrant, hurdle int) bool {
	var wanted [][2]int
	for instance := range max(depth, hurdle+1) {
		for _, e := range field {
			if run := [2]int{e.Setting, instance}; (instance < depth || instance == hurdle) && !s.asked[run] {
				wanted = append(wanted, run)
			}
		}
	}
	if len(s.asked)+len(wanted) > s.Budget {
		s.Over = true
		return false
	}
	known := true
	for _, run := range wanted {
		s.asked[run], known = true, s.arena.Ask(run[0], run[1], s.ceiling(pacers, run[1])) && known
	}
	for _, e := range field {
		if known && e.Met == 0 && e.Race > 0 {
			s.Entrants = append(s.Entrants, e)
		}
		if known {
			e.Met = max(e.Met, depth)
		}
	}
	return known
}

// ceiling is the cap of a run on an instance that all the pacers have solved, and otherwise 0.
func (s *Search) ceiling(pacers []*Entrant, instance int) (ceiling float64) {
	for _, e := range pacers {
		if instance >= e.Met {
			return 0
		}
		cost, solved := s.arena.Cost(e.Setting, instance)
		if !solved {
			return 0
		}
		ceiling = max(ceiling, capFactor*(cost+s.Shift))
	}
	return ceiling
}

// Score returns how many of the first instances an entrant has solved, and the mean logarithm of its shifted costs there.
func (s *Search) Score(e *Entrant, depth int) (solved int, level float64) {
	for instance := range depth {
		cost, ok := s.arena.Cost(e.Setting, instance)
		level += math.Log(cost+s.Shift) / float64(depth)
		if ok {
			solved++
		}
	}
	return solved, level
}

// rank puts first those that solved most, and among equals the cheapest. In a tie, the earlier stays first.
func (s *Search) rank(field []*Entrant, depth, hurdle int) {
	type score struct {
		solved int
		level  float32 // so that rounding breaks no tie
	}
	scores := map[*Entrant]score{}
	for _, e := range field {
		solved, level := s.Score(e, depth)
		if s.clears(e, hurdle) {
			solved++
		}
		scores[e] = score{solved, float32(level)}
	}
	slices.SortStableFunc(field, func(a, b *Entrant) int {
		return cmp.Or(scores[b].solved-scores[a].solved, cmp.Compare(scores[a].level, scores[b].level))
	})
}

// loses reports whether the paired test shows an entrant to be worse than the leader.
func (s *Search) loses(e, leader *Entrant, depth int) bool {
	low, _ := Compare(s.arena, e.Setting, leader.Setting, 0, depth, s.Shift).Interval(dropChance)
	return low > 0
}

// Compare returns the logarithms of the ratios of two settings' shifted costs, on the instances from one up to another.
func Compare(arena Arena, setting, other, from, to int, shift float64) (d paired.Differences) {
	for instance := from; instance < to; instance++ {
		a, _ := arena.Cost(setting, instance)
		b, _ := arena.Cost(other, instance)
		d.Add(math.Log((a + shift) / (b + shift)))
	}
	return d
}
