package report

import (
	"bytes"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"

	"github.com/conesweep/conesweep/report/internal/chart"
	"github.com/conesweep/conesweep/solver"
	"github.com/conesweep/conesweep/storage"
	"github.com/conesweep/conesweep/sweep"
)

func TestClaimsStandBesideVerdicts(t *testing.T) {
	endings := [][2]solver.Status{ // the claim, and the verdict
		{"kkt", "kkt"}, {"no_verdict", "stalled"}, {"no_verdict", "fritz_john"}, {"", "kkt"},
		{"kkt", "stalled"}, {"infeasible", "fritz_john"}, {"unbounded", "error"},
		{"kkt", "infeasible"}, {"infeasible", "kkt"},
		{"no_verdict", "kkt"},
	}
	s := newSite(t)
	r := s.report("algorithms: [auto, ipm]\ninstances: [gaussian-channel]\nseeds: {from: 0, to: 9}", func(planned sweep.Run, run *storage.Run) {
		run.Result = &solver.Result{Status: solver.StatusStalled}
		if planned.SettingIndex == 1 {
			run.Result.Claim, run.Result.Status = endings[planned.Seed][0], endings[planned.Seed][1]
		}
	})
	id := s.query(`select left(run_id, 14) from results where seed = 9 and claim is not null`)[0]
	contains(t, text(t, r.WriteMarkdown), "In 6 runs, the solver's own claim differs", "---: | | ipm | 9 | 3 | 3 | 2 | 1 | | method",
		`seed 9 | no\_verdict | kkt | solved anyway | 0.0e+00 | submit show `+id)
	if listed := len(r.section("claims").Blocks[1].Table.Rows); listed != 6 {
		t.Errorf("%d runs are listed", listed)
	}
}

func TestRunsWithoutCountsAreNamed(t *testing.T) {
	s := newSite(t)
	countedFrom := func(seed int64) *Report {
		spec := fmt.Sprintf("name: from%d\nalgorithms: [auto, ipm]\ninstances: [gaussian-channel]\nseeds: [1, 2, 3]", seed)
		return s.report(spec, func(planned sweep.Run, run *storage.Run) {
			run.Result = &solver.Result{Status: solver.StatusKKT}
			if planned.Seed >= seed {
				run.Result.Evaluations = &solver.Evaluations{Functions: 10 * int(planned.Seed), Derivatives: 4}
			}
		})
	}
	some, none := countedFrom(2), countedFrom(4)
	contains(t, writeAll(t, some), "leaves out 1 of 3 instances", "profile-evaluations")
	contains(t, text(t, some.WriteLaTeX), "& 25.0 (2 runs) & 4.00 & 0 ")
	contains(t, text(t, some.WriteCSV), "objective_min,function_evaluations_mean,", ",25,4,0,2")
	contains(t, writeAll(t, none), "There is no profile by evaluations")
	contains(t, text(t, none.WriteCSV), ",,,,0")
	if figures := len(none.section("profiles").Blocks); figures != 2 {
		t.Errorf("there are %d profiles without counts", figures)
	}
}

func TestASettingWithoutCountsHasNoLineInTheProfileByEvaluations(t *testing.T) {
	r := newSite(t).report("algorithms: [auto, {name: ipm, label: whole}]\ninstances: [gaussian-channel]", func(planned sweep.Run, run *storage.Run) {
		run.Result = &solver.Result{Status: solver.StatusKKT}
		if planned.SettingIndex == 0 {
			run.Result.Evaluations = &solver.Evaluations{Functions: 10}
		}
	})
	profiles := r.section("profiles")
	contains(t, profiles.Intro, "leaves out the settings without counts: whole.")
	if lines := profiles.Blocks[2].Figure.panels[0].(*chart.Lines).Series; len(lines) != 1 || lines[0].Name != "auto" || lines[0].Y[0] != 1 {
		t.Errorf("the lines are %+v", lines)
	}
}

func TestProgramsAreMethodsWithParametersOfAnyKind(t *testing.T) {
	var numbers []string
	for i := range 20 {
		numbers = append(numbers, fmt.Sprint(i-5))
	}
	spec := fmt.Sprintf(`
instances: [{family: gaussian-channel, params: {n: 3}}]
algorithms:
  - {name: program, params: {file: %q, status: [%s, true, '=auto']}}
  - {name: program, params: {file: %q, status: [1, 2]}}
  - {name: program, params: {file: %q}}`, save(t, "a.py", "1"), strings.Join(numbers, ", "), save(t, "b.py", "2"), save(t, "b.py", "3"))
	s := newSite(t)
	stored := s.sweep(spec, func(planned sweep.Run, run *storage.Run) {
		invented(planned, run)
		run.Version = planned.Setting.Params.File("file").Digest()
		run.Result.Evaluations, run.Result.Claim = &solver.Evaluations{Functions: 3, Derivatives: 2, Hessians: 1}, solver.StatusKKT
	})
	r := must(Load(t.Context(), s.store, stored))
	if strings.Contains(writeAll(t, r), "different versions") {
		t.Error("different programs are taken for versions of one method")
	}
	var maps []string
	for _, block := range r.section("parameters").Blocks {
		heat := block.Figure.panels[0].(*chart.Heat)
		maps = append(maps, heat.Title+": "+strings.ReplaceAll(strings.Join(heat.Rows, ", "), "status = ", ""))
	}
	contains(t, strings.Join(maps, "; "), "program a.py: status (time of solved runs): -5 to -4, -3 to -2,", "13 to 14, =auto, true; program b.py (", "): status (time of solved runs): 1, 2")

	var content bytes.Buffer
	must(WriteWorkbook(t.Context(), s.store, stored, &content))
	columns := must(must(excelize.OpenReader(&content)).GetCols("runs"))
	for title, want := range map[string]string{
		"algorithm.status": "14,TRUE,=auto,1,2,", "file": "a.py,b.py,b.py,b.py", "derivative_evaluations": "2,2", "evaluations": "6,6", "claim": "kkt,kkt",
	} {
		i := slices.IndexFunc(columns, func(column []string) bool { return column[0] == title })
		if i < 0 {
			t.Fatalf("the column %s is missing", title)
		}
		contains(t, strings.Join(columns[i], ",")+",", want)
	}
}
