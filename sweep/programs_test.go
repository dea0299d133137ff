package sweep_test

import (
	"path/filepath"
	"strings"
	"testing"

	"github.com/conesweep/conesweep/solver/external"
	"github.com/conesweep/conesweep/sweep"
)

func withProgram(keys string) string {
	external.Register()
	return "instances: [drawn]\nalgorithms:\n  - {name: program, " + keys + "}\n"
}

func TestAProgramTakesAnyParameter(t *testing.T) {
	dir := t.TempDir()
	write(t, dir, "mine.py", "")
	plan := planIn(t, dir, withProgram("label: mine, params: {file: mine.py, mode: [Fast, 2, true, inf], k: {from: 1, to: 2, step: 1}}, exclude: [{mode: inf, k: 2}]"))
	var got []string
	for _, s := range plan.Settings {
		got = append(got, strings.Replace(string(s.ParamsJSON()), `"file":"mine.py",`, "", 1))
	}
	const want = `{"k":1,"mode":"Fast"} {"k":2,"mode":"Fast"} {"k":1,"mode":2} {"k":2,"mode":2} {"k":1,"mode":true} {"k":2,"mode":true} {"k":1,"mode":"inf"}`
	if strings.Join(got, " ") != want {
		t.Errorf("the settings are %s", got)
	}
}

func TestAProgramsFilesNameItsRuns(t *testing.T) {
	dir := t.TempDir()
	key := func(name, text string) sweep.Key {
		write(t, dir, name, text)
		encoded, files, err := planIn(t, dir, withProgram("params: {file: mine.py}")).Encode()
		if err != nil {
			t.Fatal(err)
		}
		plan, err := sweep.Decode(encoded, func(digest string) ([]byte, error) { return files[digest], nil })
		if err != nil {
			t.Fatal(err)
		}
		return plan.Run(0).Key()
	}
	write(t, dir, "lib/a.py", "a = 1\n")
	first := key("mine.py", "# conesweep: include lib/*\n")
	if key("mine.py", "\ufeff# conesweep: include lib/*\r\n") != first || key("unnamed.py", "") != first {
		t.Error("line ends, or a file that the program does not name, change its runs")
	}
	if edited := key("lib/a.py", "a = 2\n"); edited == first || key("lib/b.bin", "\x00") == edited {
		t.Error("an included file does not change its runs")
	}
}

func TestBadProgramsAreRefused(t *testing.T) {
	dir := t.TempDir()
	for name, text := range map[string]string{"a.py": "", "notes.txt": "hello", "up.py": "\n# conesweep: include ../x.py", "lost.m": "% conesweep: include b.py"} {
		write(t, dir, name, text)
	}
	for keys, want := range map[string]string{
		"params: {step: 1}":                                          "program needs the parameter file",
		"params: {file: notes.txt}":                                  "notes.txt is no program",
		"params: {file: up.py}":                                      `up.py:2: "../x.py" is outside the program's folder`,
		"params: {file: lost.m}":                                     `lost.m includes further files, but no file matches "b.py"`,
		"params: {file: a.py, 2nd-step: 1}":                          `"2nd-step" cannot name a parameter`,
		"params: {file: a.py, k: {from: a, to: b, points: 2}}":       "the ends of the range of k must be numbers",
		`params: {file: a.py, k: "two\nlines"}`:                      "one line of up to 1000 bytes",
		"params: {file: a.py, k: " + strings.Repeat("x", 1001) + "}": "one line of up to 1000 bytes",
	} {
		_, err := sweep.Parse(filepath.Join(dir, "s.yaml"), []byte(withProgram(keys)))
		if err == nil || !strings.Contains(err.Error(), want) || !strings.Contains(err.Error(), "s.yaml:3") {
			t.Errorf("%.60s: %v, want %q on line 3", keys, err, want)
		}
	}
}
