package score

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/conesweep/conesweep/internal/paired"
)

// Standing is how one setting did on the complete instances.
type Standing struct {
	Tally
	Setting int
	Rank    int  // from 1; ties share one
	Worse   int  // runs that ended at a worse minimum
	Tied    bool // it is not listed first, but the instances cannot tell it from the one that is
}

// Ranking puts first the settings that solved most instances, so that declining
// hard ones gains no place, and among equals the faster.
func (s *Sweep) Ranking() []Standing {
	if len(s.Complete) == 0 {
		return nil
	}
	ranking := make([]Standing, len(s.Settings))
	for _, instance := range s.Complete {
		for i := range instance.Runs {
			ranking[i].Setting = i
			ranking[i].Add(&instance.Runs[i])
			if instance.Runs[i].Worse {
				ranking[i].Worse++
			}
		}
	}
	slices.SortStableFunc(ranking, compareStandings)
	for i := range ranking {
		ranking[i].Rank = i + 1
		if i > 0 && compareStandings(ranking[i-1], ranking[i]) == 0 {
			ranking[i].Rank = ranking[i-1].Rank
		}
	}
	s.markTies(ranking)
	return ranking
}

func compareStandings(a, b Standing) int {
	// Single precision keeps the order of summation from breaking a tie, and
	// the negation puts NaN last.
	return cmp.Or(cmp.Compare(b.Solved, a.Solved), cmp.Compare(float32(-b.Seconds()), float32(-a.Seconds())))
}

// Interval is a 95% interval.
type Interval struct{ Low, High float64 }

// Intervals are those of a setting's three figures.
type Intervals struct{ Share, Seconds, Iterations Interval }

// Resamples is the size of the bootstrap. It shrinks for large sweeps, whose intervals are narrow anyway.
func (s *Sweep) Resamples() int {
	const budget = 40_000_000 // runs drawn
	return min(max(budget/max(s.Finished, 1), 200), 1000)
}

// Bootstrap draws the complete instances with replacement. Every setting gets
// the same draws, on every call. The share gets Wilson's interval instead.
func (s *Sweep) Bootstrap(setting int) Intervals {
	var all Tally
	terms := make([]Tally, len(s.Complete))
	for i, instance := range s.Complete {
		terms[i].Add(&instance.Runs[setting])
		all.merge(&terms[i])
	}
	random := rand.New(rand.NewPCG(1, 2))
	var seconds, iterations []float64
	for range s.Resamples() {
		var t Tally
		for range terms {
			t.merge(&terms[random.IntN(len(terms))])
		}
		if t.Applicable > 0 {
			seconds, iterations = append(seconds, t.Seconds()), append(iterations, t.Iterations())
		}
	}
	central := func(values []float64) Interval { return Interval{Quantile(values, 0.025), Quantile(values, 0.975)} }
	low, high := paired.Wilson(all.Solved, all.Applicable)
	return Intervals{Interval{low, high}, central(seconds), central(iterations)}
}

// Step says that a setting solved a Share of the instances within Ratio times the least cost.
type Step struct{ Ratio, Share float64 }

// BySeconds is the cost of a run in a profile of time. Its floor keeps ratios finite.
func BySeconds(r *Run) float64 { return max(r.Seconds, 1e-6) }

// ByIterations is the cost of a run in a profile of iterations.
func ByIterations(r *Run) float64 { return float64(max(r.Iterations, 1)) }

// ByEvaluations is the cost of a run in a profile of evaluations, or NaN if they were not counted.
func ByEvaluations(r *Run) float64 {
	e := r.Evaluations
	if e == nil {
		return math.NaN()
	}
	return float64(max(e.Functions+e.Derivatives+e.Hessians, 1))
}

// Costed returns what a profile by a cost can compare. It leaves out each setting whose solved runs all lack
// that cost. Of the complete instances it keeps those on which every other solved run has it, since elsewhere
// nobody can tell which setting was the cheapest.
func (s *Sweep) Costed(cost func(*Run) float64) (instances []*Instance, leftOut []bool) {
	leftOut, known := make([]bool, len(s.Settings)), make([]bool, len(s.Settings))
	for _, instance := range s.Complete {
		for i := range instance.Runs {
			if r := &instance.Runs[i]; r.Solved() {
				known[r.Setting] = known[r.Setting] || !math.IsNaN(cost(r))
				leftOut[r.Setting] = !known[r.Setting]
			}
		}
	}
	return slices.DeleteFunc(slices.Clone(s.Complete), func(instance *Instance) bool {
		for i := range instance.Runs {
			if r := &instance.Runs[i]; r.Solved() && !leftOut[r.Setting] && math.IsNaN(cost(r)) {
				return true
			}
		}
		return false
	}), leftOut
}

// Profiles returns each setting's performance profile, after Dolan and Moré, over what [Sweep.Costed] keeps.
func (s *Sweep) Profiles(cost func(*Run) float64) [][]Step {
	ratios := make([][]float64, len(s.Settings))
	instances, leftOut := s.Costed(cost)
	for _, instance := range instances {
		least := math.Inf(1)
		for i := range instance.Runs {
			if r := &instance.Runs[i]; r.Solved() && !leftOut[r.Setting] {
				least = min(least, cost(r))
			}
		}
		for i := range instance.Runs {
			if r := &instance.Runs[i]; r.Solved() && !leftOut[r.Setting] {
				ratios[i] = append(ratios[i], cost(r)/least)
			}
		}
	}
	profiles := make([][]Step, len(ratios))
	for setting, sorted := range ratios {
		slices.Sort(sorted)
		for i, ratio := range sorted {
			if i+1 == len(sorted) || sorted[i+1] > ratio {
				profiles[setting] = append(profiles[setting], Step{ratio, float64(i+1) / float64(len(instances))})
			}
		}
	}
	return profiles
}
