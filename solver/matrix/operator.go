package matrix

// Term says that Value times a variable is added to entry (Row, Col) of a block and to its mirror
// image. Row is at least Col.
type Term struct {
	Variable, Row, Col int32
	Value              float64
}

// Operator is the linear map d -> sum_k d_k A_k from vectors to block-diagonal matrices, with sparse
// A_k. It is the derivative of a matrix constraint.
type Operator struct {
	Layout Layout
	Terms  [][]Term // one list a block; terms at the same place add up
}

// NewOperator returns the zero map into the matrices of a layout.
func NewOperator(layout Layout) *Operator {
	return &Operator{Layout: layout, Terms: make([][]Term, len(layout))}
}

// Reset makes the map zero and keeps its storage.
func (a *Operator) Reset() {
	for b := range a.Terms {
		a.Terms[b] = a.Terms[b][:0]
	}
}

// Add adds v to entry (i, j), and to its mirror image, of the given block of A_variable.
func (a *Operator) Add(variable, block, i, j int, v float64) {
	a.Layout[block].mustHold(i, j)
	a.Terms[block] = append(a.Terms[block], Term{int32(variable), int32(max(i, j)), int32(min(i, j)), v})
}

// Apply adds scale * sum_k d_k A_k to dst.
func (a *Operator) Apply(dst Blocks, scale float64, d []float64) {
	for b, terms := range a.Terms {
		data, n := dst.Block[b].Data, a.Layout[b].Order
		if a.Layout[b].Diagonal {
			for _, t := range terms {
				data[t.Row] += scale * t.Value * d[t.Variable]
			}
			continue
		}
		for _, t := range terms {
			v := scale * t.Value * d[t.Variable]
			data[int(t.Row)*n+int(t.Col)] += v
			if t.Row != t.Col {
				data[int(t.Col)*n+int(t.Row)] += v
			}
		}
	}
}

// Adjoint adds scale * <A_k, Z> to each dst[k].
func (a *Operator) Adjoint(dst []float64, scale float64, z Blocks) {
	for b, terms := range a.Terms {
		data, n := z.Block[b].Data, a.Layout[b].Order
		if a.Layout[b].Diagonal {
			n = 0
		}
		for _, t := range terms {
			v := scale * t.Value * data[int(t.Row)*n+int(t.Col)]
			if t.Row != t.Col {
				v *= 2
			}
			dst[t.Variable] += v
		}
	}
}
