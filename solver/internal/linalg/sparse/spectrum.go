package sparse

import (
	"github.com/conesweep/conesweep/solver/internal/linalg/spectral"
	"github.com/conesweep/conesweep/solver/internal/room"
	"github.com/conesweep/conesweep/solver/matrix"
)

// Map applies a function to the eigenvalues. It decomposes each connected part of the matrix by itself.
func (m *Matrix) Map(w *spectral.Workspace, f func(float64) float64) {
	if m.isDense {
		full := m.Full()
		w.Map(matrix.Blocks{Data: full, Block: []matrix.Block{{Shape: matrix.Shape{Order: m.n}, Data: full}}}, f)
		return
	}
	parts, partOf, place := m.connectedParts()
	layout := make(matrix.Layout, len(parts))
	for p, members := range parts {
		layout[p] = matrix.Shape{Order: len(members), Diagonal: len(members) == 1}
	}
	room.Must(work, 8*5*int64(layout.Size()))
	blocks := matrix.NewBlocks(layout)
	add := func(row, col int32, v float64) { blocks.Block[partOf[row]].Add(int(place[row]), int(place[col]), v) }
	for i, v := range m.diagonal {
		add(int32(i), int32(i), v)
	}
	m.eachTerm(add)
	w.Map(blocks, f)
	m.Reset()
	for p, members := range parts {
		copy(m.AddClique(members), blocks.Block[p].Data)
	}
}

// connectedParts returns the rows of each part in ascending order, and for each row its part and its place there.
func (m *Matrix) connectedParts() (parts [][]int32, partOf, place []int32) {
	first := make([]int32, m.n) // leads to the first row of the part
	for i := range first {
		first[i] = int32(i)
	}
	find := func(v int32) int32 {
		for first[v] != v {
			first[v], v = first[first[v]], first[v]
		}
		return v
	}
	m.eachTerm(func(row, col int32, _ float64) {
		a, b := find(row), find(col)
		first[max(a, b)] = min(a, b)
	})
	partOf, place = make([]int32, m.n), make([]int32, m.n)
	for v := range int32(m.n) {
		if root := find(v); root == v {
			partOf[v], parts = int32(len(parts)), append(parts, nil)
		} else {
			partOf[v] = partOf[root]
		}
		place[v], parts[partOf[v]] = int32(len(parts[partOf[v]])), append(parts[partOf[v]], v)
	}
	return parts, partOf, place
}
