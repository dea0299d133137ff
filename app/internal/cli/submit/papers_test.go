package submit_test

import (
	"encoding/csv"
	"flag"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"testing"

	"golang.org/x/sys/cpu"

	"github.com/conesweep/conesweep/app/internal/cli"
)

var updatePapers = flag.Bool("update-papers", false, "rewrite the tables of docs/papers.md from its commands")

var (
	// pageTable matches the commands that make a table, and the table after them.
	pageTable = regexp.MustCompile(`(?m)^    submit run (\S+)\n(?:    submit sql - < (\S+)\n)?\n((?:\|.*\n)+)`)
	figure    = regexp.MustCompile(`-?\d+(\.\d+)?(e[-+]\d+)?`)
)

const madeOn = "The tables were made on "

// processorKind names what decides the kernels' rounding.
func processorKind() string {
	switch {
	case cpu.X86.HasAVX512F && cpu.X86.HasAVX512DQ:
		return runtime.GOARCH + " with AVX-512"
	case cpu.X86.HasAVX2 && cpu.X86.HasFMA:
		return runtime.GOARCH + " with AVX2"
	}
	return runtime.GOARCH
}

// sameFigures allows for another processor's rounding: a tenth of a number and 1 more, or for a residual a factor of 10.
// Residuals that far below any tolerance are all alike.
func sameFigures(page, fresh string) bool {
	return figure.ReplaceAllString(page, "#") == figure.ReplaceAllString(fresh, "#") &&
		slices.EqualFunc(figure.FindAllString(page, -1), figure.FindAllString(fresh, -1), func(p, f string) bool {
			a, b := must(strconv.ParseFloat(p, 64)), must(strconv.ParseFloat(f, 64))
			if strings.Contains(p, "e") {
				return math.Abs(math.Log10(max(a, 1e-9)/max(b, 1e-9))) <= 1
			}
			return math.Abs(a-b) <= 0.1*math.Abs(a)+map[bool]float64{true: 0.11, false: 1}[strings.Contains(p, ".")]
		})
}

func TestAFigureThatDriftsIsNoticed(t *testing.T) {
	const page = "| 5 | 67.9 / 2.7e-02 | kkt |"
	for fresh, same := range map[string]bool{
		"| 5 | 67.1 / 8.2e-03 | kkt |": true, "| 5 | 100.0 / 2.7e-02 | kkt |": false, "| 5 | 67.9 / 2.0e-03 | kkt |": false, "| 5 | 67.9 / 2.7e-02 | stalled |": false,
	} {
		if sameFigures(page, fresh) != same {
			t.Errorf("%s counts as the same: %t", fresh, !same)
		}
	}
}

func TestThePapersPageHasTheFiguresOfItsCommands(t *testing.T) {
	if testing.Short() {
		t.Skip("it runs six sweeps")
	}
	const root = "../../../.."
	u, path := newUser(t), filepath.Join(root, "docs/papers.md")
	url, page := u.withDatabase(), u.read(path)
	tables := pageTable.FindAllStringSubmatch(page, -1)
	if want := strings.Count(page, "\n\n|"); len(tables) != want {
		t.Errorf("%d of the page's %d tables follow their commands", len(tables), want)
	}
	all, drifts := 0, []string{}
	for _, match := range tables {
		spec, query, table := match[1], match[2], match[3]
		u.computed(url, u.read(filepath.Join(root, spec)), unaltered)
		var fresh string
		if query == "" {
			file := u.write("report.md", "")
			u.output("report", strings.TrimSuffix(filepath.Base(spec), ".yaml"), "-o", file)
			fresh = regexp.MustCompile(`(?s)## Methods against.*?\n((?:\|[^\n]*\n)+)`).FindStringSubmatch(u.read(file))[1]
		} else {
			u.stdin = u.read(filepath.Join(root, query))
			printed, _ := u.expect(cli.ExitDone, "sql", "-", "--format", "csv")
			for i, row := range must(csv.NewReader(strings.NewReader(printed)).ReadAll()) {
				fresh += "| " + strings.Join(row, " | ") + " |\n"
				if i == 0 {
					fresh += strings.Repeat("|---", len(row)) + "|\n"
				}
			}
		}
		if *updatePapers {
			page = strings.Replace(page, match[0], strings.TrimSuffix(match[0], table)+fresh, 1)
			continue
		}
		rows, freshRows := strings.Split(table, "\n"), strings.Split(fresh, "\n")
		all += len(rows)
		for i, row := range rows {
			if len(rows) != len(freshRows) || !sameFigures(row, freshRows[i]) {
				drifts = append(drifts, fmt.Sprintf("%s: the page has\n%s\nand the commands give\n%s\n", spec, row, freshRows[min(i, len(freshRows)-1)]))
			}
		}
	}
	// On degenerate problems, other rounding can send a run another way.
	if len(drifts) > all/5 || len(drifts) > 0 && strings.Contains(page, madeOn+processorKind()+".") {
		t.Errorf("%sIf that is right, run this test with -update-papers.", strings.Join(drifts, ""))
	}
	if *updatePapers {
		page = regexp.MustCompile(madeOn+`[^.]*`).ReplaceAllString(page, madeOn+processorKind())
		if err := os.WriteFile(path, []byte(page), 0o600); err != nil {
			t.Fatal(err)
		}
	}
}
