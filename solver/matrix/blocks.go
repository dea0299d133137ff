// Package matrix holds the matrices in which problems and methods talk to each other: symmetric
// block-diagonal values, and sparse first and second derivatives. All indices start at 0.
package matrix

// Shape describes one block of a block-diagonal matrix. Scalar inequalities belong in a Diagonal
// block, which stores only its diagonal.
type Shape struct {
	Order    int
	Diagonal bool
}

// Size is the number of values that a block of this shape stores.
func (s Shape) Size() int {
	if s.Diagonal {
		return s.Order
	}
	return s.Order * s.Order
}

// Layout lists the blocks of a block-diagonal matrix.
type Layout []Shape

// Order is the order of the whole matrix.
func (l Layout) Order() int {
	order := 0
	for _, shape := range l {
		order += shape.Order
	}
	return order
}

// Size is the number of values that a matrix of this layout stores.
func (l Layout) Size() int {
	size := 0
	for _, shape := range l {
		size += shape.Size()
	}
	return size
}

// Block is one symmetric block. Data holds both triangles row by row, or just the diagonal.
type Block struct {
	Shape
	Data []float64
}

// At returns entry (i, j).
func (b Block) At(i, j int) float64 {
	switch {
	case !b.Diagonal:
		return b.Data[i*b.Order+j]
	case i == j:
		return b.Data[i]
	}
	return 0
}

// Add adds v to entry (i, j) and to its mirror image (j, i).
func (b Block) Add(i, j int, v float64) {
	b.mustHold(i, j)
	if b.Diagonal {
		b.Data[i] += v
		return
	}
	b.Data[i*b.Order+j] += v
	if i != j {
		b.Data[j*b.Order+i] += v
	}
}

func (s Shape) mustHold(i, j int) {
	if uint(i) >= uint(s.Order) || uint(j) >= uint(s.Order) || (s.Diagonal && i != j) {
		panic("matrix: entry outside its block")
	}
}

// Blocks is a symmetric block-diagonal matrix. The blocks are consecutive views of Data, so sums,
// the trace inner product and the Frobenius norm are those of Data as a vector. A copy of a Blocks
// value shares its storage.
type Blocks struct {
	Data  []float64
	Block []Block
}

// NewBlocks returns the zero matrix of a layout.
func NewBlocks(layout Layout) Blocks {
	m := Blocks{Data: make([]float64, layout.Size()), Block: make([]Block, len(layout))}
	rest := m.Data
	for b, shape := range layout {
		size := shape.Size()
		m.Block[b], rest = Block{shape, rest[:size:size]}, rest[size:]
	}
	return m
}

// Layout returns the shapes of the blocks.
func (m Blocks) Layout() Layout {
	layout := make(Layout, len(m.Block))
	for b, block := range m.Block {
		layout[b] = block.Shape
	}
	return layout
}

// Clone returns a copy with storage of its own.
func (m Blocks) Clone() Blocks {
	clone := NewBlocks(m.Layout())
	copy(clone.Data, m.Data)
	return clone
}

// Shift adds s times the identity.
func (m Blocks) Shift(s float64) {
	for _, block := range m.Block {
		for i := range block.Order {
			block.Add(i, i, s)
		}
	}
}

// Trace returns the sum of the diagonal.
func (m Blocks) Trace() float64 {
	sum := 0.0
	for _, block := range m.Block {
		for i := range block.Order {
			sum += block.At(i, i)
		}
	}
	return sum
}
