package solver

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/conesweep/conesweep/internal/suggest"
)

// Kind is the type of a parameter.
type Kind string

// The kinds of parameter.
const (
	KindReal    Kind = "real"
	KindInteger Kind = "integer"
	KindFlag    Kind = "flag"
	KindChoice  Kind = "choice"
	KindFile    Kind = "file"
	KindFree    Kind = "free" // a number, true or false, or a text, whichever it is written as
)

// maxFreeText is the limit of a text of [KindFree], in bytes.
const maxFreeText = 1000

// freeName matches the names that both Python and MATLAB can give to a field.
var freeName = regexp.MustCompile(`^[A-Za-z][A-Za-z0-9_]{0,62}$`)

// Param declares a parameter of a method or a family. Validation, help and the reference pages all
// follow from it. Make one with [Real], [Integer], [Flag], [Choice] or [InputFile].
type Param struct {
	Name     string
	Doc      string
	Kind     Kind
	Default  Value    // the zero Value if there is none
	Range    Interval // of a number
	Choices  []string
	Required bool   // it has no default and cannot be left out
	Unless   string // it does not apply when this other parameter is given
	SweepAll bool   // a spec that leaves this choice out sweeps all of its values
}

// Real declares a real parameter.
func Real(name string, byDefault float64, within Interval, doc string) Param {
	return Param{Name: name, Doc: doc, Kind: KindReal, Default: Number(byDefault), Range: within}
}

// Integer declares an integer parameter from low to high.
func Integer(name string, byDefault, low, high int, doc string) Param {
	return Param{Name: name, Doc: doc, Kind: KindInteger, Default: Number(float64(byDefault)), Range: Closed(float64(low), float64(high))}
}

// Flag declares a parameter that is true or false.
func Flag(name string, byDefault bool, doc string) Param {
	return Param{Name: name, Doc: doc, Kind: KindFlag, Default: Bool(byDefault)}
}

// Choice declares a parameter that is one of some lower-case words. The first is the default.
func Choice(name string, choices []string, doc string) Param {
	return Param{Name: name, Doc: doc, Kind: KindChoice, Default: Word(choices[0]), Choices: choices}
}

// InputFile declares a parameter that names a file.
func InputFile(name string, required bool, doc string) Param {
	return Param{Name: name, Doc: doc, Kind: KindFile, Required: required}
}

// Allowed describes the values that the parameter takes.
func (p Param) Allowed() string {
	switch p.Kind {
	case KindReal:
		return "a number in " + p.Range.String()
	case KindInteger:
		return "an integer from " + formatNumber(p.Range.Low) + " to " + formatNumber(p.Range.High)
	case KindFlag:
		return "true or false"
	case KindChoice:
		return "one of " + strings.Join(p.Choices, ", ")
	case KindFree:
		return fmt.Sprintf("a finite number, true or false, or one line of up to %d bytes", maxFreeText)
	}
	return "a file"
}

// Parse reads and checks a value as users write it. Files are not parsed but loaded: see [FileValue].
func (p Param) Parse(text string) (Value, error) {
	var v Value
	word := strings.ToLower(strings.TrimSpace(text))
	switch p.Kind {
	case KindReal, KindInteger:
		number, err := strconv.ParseFloat(word, 64)
		if err != nil {
			return v, fmt.Errorf("%s must be %s, not %q%s", p.Name, p.Allowed(), text, commaHint(word))
		}
		v = Number(number)
	case KindFlag:
		truth := slices.Contains([]string{"true", "yes", "on"}, word)
		if !truth && !slices.Contains([]string{"false", "no", "off"}, word) {
			return v, fmt.Errorf("%s must be %s, not %q", p.Name, p.Allowed(), text)
		}
		v = Bool(truth)
	case KindFree:
		v = freeValue(text)
	default:
		v = Word(word)
	}
	return v, p.Check(v)
}

func freeValue(text string) Value {
	word := strings.ToLower(strings.TrimSpace(text))
	if word == "true" || word == "false" {
		return Bool(word == "true")
	}
	if number, err := strconv.ParseFloat(word, 64); err == nil && !math.IsInf(number, 0) && !math.IsNaN(number) {
		return Number(number)
	}
	return Word(text)
}

func commaHint(number string) string {
	if strings.Contains(number, ",") {
		return "; write decimals with a point, and a list as [a, b]"
	}
	return ""
}

// Check reports whether the parameter can take v.
func (p Param) Check(v Value) error {
	var ok bool
	switch p.Kind {
	case KindReal, KindInteger:
		ok = v.kind == KindReal && p.Range.Contains(v.number) && (p.Kind == KindReal || v.number == math.Trunc(v.number))
	case KindChoice:
		ok = v.kind == KindChoice && slices.Contains(p.Choices, v.word)
		if !ok && v.kind == KindChoice {
			return fmt.Errorf("%s cannot be %q; %s", p.Name, v.word, suggest.Hint(v.word, p.Choices))
		}
	case KindFree:
		if !freeName.MatchString(p.Name) {
			return fmt.Errorf("%q cannot name a parameter; use up to 63 letters, digits and _, beginning with a letter", p.Name)
		}
		if len(v.word) > maxFreeText || strings.ContainsFunc(v.word, unicode.IsControl) {
			return fmt.Errorf("%s must be %s", p.Name, p.Allowed())
		}
		ok = v.kind != "" && v.kind != KindFile && !math.IsInf(v.number, 0) && !math.IsNaN(v.number)
	default:
		ok = v.kind == p.Kind
	}
	if !ok {
		return fmt.Errorf("%s must be %s, not %s", p.Name, p.Allowed(), v)
	}
	return nil
}

// FindParam returns the parameter of that name. The error names its owner and a near match.
func FindParam(owner string, params []Param, name string) (Param, error) {
	names := make([]string, len(params))
	for i, p := range params {
		if p.Name == name {
			return p, nil
		}
		names[i] = p.Name
	}
	return Param{}, fmt.Errorf("%s has no parameter %q; %s", owner, name, suggest.Hint(name, names))
}

// resolve checks the given settings against their declarations and fills in the defaults.
func resolve(owner string, params []Param, given Settings) (Settings, error) {
	all := make(Settings, len(params))
	used := 0
	for _, p := range params {
		v, isGiven := given[p.Name]
		switch displaced := given.Has(p.Unless); {
		case isGiven && displaced:
			return nil, fmt.Errorf("%s takes %s or %s, not both", owner, p.Name, p.Unless)
		case isGiven:
			if err := p.Check(v); err != nil {
				return nil, fmt.Errorf("%s: %w", owner, err)
			}
			all[p.Name] = v
			used++
		case p.Required:
			return nil, fmt.Errorf("%s needs the parameter %s (%s)", owner, p.Name, p.Doc)
		case !displaced && p.Default.kind != "":
			all[p.Name] = p.Default
		}
	}
	if used < len(given) {
		for _, name := range given.Names() {
			if _, err := FindParam(owner, params, name); err != nil {
				return nil, err
			}
		}
	}
	return all, nil
}

// Interval is a range of finite numbers.
type Interval struct {
	Low, High         float64
	LowOpen, HighOpen bool
}

// Open returns (low, high).
func Open(low, high float64) Interval { return Interval{low, high, true, true} }

// Closed returns [low, high].
func Closed(low, high float64) Interval { return Interval{Low: low, High: high} }

// Above returns (low, inf).
func Above(low float64) Interval { return Open(low, math.Inf(1)) }

// AtLeast returns [low, inf).
func AtLeast(low float64) Interval { return Interval{Low: low, High: math.Inf(1), HighOpen: true} }

// Contains reports whether v is finite and in the interval.
func (r Interval) Contains(v float64) bool {
	return !math.IsInf(v, 0) && (v > r.Low || (v == r.Low && !r.LowOpen)) && (v < r.High || (v == r.High && !r.HighOpen))
}

func (r Interval) String() string {
	left, right := "[", "]"
	if r.LowOpen {
		left = "("
	}
	if r.HighOpen {
		right = ")"
	}
	return left + formatNumber(r.Low) + ", " + formatNumber(r.High) + right
}
