package rowformat

import (
	"bufio"
	"encoding/csv"
	"regexp"
	"strings"

	"github.com/conesweep/conesweep/internal/cli/display"
	"github.com/conesweep/conesweep/storage"
)

var (
	formulaStart = regexp.MustCompile(`^(\t|[\s\pZ]*[-=+@－＝＋＠])`)
	decimal      = regexp.MustCompile(`^[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?$`)
)

// CSV writes a header and the rows. NULL is an empty field.
func CSV(out *bufio.Writer, columns []storage.Column) encoder {
	e := csvEncoder{out: out, csv: csv.NewWriter(out), columns: columns, fields: make([]string, len(columns))}
	for i, column := range columns {
		e.fields[i] = inert(column.Name)
	}
	_ = e.csv.Write(e.fields) // out keeps the error for the next write
	return e
}

type csvEncoder struct {
	out     *bufio.Writer
	csv     *csv.Writer // writes straight into out, which is buffered already
	columns []storage.Column
	fields  []string
}

func (e csvEncoder) row(values []storage.Value) error {
	for i, value := range values {
		if e.fields[i] = plain(e.columns[i].Type, value); !isNumber(e.columns[i].Type) {
			e.fields[i] = inert(e.fields[i])
		}
	}
	if len(e.fields) == 1 && e.fields[0] == "" {
		_, err := e.out.WriteString("\"\"\n") // readers skip an empty line
		return err
	}
	return e.csv.Write(e.fields)
}

func (csvEncoder) end() error { return nil }

// inert keeps text from commanding a terminal or a spreadsheet. The apostrophe
// is what spreadsheets themselves put before such text.
func inert(text string) string {
	text = display.EscapeLines(strings.ReplaceAll(text, "\r\n", "\n"))
	if formulaStart.MatchString(text) && !decimal.MatchString(text) {
		return "'" + text
	}
	return text
}
