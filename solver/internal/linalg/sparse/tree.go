package sparse

import "slices"

// A Tree is an order of elimination, in groups. Children come before their parents. The sets of Pivots and
// Rest together are the cliques of a chordal graph that contains the given one, and the tree is their clique tree.
type Tree []Supernode

// A Supernode is a group of nodes that are eliminated together.
type Supernode struct {
	Pivots []int32
	Rest   []int32 // their neighbours that remain, in no order; all are among the parent's Pivots and Rest
	Parent int     // -1 for a root, which has no Rest
}

// Eliminate orders the nodes 0 to n-1 of a graph so that their elimination adds few edges. No clique of the
// result lies within another.
func Eliminate(n int, cliques *Cliques) Tree {
	return newTree(n, order(n, n, cliques), cliques).Merge(func(child, parent Supernode) bool {
		return len(child.Rest) == len(parent.Pivots)+len(parent.Rest)
	})
}

// newTree eliminates groups of nodes in their order.
func newTree(n int, groups, cliques *Cliques) Tree {
	groupOf := make([]int32, n)
	for g := range groups.Len() {
		for _, v := range groups.At(g) {
			groupOf[v] = int32(g)
		}
	}
	// A clique is due at the first group that holds one of its nodes.
	due := make([][][]int32, groups.Len())
	add := func(nodes []int32) int {
		if len(nodes) == 0 {
			return -1
		}
		first := groupOf[nodes[0]]
		for _, v := range nodes[1:] {
			first = min(first, groupOf[v])
		}
		due[first] = append(due[first], nodes)
		return int(first)
	}
	for i := range cliques.Len() {
		add(cliques.At(i))
	}
	tree, seenAt := make(Tree, groups.Len()), slices.Repeat([]int32{-1}, n)
	var rest []int32
	for g := range int32(len(tree)) {
		rest = rest[:0]
		for _, nodes := range due[g] {
			for _, v := range nodes {
				if groupOf[v] != g && seenAt[v] != g {
					seenAt[v], rest = g, append(rest, v)
				}
			}
		}
		due[g], tree[g] = nil, Supernode{Pivots: groups.At(int(g)), Rest: slices.Clone(rest)}
		tree[g].Parent = add(tree[g].Rest)
	}
	return tree
}

// Merge returns the tree in which each supernode has joined its parent if pays says so, with each subtree in one
// piece. It asks from the leaves upwards, of the children with the largest Rest first, and shows both as they are by then.
func (t Tree) Merge(pays func(child, parent Supernode) bool) Tree {
	t = slices.Clone(t)
	children := make([][]int, len(t)+1) // of supernode i at i+1, after the roots
	for i := range t {
		own := children[i+1]
		slices.SortStableFunc(own, func(a, b int) int { return len(t[b].Rest) - len(t[a].Rest) })
		var kept []int
		for _, c := range own {
			if !pays(t[c], t[i]) {
				kept = append(kept, c)
				continue
			}
			// The longer list takes the shorter, so that a long run of merges copies little.
			long, short := t[c].Pivots, t[i].Pivots
			if len(long) < len(short) {
				long, short = short, long
			}
			t[i].Pivots, kept = append(long, short...), append(kept, children[c+1]...)
		}
		children[i+1], children[t[i].Parent+1] = kept, append(children[t[i].Parent+1], i)
	}
	return t.postorder(children)
}

// postorder lists parents before their children, and then turns the list round.
func (t Tree) postorder(children [][]int) Tree {
	type visit struct{ node, parent int }
	var listed Tree
	for stack := []visit{{-1, -1}}; len(stack) > 0; {
		at := stack[len(stack)-1]
		stack = stack[:len(stack)-1]
		if at.node >= 0 {
			listed = append(listed, Supernode{slices.Clip(t[at.node].Pivots), t[at.node].Rest, at.parent})
		}
		for _, c := range children[at.node+1] {
			stack = append(stack, visit{c, len(listed) - 1})
		}
	}
	slices.Reverse(listed)
	for i := range listed {
		if listed[i].Parent >= 0 {
			listed[i].Parent = len(listed) - 1 - listed[i].Parent
		}
	}
	return listed
}
