// Package sdpa reads linear semidefinite programs in the sparse format of SDPA:
//
//	minimize c'x   subject to   sum_k x_k F_k - F_0 psd.
package sdpa

import (
	"math"

	"github.com/conesweep/conesweep/solver"
	"github.com/conesweep/conesweep/solver/internal/program"
	"github.com/conesweep/conesweep/solver/internal/split"
	"github.com/conesweep/conesweep/solver/matrix"
)

// The limits of a file. They are checked before anything of that size is allocated.
const (
	maxVariables = 50_000
	maxBlocks    = 1_000_000
	maxValues    = split.MaxWhole // of the matrix: the squared orders of full blocks and the orders of diagonal ones
	maxOrder     = 200_000        // of a matrix that has more values, and is sparse enough to be split
)

// Memory estimates from a file's header and its number of lines the bytes that [Parse] takes, and the
// problem's sizes. Both are zero if the header is faulty.
func Memory(text []byte) (int64, solver.Structure) {
	const bytesPerEntry, bytesPerBlock = 80, 160
	l := newLines("", text)
	variables, layout, err := readSizes(l)
	if err != nil {
		return 0, solver.Structure{}
	}
	s := solver.Structure{Variables: variables, Layout: layout, Affine: true, Quadratic: true, Terms: l.mostEntries()}
	return bytesPerBlock*int64(len(layout)) + bytesPerEntry*int64(s.Terms), s
}

// Parse reads a file's text; name is for messages.
func Parse(name string, text []byte) (solver.Problem, error) {
	l := newLines(name, text)
	variables, layout, err := readSizes(l)
	if err != nil {
		return nil, err
	}
	sizesLine := l.number
	cost, err := l.header("the cost vector", variables)
	if err != nil {
		return nil, err
	}
	entries, err := readEntries(l, variables, layout)
	if err != nil {
		return nil, err
	}
	data := &split.Linear{Cost: cost, Jacobian: new(matrix.Sparse), Constant: matrix.NewOperator(layout), Operator: matrix.NewOperator(layout)}
	entries.addTo(data.Operator, data.Constant)
	if layout.Size() > maxValues {
		if _, err := split.New(data); err != nil {
			l.number = sizesLine
			return nil, l.errorf("the matrix passes the limit of %d entries, and cannot be split into smaller blocks: %v", maxValues, err)
		}
	}
	return program.NewLinear(data, []solver.Name{{Name: "x", Rows: variables, Cols: 1}}), nil
}

func readSizes(l *lines) (variables int, layout matrix.Layout, err error) {
	variables, err = readCount(l, "the number of variables", maxVariables)
	if err != nil {
		return 0, nil, err
	}
	layout, err = readLayout(l)
	return variables, layout, err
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
	layout, values, order := make(matrix.Layout, blocks), 0.0, 0.0
	for b, size := range sizes {
		if size == 0 || size != math.Trunc(size) {
			return nil, l.errorf("the size of block %d must be a nonzero integer, not %g", b+1, size)
		}
		values, order = values+max(-size, size*math.Abs(size)), order+math.Abs(size)
		if values > maxValues && order > maxOrder {
			return nil, l.errorf("with block %d, of size %.0f, the matrix passes the limit of %d entries, and that of order %d for a sparse one",
				b+1, size, maxValues, maxOrder)
		}
		layout[b] = matrix.Shape{Order: int(math.Abs(size)), Diagonal: size <= 1}
	}
	return layout, nil
}
