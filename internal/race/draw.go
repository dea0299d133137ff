package race

import (
	"math"
	"slices"
)

// Entry is a method with a box of parameters, as the unit cube.
type Entry struct {
	Defaults  []float64 // the point of the cube that is nearest to them
	Unordered []bool    // by side: its values are choices, of which none is nearer than another
}

// newcomers is how many settings a race draws. Later races are larger, so that a long search keeps a fleet busy.
func (r Rules) newcomers(race int) int {
	if race == 1 {
		return 12 + 4*min(len(r.Entries), 8)
	}
	return 9 + race/2
}

// draw returns settings that have not taken part. Those of the first race are spread over the boxes, as a Latin
// hypercube. Later ones are mostly near a survivor.
func (s *Search) draw(race int) (drawn []*Entrant) {
	const attempts, anywhere = 20, 0.1
	wanted := s.newcomers(race)
	enter := func(entry int, at []float64) {
		if setting := s.arena.Enter(entry, at); !s.entered[setting] {
			s.entered[setting], drawn = true, append(drawn, &Entrant{Setting: setting, Entry: entry, At: at, Race: race})
		}
	}
	if race == 1 {
		for i, entry := range s.random.Perm(len(s.Entries))[:min(len(s.Entries), wanted)] {
			for _, at := range s.hypercube((wanted+i)/min(len(s.Entries), wanted), len(s.Entries[entry].Defaults)) {
				enter(entry, at)
			}
		}
	}
	for try := 0; try < attempts*wanted && len(drawn) < wanted; try++ {
		if entry := s.random.IntN(len(s.Entries)); race == 1 || s.random.Float64() < anywhere {
			enter(entry, s.hypercube(1, len(s.Entries[entry].Defaults))[0])
			continue
		}
		parent := s.Survivors[min(s.random.IntN(len(s.Survivors)), s.random.IntN(len(s.Survivors)))]
		enter(parent.Entry, s.near(parent))
	}
	return drawn
}

// hypercube returns points that have one in each equal part of each side.
func (s *Search) hypercube(count, sides int) [][]float64 {
	points := make([][]float64, count)
	for range sides {
		for i, part := range s.random.Perm(count) {
			points[i] = append(points[i], (float64(part)+s.random.Float64())/float64(count))
		}
	}
	return points
}

// near moves some coordinates of a survivor. The length of the moves is drawn too, since the right one is not known.
func (s *Search) near(parent *Entrant) []float64 {
	const shortest, longest, moved = 0.08, 0.5, 0.6
	at, length := slices.Clone(parent.At), shortest*math.Pow(longest/shortest, s.random.Float64())
	for side, unordered := range s.Entries[parent.Entry].Unordered {
		switch chance := s.random.Float64(); {
		case unordered && chance < length:
			at[side] = s.random.Float64()
		case !unordered && chance < moved:
			at[side] = min(max(at[side]+length*s.random.NormFloat64(), 0), 1)
		}
	}
	return at
}
