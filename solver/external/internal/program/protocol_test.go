package program_test

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/conesweep/conesweep/internal/testtool"
	"github.com/conesweep/conesweep/solver"
)

// listing returns the first program in a language on a page of the docs.
func listing(t *testing.T, page, language string) string {
	t.Helper()
	text, err := os.ReadFile(filepath.Join("..", "..", "..", "..", "docs", page))
	match := regexp.MustCompile("(?s)```" + language + "\n(.*?)```").FindSubmatch(text)
	if match == nil {
		t.Fatalf("%s has no %s (%v)", page, language, err)
	}
	return string(match[1])
}

const bowl = "variables: {x: vector(2)}\nminimize: (x[1] - 1)^2 + (x[2] - 2)^2\n"

func TestTheProgramOfTheProtocolsPage(t *testing.T) {
	testtool.Find(t, []string{"/usr/bin/perl"}, "-e", "1")
	source := listing(t, "protocol.md", "perl")
	for range 2 {
		expect(t, solve(t, newTask(t, "descend", source, bowl, "step=0.25"), solver.Options{}), solver.StatusKKT, "", "")
	}
	later := strings.Replace(source, "pack 'd<', 1", "pack 'd<', 2", 1)
	expect(t, solve(t, newTask(t, "descend", later, bowl), solver.Options{}), solver.StatusError, "it speaks version 2, and conesweep speaks version 1", "")
}

func TestTheProgramsOfTheIntroduction(t *testing.T) {
	for name, language := range map[string]string{"mine.py": "python", "mine.m": "matlab"} {
		t.Run(name, func(t *testing.T) {
			task := newTask(t, name, listing(t, "programs.md", language), "nearest-correlation", "n=4", "step=0.1")
			expect(t, solve(t, task, solver.Options{}), solver.StatusKKT, "", "")
		})
	}
}
