package yamlfile

import (
	"fmt"
	"strings"
	"testing"
)

// read walks a document with a number a and a text b.
func read(text string) (string, error) {
	root, err := Parse("f.yaml", []byte(text))
	if err != nil {
		return "", err
	}
	fields, err := root.Fields("the file", "a", "b", "alpha")
	if err != nil {
		return "", err
	}
	a, err := fields["a"].Integer("a", 0, 1000)
	if err != nil {
		return "", err
	}
	b, err := fields["b"].Text("b")
	return fmt.Sprint(a, " ", b), err
}

func TestSpellingsOfOneDocument(t *testing.T) {
	for _, text := range []string{
		"a: 100\nb: x/😀\n",
		"# a comment\n---\nb: 'x/😀'\na: 1E2\n...\n",
		"a: \" 1e+2 \"\nb: x/😀\n---\n",
		"a: 0100\nb: x/😀\n",
		"alpha: &base {a: 1, b: x/😀}\n<<: *base\na: 100\n",
		`{"a":100.0,"b":"x\/\ud83d\ude00"}`,
		"\t{\n\t\"a\":\t100,\n\t\"b\": \"x/😀\"\n}\n\t\n",
	} {
		if got, err := read(text); got != "100 x/😀" || err != nil {
			t.Errorf("%q: got %q, %v", text, got, err)
		}
	}
}

func TestFaultsHaveTheirLine(t *testing.T) {
	swelling := "a: &n0 [1, 1]\n"
	for i := range 40 {
		swelling += fmt.Sprintf("k%d: &n%d [*n%[1]d, *n%[1]d]\n", i, i+1)
	}
	for text, want := range map[string]string{
		"# nothing\n":                    "f.yaml: the file is empty",
		"```yaml\na: 1\n```\n":           "remove the ``` lines",
		"a:\u00a01\nb: x\n":              "no-break spaces",
		"{\n// note\n\"a\": 1}":          "a comment starts with #",
		"- 1\n":                          "f.yaml:1: the file must be a mapping",
		"a: 1\nalpah: 2\n":               `f.yaml:2: unknown key "alpah" in the file; did you mean "alpha"?`,
		"a: 1\nb: x\na: 2\n":             `f.yaml:3: "a" is given twice in the file, first on line 1`,
		"b: x\na: 1.5\n":                 "f.yaml:2: a must be an integer from 0 to 1000, not 1.5",
		"b: x\na: nan\n":                 `f.yaml:2: a must be a number, not "nan"`,
		"a: 1\nb:\n":                     "f.yaml:2: b has no value",
		"a: 1\nb: [x]\n":                 "f.yaml:2: b must be a single value",
		"a: 1\n---\nb: x\n":              "f.yaml:3: a second document",
		"a: 1\nb:\n\t- x\n":              "f.yaml:3: not valid YAML: found character that cannot start any token; indent with spaces",
		"a: 1\nb: *.csv\n":               "f.yaml:2: not valid YAML: did not find expected alphabetic or numeric character; put quotes",
		"a: 1\n\nb: [x, y\n":             "f.yaml:3: not valid YAML",
		"a: 1\n\nb: {x: 1\nalpha: 2\n":   "f.yaml:3: not valid YAML",
		"a: 1\nb:\n  - x: 1\n  y: 2\n":   "f.yaml:4: not valid YAML: did not find expected '-' indicator; check the indentation",
		"a: 1\nb: *gone\n":               "f.yaml:2: not valid YAML: unknown anchor",
		"a: &self [*self]\n":             "aliases written out",
		swelling:                         "aliases written out",
		strings.Repeat("[", 100_000):     "exceeded max depth",
		"{\n\"a\": 1,\n\"b\": null\n}\n": "f.yaml:3: b has no value",
	} {
		if _, err := read(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.40q: got %v, want %s", text, err, want)
		}
	}
}
