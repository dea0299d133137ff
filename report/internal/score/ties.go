package score

import (
	"math"

	"github.com/conesweep/conesweep/internal/paired"
)

// markTies marks the settings that the instances cannot tell from the first. Any two might have been first and second,
// so the 5% chance of a false distinction is shared among all pairs.
func (s *Sweep) markTies(ranking []Standing) {
	n := float64(len(ranking))
	for i := 1; i < len(ranking); i++ {
		ranking[i].Tied = !s.beats(ranking[0].Setting, ranking[i].Setting, 0.05/(n*(n-1)))
	}
}

// beats reports whether a setting clearly solves more than another, or is clearly faster where both solve.
func (s *Sweep) beats(leader, other int, chance float64) bool {
	var wins, losses int
	var slower paired.Differences
	for _, instance := range s.Complete {
		switch a, b := &instance.Runs[leader], &instance.Runs[other]; {
		case a.Solved() && b.Solved():
			slower.Add(math.Log((b.Seconds + TimeShift) / (a.Seconds + TimeShift)))
		case a.Solved():
			wins++
		case b.Solved():
			losses++
		}
	}
	low, _ := slower.Interval(chance)
	return paired.SignChance(wins, losses) <= chance || low > math.Log1p(paired.LeastGain)
}

// Explained is the share of the variance of some values that lies between their classes, less what chance
// would put there. It is the adjusted R squared of a one-way analysis, and at least 0.
func Explained(classes []int, values []float64) float64 {
	sums, counts, n, mean := map[int]float64{}, map[int]float64{}, float64(len(values)), 0.0
	for i, v := range values {
		sums[classes[i]] += v
		counts[classes[i]]++
		mean += v / n
	}
	var total, within float64
	for i, v := range values {
		rest := v - sums[classes[i]]/counts[classes[i]]
		total, within = total+(v-mean)*(v-mean), within+rest*rest
	}
	if free := n - float64(len(counts)); free > 0 && total > 1e-12 {
		return max(0, 1-within/free/(total/(n-1)))
	}
	return 0
}
