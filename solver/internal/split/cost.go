package split

import (
	"github.com/conesweep/conesweep/solver/internal/linalg/sparse"
)

// This file predicts the time of an interior-point iteration. Only ratios of the predictions matter.

// The times are in nanoseconds on one core.
const (
	perBlock, perSquare, perCube = 3000, 80, 0.35 // the work on a block, by its order
	perPair                      = 2.5            // two terms meet in the Schur matrix
	perEntry                     = 4              // an entry of that is cleared, moved and used in solves
	perOperation                 = 0.035          // in a product or a factorization
)

// load describes a piece.
type load struct {
	pivots, shared  float64 // its rows that its parent lacks, and has
	below           float64 // the new variables that it shares with its children
	local, spanning float64 // its original variables that no other piece of the block has, and the others
	terms           float64 // of those variables
}

// join returns the load of a piece with its child.
func (l load) join(child load) load {
	return load{
		pivots: l.pivots + child.pivots, shared: l.shared, below: l.below + child.below - triangle(child.shared),
		local: l.local + child.local, spanning: max(l.spanning, child.spanning), terms: l.terms + child.terms,
	}
}

func (l load) cost() float64 {
	above, own := triangle(l.shared), l.local+l.spanning
	return blockCost(l.pivots+l.shared, above+l.below, own, l.terms) + eliminationCost(l.below+l.local, above+l.spanning)
}

func triangle(order float64) float64 { return order * (order + 1) / 2 }

// blockCost is for a block with some variables of one term each, and others that have so many terms together.
func blockCost(order, singles, others, terms float64) float64 {
	met := terms/2 + singles // by each of those terms
	byPairs, byProducts := perPair*terms*met, others*(24*perOperation*order*order+met)
	variables := singles + others
	return perBlock + perSquare*order*order + perCube*order*order*order +
		perPair*singles*singles/2 + min(byPairs, byProducts) + perEntry*variables*variables/2
}

// eliminationCost is for some rows of the Schur matrix, which are joined to each other and to so many more.
func eliminationCost(pivots, rest float64) float64 {
	return perOperation * (pivots*pivots*pivots/3 + pivots*rest*(pivots+rest))
}

// predict returns the cost of a problem.
func predict(l *Linear) (cost float64) {
	var graph sparse.Cliques
	counts := make([]float64, len(l.Cost)) // of each variable's terms in a block
	var variables []int32
	for b, terms := range l.Operator.Terms {
		shape := l.Operator.Layout[b]
		if shape.Diagonal {
			before := make([]int32, shape.Order) // one more than a variable of the row
			for _, t := range terms {
				if other := before[t.Row] - 1; other >= 0 && other != t.Variable {
					graph.Add(other, t.Variable)
				}
				before[t.Row] = t.Variable + 1
			}
			cost += perSquare * float64(shape.Order)
			continue
		}
		variables = variables[:0]
		for _, t := range terms {
			if counts[t.Variable] == 0 {
				variables = append(variables, t.Variable)
			}
			counts[t.Variable]++
		}
		singles := 0.0
		for _, k := range variables {
			if counts[k] == 1 {
				singles++
			}
			counts[k] = 0
		}
		graph.Add(variables...)
		cost += blockCost(float64(shape.Order), singles, float64(len(variables))-singles, float64(len(terms))-singles)
	}
	for _, e := range l.Jacobian.Entries {
		graph.Add(e.Col, int32(len(l.Cost))+e.Row)
	}
	for _, node := range sparse.Eliminate(len(l.Cost)+len(l.Equalities), &graph) {
		cost += eliminationCost(float64(len(node.Pivots)), float64(len(node.Rest)))
	}
	return cost
}
