// Package table holds tables, and writes them as Markdown, CSV and LaTeX and for
// a terminal. In each, a cell's text stays text.
package table

import (
	"cmp"
	"encoding/csv"
	"io"
	"math"
	"regexp"
	"strconv"
	"strings"

	"github.com/conesweep/conesweep/internal/display"
)

// Table has a cell for each column in each row.
type Table struct {
	Columns []Column
	Rows    [][]Cell
}

// Column is the heading of a column.
type Column struct {
	Group   string // a heading that neighbours share
	Title   string
	Numeric bool
	Prose   bool // its text may wrap
	Command bool // its text is to be pasted into a shell
}

// Name is the whole heading.
func (c Column) Name() string { return strings.TrimSpace(c.Group + " " + c.Title) }

// Texts returns columns of text.
func Texts(titles ...string) (columns []Column) {
	for _, title := range titles {
		columns = append(columns, Column{Title: title})
	}
	return columns
}

// Numbers returns columns of numbers, under a group unless that is empty.
func Numbers(group string, titles ...string) (columns []Column) {
	for _, title := range titles {
		columns = append(columns, Column{Group: group, Title: title, Numeric: true})
	}
	return columns
}

// Group is a heading over some columns.
type Group struct {
	Title      string
	From, Span int
}

// Groups covers the columns, or is nil if none has a group.
func Groups(columns []Column) (groups []Group) {
	for i, column := range columns {
		if i == 0 || column.Group != columns[i-1].Group {
			groups = append(groups, Group{Title: column.Group, From: i})
		}
		groups[len(groups)-1].Span++
	}
	if len(groups) == 1 && groups[0].Title == "" {
		return nil
	}
	return groups
}

// Cell is one field. The zero Cell is empty.
type Cell struct {
	Text   string
	Note   string // a lesser remark, such as an interval
	Link   string // where a click on a page leads
	Choice string // the value of a box to tick beside it
	value  float64
	exact  bool // value is the number that Text rounds
}

// Text returns a cell of text.
func Text(text string) Cell { return Cell{Text: text} }

// Number returns a cell that shows a number as text.
func Number(value float64, text string) Cell { return Cell{Text: text, value: value, exact: true} }

// Count returns a cell with an integer.
func Count(n int) Cell { return Text(strconv.Itoa(n)) }

// To returns the cell with a link.
func (c Cell) To(link string) Cell {
	c.Link = link
	return c
}

// Key is what a cell sorts by, in JavaScript's spelling, unless that is its text.
func (c Cell) Key() string {
	if _, err := strconv.ParseFloat(c.Text, 64); !c.exact || err == nil && !math.IsInf(c.value, 0) {
		return ""
	}
	return spell(c.value, 6)
}

// spell writes a number so that no spreadsheet takes it for a formula, as it would +Inf.
func spell(v float64, digits int) string {
	if math.IsInf(v, 1) {
		return "Infinity"
	}
	return strconv.FormatFloat(v, 'g', digits, 64)
}

// AddLinked appends a row in which the cells without a link of their own get one.
func (t *Table) AddLinked(link string, cells ...Cell) {
	for i := range cells {
		cells[i].Link = cmp.Or(cells[i].Link, link)
	}
	t.Add(cells...)
}

// Add appends a row.
func (t *Table) Add(cells ...Cell) { t.Rows = append(t.Rows, cells) }

// CSV writes numbers with every digit.
func (t *Table) CSV(w io.Writer) error {
	out := csv.NewWriter(w)
	record := make([]string, len(t.Columns))
	for i, column := range t.Columns {
		record[i] = strings.NewReplacer(" ", "_", "n/a", "not_applicable").Replace(column.Name())
	}
	_ = out.Write(record) // Error reports it
	for _, row := range t.Rows {
		for i, cell := range row {
			if cell.exact {
				cell.Text = spell(cell.value, -1)
			}
			record[i] = display.Inert(cell.Text)
		}
		_ = out.Write(record)
	}
	out.Flush()
	return out.Error()
}

// Terminal writes aligned columns.
func (t *Table) Terminal(w io.Writer) error {
	columns := make([]display.Column, len(t.Columns))
	for i, column := range t.Columns {
		columns[i] = display.Column{Title: column.Name(), Right: column.Numeric}
	}
	out := display.NewTable(w, columns...)
	for _, row := range t.Rows {
		out.Row(texts(row, func(text string) string { return text })...)
	}
	return out.Flush()
}

func texts(row []Cell, escape func(string) string) []string {
	fields := make([]string, len(row))
	for i, cell := range row {
		fields[i] = escape(cell.Text)
		if cell.Note != "" {
			fields[i] += " (" + escape(cell.Note) + ")"
		}
	}
	return fields
}

// markup finds what Markdown or GitHub would act on, the beginnings of bare links among it.
var markup = regexp.MustCompile("[\\\\`*_\\[\\]<>|~&$#!@:]|(?i:www)\\.")

// EscapeMarkdown makes text one line that shows as it is.
func EscapeMarkdown(text string) string {
	return markup.ReplaceAllStringFunc(display.Escape(text), func(found string) string {
		return found[:len(found)-1] + `\` + found[len(found)-1:]
	})
}

// Markdown returns a pipe table.
func (t *Table) Markdown() string {
	var b strings.Builder
	line := func(fields []string) { b.WriteString("| " + strings.Join(fields, " | ") + " |\n") }
	var titles, rules []string
	for _, column := range t.Columns {
		rule := "---"
		if column.Numeric {
			rule += ":"
		}
		titles, rules = append(titles, EscapeMarkdown(column.Name())), append(rules, rule)
	}
	line(titles)
	line(rules)
	for _, row := range t.Rows {
		line(texts(row, EscapeMarkdown))
	}
	return b.String()
}
