package report

// inTurns picks at most so many of n things: the first of each kind, then the
// second of each, and so on, so that a common kind cannot crowd out a rare one.
func inTurns[Kind comparable](n, most int, kind func(i int) Kind) (picked []int) {
	var turns [][]int
	seen := map[Kind]int{}
	for i := range n {
		k := kind(i)
		turn := seen[k]
		if seen[k]++; turn == len(turns) {
			turns = append(turns, nil)
		}
		turns[turn] = append(turns[turn], i)
	}
	for _, turn := range turns {
		picked = append(picked, turn[:min(len(turn), most-len(picked))]...)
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
