package submit_test

import (
	"bytes"
	"compress/gzip"
	"fmt"
	"strings"
	"testing"

	"github.com/conesweep/conesweep/app/internal/cli"
	"github.com/conesweep/conesweep/internal/memory/memorytest"
)

func oneBlock(order int) string { return fmt.Sprintf("1\n1\n%d\n1\n1 1 1 1 1\n", order) }

// paddedWith compresses a small SDPA file with so many mebibytes of a line after it.
func paddedWith(line string, mebibytes int) string {
	member := func(text string) string {
		var out bytes.Buffer
		w := gzip.NewWriter(&out)
		_, _ = w.Write([]byte(text))
		_ = w.Close()
		return out.String()
	}
	return member(twoBlocks) + strings.Repeat(member(strings.Repeat(line, 1<<20/len(line))), mebibytes)
}

func TestWhatDoesNotFitIsRefusedWithBothSizes(t *testing.T) {
	dryRun := func(u *user, rest string) []string {
		return []string{"run", "--dry-run", u.write("spec.yaml", "algorithms: [auto]\n"+rest)}
	}
	model := func(text string) func(*user) []string {
		return func(u *user) []string { return []string{"solve", u.write("model.yaml", text)} }
	}
	for name, c := range map[string]struct {
		arguments func(*user) []string
		place     string
	}{
		"a large block": {func(u *user) []string { return []string{"solve", u.write("a.dat-s", oneBlock(3000))} }, "a.dat-s: a run of auto"},
		"a dense method": {func(*user) []string {
			return []string{"solve", "gaussian-channel", "--set", "n=10000", "--algorithm", "qp-free"}
		}, "a run of qp-free on 20000 variables"},
		"a family's parameters": {func(*user) []string {
			return []string{"solve", "no-slater-basis", "--set", "n=300", "--set", "m=300"}
		}, "no-slater-basis: building the problem"},
		"a point to check": {func(u *user) []string {
			return []string{"check", u.write("a.dat-s", oneBlock(3000)), "--point", u.write("x.json", `{"x": [1]}`)}
		}, "a.dat-s: checking a point"},
		"compressed files": {func(u *user) []string {
			for i := range 5 {
				u.write(fmt.Sprintf("%d.dat-s.gz", i), paddedWith("* a comment\n", 100))
			}
			return dryRun(u, "instances: [{family: sdpa, params: {file: '*.gz'}}]")
		}, ".dat-s.gz: cannot decompress: reading it"},
		"many entries": {func(u *user) []string {
			return []string{"solve", u.write("a.dat-s.gz", paddedWith("1 1 1 1 1\n", 100))}
		}, "a.dat-s.gz: building the problem"},
		"many seeds": {func(u *user) []string {
			return dryRun(u, "instances: [degenerate]\nseeds: ["+strings.Repeat("1,", 8_000_000)+"1]")
		}, "spec.yaml: reading its 8"},
		"a large table": {func(u *user) []string {
			return []string{"solve", u.write("a.csv", strings.Repeat("1\n", 9_000_000))}
		}, "a.csv: building the problem"},
		"a model with many terms": {model("variables: {x: vector(1900)}\nminimize: sum(exp(x*x'))"), "model.yaml:2:"},
		"a model with a dense derivative": {
			model("variables: {x: vector(7000)}\nminimize: sum(exp(x + sum(x)^3))"), "laying out the derivatives",
		},
	} {
		t.Run(name, func(t *testing.T) {
			if !memorytest.Confine(t, "-d", 384<<20) {
				return
			}
			u := newUser(t)
			_, stderr := u.expect(cli.ExitBadInput, c.arguments(u)...)
			contains(t, stderr, c.place, "needs about", "iB left", "ulimit")
		})
	}
}

func TestWhatFitsIsSolvedUnderALimit(t *testing.T) {
	if !memorytest.Confine(t, "-v", 768<<20) {
		return
	}
	u := newUser(t)
	// A dense method would need gigabytes for its 9,180 variables, but auto begins with none.
	contains(t, u.output("solve", "nearest-correlation", "--set", "n=135"), "kkt")
	contains(t, u.output("solve", u.write("a.dat-s.gz", paddedWith("* a comment\n", 100))), "kkt")
}
