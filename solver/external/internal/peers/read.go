package peers

import (
	"bufio"
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/conesweep/conesweep/solver"
)

// This file has what the readers of the executables' output share.

// lastMatch returns the first group of the last match, or "".
func lastMatch(pattern *regexp.Regexp, output string) string {
	matches := pattern.FindAllStringSubmatch(output, -1)
	if matches == nil {
		return ""
	}
	return strings.TrimSpace(matches[len(matches)-1][1])
}

// lastCount and lastSeconds read a match as a number. They return 0 if there is none.
func lastCount(pattern *regexp.Regexp, output string) int {
	count, _ := strconv.Atoi(lastMatch(pattern, output))
	return count
}

func lastSeconds(pattern *regexp.Regexp, output string) time.Duration {
	value, _ := strconv.ParseFloat(lastMatch(pattern, output), 64)
	return seconds(value)
}

func seconds(value float64) time.Duration { return time.Duration(value * float64(time.Second)) }

// claimOf looks up a solver's phrase. Any other means that it gave up.
func claimOf(phrase string, claims map[string]solver.Status) solver.Status {
	return cmp.Or(claims[phrase], solver.StatusNoVerdict)
}

// words reads text in which spaces, commas and braces all separate.
type words struct{ from *bufio.Reader }

// next returns io.EOF after the last word.
func (w words) next() (string, error) {
	const longest = 400
	var word []byte
	for len(word) < longest {
		c, err := w.from.ReadByte()
		separates := err != nil || c <= ' ' || c == ',' || c == '{' || c == '}'
		switch {
		case !separates:
			word = append(word, c)
		case len(word) > 0:
			return string(word), nil
		case err != nil:
			return "", err
		}
	}
	return string(word), nil
}

// fill reads numbers. It returns io.EOF only if the text ends before the first.
func (w words) fill(numbers []float64) error {
	for i := range numbers {
		word, err := w.next()
		if err != nil && i > 0 {
			return io.ErrUnexpectedEOF
		} else if err != nil {
			return err
		}
		numbers[i], err = strconv.ParseFloat(word, 64)
		if strings.HasSuffix(word, "nan") { // C gives it a sign
			numbers[i] = math.NaN()
		} else if err != nil {
			return fmt.Errorf("%.40q is no number", word)
		}
	}
	return nil
}

// readEntries reads the solution of CSDP or DSDP: x, and then entries of the slack as matrix 1 and of Z as matrix 2.
func readEntries(from *bufio.Reader, into *solver.Point) error {
	w := words{from}
	if err := w.fill(into.X); err != nil {
		return err
	}
	counts := func(v float64, most int) bool { return v >= 1 && v <= float64(most) }
	for entry := make([]float64, 5); ; {
		if err := w.fill(entry); errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
		which, b, i, j := entry[0], entry[1], entry[2], entry[3]
		if which != 2 {
			continue
		}
		if !counts(b, len(into.Z.Block)) {
			return fmt.Errorf("the problem has no block %g", b)
		}
		block := into.Z.Block[int(b)-1]
		if !counts(i, block.Order) || !counts(j, block.Order) || block.Diagonal && i != j {
			return fmt.Errorf("block %g has no entry (%g, %g)", b, i, j)
		}
		block.Add(int(i)-1, int(j)-1, entry[4])
	}
}
