package main

import (
	"bytes"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/conesweep/conesweep/internal/testtool"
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

func TestFamilies(t *testing.T) {
	testtool.Find(t, []string{"sh"}, "-c", "OPENBLAS_VERBOSE=2 csdp 2>&1 | grep Core") // CSDP, on OpenBLAS
	if testing.Short() {
		t.Skip("it solves large problems")
	}
	dir := t.TempDir()
	if err := run(t.Context(), []string{"families", dir}, new(bytes.Buffer)); err == nil || !strings.Contains(err.Error(), "qap6.dat-s") {
		t.Errorf("without the yardsticks, the error is %v", err)
	}
	writeTrivial(t, dir, "qap6")
	writeTrivial(t, dir, "theta3")
	var out bytes.Buffer
	if err := run(t.Context(), []string{"families", dir, "--repeats", "1"}, &out); err != nil {
		t.Fatal(err)
	}
	expectLines(t, out.String(), "stabilized-sqsdp on nearest-correlation, n = 20: kkt .* on qap6", "auto on gaussian-channel, n = 1000: kkt .* on theta3")
}

func TestACSDPWithoutOpenBLASIsRefused(t *testing.T) {
	dir := t.TempDir()
	if err := os.WriteFile(filepath.Join(dir, "csdp"), []byte("#!/bin/sh\necho CSDP 6.2.0\n"), 0o700); err != nil {
		t.Fatal(err)
	}
	t.Setenv("PATH", dir)
	if err := run(t.Context(), []string{"families", dir}, new(bytes.Buffer)); err == nil || !strings.Contains(err.Error(), "not run on OpenBLAS") {
		t.Errorf("the error is %v", err)
	}
}

func TestGrowth(t *testing.T) {
	dir := t.TempDir()
	for _, problems := range [][]string{{"gaussian-channel", "2", "20"}, {writeTrivial(t, dir, "a"), writeTrivial(t, dir, "b")}} {
		var out bytes.Buffer
		if err := run(t.Context(), append([]string{"-repeats", "1", "growth"}, problems...), &out); err != nil {
			t.Fatal(err)
		}
		expectLines(t, out.String(), `small: kkt after \d+ iterations`, `large: kkt after \d+ iterations`, "growth: time ")
	}
}

func writeTrivial(t *testing.T, dir, name string) string {
	t.Helper()
	path := filepath.Join(dir, name+extension)
	if err := os.WriteFile(path, []byte(trivialProblem), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func TestBadArguments(t *testing.T) {
	for want, arguments := range map[string][]string{
		"usage":            {},
		"must be positive": {"-repeats", "0", "kernels"},
	} {
		if err := run(t.Context(), arguments, new(bytes.Buffer)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q gives the error %v, want one with %q", arguments, err, want)
		}
	}
}
