package matrix

// Entry is one term of a sparse matrix. Terms at the same place add up.
type Entry struct {
	Row, Col int32
	Value    float64
}

// Sparse is a rectangular matrix, kept as a list of terms.
type Sparse struct {
	Entries []Entry
}

// Reset makes the matrix zero and keeps its storage.
func (s *Sparse) Reset() { s.Entries = s.Entries[:0] }

// Add adds v to entry (i, j).
func (s *Sparse) Add(i, j int, v float64) {
	s.Entries = append(s.Entries, Entry{int32(i), int32(j), v})
}

// Apply adds scale * S x to dst.
func (s *Sparse) Apply(dst []float64, scale float64, x []float64) {
	for _, e := range s.Entries {
		dst[e.Row] += scale * e.Value * x[e.Col]
	}
}

// Adjoint adds scale * S' y to dst.
func (s *Sparse) Adjoint(dst []float64, scale float64, y []float64) {
	for _, e := range s.Entries {
		dst[e.Col] += scale * e.Value * y[e.Row]
	}
}

// AddTo adds the matrix to dst, a dense matrix stored by rows of the given length.
func (s *Sparse) AddTo(dst []float64, cols int) {
	for _, e := range s.Entries {
		dst[int(e.Row)*cols+int(e.Col)] += e.Value
	}
}

// Symmetric is a symmetric matrix, kept as a list of terms of its lower triangle.
type Symmetric struct {
	Entries []Entry
}

// Reset makes the matrix zero and keeps its storage.
func (s *Symmetric) Reset() { s.Entries = s.Entries[:0] }

// Add adds v to entry (i, j) and to its mirror image (j, i).
func (s *Symmetric) Add(i, j int, v float64) {
	s.Entries = append(s.Entries, Entry{int32(max(i, j)), int32(min(i, j)), v})
}

// Apply adds scale * S x to dst.
func (s *Symmetric) Apply(dst []float64, scale float64, x []float64) {
	for _, e := range s.Entries {
		dst[e.Row] += scale * e.Value * x[e.Col]
		if e.Row != e.Col {
			dst[e.Col] += scale * e.Value * x[e.Row]
		}
	}
}

// AddTo adds the matrix to both triangles of dst, a dense matrix of the given order.
func (s *Symmetric) AddTo(dst []float64, order int) {
	full := Block{Shape{Order: order}, dst}
	for _, e := range s.Entries {
		full.Add(int(e.Row), int(e.Col), e.Value)
	}
}
