package csvmatrix

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/conesweep/conesweep/solver/internal/room"
)

// Table is the part of a file that should be numbers, apart from its title and labels.
type Table struct {
	name                 string
	separator            rune
	rows                 []row
	cols                 int
	rowLabels, colLabels []string
	labelsFollow         bool  // the row labels stand after the numbers, and may as well be remarks
	fileColumns          []int // where the file has each column; nil if none has moved
	isSheet              bool
	isSingle             bool // the numbers were stored in single precision
}

// Read finds the table in a text, which is UTF-8 with LF line ends; name is for messages.
func Read(name string, text []byte) (*Table, error) {
	if err := room.For(name+": reading the table", Memory(text)); err != nil {
		return nil, err
	}
	rows, separator, err := splitRows(name, text)
	if err != nil {
		return nil, err
	}
	if !hasNumbers(rows) {
		return nil, fmt.Errorf("%s: the file has no numbers; write a row of the matrix on each line, as in 1,0.5", name)
	}
	return (&Table{name: name, separator: separator, rows: rows}).trimmed()
}

// ErrNoNumbers is the fault of a sheet that is empty, or has only text.
var ErrNoNumbers = errors.New("the sheet has no numbers")

// FromSheet finds the table in the rows of a sheet.
func FromSheet(name string, cells [][]string) (*Table, error) {
	var rows []row
	for i := range cells {
		rows = appendRow(rows, i+1, cells[i])
	}
	if !hasNumbers(rows) {
		return nil, fmt.Errorf("%s: %w", name, ErrNoNumbers)
	}
	return (&Table{name: name, separator: ',', rows: withoutMargin(rows), isSheet: true}).trimmed()
}

func hasNumbers(rows []row) bool {
	return slices.ContainsFunc(rows, func(r row) bool { return slices.ContainsFunc(r.cells, looksNumeric) })
}

// trimmed takes the title, the labels and the remarks out of the rows.
func (t *Table) trimmed() (*Table, error) {
	for len(t.rows) > 1 && t.startsWithTitle() {
		t.rows = t.rows[1:]
	}
	if err := t.takeLabels(); err != nil {
		return nil, err
	}
	if t.cols == 0 {
		return nil, fmt.Errorf("%s:%d: this row has a label but no numbers", t.name, t.rows[0].line)
	}
	if len(t.rows) > maxCells/t.cols {
		return nil, tooLarge(t.name)
	}
	if t.colLabels != nil {
		t.takeRemarks()
	}
	return t, nil
}

func width(rows []row) int {
	widest := 0
	for _, r := range rows {
		widest = max(widest, len(r.cells))
	}
	return widest
}

func isAllText(r row) bool { return count(r.cells, isText) > 0 && count(r.cells, looksNumeric) == 0 }

// startsWithTitle reports whether the first of several rows is a title or a comment.
func (t *Table) startsWithTitle() bool {
	const lookahead = 1000 // rows; enough to know the width, and keeps a file of titles from taking long
	first, next := t.rows[0], t.rows[1]
	cols := width(t.rows[1:min(len(t.rows), lookahead)])
	switch {
	case !isText(first.cells[0]):
		return false
	case len(first.cells) == 1, first.cells[0] == "#" && t.separator == ' ', strings.HasPrefix(first.cells[0], "# "):
		return true
	case t.separator == ' ' && count(first.cells, isText) > 1 && len(first.cells) != cols && len(first.cells) != cols-1:
		return true
	}
	// A title that has the separator in it shows by the header below it.
	return count(first.cells, looksNumeric) <= 1 && len(next.cells) > 1 && isAllText(next)
}

// takeLabels moves the header row and the column of labels out of the rows, if they are there.
func (t *Table) takeLabels() error {
	var header row
	if len(t.rows) > 1 && (isAllText(t.rows[0]) || isNumberedHeader(t.rows[0], t.rows[1:])) {
		header, t.rows = t.rows[0], t.rows[1:]
	}
	t.cols, t.colLabels = width(t.rows), header.cells
	side := firstColumn(t.rows)
	labelled := count(side, isText) == len(side)
	switch cornerless := len(header.cells) == t.cols-1; {
	case header.cells == nil:
	case cornerless && header.cells[0] != "" && (labelled || countsUp(side) || slices.Equal(side, header.cells)):
		labelled = true
	case labelled || header.cells[0] == "" || slices.Equal(side, header.cells[1:]):
		labelled, t.colLabels = true, header.cells[1:]
	}
	if labelled {
		t.rowLabels, t.cols = side, t.cols-1
		for i := range t.rows {
			t.rows[i].cells = t.rows[i].cells[1:]
		}
	}
	if header.cells != nil && len(t.colLabels) < t.cols {
		widest := t.rows[slices.IndexFunc(t.rows, func(r row) bool { return len(r.cells) == t.cols })]
		return fmt.Errorf("%s:%d: this row has %d entries, but the header on line %d labels %d columns",
			t.name, widest.line, t.cols, header.line, len(t.colLabels))
	}
	t.cols = max(t.cols, len(t.colLabels))
	return nil
}

func firstColumn(rows []row) []string {
	column := make([]string, len(rows))
	for i, r := range rows {
		column[i] = r.cells[0]
	}
	return column
}

// isNumberedHeader reports whether a row that has numbers is a header all the same. It takes more than
// an odd corner cell, since a symmetric matrix with a bad first entry has one too.
func isNumberedHeader(first row, below []row) bool {
	side, corner, top := firstColumn(below), first.cells[0], first.cells[1:]
	switch {
	case len(first.cells) == width(below)-1 && slices.Equal(first.cells, side):
		return areLabels(side)
	case corner != "" && !isText(corner):
		return false
	case corner == "" && slices.Equal(top, []string{"0"}): // one column without a name, from pandas
		return count(side, isText) == len(side) || (side[0] == "0" && countsUp(side))
	case slices.Equal(top, side):
		return areLabels(side)
	}
	return corner == "" && areLabels(top) && (count(side, isText) == len(side) || (countsUp(top) && countsUp(side)))
}

// areLabels reports whether the cells are several and distinct, and are words or integers, or else
// numbers that rise beyond 1, as maturities do.
func areLabels(cells []string) bool {
	whole, rising, last := true, true, math.Inf(-1)
	for _, text := range cells {
		if v, ok := parseNumber(text); ok {
			whole, rising, last = whole && !strings.ContainsAny(text, ".,%"), rising && v > last, v
		} else if !isText(text) {
			return false
		}
	}
	return len(cells) > 1 && distinct(cells) && (whole || (rising && last > 1))
}

// countsUp reports whether the cells are 0, 1, 2, ... or 1, 2, 3, ...
func countsUp(cells []string) bool {
	first := 1
	if cells[0] == "0" {
		first = 0
	}
	for i, text := range cells {
		if text != fmt.Sprint(first+i) {
			return false
		}
	}
	return true
}
