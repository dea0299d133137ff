package score

import (
	"slices"

	"github.com/conesweep/conesweep/solver"
	"github.com/conesweep/conesweep/sweep"
)

// Pair is one setting on one instance, in two sweeps.
type Pair struct {
	Instance *Instance // in the second
	A, B     *Run
}

// Change is +1 if B did better than A, -1 if it did worse, and else 0. Cost plays no part.
func (p Pair) Change(tolerance float64) int {
	bothKKT := p.A.Status == solver.StatusKKT && p.B.Status == solver.StatusKKT
	switch {
	case p.A.Solved() && !p.B.Solved(), bothKKT && p.B.WorseThan(p.A.Objective, tolerance):
		return -1
	case p.B.Solved() && !p.A.Solved(), bothKKT && p.A.WorseThan(p.B.Objective, tolerance):
		return +1
	case p.B.Status == solver.StatusError && p.A.Status != solver.StatusError:
		return -1
	case p.A.Status == solver.StatusError && p.B.Status != solver.StatusError:
		return +1
	}
	return 0
}

// Pairs matches the finished runs of two sweeps, by the content of their instances.
// Each run is judged anew, so that one sweep can refute the other's verdict of infeasible.
func Pairs(a, b *Sweep) (pairs []Pair) {
	partners := matchSettings(a.Settings, b.Settings)
	byTolerance := a.Subjects[0].Tolerance > 0 || b.Subjects[0].Tolerance > 0
	inA := make(map[sweep.Key]*Instance, len(a.Begun))
	for _, instance := range a.Begun {
		inA[a.key(instance, byTolerance)] = instance
	}
	for _, instance := range b.Begun {
		other := inA[b.key(instance, byTolerance)]
		if other == nil {
			continue
		}
		both := Instance{Runs: slices.Concat(other.Runs, instance.Runs)}
		both.judge(b.LimitsOn(b.Subjects[instance.Subject]))
		before, after := both.Runs[:len(other.Runs)], both.Runs[len(other.Runs):]
		for i := range after {
			if j, found := slices.BinarySearchFunc(before, partners[after[i].Setting], bySetting); found {
				pairs = append(pairs, Pair{instance, &before[j], &after[i]})
			}
		}
	}
	return pairs
}

// key names an instance by its content: it is that of a run without a method or limits. Where a sweep has
// several tolerances, that is part of it.
func (s *Sweep) key(instance *Instance, byTolerance bool) sweep.Key {
	run := sweep.Run{Setting: new(sweep.Setting), Subject: s.Subjects[instance.Subject], Seed: instance.Seed}
	if byTolerance {
		run.Limits.Tolerance = s.LimitsOn(run.Subject).Tolerance
	}
	return run.Key()
}

// matchSettings gives each setting of b its partner in a, or -1: the one with the same
// parameters, or else the same label, or else the same method if each sweep has one
// setting of it. So a changed default or parameter can be judged.
func matchSettings(a, b []*sweep.Setting) []int {
	if len(a) == 1 && len(b) == 1 {
		return []int{0}
	}
	partners, taken := slices.Repeat([]int{-1}, len(b)), make([]bool, len(a))
	content := func(s *sweep.Setting) string {
		key := sweep.Run{Setting: s, Subject: new(sweep.Subject)}.Key() // of a run without an instance or limits
		return string(key[:])
	}
	label := func(s *sweep.Setting) string { return s.Label }
	inA, inB := countByMethod(a), countByMethod(b)
	soleOfMethod := func(s *sweep.Setting) string {
		if inA[s.Algorithm] == 1 && inB[s.Algorithm] == 1 {
			return s.Algorithm
		}
		return content(s)
	}
	for _, name := range []func(*sweep.Setting) string{content, label, soleOfMethod} {
		free := map[string][]int{}
		for i, setting := range a {
			if key := name(setting); !taken[i] {
				free[key] = append(free[key], i)
			}
		}
		for j, setting := range b {
			if key := name(setting); partners[j] < 0 && len(free[key]) > 0 {
				partners[j], free[key] = free[key][0], free[key][1:]
				taken[partners[j]] = true
			}
		}
	}
	return partners
}

func countByMethod(settings []*sweep.Setting) map[string]int {
	counts := map[string]int{}
	for _, s := range settings {
		counts[s.Algorithm]++
	}
	return counts
}
