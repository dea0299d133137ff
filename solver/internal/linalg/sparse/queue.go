package sparse

import "slices"

// queue holds nodes by their degree, in a doubly linked list for each. Of equal ones, the newest comes first.
type queue struct {
	degree        []int32 // by node; it must not change while the node is queued
	queued        []bool
	first         []int32 // by degree
	before, after []int32
	least         int32 // no queued node has a lower degree
}

func newQueue(n int) queue {
	return queue{
		degree: make([]int32, n), queued: make([]bool, n),
		first: slices.Repeat([]int32{-1}, n+1), before: make([]int32, n), after: make([]int32, n),
	}
}

func (q *queue) push(v int32) {
	degree := q.degree[v]
	q.before[v], q.after[v], q.queued[v] = -1, q.first[degree], true
	if q.after[v] >= 0 {
		q.before[q.after[v]] = v
	}
	q.first[degree], q.least = v, min(q.least, degree)
}

// remove takes a node out, if it is queued.
func (q *queue) remove(v int32) {
	if !q.queued[v] {
		return
	}
	q.queued[v] = false
	before, after := q.before[v], q.after[v]
	if after >= 0 {
		q.before[after] = before
	}
	if before >= 0 {
		q.after[before] = after
	} else {
		q.first[q.degree[v]] = after
	}
}

// pop takes out a node of the least degree. There must be one.
func (q *queue) pop() int32 {
	for q.first[q.least] < 0 {
		q.least++
	}
	v := q.first[q.least]
	q.remove(v)
	return v
}
