package spectral

import "github.com/conesweep/conesweep/solver/matrix"

// Decomposition keeps the eigenvalues and eigenvectors of a matrix, for several uses.
type Decomposition struct {
	Values  [][]float64   // by block
	Vectors matrix.Blocks // as rows, so not symmetric; unused for a diagonal block
	scratch Workspace
}

// NewDecomposition returns room for the decomposition of matrices of a layout.
func NewDecomposition(layout matrix.Layout) *Decomposition {
	d := &Decomposition{Vectors: matrix.NewBlocks(layout)}
	for _, shape := range layout {
		d.Values = append(d.Values, make([]float64, shape.Order))
	}
	return d
}

// Of decomposes m.
func (d *Decomposition) Of(m matrix.Blocks) {
	for b, block := range m.Block {
		if block.Diagonal {
			copy(d.Values[b], block.Data)
		} else {
			d.scratch.eigen.Decompose(block.Data, block.Order, d.Values[b], d.Vectors.Block[b].Data)
		}
	}
}

// Compose sets dst to the matrix with each eigenvalue replaced by its image under f.
func (d *Decomposition) Compose(dst matrix.Blocks, f func(float64) float64) {
	for b, block := range dst.Block {
		if !block.Diagonal {
			d.scratch.compose(block, d.Values[b], d.Vectors.Block[b].Data, f)
			continue
		}
		for i, v := range d.Values[b] {
			block.Data[i] = f(v)
		}
	}
}

// Sum adds up f over the eigenvalues.
func (d *Decomposition) Sum(f func(float64) float64) float64 {
	sum := 0.0
	for _, values := range d.Values {
		for _, v := range values {
			sum += f(v)
		}
	}
	return sum
}
