package csvmatrix

import (
	"regexp"
	"strconv"
	"strings"
)

var (
	decimal = regexp.MustCompile(`^([-+]?(?:\d+(?:[.,]\d+|\.)?|[.,]\d+))(?:([eEdD][-+]?\d+)|[ \x{a0}\x{202f}]?(%))?$`)
	// failedNumber matches what stands where a number should, and must never pass for a label.
	failedNumber = regexp.MustCompile(`^(?i:[-+($€£]*[\d.,'’ \x{a0}\x{202f}]+(?:e[-+]?\d*)?[-)%€*]*|[-+]?(?:nan|inf|infinity)|n/?a|null|none|[-?]+|#[a-z/0]+[!?]|#n/a|#+)$`)
	// notAvailable matches the marks of a missing number.
	notAvailable = regexp.MustCompile(`^(?i:nan|n/?a|#n/a|null|none|[-?.])$`)
	// grouped matches a number whose one mark could as well separate thousands.
	grouped = regexp.MustCompile(`^[-+−]?[1-9]\d{0,2}[.,]\d{3}$`)
)

// parseNumber reads a finite number with a decimal point or comma, and an exponent or a percent sign.
func parseNumber(text string) (float64, bool) {
	if plain := withDecimalPoint(text); isPlain(plain) {
		v, err := strconv.ParseFloat(plain, 64)
		return v, err == nil
	}
	match := decimal.FindStringSubmatch(strings.ReplaceAll(text, "−", "-"))
	if match == nil {
		return 0, false
	}
	plain := strings.Replace(match[1], ",", ".", 1)
	if match[2] != "" {
		plain += "e" + match[2][1:]
	} else if match[3] != "" {
		plain += "e-2"
	}
	v, err := strconv.ParseFloat(plain, 64)
	return v, err == nil
}

// withDecimalPoint replaces a comma that stands before a digit.
func withDecimalPoint(text string) string {
	if at := strings.IndexByte(text, ','); at >= 0 && at+1 < len(text) && isDigit(text[at+1]) {
		return text[:at] + "." + text[at+1:]
	}
	return text
}

func isDigit(c byte) bool { return '0' <= c && c <= '9' }

var plainBytes = func() (set [256]bool) {
	for _, c := range "0123456789+-.eE" {
		set[c] = true
	}
	return set
}()

// isPlain reports whether a text has only characters on which strconv and the pattern decimal agree. Most
// cells do, and the pattern would take ten times as long.
func isPlain(text string) bool {
	for k := range len(text) {
		if !plainBytes[text[k]] {
			return false
		}
	}
	return text != ""
}

func isNumber(text string) bool {
	_, ok := parseNumber(text)
	return ok
}

func isGap(text string) bool { return text == "" || notAvailable.MatchString(text) }

func looksNumeric(text string) bool {
	return isNumber(text) || (text != "#" && failedNumber.MatchString(text))
}

func isText(text string) bool { return text != "" && !looksNumeric(text) }

// checkDecimalMarks refuses a table that has both decimal marks, or whose mark is not the usual one
// for its separator and could everywhere be one of thousands.
func (t *Table) checkDecimalMarks() error {
	var mark string
	var firstRow, firstCol int
	settled := false
	for i, r := range t.rows {
		for j, text := range r.cells {
			if settled && strings.IndexByte(text, '.'+','-mark[0]) < 0 {
				continue // it lacks the other mark
			}
			at := strings.IndexAny(text, ".,")
			switch {
			case at < 0 || !isNumber(text):
				continue
			case mark == "":
				mark, firstRow, firstCol = text[at:at+1], i, j
			case text[at:at+1] != mark:
				return t.errorf(i, j, "is %s, but %s is %s; use one decimal mark, and none for thousands",
					text, t.describe(firstRow, firstCol), t.rows[firstRow].at(firstCol))
			}
			settled = settled || !grouped.MatchString(text)
		}
	}
	if mark == "" || settled || (mark == ",") == (t.separator == ';') {
		return nil
	}
	return t.errorf(firstRow, firstCol, "is %s, where %q may mark decimals or thousands; remove it, or show a fourth decimal",
		t.rows[firstRow].at(firstCol), mark)
}
