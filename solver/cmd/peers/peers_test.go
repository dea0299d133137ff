package main

import (
	"bytes"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
)

// TestMain lets the test binary stand in for the command when that runs itself as our solver.
func TestMain(m *testing.M) {
	if slices.Contains(os.Args, solveWord) {
		main()
		return
	}
	m.Run()
}

func expectLines(t *testing.T, output string, patterns ...string) {
	t.Helper()
	for _, pattern := range patterns {
		if !regexp.MustCompile("(?m)^" + pattern).MatchString(output) {
			t.Errorf("no line matches %q in\n%s", pattern, output)
		}
	}
}

func TestSummary(t *testing.T) {
	// Shifted, the times are 10 and 40 ms, 20 and 180, and 90 and 80. The best peer has 20 and 80.
	table := [][]answer{
		{{seconds: 0, solved: true}, {seconds: 0.010, solved: true}, {seconds: 0.080}},
		{{seconds: 0.030, solved: true}, {seconds: 0.170}, {seconds: 0.070}},
	}
	var out bytes.Buffer
	summarize(&out, []*program{{name: "ours"}, {name: "first"}, {name: "second"}}, table)
	expectLines(t, out.String(), `ours +10\.0 ms .* 2 of 2`, `first +50\.0 ms +ours over it +0\.20 .* 1 of 2`,
		`second +74\.9 ms .* 0 of 2`, `best peer +30\.0 ms +ours over it +0\.33`)
}

func TestReaders(t *testing.T) {
	none := math.NaN()
	for _, c := range []struct {
		read      func(string) answer
		output    string
		status    string
		solved    bool
		objective float64
	}{
		{readCSDP, "Success: SDP solved\nPrimal objective value: -8.9e+00 \nDual objective value: -9.0e+00 \n", "solved", true, -9},
		{readCSDP, "Partial Success: SDP solved with reduced accuracy\nDual objective value: 6.5e+01 \n", "inaccurate", false, 65},
		{readCSDP, "Success: SDP is dual infeasible\n", "infeasible", true, none},
		{readCSDP, "Success: SDP is primal infeasible\n", "unbounded", true, none},
		{readCSDP, "Failure: return code is 4 \n", "", false, none},
		{readSDPA, "phase.value  = pdOPT     \nobjValPrimal = +2.5e+00\nobjValDual   = +2.4e+00\n", "pdOPT", true, 2.5},
		{readSDPA, "phase.value  = pFEAS     \nobjValPrimal = -1.0e+00\n", "pFEAS", false, -1},
		{readDSDP, "DSDP Converged. \nP Objective  :  8.9e+00 \nDSDP Solution:  9.0e+00 \n", "converged", true, -9},
		{readDSDP, "DSDP Converged. \nDSDP Dual Unbounded, Primal Infeasible\n", "unbounded", true, none},
		{readDSDP, "DSDP Converged. \nDSDP Primal Unbounded, Dual Infeasible\n", "infeasible", true, none},
		{readDSDP, "DSDP Terminated Due to Small Steps\nDSDP Solution: -1.0e+00 \n", "stopped", false, 1},
		{readOurs, "status: stalled\nobjective: 3\n", "stalled", false, 3},
	} {
		got := c.read(c.output)
		same := got.objective == c.objective || (math.IsNaN(got.objective) && math.IsNaN(c.objective))
		if got.status != c.status || got.solved != c.solved || !same {
			t.Errorf("%q reads as %+v", c.output, got)
		}
	}
}

func TestMissingPeersAreLeftOut(t *testing.T) {
	dir := t.TempDir()
	t.Setenv("PATH", dir)
	t.Setenv("GORACE", "atexit_sleep_ms=0")
	for name, text := range map[string]string{"one.dat-s": trivialProblem, "broken.dat-s": "1\n", "notes.txt": ""} {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	var out bytes.Buffer
	if err := run(t.Context(), []string{dir, "--algorithm", "predictor-corrector", "--repeats", "1"}, &out); err != nil {
		t.Fatal(err)
	}
	expectLines(t, out.String(), "csdp is not installed", `one .* kkt +(1|1\.000000\d*|0\.999999\d*)$`, "broken .* failed", "predictor-corrector .* 1 of 2")
}

func TestBadArguments(t *testing.T) {
	for want, arguments := range map[string][]string{
		"usage":            {},
		"must be positive": {"-repeats", "0", "kernels"},
		"has no file":      {t.TempDir()},
		"-match":           {"-match", "(", "."},
	} {
		if err := run(t.Context(), arguments, new(bytes.Buffer)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q gives the error %v, want one with %q", arguments, err, want)
		}
	}
}
