package sparse

import (
	"cmp"
	"math"
	"slices"

	"github.com/conesweep/conesweep/solver/internal/linalg/interrupt"
)

// orderer finds an order of elimination by approximate minimum degree (Amestoy, Davis and Duff, 1996). Its graph
// consists of cliques alone: to eliminate a node is to replace the cliques that hold it by their union.
// Nodes that lie in the same cliques become one group, for which its first node stands.
type orderer struct {
	leading int // a node from here on waits for its neighbours that are below this

	cliquesOf [][]int32 // by node
	nodesOf   [][]int32 // by clique; it may list nodes that have since joined a group
	size      []int32   // by clique: the weight of its nodes, or -1 once it is absorbed
	outside   []int32   // by clique: the weight that lies outside the newest one
	visited   []int32   // by clique: the stamp at which outside was set

	weight     []int32 // by node: the size of its group, or 0 if it stands for none
	head       []int32 // by node: one that is nearer to the first of its group
	next, last []int32 // the members of a group, as a list
	hash, seen []int32
	waits      []int32   // by group: the neighbours that must go first
	waiting    [][]int32 // by node: those that wait for it
	stamp      int32

	queue
	left   int32 // the weight of all groups
	groups Cliques
}

// order returns the nodes in groups, which are to be eliminated one after the other.
func order(n, leading int, cliques *Cliques) *Cliques {
	o := &orderer{
		leading: leading, weight: slices.Repeat([]int32{1}, n), head: make([]int32, n), next: slices.Repeat([]int32{-1}, n),
		last: make([]int32, n), hash: make([]int32, n), seen: make([]int32, n), waits: make([]int32, n), queue: newQueue(n),
	}
	crowded := o.load(cliques)
	o.begin()
	for o.left > 0 {
		o.eliminate(o.pop())
	}
	if len(crowded) > 0 {
		o.groups.Add(crowded...)
	}
	return &o.groups
}

// load takes in the graph without its crowded nodes, which it returns. They lie in so many cliques that they
// would go last anyhow, and would slow down every step before.
func (o *orderer) load(cliques *Cliques) (crowded []int32) {
	counts := make([]int32, len(o.weight))
	for _, v := range cliques.members {
		counts[v]++
	}
	limit := max(64, 10*math.Sqrt(float64(len(counts))), 10*float64(len(cliques.members))/float64(max(len(counts), 1)))
	for v, count := range counts {
		o.head[v], o.last[v] = int32(v), int32(v)
		if float64(count) > limit {
			crowded, o.weight[v], counts[v] = append(crowded, int32(v)), 0, 0
		}
		o.left += o.weight[v]
	}
	o.cliquesOf, o.waiting = lists(counts), make([][]int32, len(counts))
	kept := make([]int32, 0, len(cliques.members))
	for i := range cliques.Len() {
		kept = kept[len(kept):]
		for _, v := range cliques.At(i) {
			if o.weight[v] > 0 {
				kept = append(kept, v)
			}
		}
		if len(kept) < 2 {
			continue
		}
		for _, v := range kept {
			o.cliquesOf[v] = append(o.cliquesOf[v], int32(len(o.nodesOf)))
			o.hash[v] += int32(len(o.nodesOf))
			if int(v) >= o.leading {
				o.await(v, kept)
			}
		}
		o.addClique(kept, int32(len(kept)))
	}
	return crowded
}

func (o *orderer) await(v int32, neighbours []int32) {
	for _, w := range neighbours {
		if int(w) < o.leading {
			o.waiting[w] = append(o.waiting[w], v)
			o.waits[v]++
		}
	}
}

func (o *orderer) addClique(nodes []int32, size int32) {
	o.nodesOf, o.size = append(o.nodesOf, nodes), append(o.size, size)
	o.outside, o.visited = append(o.outside, 0), append(o.visited, 0)
}

// begin forms the first groups, and queues them by their exact degrees.
func (o *orderer) begin() {
	all := o.joinTwins(o.living(slices.Clone(o.head)))
	for e, nodes := range o.nodesOf {
		o.nodesOf[e] = o.living(nodes)
	}
	slices.Sort(all)
	for _, v := range slices.Backward(all) {
		o.stamp++
		o.seen[v] = o.stamp
		for _, e := range o.cliquesOf[v] {
			interrupt.Poll(4 * len(o.nodesOf[e]))
			for _, w := range o.nodesOf[e] {
				if o.seen[w] != o.stamp {
					o.seen[w] = o.stamp
					o.degree[v] += o.weight[w]
				}
			}
		}
		if o.waits[v] == 0 {
			o.push(v)
		}
	}
}

func (o *orderer) living(nodes []int32) []int32 {
	return slices.DeleteFunc(nodes, func(v int32) bool { return o.weight[v] == 0 })
}

// eliminate removes a group, and with it those that have no other neighbours than its own.
func (o *orderer) eliminate(pivot int32) {
	o.stamp++
	o.emit(pivot)
	var union []int32
	for _, e := range o.cliquesOf[pivot] {
		for _, v := range o.nodesOf[e] {
			if o.weight[v] > 0 && o.seen[v] != o.stamp {
				o.seen[v], union = o.stamp, append(union, v)
				o.remove(v)
			}
		}
		o.nodesOf[e], o.size[e] = nil, -1
	}
	o.measureOutside(union)

	newest, size := int32(len(o.nodesOf)), int32(0)
	for _, v := range union {
		beyond := o.prune(v)
		if beyond == 0 && o.waits[v] == 0 {
			o.emit(v)
			continue
		}
		o.cliquesOf[v], o.degree[v] = append(o.cliquesOf[v], newest), int32(min(int(o.degree[v]), beyond))
		size += o.weight[v]
	}
	o.groups.Add() // ends the group that emit has filled
	o.addClique(nil, size)
	o.nodesOf[newest] = o.joinTwins(o.living(union))
	for _, v := range o.nodesOf[newest] {
		o.degree[v] = min(o.degree[v]+size, o.left) - o.weight[v]
		if o.waits[v] == 0 {
			o.push(v)
		}
	}
}

// emit puts a group into the order. Those that waited for it are its neighbours, and so are queued in this step.
func (o *orderer) emit(group int32) {
	o.left -= o.weight[group]
	o.weight[group] = 0
	for v := group; v >= 0; v = o.next[v] {
		o.groups.members = append(o.groups.members, v)
		for _, w := range o.waiting[v] {
			for o.head[w] != w {
				o.head[w], w = o.head[o.head[w]], o.head[w]
			}
			o.waits[w]--
		}
	}
}

// measureOutside sets outside for each clique that meets the union.
func (o *orderer) measureOutside(union []int32) {
	for _, v := range union {
		interrupt.Poll(16 * len(o.cliquesOf[v]))
		for _, e := range o.cliquesOf[v] {
			if o.visited[e] != o.stamp {
				o.visited[e], o.outside[e] = o.stamp, o.size[e]
			}
			o.outside[e] -= o.weight[v]
		}
	}
}

// prune drops a node's cliques that lie within the union. It returns a bound on its neighbours beyond that.
func (o *orderer) prune(v int32) (beyond int) {
	kept, hash := o.cliquesOf[v][:0], int32(0)
	for _, e := range o.cliquesOf[v] {
		if o.outside[e] <= 0 {
			o.nodesOf[e], o.size[e] = nil, -1
			continue
		}
		kept, hash, beyond = append(kept, e), hash+e, beyond+int(o.outside[e])
	}
	o.cliquesOf[v], o.hash[v] = kept, hash
	return beyond
}

// joinTwins makes one group of those that lie in the same cliques, and returns the groups that remain.
func (o *orderer) joinTwins(nodes []int32) []int32 {
	slices.SortFunc(nodes, func(v, w int32) int {
		if o.hash[v] != o.hash[w] {
			return cmp.Compare(o.hash[v], o.hash[w])
		}
		return cmp.Or(slices.Compare(o.cliquesOf[v], o.cliquesOf[w]), int(v-w))
	})
	kept := nodes[:0]
	for _, w := range nodes {
		if len(kept) == 0 || !o.twins(kept[len(kept)-1], w) {
			kept = append(kept, w)
			continue
		}
		v := kept[len(kept)-1]
		o.next[o.last[v]], o.last[v], o.head[w] = w, o.last[w], v
		o.weight[v], o.weight[w], o.waits[v] = o.weight[v]+o.weight[w], 0, o.waits[v]+o.waits[w]
	}
	return kept
}

func (o *orderer) twins(v, w int32) bool {
	return o.hash[v] == o.hash[w] && (int(v) < o.leading) == (int(w) < o.leading) &&
		len(o.cliquesOf[v]) > 0 && slices.Equal(o.cliquesOf[v], o.cliquesOf[w])
}
