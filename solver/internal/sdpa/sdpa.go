// Package sdpa reads linear semidefinite programs in the sparse format of SDPA:
//
//	minimize c'x   subject to   sum_k x_k F_k - F_0 psd.
package sdpa

import (
	"math"
	"slices"

	"github.com/conesweep/conesweep/solver"
	"github.com/conesweep/conesweep/solver/internal/program"
	"github.com/conesweep/conesweep/solver/matrix"
)

// The limits of a file. They are checked before anything of that size is allocated.
const (
	maxVariables = 50_000
	maxBlocks    = 1_000_000
	maxValues    = 50_000_000 // of the matrix: the squared orders of full blocks and the orders of diagonal ones
)

// Parse reads a file's text; name is for messages.
func Parse(name string, text []byte) (solver.Problem, error) {
	l := &lines{name: name, rest: string(text)}
	variables, err := readCount(l, "the number of variables", maxVariables)
	if err != nil {
		return nil, err
	}
	layout, err := readLayout(l)
	if err != nil {
		return nil, err
	}
	cost, err := l.header("the cost vector", variables)
	if err != nil {
		return nil, err
	}
	entries, err := readEntries(l, variables, layout)
	if err != nil {
		return nil, err
	}
	p := program.NewConic(solver.Structure{
		Variables: variables, Layout: layout, Names: []solver.Name{{Name: "x", Rows: variables, Cols: 1}},
	})
	copy(p.Linear.Gradient, cost)
	for _, e := range entries {
		switch {
		case e.value == 0:
		case e.matrix == 0:
			p.Constant.Matrix.Block[e.block].Add(e.row, e.col, -e.value)
		default:
			p.Linear.Operator.Add(e.matrix-1, e.block, e.row, e.col, e.value)
		}
	}
	return p, nil
}

func readCount(l *lines, what string, limit int) (int, error) {
	numbers, err := l.header(what, 1)
	if err != nil {
		return 0, err
	}
	if v := numbers[0]; v < 1 || v > float64(limit) || v != math.Trunc(v) {
		return 0, l.errorf("%s must be an integer from 1 to the limit of %d, not %g", what, limit, v)
	}
	return int(numbers[0]), nil
}

func readLayout(l *lines) (matrix.Layout, error) {
	blocks, err := readCount(l, "the number of blocks", maxBlocks)
	if err != nil {
		return nil, err
	}
	sizes, err := l.header("the block sizes", blocks)
	if err != nil {
		return nil, err
	}
	layout, values := make(matrix.Layout, blocks), 0.0
	for b, size := range sizes {
		if size == 0 || size != math.Trunc(size) {
			return nil, l.errorf("the size of block %d must be a nonzero integer, not %g", b+1, size)
		}
		if values += max(-size, size*math.Abs(size)); values > maxValues {
			return nil, l.errorf("with block %d, of size %.0f, the matrix passes the limit of %d entries", b+1, size, maxValues)
		}
		layout[b] = matrix.Shape{Order: int(math.Abs(size)), Diagonal: size <= 1}
	}
	return layout, nil
}

// entry is a line "matrix block row col value", with all but the matrix counted from 0, and row <= col.
type entry struct {
	matrix, block, row, col int
	value                   float64
	line                    int
}

func comparePlaces(a, b entry) int {
	switch {
	case a.matrix != b.matrix:
		return a.matrix - b.matrix
	case a.block != b.block:
		return a.block - b.block
	case a.row != b.row:
		return a.row - b.row
	}
	return a.col - b.col
}

// readEntries returns the entries sorted by place, so that their order in the file does not matter.
func readEntries(l *lines, variables int, layout matrix.Layout) ([]entry, error) {
	var entries []entry
	for l.next() {
		e, err := readEntry(l, variables, layout)
		if err != nil {
			return nil, err
		}
		entries = append(entries, e)
	}
	if len(entries) == 0 {
		return nil, l.errorf("the file ends before its first matrix entry")
	}
	if !slices.IsSortedFunc(entries, comparePlaces) {
		slices.SortStableFunc(entries, comparePlaces)
	}
	for i, e := range entries[1:] {
		if first := entries[i]; comparePlaces(first, e) == 0 {
			l.number = e.line
			return nil, l.errorf("entry (%d, %d) of block %d of matrix %d is given twice, on line %d and line %d; "+
				"solvers disagree on whether to add or replace, so keep one", e.row+1, e.col+1, e.block+1, e.matrix, first.line, e.line)
		}
	}
	return entries, nil
}

func readEntry(l *lines, variables int, layout matrix.Layout) (entry, error) {
	if len(l.fields) != 5 {
		return entry{}, l.errorf("an entry is five numbers (matrix, block, row, column, value), but this line has %d; "+
			"check the header's counts, and that the format is sparse", len(l.fields))
	}
	var err error
	index := func(field int, what string, low, high int) int {
		v, ok := parseNumber(l.fields[field])
		if err == nil && (!ok || v < float64(low) || v > float64(high) || v != math.Trunc(v)) {
			err = l.errorf("the %s must be an integer from %d to %d, not %q", what, low, high, l.fields[field])
		}
		if err != nil {
			return low
		}
		return int(v)
	}
	e := entry{matrix: index(0, "matrix number", 0, variables), block: index(1, "block number", 1, len(layout)) - 1, line: l.number}
	shape := layout[e.block]
	row, col := index(2, "row", 1, shape.Order)-1, index(3, "column", 1, shape.Order)-1
	value, ok := parseNumber(l.fields[4])
	switch {
	case err != nil:
		return e, err
	case !ok:
		return e, l.errorf("the value %q is not a finite number", l.fields[4])
	case shape.Diagonal && row != col:
		return e, l.errorf("block %d is diagonal, so it has no entry (%d, %d)", e.block+1, row+1, col+1)
	}
	e.row, e.col, e.value = min(row, col), max(row, col), value
	return e, nil
}
