package schur

import (
	"github.com/conesweep/conesweep/solver/internal/linalg/sparse"
	"github.com/conesweep/conesweep/solver/matrix"
)

// Normal adds multiples of J'J for a sparse Jacobian. Its zero value is ready.
type Normal struct {
	assembler Assembler
	terms     []matrix.Term
	weights   []float64
}

// Add adds weight * J'J to m, for a Jacobian of so many rows.
func (g *Normal) Add(m *sparse.Matrix, weight float64, jacobian *matrix.Sparse, rows int) {
	g.weights = grown(g.weights, rows)
	for i := range g.weights {
		g.weights[i] = weight
	}
	g.AddWeighted(m, g.weights, jacobian)
}

// AddWeighted adds J' diag(weights) J.
func (g *Normal) AddWeighted(m *sparse.Matrix, weights []float64, jacobian *matrix.Sparse) {
	g.terms = g.terms[:0]
	for _, e := range jacobian.Entries {
		g.terms = append(g.terms, matrix.Term{Variable: e.Col, Row: e.Row, Col: e.Row, Value: e.Value})
	}
	g.assembler.variables, g.assembler.blocks = m.Order(), grown(g.assembler.blocks, 1)
	g.assembler.blocks[0].load(matrix.Shape{Order: len(weights), Diagonal: true}, g.terms, m.Order())
	g.assembler.AddDiagonal(m, 0, weights)
}
