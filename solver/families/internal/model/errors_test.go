package model

import (
	"regexp"
	"strings"
	"testing"
)

const oneVariable = "variables: {x: vector(2)}\n"

// refusals lists faulty models, with the place and a part of the message that each must get.
var refusals = []struct{ text, place, message string }{
	{preamble + "t >= decai", "6:8", `did you mean "decay"`},
	{preamble + "t >= 0\n\n  # é\n  t + (1 +\n     γ) >= 0", "10:6", `unknown name "γ"`},
	{preamble + "P >> I", "6:8", "eye(n)"},
	{preamble + "sqr(t) >= 0", "6:3", `sqrt(x) for a root`},
	{preamble + "abs(t) >= 1", "6:3", "bounded from above"},
	{preamble + "x(1) <= 1", "6:3", "x[...]"},
	{preamble + "trace(P, 1) <= 1", "6:3", "one argument"},
	{preamble + "trace(F) <= 1", "6:3", "square matrix, not a 1 x 2"},
	{preamble + "A*x == 0", "6:4", "a 2 x 2 matrix by a 3 x 1 matrix"},
	{preamble + "x + 1 - F == 0", "6:9", "a 3 x 1 matrix and a 1 x 2 matrix"},
	{preamble + "B == F", "6:5", "shapes differ"},
	{preamble + "B .* F == 0", "6:5", "shapes differ"},
	{preamble + "P/A == 0", "6:4", "./"},
	{preamble + "F^2 == 0", "6:4", ".^"},
	{preamble + "A*P >> 0", "6:7", "not symmetric: entry [1, 2] differs from entry [2, 1]"},
	{preamble + "x >> 0", "6:5", ">= compares"},
	{preamble + "P >> 1", "6:5", "eye(2)"},
	{preamble + "P - t >> 0", "6:5", "eye(2)"},
	{preamble + "x[0] == 1", "6:5", "from 1 to 3, not 0"},
	{preamble + "x[1.5] == 1", "6:5", "not 1.5"},
	{preamble + "x[t] == 1", "6:5", "no variable"},
	{preamble + "x[3:2] == 1", "6:6", "empty"},
	{preamble + "P[1][2] == 1", "6:4", "a row and a column"},
	{preamble + "[[t, 1], [1]] >> 0", "6:12", "1 columns, but the first has 2"},
	{preamble + "[[P, t]] == 0", "6:4", "same height"},
	{preamble + "[P, M] == 0", "6:3", "side by side"},
	{preamble + "[[t], t] == 0", "6:9", "some are not"},
	{preamble + "[t -1]*t == 0", "6:6", "[a, -b]"},
	{preamble + "t/(n - 2) == 0", "6:4", "division by zero"},
	{preamble + "t == log(-1)", "6:8", "not a finite number"},
	{preamble + "t == 1e999", "6:8", "too large"},
	{preamble + "t − 1 >= 0", "6:5", "U+2212 MINUS SIGN"},
	{preamble + "t\u200b >= 0", "6:4", "ZERO WIDTH SPACE"},
	{preamble + "t ≥ 0", "6:5", "write >="},
	{preamble + "t > 0", "6:5", "no strict inequalities"},
	{preamble + "t = 0", "6:5", "write =="},
	{preamble + "t**2 == 1", "6:4", "write ^"},
	{preamble + "2t == 1", "6:4", "a product needs its *"},
	{preamble + "t + 1\n  t >= 0", "6:8", "not the end of the line"},
	{preamble + "(t + 1 >= 0\n  t >= 0", "6:3", "never closed"},
	{preamble + "t >= 0,5", "6:9", `not ","`},

	{oneVariable + "minimize: x[1] +\n   y", "3:4", `"y"`},
	{oneVariable + "minimize: 'x''*x + y'", "2:20", `"y"`},
	{oneVariable + `minimize: "x[1]\t+\n\x31 + y"`, "2:28", `"y"`},
	{oneVariable + "minimize: >- # y\n  x[1] +\n  y", "4:3", `"y"`},
	{oneVariable + "subject_to:\n  - x >= 0\n  - x <= y", "4:10", `"y"`},
	{oneVariable + "subject_to: [x >= zeros(2, 1), x <= y]", "2:37", `"y"`},
	{oneVariable + "subject_to:\n  x >= 0\n  -x >= -1", "3:3", "subject_to: |"},
	{oneVariable + "subject_to: >\n  x >= 0\n  -x >= -1", "2:13", "subject_to: |"},
	{oneVariable + "subject_to:\n  - [[x[1], 1], [1, x[2]]] >> 0", "", "double quotes"},
	{oneVariable + "minimize: x", "2:11", "must be a scalar"},
	{oneVariable + "minimize: 1\nmaximize: 1", "3:11", "not both"},
	{oneVariable + "minimise: 1", "2", `did you mean "minimize"`},
	{oneVariable, "1:1", "needs minimize"},
	{oneVariable + "start: {y: 1}", "2:9", "not a variable"},
	{oneVariable + "start: {x: [1, 2, 3]}", "2:12", "its start is a 3 x 1 matrix"},
	{oneVariable + "data: {x: 1}", "1:13", "already declared in data"},
	{oneVariable + "data: {a-b: 1}", "2:8", "cannot be a name"},
	{oneVariable + "data: {A: [[1, 2], [3]]}", "2:20", "the first has 2"},
	{oneVariable + "data: {A: [[1 -2], [3 -4]]}", "2:15", "[a, -b]"},
	{oneVariable + "data: {A: [1, two]}", "2:15", `"two"`},
	{oneVariable + "data: {A: -.inf}", "2:12", "unexpected"},
	{oneVariable + "data: {A: []}", "2:11", "empty"},
	{oneVariable + "data: {A: bad.csv}", "2:11", "four"},
	{oneVariable + "parameters: {file: 1}", "2:14", "cannot be called file"},
	{"minimize: 1", "1:1", "needs variables"},
	{"algorithms: [auto]", "1:1", "submit run"},
	{"variables: {x: vector}", "1:16", "vector(n)"},
	{"variables: {P: symmetric(2)}\nstart: {P: 1}", "2:12", "eye(2)"},
	{"variables: {P: symmetric(2)}\nstart: {P: [[1, 2], [3, 4]]}", "2:12", "not symmetric"},

	{"variables: {P: symmetric(1e9)}", "1:26", "from 1 to 4000000"},
	{"variables: {P: symmetric(1e6)}", "1:16", "limit of 1000000"},
	{oneVariable + "minimize: sum(eye(1e6))", "2:15", "limit of 4000000 entries"},
	{"variables: {X: matrix(200, 200)}\nminimize: sum(ones(200, 200)*X*ones(200, 200))", "2:31", "limit of 40000000 terms"},
	{"variables: {x: vector(20000)}\nminimize: sum(x)^2", "1:1", "derivatives"},
	{oneVariable + "minimize: " + strings.Repeat("(", 2000), "2:1011", "nested deeper"},
	{oneVariable + "minimize: x" + strings.Repeat("'", 2000), "2:1012", "nested deeper"},
}

func TestFaultsAreRefusedWithTheirPlace(t *testing.T) {
	for _, want := range refusals {
		_, err := compile(want.text)
		prefix := "m.yaml:" + want.place
		if want.place != "" {
			prefix += ": "
		}
		if err == nil || !strings.HasPrefix(err.Error(), prefix) || !strings.Contains(err.Error(), want.message) {
			t.Errorf("%.200s\ngives %v\nwant %s...%s", strings.TrimPrefix(want.text, preamble), err, prefix, want.message)
		}
	}
}

// FuzzModel checks that any text gives an error that names the file, or a problem that can be evaluated.
func FuzzModel(f *testing.F) {
	large := regexp.MustCompile(`\d{3}|\d[eE]`)
	for _, refusal := range refusals {
		if !large.MatchString(refusal.text) && len(refusal.text) < 1000 {
			f.Add(refusal.text)
		}
	}
	f.Add(preamble + "(A + B*F)'*P + P*(A + B*F) << -2*decay*P\n  [[t, F], [F', P]] >> 0\nminimize: log(t)^x[1]")
	f.Fuzz(func(t *testing.T, text string) {
		problem, err := compile(text)
		if err == nil {
			newEvaluation(problem).run()
		} else if !strings.HasPrefix(err.Error(), "m.yaml:") || strings.Contains(err.Error(), "%!") && !strings.Contains(text, "%") {
			t.Errorf("badly worded: %v", err)
		}
	})
}
