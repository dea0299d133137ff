// Package csvmatrix reads a matrix from CSV text as spreadsheets, R, pandas and MATLAB write it, or from
// the cells of a sheet. What could be read in two ways is refused, with the place and the remedy.
package csvmatrix

import (
	"bytes"
	"fmt"
	"math"
)

// maxCells bounds a file's cells, and the entries of its matrix.
const maxCells = 17_000_000

// Matrix is a dense matrix with the labels that its file gives.
type Matrix struct {
	Rows, Cols           int
	Data                 []float64 // row by row
	RowLabels, ColLabels []string  // nil if there are none
}

// Memory estimates the bytes that [Read] and [Table.Matrix] take at their peak.
func Memory(text []byte) int64 {
	const bytesPerCell, bytesPerRow = 36, 80
	sample := text[max(0, len(text)-1<<16):]
	rows := bytes.Count(text, []byte("\n"))
	cells := rows + bytes.Count(text, []byte{byte(findSeparator(sample))})
	if cells > maxCells {
		cells, rows = 0, 0 // Read refuses the file before it splits it
	}
	return 2*int64(len(text)) + bytesPerCell*int64(cells) + bytesPerRow*int64(rows)
}

// GapError is the error of an entry that a file leaves out, or marks as not available.
type GapError struct{ error }

// Size returns the rows and the columns of the table's numbers.
func (t *Table) Size() (rows, cols int) { return len(t.rows), t.cols }

// Matrix returns the table's numbers, all of which must be given.
func (t *Table) Matrix() (*Matrix, error) { return t.matrix(false) }

// matrix returns the table's numbers, with NaN for a gap if gaps are allowed.
func (t *Table) matrix(gaps bool) (*Matrix, error) {
	if err := t.checkDecimalMarks(); err != nil {
		return nil, err
	}
	given := 0
	for _, r := range t.rows {
		given += len(r.cells)
	}
	m := &Matrix{Rows: len(t.rows), Cols: t.cols, Data: make([]float64, 0, given), RowLabels: t.rowLabels, ColLabels: t.colLabels}
	for i, r := range t.rows {
		for j := range t.cols {
			v, ok := parseNumber(r.at(j))
			if !ok && (!gaps || !isGap(r.at(j))) {
				return nil, t.notANumber(i, j, r.at(j))
			} else if !ok {
				v = math.NaN()
			}
			m.Data = append(m.Data, v)
		}
	}
	return m, nil
}

// notANumber returns the error of an entry with such a text.
func (t *Table) notANumber(i, j int, text string) error {
	switch {
	case !isGap(text):
		return t.errorf(i, j, "is %.40q, which is not a number; write it plainly, as in -1234.5", text)
	case text == "":
		return GapError{t.errorf(i, j, "is missing; give every row %d numbers", t.cols)}
	}
	return GapError{t.errorf(i, j, "is %q, which stands for a missing number; fill it in", text)}
}

// describe names entry (i, j), with its labels if it has any.
func (t *Table) describe(i, j int) string {
	label := func(labels []string, k, inFile int) string {
		if labels == nil {
			return fmt.Sprint(inFile + 1)
		}
		return fmt.Sprintf("%d (%.40s)", inFile+1, labels[k])
	}
	column := j
	if t.fileColumns != nil {
		column = t.fileColumns[j]
	}
	return "row " + label(t.rowLabels, i, i) + ", column " + label(t.colLabels, j, column)
}

// errorf returns an error whose subject is entry (i, j).
func (t *Table) errorf(i, j int, format string, args ...any) error {
	place := t.name
	if line := t.rows[i].line; line > 0 {
		place += fmt.Sprint(":", line)
	}
	return fmt.Errorf("%s: %s %s", place, t.describe(i, j), fmt.Sprintf(format, args...))
}
