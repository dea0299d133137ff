// Package sparse holds symmetric matrices that may be sparse, and factors them: it orders the unknowns by
// minimum degree, and eliminates them in groups (supernodes) with the dense kernels. Where that would not pay,
// it uses package dense. Each such choice depends on the matrix's pattern alone, and never on earlier
// matrices, so a resumed run makes the same ones.
package sparse

import (
	"math"

	"github.com/conesweep/conesweep/solver/internal/linalg/dense"
	"github.com/conesweep/conesweep/solver/internal/room"
	"github.com/conesweep/conesweep/solver/matrix"
)

// Small is the order up to which a matrix is always held densely.
const Small = 128

// Matrix is a symmetric matrix that is built as a sum. It keeps the parts of the sum apart until they would take
// more room than a dense matrix, or until Dense is called.
type Matrix struct {
	n       int
	isDense bool
	lower   []float64 // by rows; the strict upper triangle is unspecified

	diagonal []float64
	entries  []matrix.Entry // below the diagonal
	cliques  Cliques
	values   []float64     // for each clique, a square whose lower triangle counts
	long     matrix.Sparse // R, of a part R'R whose rows are too long to be cliques
	longRows int
}

// New returns the zero matrix of an order.
func New(n int) *Matrix {
	m := &Matrix{n: n}
	if n > Small {
		m.diagonal = make([]float64, n)
	}
	m.Reset()
	return m
}

// Order is the number of rows.
func (m *Matrix) Order() int { return m.n }

// IsDense reports whether the matrix is held densely.
func (m *Matrix) IsDense() bool { return m.isDense }

// Reset makes the matrix zero and keeps its storage.
func (m *Matrix) Reset() {
	m.isDense = false
	clear(m.diagonal)
	m.dropParts()
	if m.n <= Small {
		m.Dense()
	}
}

func (m *Matrix) dropParts() {
	m.entries, m.values, m.longRows = m.entries[:0], m.values[:0], 0
	m.cliques.Reset()
	m.long.Reset()
}

// Dense returns the lower triangle, by rows of the matrix's order, for the caller to read or change.
func (m *Matrix) Dense() []float64 {
	n := m.n
	if !m.isDense {
		m.isDense = true
		if m.lower == nil {
			m.lower = room.Floats(work, n*n)
		} else if n <= Small {
			clear(m.lower)
		} else {
			for i := range n {
				clear(m.lower[i*n:][:i+1])
			}
		}
		for i, v := range m.diagonal {
			m.lower[i*n+i] = v
		}
	}
	if len(m.values) > 0 || len(m.entries) > 0 || m.longRows > 0 {
		m.eachTerm(func(row, col int32, v float64) { m.lower[int(row)*n+int(col)] += v })
		m.dropParts()
	}
	return m.lower
}

// work is what needs the memory, in a message.
const work = "the matrix of a Newton system"

// Full is Dense with both triangles. Changes to the upper one are lost.
func (m *Matrix) Full() []float64 {
	dense.Mirror(m.Dense(), m.n)
	return m.lower
}

// eachTerm visits the lower triangles of the entries, the cliques and the long rows' products.
func (m *Matrix) eachTerm(visit func(row, col int32, v float64)) {
	for _, e := range m.entries {
		visit(e.Row, e.Col, e.Value)
	}
	m.eachClique(func(members []int32, values []float64) {
		for i, row := range members {
			for j, v := range values[i*len(members):][:i+1] {
				visit(row, members[j], v)
			}
		}
	})
	first := 0
	for i, e := range m.long.Entries {
		if e.Row != m.long.Entries[first].Row {
			first = i
		}
		for _, other := range m.long.Entries[first : i+1] {
			visit(e.Col, other.Col, e.Value*other.Value)
		}
	}
}

func (m *Matrix) eachClique(visit func(members []int32, values []float64)) {
	rest := m.values
	for c := range m.cliques.Len() {
		members := m.cliques.At(c)
		visit(members, rest[:len(members)*len(members)])
		rest = rest[len(members)*len(members):]
	}
}

// AddAt adds v to entry (i, j) and to its mirror image.
func (m *Matrix) AddAt(i, j int, v float64) {
	switch {
	case m.isDense:
		m.lower[max(i, j)*m.n+min(i, j)] += v
	case i == j:
		m.diagonal[i] += v
	default:
		m.entries = append(m.entries, matrix.Entry{Row: int32(max(i, j)), Col: int32(min(i, j)), Value: v})
		if len(m.entries) > m.n*m.n/16 {
			m.Dense()
		}
	}
}

// AddEntries adds a matrix of this order, or of a lower one to the leading rows.
func (m *Matrix) AddEntries(s *matrix.Symmetric) {
	for _, e := range s.Entries {
		m.AddAt(int(e.Row), int(e.Col), e.Value)
	}
}

// Shift adds a multiple of the identity.
func (m *Matrix) Shift(by float64) {
	for i := range m.n {
		m.AddAt(i, i, by)
	}
}

// AddClique adds a part on some rows and columns, which must be in ascending order. It returns that part as a
// square of zeros, whose lower triangle the caller fills before it next uses the matrix.
func (m *Matrix) AddClique(members []int32) []float64 {
	size := len(members) * len(members)
	if m.isDense || len(m.values)+size > m.n*m.n {
		m.Dense()
	}
	m.cliques.Add(members...)
	if len(m.values)+size > cap(m.values) {
		room.Must(work, 12*int64(len(m.values)+size))
	}
	m.values = append(m.values, make([]float64, size)...)
	return m.values[len(m.values)-size:]
}

// AddLongRow adds weight r r' without forming it. The terms give r, in the ascending order of their variables.
// The weight must not be negative.
func (m *Matrix) AddLongRow(weight float64, terms []matrix.Term) {
	root := math.Sqrt(weight)
	for _, t := range terms {
		m.long.Add(m.longRows, int(t.Variable), root*t.Value)
	}
	m.longRows++
}

// Set copies a matrix of this order, or of a lower one to the leading rows. nil stands for zero.
func (m *Matrix) Set(from *Matrix) {
	m.Reset()
	if from != nil {
		m.Add(1, from)
	}
}

// Add adds a multiple, which must not be negative, of a matrix of this order or of a lower one.
func (m *Matrix) Add(times float64, other *Matrix) {
	if other.isDense {
		m.addDense(times, other.Dense(), other.n)
		return
	}
	for i, v := range other.diagonal {
		m.AddAt(i, i, times*v)
	}
	for _, e := range other.entries {
		m.AddAt(int(e.Row), int(e.Col), times*e.Value)
	}
	other.eachClique(func(members []int32, values []float64) { dense.Axpy(times, values, m.AddClique(members)) })
	for _, e := range other.long.Entries {
		m.long.Add(m.longRows+int(e.Row), int(e.Col), math.Sqrt(times)*e.Value)
	}
	m.longRows += other.longRows
}

func (m *Matrix) addDense(times float64, lower []float64, n int) {
	var target []float64
	stride := m.n
	if m.isDense || 4*n > 3*m.n {
		target = m.Dense()
	} else {
		members := make([]int32, n)
		for i := range members {
			members[i] = int32(i)
		}
		target, stride = m.AddClique(members), n
	}
	for i := range n {
		dense.Axpy(times, lower[i*n:][:i+1], target[i*stride:])
	}
}
