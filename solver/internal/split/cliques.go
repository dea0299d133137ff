package split

import (
	"fmt"
	"slices"

	"github.com/conesweep/conesweep/solver/internal/linalg/chordal"
	"github.com/conesweep/conesweep/solver/internal/linalg/sparse"
	"github.com/conesweep/conesweep/solver/matrix"
)

// This file chooses the cliques of one block.

// findCliques returns the clique trees of the least predicted cost, unless the block is better left whole.
// They cover the variables' terms and some others.
func findCliques(order int, others, terms []matrix.Term) ([]chordal.Clique, error) {
	neighbours, hasDiagonal := listNeighbours(order, others, terms)
	if row := slices.Index(hasDiagonal, false); row >= 0 {
		// Such a block has no interior, and presolve must see it whole.
		return nil, fmt.Errorf("the diagonal entry of row %d is always zero", row+1)
	}
	graph := graphOf(neighbours)
	if graph.Len() == 1 && len(graph.At(0)) == order {
		return nil, errNoGain
	}
	tree := merge(sparse.Eliminate(order, graph), order, terms)
	if len(tree) == 1 {
		return nil, errNoGain
	}
	return cliquesOf(tree), nil
}

// listNeighbours returns for each row the columns before the diagonal in which it has an entry.
func listNeighbours(order int, lists ...[]matrix.Term) (neighbours [][]int32, hasDiagonal []bool) {
	counts, total := make([]int, order), 0
	for _, terms := range lists {
		total += len(terms)
		for _, t := range terms {
			counts[t.Row]++
		}
	}
	neighbours, hasDiagonal = make([][]int32, order), make([]bool, order)
	rest := make([]int32, total)
	for i, count := range counts {
		neighbours[i], rest = rest[:0:count], rest[count:]
	}
	for _, terms := range lists {
		for _, t := range terms {
			switch {
			case t.Value == 0:
			case t.Row == t.Col:
				hasDiagonal[t.Row] = true
			default:
				neighbours[t.Row] = append(neighbours[t.Row], t.Col)
			}
		}
	}
	seenIn := make([]int, order) // the last row that had the column; none has it in row 0
	for i, cols := range neighbours {
		kept := cols[:0]
		for _, j := range cols {
			if seenIn[j] != i {
				seenIn[j], kept = i, append(kept, j)
			}
		}
		neighbours[i] = kept
	}
	return neighbours, hasDiagonal
}

// graphOf returns the edges, but for a connected part that is dense one clique, which saves ordering it.
func graphOf(neighbours [][]int32) *sparse.Cliques {
	const denseShare = 0.25 // of the entries
	part := connectedParts(neighbours)
	members, edges := make([][]int32, len(part)), make([]float64, len(part))
	for i, p := range part {
		members[p], edges[p] = append(members[p], int32(i)), edges[p]+float64(len(neighbours[i]))
	}
	graph := new(sparse.Cliques)
	for p, rows := range members {
		if n := float64(len(rows)); n > 1 && 2*edges[p] >= denseShare*n*n {
			graph.Add(rows...)
			continue
		}
		for _, i := range rows {
			for _, j := range neighbours[i] {
				graph.Add(i, j)
			}
		}
	}
	return graph
}

// connectedParts names the part of each row by its first row.
func connectedParts(neighbours [][]int32) []int32 {
	part := make([]int32, len(neighbours))
	find := func(i int32) int32 {
		for part[i] != i {
			part[i] = part[part[i]]
			i = part[i]
		}
		return i
	}
	for i, cols := range neighbours {
		own := int32(i)
		part[i] = own
		for _, j := range cols {
			other := find(j)
			part[max(own, other)], own = min(own, other), min(own, other)
		}
	}
	for i := range part {
		part[i] = find(int32(i))
	}
	return part
}

func cliquesOf(tree sparse.Tree) []chordal.Clique {
	cliques := make([]chordal.Clique, len(tree))
	for k, node := range tree {
		cliques[k] = chordal.Clique{Rows: slices.Concat(node.Pivots, node.Rest), Parent: node.Parent}
		slices.Sort(cliques[k].Rows)
	}
	return cliques
}

// merge joins cliques to their parents where that lowers the predicted cost. It goes round with a growing
// bound on their size, since otherwise one clique would swallow a whole chain of tiny ones.
func merge(tree sparse.Tree, order int, terms []matrix.Term) sparse.Tree {
	loads := make([]load, order) // of each node, at its first pivot
	for k, own := range loadsOf(tree, order, terms) {
		loads[tree[k].Pivots[0]] = own
	}
	for bound, held := 2, true; held; bound += (bound + 2) / 3 {
		held = false
		tree = tree.Merge(func(child, parent sparse.Supernode) bool {
			a, b := &loads[child.Pivots[0]], &loads[parent.Pivots[0]]
			joined := b.join(*a)
			if joined.cost() > a.cost()+b.cost() {
				return false
			}
			if len(child.Pivots)+len(parent.Pivots) > bound {
				held = true
				return false
			}
			*a, *b = joined, joined
			return true
		})
	}
	// A tree whose every join is a loss may still cost more than all of it joined.
	joined, apart, root := make([]load, len(tree)), make([]float64, len(tree)), make([]int, len(tree))
	for k := len(tree) - 1; k >= 0; k-- {
		own := loads[tree[k].Pivots[0]]
		if parent := tree[k].Parent; parent < 0 {
			root[k], joined[k] = k, own
		} else {
			root[k] = root[parent]
			joined[root[k]] = joined[root[k]].join(own)
		}
		apart[root[k]] += own.cost()
	}
	whole := make([]bool, order)
	for k, node := range tree {
		whole[node.Pivots[0]] = joined[root[k]].cost() < apart[root[k]]
	}
	return tree.Merge(func(child, _ sparse.Supernode) bool { return whole[child.Pivots[0]] })
}

// loadsOf returns the load of each node of a tree.
func loadsOf(tree sparse.Tree, order int, terms []matrix.Term) []load {
	loads := make([]load, len(tree))
	for k, node := range tree {
		loads[k].pivots, loads[k].shared = float64(len(node.Pivots)), float64(len(node.Rest))
		if node.Parent >= 0 {
			loads[node.Parent].below += triangle(loads[k].shared)
		}
	}
	var variable int32
	var met []int // the nodes that have it
	count := func() {
		if len(met) == 1 {
			loads[met[0]].local++
			return
		}
		for _, k := range met {
			loads[k].spanning++
		}
	}
	assign(cliquesOf(tree), order, terms, func(k int, t matrix.Term) {
		if t.Variable != variable {
			count()
			variable, met = t.Variable, met[:0]
		}
		if len(met) == 0 || met[len(met)-1] != k {
			met = append(met, k)
		}
		loads[k].terms++
	})
	count()
	return loads
}
