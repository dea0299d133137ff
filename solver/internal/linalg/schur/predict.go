package schur

import (
	"math"
	"slices"

	"github.com/conesweep/conesweep/solver/internal/linalg/sparse"
	"github.com/conesweep/conesweep/solver/matrix"
)

// Shape is the pattern of a Newton system. The pointers may be nil.
type Shape struct {
	Variables, Equalities int
	Operator              *matrix.Operator
	Hessian               *matrix.Symmetric
	Jacobian              *matrix.Sparse // its rows border the matrix
	Squared               *matrix.Sparse // an R for which R'R is added
}

// Predict returns the cost of factoring a system, sparsely or densely as is cheaper. Its Values include those of the
// matrix. A system whose blocks alone fill more than so many is taken to be dense, without an ordering.
func Predict(s Shape, mostValues float64) (cost sparse.Cost, isSparse bool) {
	n, whole := s.Variables, sparse.DenseCost(s.Variables+s.Equalities)
	whole.Values *= 2
	if n <= sparse.Small {
		return whole, false
	}
	var blocks [][]int32
	var rows []matrix.Term // of all diagonal blocks, and of R
	seenIn, count, values := slices.Repeat([]int{-1}, n), 0, 0.0
	for b := 0; s.Operator != nil && b < len(s.Operator.Terms); b++ {
		var members []int32
		for _, t := range s.Operator.Terms[b] {
			if s.Operator.Layout[b].Diagonal {
				rows = append(rows, matrix.Term{Variable: t.Variable, Row: int32(count) + t.Row, Col: int32(count) + t.Row, Value: 1})
			} else if seenIn[t.Variable] != b {
				seenIn[t.Variable], members = b, append(members, t.Variable)
			}
		}
		if s.Operator.Layout[b].Diagonal {
			count += s.Operator.Layout[b].Order
		}
		blocks, values = append(blocks, members), values+math.Pow(float64(len(members)), 2)
		if 4*len(members) > 3*n || values > min(mostValues, whole.Values/2) {
			return whole, false
		}
	}
	if s.Squared != nil {
		first := int32(count)
		for _, e := range s.Squared.Entries {
			rows, count = append(rows, matrix.Term{Variable: e.Col, Row: first + e.Row, Col: first + e.Row, Value: 1}), max(count, int(first+e.Row)+1)
		}
	}
	a := Assembler{variables: n, blocks: make([]pattern, 1)}
	a.blocks[0].load(matrix.Shape{Order: count, Diagonal: true}, rows, n)
	long := a.longRow(a.blocks[0].parts)
	for _, row := range a.blocks[0].parts {
		if len(row.terms) < long {
			values += math.Pow(float64(len(row.terms)), 2)
		}
	}
	if values > min(mostValues, whole.Values/2) || s.Hessian != nil && len(s.Hessian.Entries) > n*n/16 {
		return whole, false
	}
	sum := sparse.New(n)
	if s.Hessian != nil {
		sum.AddEntries(s.Hessian)
	}
	a.AddDiagonal(sum, 0, make([]float64, count))
	for _, members := range blocks {
		slices.Sort(members)
		sum.AddClique(members)
	}
	var factors sparse.LDL
	if !factors.Pays(sparse.System{M: sum, Jacobian: s.Jacobian, Equalities: s.Equalities}) {
		return whole, false
	}
	return sparse.Cost{Work: factors.Cost().Work, Values: factors.Cost().Values + 2*values}, true
}
