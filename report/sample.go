package report

// roundRobin picks at most so many of n things: the first of each kind, then the
// second of each, and so on, so that a common kind cannot crowd out a rare one.
func roundRobin[Kind comparable](n, most int, kind func(i int) Kind) (picked []int) {
	var rounds [][]int
	seen := map[Kind]int{}
	for i := range n {
		k := kind(i)
		round := seen[k]
		seen[k]++
		if round == len(rounds) {
			rounds = append(rounds, nil)
		}
		rounds[round] = append(rounds[round], i)
	}
	for _, round := range rounds {
		picked = append(picked, round[:min(len(round), most-len(picked))]...)
	}
	return picked
}

// evenly picks at most so many things, from all along the list.
func evenly[T any](all []T, most int) []T {
	picked := make([]T, min(len(all), most))
	for i := range picked {
		picked[i] = all[i*len(all)/len(picked)]
	}
	return picked
}

// indexes counts from 0 up to, but without, n.
func indexes(n int) []int {
	all := make([]int, n)
	for i := range all {
		all[i] = i
	}
	return all
}
