package sdpa

import (
	"math"
	"slices"
	"strings"

	"github.com/conesweep/conesweep/solver/matrix"
)

// The indices of an entry, from the most significant in its order.
const (
	inMatrix = iota
	inBlock
	inRow
	inCol
	indices
)

// entry is a line "matrix block row col value", with all but the matrix counted from 0, and row >= col.
type entry struct {
	place [indices]int32
	value float64
	line  int
}

func newEntry(k, block, row, col int, value float64, line int) entry {
	return entry{[indices]int32{int32(k), int32(block), int32(max(row, col)), int32(min(row, col))}, value, line}
}

// entries are visited in the order of their places, so that their order in the file does not matter.
type entries struct {
	all   []entry
	order []int32
}

func readEntries(l *lines, variables int, layout matrix.Layout) (entries, error) {
	all := make([]entry, 0, l.mostEntries())
	for {
		e, ok := readPlainEntry(l, variables, layout)
		if !ok {
			if !l.next() {
				break
			}
			var err error
			e, err = readEntry(l, variables, layout)
			if err != nil {
				return entries{}, err
			}
		}
		all = append(all, e)
	}
	if len(all) == 0 {
		return entries{}, l.errorf("the file ends before its first matrix entry")
	}
	order := sortByPlace(all)
	for i, next := range order[1:] {
		if first, e := &all[order[i]], &all[next]; first.place == e.place {
			l.number = e.line
			return entries{}, l.errorf("entry (%d, %d) of block %d of matrix %d is given twice, on line %d and line %d; "+
				"solvers disagree on whether to add or replace, so keep one",
				e.place[inCol]+1, e.place[inRow]+1, e.place[inBlock]+1, e.place[inMatrix], first.line, e.line)
		}
	}
	return entries{all, order}, nil
}

// sortByPlace returns the order of the entries, by one stable counting sort for each index.
func sortByPlace(all []entry) []int32 {
	order, sorted := make([]int32, len(all)), make([]int32, len(all))
	var largest [indices]int32
	for i := range all {
		order[i] = int32(i)
		for index, v := range &all[i].place {
			largest[index] = max(largest[index], v)
		}
	}
	for index := inCol; index >= inMatrix; index-- {
		if largest[index] == 0 {
			continue
		}
		start := make([]int32, largest[index]+2)
		for i := range all {
			start[all[i].place[index]+1]++
		}
		for v := range start[1:] {
			start[v+1] += start[v]
		}
		for _, i := range order {
			next := &start[all[i].place[index]]
			sorted[*next] = i
			*next++
		}
		order, sorted = sorted, order
	}
	return order
}

// addTo adds F_1, F_2, ... to the operator, and -F_0 to constant as its variable 0.
func (list entries) addTo(operator, constant *matrix.Operator) {
	counts := make([]int, len(operator.Terms))
	for i := range list.all {
		if place := &list.all[i].place; place[inMatrix] > 0 {
			counts[place[inBlock]]++
		}
	}
	for block, count := range counts {
		operator.Terms[block] = slices.Grow(operator.Terms[block], count)
	}
	for _, i := range list.order {
		e := &list.all[i]
		k, block, row, col := int(e.place[inMatrix]), int(e.place[inBlock]), int(e.place[inRow]), int(e.place[inCol])
		switch {
		case e.value == 0:
		case k == 0:
			constant.Add(0, block, row, col, -e.value)
		default:
			operator.Add(k-1, block, row, col, e.value)
		}
	}
}

// readPlainEntry is a quick way through the next line, if that is a valid entry as programs write
// it. Otherwise it reads nothing, and leaves all other forms and all faults to readEntry.
func readPlainEntry(l *lines, variables int, layout matrix.Layout) (entry, bool) {
	line, rest, _ := strings.Cut(l.rest, "\n")
	var place [indices]int
	at := skipBlanks(line, 0)
	for index := range place {
		v, end := leadingDigits(line, at, 0)
		next := skipBlanks(line, end)
		if end == at || end-at > 9 || next == end {
			return entry{}, false
		}
		place[index], at = int(v), next
	}
	end := len(line)
	for end > at && isBlank(line[end-1]) {
		end--
	}
	k, block, row, col := place[inMatrix], place[inBlock]-1, place[inRow]-1, place[inCol]-1
	if k > variables || min(block, row, col) < 0 || block >= len(layout) {
		return entry{}, false
	}
	value, ok := parseNumber(line[at:end])
	if shape := layout[block]; !ok || max(row, col) >= shape.Order || (shape.Diagonal && row != col) {
		return entry{}, false
	}
	l.rest = rest
	l.number++
	return newEntry(k, block, row, col, value, l.number), true
}

func isBlank(c byte) bool { return c == ' ' || c == '\t' }

func skipBlanks(line string, at int) int {
	for at < len(line) && isBlank(line[at]) {
		at++
	}
	return at
}

// readEntry reads the fields of the present line.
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
	k, block := index(0, "matrix number", 0, variables), index(1, "block number", 1, len(layout))-1
	shape := layout[block]
	row, col := index(2, "row", 1, shape.Order)-1, index(3, "column", 1, shape.Order)-1
	value, ok := parseNumber(l.fields[4])
	switch {
	case err != nil:
		return entry{}, err
	case !ok:
		return entry{}, l.errorf("the value %q is not a finite number", l.fields[4])
	case shape.Diagonal && row != col:
		return entry{}, l.errorf("block %d is diagonal, so it has no entry (%d, %d)", block+1, row+1, col+1)
	}
	return newEntry(k, block, row, col, value, l.number), nil
}
