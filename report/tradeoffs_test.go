package report

import (
	"bytes"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"

	"github.com/conesweep/conesweep/report/internal/chart"
	"github.com/conesweep/conesweep/report/internal/score"
	"github.com/conesweep/conesweep/solver"
	"github.com/conesweep/conesweep/storage"
	"github.com/conesweep/conesweep/sweep"
)

const tradeoffSpec = `
algorithms: [{name: auto, label: "=1+1"}]
instances: [{family: infeasible, params: {n: 3, gap: [1e-4, 1e-3, 1e-2, 0.1, 1]}, start: random}]
seeds: [1, 2, 3]`

// tradeoffRun has the objective gap + seed and K = [gap, -seed]. All runs fail at 0.01, and one at 1.
func tradeoffRun(planned sweep.Run, run *storage.Run) {
	gap, seed := planned.Subject.Params.Real("gap"), float64(planned.Seed)
	r := &solver.Result{Status: solver.StatusKKT, Point: &solver.Point{X: []float64{7, 8, 9}}, Outputs: []solver.Output{
		{Name: "K", Rows: 1, Cols: 2, Values: []float64{gap, -seed}},
		{Name: "status", Rows: 1, Cols: 1, Values: []float64{math.NaN()}},
		{Name: "z", Rows: 1, Cols: 1, Values: []float64{1}, Imag: []float64{2}},
	}}
	r.Objective = gap + seed
	if gap == 0.01 || gap == 1 && seed == 3 {
		r.Status, r.Objective = solver.StatusStalled, -1000
	}
	run.Result = r
}

func TestFailedRunsAreMarkedAndNeverJoined(t *testing.T) {
	r := newSite(t).report(tradeoffSpec, tradeoffRun)
	contains(t, writeAll(t, r), "K = [0.001 -1]", "z = 1&#43;2j", "no answer: stalled")
	var titles []string
	panels := r.section("tradeoffs").Blocks[0].Figure.panels
	for _, panel := range panels {
		titles = append(titles, panel.(*chart.Lines).Title)
	}
	if want := []string{"objective", "K[1,1]", "K[1,2]", "z", "imag(z)"}; !slices.Equal(titles, want) {
		t.Fatalf("the panels are %q, want %q", titles, want)
	}
	plot := panels[0].(*chart.Lines)
	line := plot.Series[0]
	got := fmt.Sprintf("%v %.5g", plot.X.Log, [][]float64{line.X, line.Y, line.Low, line.High, line.Failed}) + fmt.Sprint(line.Breaks)
	if want := "true [[0.0001 0.001 0.1 1] [2.0001 2.001 2.1 2.5] [1.0001 1.001 1.1 2] [3.0001 3.001 3.1 3] [0.01 1]][2]"; got != want {
		t.Errorf("the objective is drawn as\n%s, want\n%s", got, want)
	}
	if got := panels[2].(*chart.Lines).Series[0].Y; !slices.Equal(got, []float64{-2, -2, -2, -1.5}) {
		t.Errorf("K[1,2] is drawn as %v", got)
	}
	rows := strings.Split(text(t, r.WriteCSV), "\n")
	for i, part := range map[int]string{0: "multiplier_norm_min,objective_mean,objective_max,objective_min,function_", 3: ",,,,,,,0", 5: ",2.5,3,2,,,,0"} {
		if !strings.Contains(rows[i], part) {
			t.Errorf("row %d of the CSV is %s, and must have %s", i, rows[i], part)
		}
	}
}

func TestEachAxisHoldsTheOtherParametersFixed(t *testing.T) {
	plan := must(sweep.Parse("s.yaml", []byte(`
algorithms: [auto]
instances:
  - {family: infeasible, params: {n: [3, 4], gap: [3, 1, 2]}}
  - {family: no-slater-basis, together: {n: [15, 20], m: [5, 7]}}`)))
	s := &study{Sweep: must(score.Gather(plan, func(func(storage.Outcome)) error { return nil }))}
	var got []string
	for _, axis := range s.sweptAxes() {
		got = append(got, fmt.Sprintln(axis.title, axis.param, axis.values, axis.joined))
	}
	contains(t, strings.Join(got, ""), "infeasible n=3 gap [1 2 3] true", "infeasible n=4 gap [1 2 3] true", "infeasible gap=2 n [3 4] true",
		"no-slater-basis, with varying m n [15 20] false")
	if len(got) != 7 || logSpaced([]float64{1, 25, 50, 75, 100}) || logSpaced([]float64{0, 1, 10, 100}) || !logSpaced([]float64{1, 2, 5, 10, 20, 50}) {
		t.Errorf("the axes are %q, or a scale is wrong", got)
	}
}

func TestTheWorkbookKeepsNumbersAndTextApart(t *testing.T) {
	s := newSite(t)
	stored := s.sweep(tradeoffSpec, tradeoffRun)
	read := func(limits sheetLimits) (*excelize.File, [][]string, []string) {
		var content bytes.Buffer
		leftOut := must(writeWorkbook(t.Context(), s.store, stored, &content, limits))
		file := must(excelize.OpenReader(&content))
		return file, must(file.GetRows("runs", excelize.Options{RawCellValue: true})), leftOut
	}
	file, rows, leftOut := read(excelLimits)
	if len(rows) != 16 || leftOut != nil {
		t.Fatal(len(rows), leftOut)
	}
	for title, want := range map[string]string{
		"setting": "=1+1", "status": "kkt", "gap": "0.001", "seed": "2", "objective": "2.001",
		"K[1,2]": "-2", "output.status": "", "imag(z)": "2", "x[3]": "9",
	} {
		column := slices.Index(rows[0], title)
		if column < 0 {
			t.Fatalf("%s is not among %q", title, rows[0])
		}
		cell := must(excelize.CoordinatesToCellName(column+1, 6))
		isText := must(file.GetCellType("runs", cell)) == excelize.CellTypeInlineString
		if rows[5][column] != want || isText != (title == "setting" || title == "status") || must(file.GetCellFormula("runs", cell)) != "" {
			t.Errorf("%s is %q, want %q; as text: %t", title, rows[5][column], want, isText)
		}
	}

	file, rows, leftOut = read(sheetLimits{runs: 4, columns: 100, entries: 2, numbers: 15})
	contains(t, strings.Join(leftOut, " "), "the first 4 of 15 runs", "leaves out K (1 x 2), x (3 x 1).")
	contains(t, fmt.Sprint(must(file.GetRows("notes"))), leftOut...)
	if len(rows) != 5 || slices.Contains(rows[0], "K[1,1]") {
		t.Errorf("the sheet is %q", rows)
	}
}
