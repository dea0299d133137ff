package csvmatrix

import (
	"bytes"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"
)

// row is a line that is not empty. Its cells are trimmed, and the last is not empty.
type row struct {
	line  int
	cells []string
}

func (r row) at(j int) string {
	if j >= len(r.cells) {
		return ""
	}
	return r.cells[j]
}

// count returns the number of cells of a kind.
func count(cells []string, is func(string) bool) int {
	n := 0
	for _, text := range cells {
		if is(text) {
			n++
		}
	}
	return n
}

var (
	separatorLine = regexp.MustCompile(`^(?i)"?sep=([,;|\t ])"?[,;\t ]*\n`)
	quoted        = regexp.MustCompile(`"[^"]*"`)
)

// splitRows returns the rows of a text, less the empty columns on their left, and its separator.
func splitRows(name string, text []byte) ([]row, rune, error) {
	var separator rune
	if match := separatorLine.FindSubmatch(text); match != nil {
		separator, text = rune(match[1][0]), text[len(match[0])-1:]
	} else {
		separator = findSeparator(text)
	}
	if bytes.Count(text, []byte{byte(separator)})+bytes.Count(text, []byte("\n")) > maxCells {
		return nil, 0, tooLarge(name)
	}
	reader := csv.NewReader(bytes.NewReader(text))
	reader.Comma, reader.FieldsPerRecord, reader.LazyQuotes, reader.TrimLeadingSpace = separator, -1, true, separator != '\t'
	var rows []row
	for {
		cells, err := reader.Read()
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return nil, 0, fmt.Errorf("%s: %w", name, err)
		}
		line, _ := reader.FieldPos(0)
		rows = appendRow(rows, line, cells)
	}
	return withoutMargin(rows), separator, nil
}

// appendRow trims a line's cells, and adds them unless all are empty.
func appendRow(rows []row, line int, cells []string) []row {
	end := 0
	for j := range cells {
		cells[j] = strings.TrimSpace(cells[j])
		if cells[j] != "" {
			end = j + 1
		}
	}
	if end == 0 {
		return rows
	}
	return append(rows, row{line, cells[:end]})
}

// withoutMargin drops the empty columns on the left.
func withoutMargin(rows []row) []row {
	margin := maxCells
	for _, r := range rows {
		margin = min(margin, slices.IndexFunc(r.cells, func(text string) bool { return text != "" }))
	}
	for i := range rows {
		rows[i].cells = rows[i].cells[margin:]
	}
	return rows
}

// findSeparator returns the first separator that half of the last lines have outside quotes. The first
// lines may be a title, and a comma comes late because it may be a decimal mark.
func findSeparator(text []byte) rune {
	const sampled = 8
	var lines []string
	for rest := text; len(rest) > 0 && len(lines) < sampled; {
		start := bytes.LastIndexByte(rest, '\n')
		if line := rest[start+1:]; bytes.ContainsAny(line, "0123456789") {
			lines = append(lines, quoted.ReplaceAllString(strings.TrimRight(string(line), " \t"), "q"))
		}
		rest = rest[:max(start, 0)]
	}
	for _, separator := range ";\t|, " {
		if 2*count(lines, func(line string) bool { return strings.ContainsRune(line, separator) }) >= max(len(lines), 1) {
			return separator
		}
	}
	return ','
}

func tooLarge(name string) error {
	return fmt.Errorf("%s: the table has more than the limit of %d cells", name, maxCells)
}
