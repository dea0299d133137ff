package datafile

import (
	"fmt"
	"math"

	"github.com/conesweep/conesweep/solver/families/internal/array"
	"github.com/conesweep/conesweep/solver/families/internal/csvmatrix"
	"github.com/conesweep/conesweep/solver/internal/room"
)

// Item is a variable or a table of a file.
type Item struct {
	Name  string       // for messages, as in plant.mat:B
	Array *array.Array // nil for a table
	table *csvmatrix.Table
}

func (it Item) is(kind array.Kind) bool { return it.Array != nil && it.Array.Kind == kind }

func (it Item) isMatrix() bool {
	return it.Array == nil || (it.Array.IsNumeric() && len(it.Array.Shape) <= 2)
}

// IsList reports whether the item is a cell array, or an array of three dimensions.
func (it Item) IsList() bool {
	return it.is(array.List) || (it.is(array.Dense) && len(it.Array.Shape) == 3)
}

// IsFlat reports whether the item is a vector that is neither a row nor a column.
func (it Item) IsFlat() bool { return it.is(array.Dense) && len(it.Array.Shape) == 1 }

// IsEmpty reports whether the item is a matrix without entries.
func (it Item) IsEmpty() bool {
	rows, cols := it.Size()
	return it.isMatrix() && (rows == 0 || cols == 0)
}

// Size returns the rows and the columns of a matrix.
func (it Item) Size() (rows, cols int) {
	if it.Array == nil {
		return it.table.Size()
	}
	return it.Array.Size()
}

func (it Item) String() string {
	if it.Array == nil {
		return "one table"
	}
	return it.Array.String()
}

// Items returns the items of a list.
func (it Item) Items() ([]Item, error) {
	arrays := it.Array.Items
	if it.is(array.Dense) && len(it.Array.Re) > 0 {
		if it.Array.PageCount() > array.MaxVariables {
			return nil, fmt.Errorf("%s is %s, a list of more than the limit of %d matrices", it.Name, it, array.MaxVariables)
		}
		arrays = it.Array.Pages()
	}
	if len(arrays) == 0 {
		return nil, fmt.Errorf("%s is empty", it.Name)
	}
	items := make([]Item, len(arrays))
	for k, a := range arrays {
		items[k] = Item{Name: fmt.Sprintf("%s{%d}", it.Name, k+1), Array: a}
	}
	return items, nil
}

// CheckMatrix fails unless the item is a matrix with some entries.
func (it Item) CheckMatrix() error {
	switch {
	case it.is(array.Struct) && len(it.Array.Fields) > 0:
		return fmt.Errorf("%s is a struct; name a field, as in %[1]s.%s", it.Name, it.Array.Fields[0].Name)
	case !it.isMatrix():
		return fmt.Errorf("%s is not a matrix, but %s", it.Name, it)
	case it.IsEmpty():
		return fmt.Errorf("%s is empty", it.Name)
	}
	return nil
}

// Complex returns a matrix of at most so many entries, all finite, and its imaginary parts if it has any.
func (it Item) Complex(maxEntries int) (m *csvmatrix.Matrix, imaginary []float64, err error) {
	if err := it.CheckMatrix(); err != nil {
		return nil, nil, err
	}
	if rows, cols := it.Size(); rows*cols > maxEntries {
		return nil, nil, fmt.Errorf("%s: a %d x %d matrix has more than the limit of %d entries", it.Name, rows, cols, maxEntries)
	}
	if it.Array == nil {
		m, err = it.table.Matrix()
		return m, nil, err
	}
	m, imaginary, err = it.spread()
	if err != nil {
		return nil, nil, err
	}
	for _, part := range [][]float64{m.Data, imaginary} {
		for k, v := range part {
			if math.IsNaN(v) || math.IsInf(v, 0) {
				return nil, nil, fmt.Errorf("%s: row %d, column %d is %g, and every entry must be finite", it.Name, k/m.Cols+1, k%m.Cols+1, v)
			}
		}
	}
	return m, imaginary, nil
}

// spread writes an array out, row by row. Imaginary parts that are all zero are dropped.
func (it Item) spread() (m *csvmatrix.Matrix, imaginary []float64, err error) {
	rows, cols := it.Size()
	if err := room.For(it.Name+": filling the matrix", 16*int64(rows*cols)); err != nil {
		return nil, nil, err
	}
	m = &csvmatrix.Matrix{Rows: rows, Cols: cols, Data: make([]float64, rows*cols)}
	if it.Array.IsComplex() {
		imaginary = make([]float64, rows*cols)
	}
	for at, k := range it.Array.Entries() {
		m.Data[at.Row*cols+at.Col] += it.Array.Re[k]
		if imaginary != nil {
			imaginary[at.Row*cols+at.Col] += it.Array.Im[k]
		}
	}
	return m, imaginary, nil
}

// checkReal fails unless the item is a real matrix of at most so many rows and columns.
func (it Item) checkReal(maxOrder int) error {
	if err := it.CheckMatrix(); err != nil {
		return err
	}
	if rows, cols := it.Size(); max(rows, cols) > maxOrder {
		return fmt.Errorf("%s: the matrix is %d x %d, above the limit of %d rows or columns", it.Name, rows, cols, maxOrder)
	}
	if it.Array != nil && it.Array.IsComplex() {
		return fmt.Errorf("%s has complex entries, which only a model can use", it.Name)
	}
	return nil
}

// Real returns a real matrix of at most so many rows and columns, with every entry finite.
func (it Item) Real(maxOrder int) (*csvmatrix.Matrix, error) {
	if err := it.checkReal(maxOrder); err != nil {
		return nil, err
	}
	m, _, err := it.Complex(maxOrder * maxOrder)
	return m, err
}

// Symmetric returns a real matrix of at most some order, as [csvmatrix.Table.Symmetric] does.
func (it Item) Symmetric(maxOrder int, gaps bool) (*csvmatrix.Matrix, error) {
	if err := it.checkReal(maxOrder); err != nil {
		return nil, err
	}
	if it.Array == nil {
		return it.table.Symmetric(gaps)
	}
	if rows, cols := it.Size(); rows != cols {
		return nil, fmt.Errorf("%s: the matrix must be square, but it has %d rows and %d columns", it.Name, rows, cols)
	}
	m, _, err := it.spread()
	if err != nil {
		return nil, err
	}
	return m, csvmatrix.Symmetric(it.Name, m, it.Array.Single, gaps)
}
