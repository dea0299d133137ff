package csvmatrix

import (
	"fmt"
	"math"

	"github.com/conesweep/conesweep/solver/internal/room"
)

// Symmetric returns the table as a symmetric matrix, of which one triangle may be left empty. Mirror
// entries that differ only by rounding are averaged. Labels on either side stand for both, and the
// columns are put in the order of the rows. With gaps, an entry that neither triangle gives is NaN.
func (t *Table) Symmetric(gaps bool) (*Matrix, error) {
	if t.isSheet && t.cols > 1 && len(t.rows) == t.cols+1 && t.rowLabels == nil && t.rows[0].cells[0] == "0" && countsUp(t.rows[0].cells) {
		t.rows = t.rows[1:] // the header of pandas
	}
	if len(t.rows) != t.cols {
		if _, err := t.matrix(gaps); err != nil {
			return nil, err
		}
		return nil, fmt.Errorf("%s: the matrix must be square, but it has %d rows and %d columns; "+
			"if numbers serve as labels, give them on both sides and leave the corner cell empty", t.name, len(t.rows), t.cols)
	}
	if err := room.For(t.name+": filling the matrix", 32*int64(t.cols)*int64(t.cols)); err != nil {
		return nil, err
	}
	if err := t.alignColumns(); err != nil {
		return nil, err
	}
	if !gaps {
		t.fillTriangle()
	}
	m, err := t.matrix(gaps)
	if err != nil {
		return nil, err
	}
	if m.RowLabels == nil || (m.ColLabels != nil && countsUp(m.RowLabels)) {
		m.RowLabels = m.ColLabels
	}
	m.ColLabels = m.RowLabels
	return m, t.symmetrize(m)
}

// Symmetric is [Table.Symmetric] for a square matrix without labels, in which NaN is a gap. It changes m.
func Symmetric(name string, m *Matrix, singlePrecision, gaps bool) error {
	t := &Table{name: name, rows: make([]row, m.Rows), cols: m.Cols, isSingle: singlePrecision}
	for k, v := range m.Data {
		if math.IsInf(v, 0) || math.IsNaN(v) && !gaps {
			return t.notANumber(k/m.Cols, k%m.Cols, fmt.Sprint(v))
		}
	}
	return t.symmetrize(m)
}

// text returns an entry as the file has it.
func (t *Table) text(m *Matrix, i, j int) string {
	if t.rows[i].cells == nil {
		return fmt.Sprint(m.Data[i*m.Cols+j])
	}
	return t.rows[i].at(j)
}

// fillTriangle mirrors a square table that is empty on one side of its diagonal.
func (t *Table) fillTriangle() {
	var lower, upper bool
	for i := 0; i < len(t.rows) && (!lower || !upper); i++ {
		for j, text := range t.rows[i].cells {
			lower, upper = lower || (j < i && text != ""), upper || (j > i && text != "")
		}
	}
	if lower == upper {
		return
	}
	for i := range t.rows {
		t.rows[i].cells = append(t.rows[i].cells, make([]string, t.cols-len(t.rows[i].cells))...)
	}
	for i, r := range t.rows {
		for j := range r.cells {
			if i == j || (j > i) != lower {
				continue
			}
			// A bad entry is left out, so that it is reported where the file has it.
			r.cells[j] = t.rows[j].at(i)
			if !isNumber(r.cells[j]) {
				r.cells[j] = "0"
			}
		}
	}
}

// alignColumns puts the columns in the order of the rows, by their labels.
func (t *Table) alignColumns() error {
	places, stray := Match(t.rowLabels, t.colLabels)
	switch {
	case stray >= 0 && t.labelsFollow:
		t.rowLabels = nil // they are remarks
	case stray >= 0:
		return fmt.Errorf("%s:%d: the rows and the columns have different labels: %.40q names row %d but no column; make them the same",
			t.name, t.rows[stray].line, t.rowLabels[stray], stray+1)
	case places != nil:
		t.fileColumns, t.colLabels = places, pick(t.colLabels, places)
		for i := range t.rows {
			t.rows[i].cells = pick(t.rows[i].cells, places)
		}
	}
	return nil
}

func pick(cells []string, places []int) []string {
	picked := make([]string, len(places))
	for j, place := range places {
		picked[j] = row{cells: cells}.at(place)
	}
	return picked
}

func (t *Table) symmetrize(m *Matrix) error {
	rounding := 1e-12
	if t.isSingle {
		rounding = 1e-6
	}
	root := func(i int) float64 {
		if v := m.Data[i*m.Cols+i]; !math.IsNaN(v) {
			return math.Sqrt(math.Abs(v))
		}
		return 0
	}
	for i := range m.Rows {
		for j := range i {
			lower, upper := &m.Data[i*m.Cols+j], &m.Data[j*m.Cols+i]
			switch {
			case *lower == *upper:
				continue
			case math.IsNaN(*lower):
				*lower = *upper
			case math.IsNaN(*upper):
			case math.Abs(*lower-*upper) > rounding*max(root(i)*root(j), math.Abs(*lower)):
				mirror := t.describe(j, i)
				if line := t.rows[j].line; line > 0 {
					mirror += fmt.Sprint(" on line ", line)
				}
				return t.errorf(i, j, "is %s, but %s is %s, so the matrix is not symmetric", t.text(m, i, j), mirror, t.text(m, j, i))
			default:
				*lower += (*upper - *lower) / 2
			}
			*upper = *lower
		}
	}
	return nil
}
