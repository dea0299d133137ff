package report

import (
	"encoding/csv"
	"encoding/xml"
	"errors"
	"fmt"
	"math"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/conesweep/conesweep/internal/testtool"
	"github.com/conesweep/conesweep/report/internal/chart"
	"github.com/conesweep/conesweep/report/internal/score"
	"github.com/conesweep/conesweep/solver"
	"github.com/conesweep/conesweep/storage"
	"github.com/conesweep/conesweep/sweep"
)

func (r *Report) section(id string) section {
	return r.page.Sections[slices.IndexFunc(r.page.Sections, func(s section) bool { return s.ID == id })]
}

// writeAll returns the page, once every format and plot has been written.
func writeAll(t *testing.T, r *Report) string {
	t.Helper()
	for _, plot := range r.Plots() {
		svg := text(t, plot.WriteSVG)
		if err := xml.Unmarshal([]byte(svg), new(struct{})); err != nil || strings.Contains(svg, "NaN") || strings.Contains(svg, "Inf") {
			t.Errorf("%s is no sound SVG: %v", plot.Name, err)
		}
		if !strings.HasPrefix(text(t, plot.WritePDF), "%PDF-") {
			t.Errorf("%s is no PDF", plot.Name)
		}
	}
	contains(t, text(t, r.WriteCSV), "iterations_mean")
	contains(t, text(t, r.WriteMarkdown), "| rank |")
	contains(t, text(t, r.WriteLaTeX), `\bottomrule`)
	return text(t, r.WriteHTML)
}

func TestEverySectionIsFilled(t *testing.T) {
	s := newSite(t)
	r := s.report(awkwardSpec, awkwardRun)
	contains(t, writeAll(t, r), "2 kinds of hardware", "different local minima", "is refuted", "A failure is never dropped")
	for _, section := range r.page.Sections {
		if len(section.Blocks)+len(section.List) == 0 {
			t.Errorf("%s is empty", section.ID)
		}
	}
	var names []string
	for _, plot := range r.Plots() {
		names = append(names, plot.Name)
	}
	contains(t, strings.Join(names, " "), "profile-time", "profile-iterations", "profile-evaluations", "convergence-gaussian-channel-n-3",
		"multipliers-degenerate-kind-no-interior-n-6", "parameter-stabilized-sqsdp-sigma0", "parameter-degenerate-n", "size-degenerate")
	contains(t, r.section("order").Blocks[0].Table.Markdown(), "1.00 (1.0 to 1.0) |", "1.50 (1.5 to 1.5) |", "2.00 (2.0 to 2.0) |")
	for _, row := range r.section("failures").Blocks[0].Table.Rows {
		id := strings.TrimPrefix(row[6].Text, "submit replay ")
		got := s.query(`select setting, instance || ', seed ' || seed from results where starts_with(run_id, '` + id + `')`)
		if want := row[0].Text + "|" + row[1].Text; !slices.Equal(got, []string{want}) {
			t.Errorf("%s repeats %q, want %q", row[6].Text, got, want)
		}
	}
}

func TestWarningsAreCountedByMethodAndScalingIsPlotted(t *testing.T) {
	const spec = "algorithms: [ipm, {name: ipm, scaling: auto}]\ninstances: [gaussian-channel]\nseeds: {from: 1, to: 3}"
	r := newSite(t).report(spec, func(planned sweep.Run, run *storage.Run) {
		invented(planned, run)
		run.Result.Warnings = [][]string{{"often", "once"}, {"often"}, {"often"}, nil, nil, nil}[run.Position]
	})
	contains(t, text(t, r.WriteMarkdown), "2 distinct warnings", "| often | ipm | 2 | | often | ipm scaling=auto | 1 | | once | ipm | 1 |")
	contains(t, text(t, r.WriteHTML), `<td class="prose">once</td>`)
	rows := r.section("parameters").Blocks[0].Figure.panels[0].(*chart.Heat).Rows
	if !slices.Equal(rows, []string{"scaling = auto", "scaling = none"}) {
		t.Errorf("the heat map has the rows %q", rows)
	}
}

func TestOddSweepsAreReported(t *testing.T) {
	all := func(status solver.Status, figure float64) func(sweep.Run, *storage.Run) {
		return func(_ sweep.Run, run *storage.Run) {
			run.Result = &solver.Result{Status: status, Residuals: solver.Residuals{KKT: figure, MultiplierNorm: figure},
				Trace: []solver.Iterate{{KKTResidual: figure, DualNorm: figure}, {Iteration: 1, KKTResidual: figure, DualNorm: figure}}}
		}
	}
	for name, c := range map[string]struct {
		compute func(sweep.Run, *storage.Run)
		want    string
	}{
		"empty":      {func(sweep.Run, *storage.Run) {}, "No run has finished yet."},
		"all failed": {all(solver.StatusDiverged, math.NaN()), "No setting solved any of the 60 instances."},
		"overflowed": {all(solver.StatusDiverged, math.Inf(1)), "No setting solved any"},
		"all n/a":    {all(solver.StatusNotApplicable, math.NaN()), "No run has failed."},
		"all tied":   {all(solver.StatusKKT, 0), "with 60 of 60 instances solved, but these instances do not show that it is better than 2 other settings"},
		"running": {func(planned sweep.Run, run *storage.Run) {
			if run.Position < 7 {
				invented(planned, run)
			}
		}, "The ranking covers the 2 of 60 instances"},
	} {
		t.Run(name, func(t *testing.T) { contains(t, writeAll(t, newSite(t).report(awkwardSpec, c.compute)), c.want) })
	}
}

func TestARevisedSweepIsNotReportedHalfWay(t *testing.T) {
	s := newSite(t)
	old := s.sweep(awkwardSpec, invented)
	s.sweep(awkwardSpec+"trace: none", invented)
	if _, err := Load(t.Context(), s.store, old); !errors.Is(err, storage.ErrSuperseded) {
		t.Errorf("got %v", err)
	}
}

// rounded respells the numbers among some fields, so that two ways of computing them agree.
func rounded(fields ...string) string {
	for i, field := range fields {
		if v, err := strconv.ParseFloat(field, 64); err == nil {
			fields[i] = fmt.Sprintf("%.9g", v)
		}
	}
	return strings.Join(fields, "|")
}

func (s site) expect(got []string, sql string) {
	s.Helper()
	var want []string
	for _, line := range s.query(sql) {
		want = append(want, rounded(strings.Split(line, "|")...))
	}
	slices.Sort(got)
	slices.Sort(want)
	if len(want) == 0 || !slices.Equal(got, want) {
		s.Errorf("the report has\n%s\nand SQL\n%s", strings.Join(got, "\n"), strings.Join(want, "\n"))
	}
}

func TestTheReportAgreesWithSQL(t *testing.T) {
	s := newSite(t)
	stored := s.sweep(strings.ReplaceAll(awkwardSpec, strconv.Quote(awkward), "plain"), func(planned sweep.Run, run *storage.Run) {
		if run.Position%50 != 49 {
			invented(planned, run)
			if run.Position%11 == 0 || planned.SettingIndex == 1 {
				run.Result.Evaluations = nil
			}
		}
	})
	var got []string
	for _, record := range must(csv.NewReader(strings.NewReader(text(t, must(Load(t.Context(), s.store, stored)).WriteCSV))).ReadAll())[1:] {
		got = append(got, rounded(slices.Delete(record, 2, 3)...))
	}
	s.expect(got, `select family, instance, setting, runs, solved - (
		    select count(*) from results r where (r.setting, r.instance, status) = (s.setting, s.instance, 'infeasible') and exists (
		        select from results o where (o.instance, o.seed) = (r.instance, r.seed) and o.status in ('kkt', 'unbounded', 'fritz_john'))),
		not_applicable, mean_iterations, max_iterations, min_iterations, mean_seconds, max_seconds, min_seconds,
		mean_residual, max_residual, min_residual, mean_multiplier_norm, max_multiplier_norm, min_multiplier_norm, objectives.*, counts.*
		from summary s, lateral (
		    select avg(objective), max(objective), min(objective) from results r
		    where (r.setting, r.instance, status) = (s.setting, s.instance, 'kkt')) objectives, lateral (
		    select avg(function_evaluations), avg(derivative_evaluations), avg(hessian_evaluations), count(evaluations) from results r
		    where (r.setting, r.instance) = (s.setting, s.instance) and status not in ('error', 'not_applicable')) counts`)

	scored := must(gather(t.Context(), s.store, stored))
	for measure, cost := range map[string]func(*score.Run) float64{"seconds": score.BySeconds, "iterations": score.ByIterations, "evaluations": score.ByEvaluations} {
		got = nil
		for setting, steps := range scored.Profiles(cost) {
			for _, step := range steps {
				got = append(got, rounded(scored.Settings[setting].Label, fmt.Sprint(step.Ratio), fmt.Sprint(step.Share)))
			}
		}
		s.expect(got, `select * from performance_profile('plain', '`+measure+`')`)
	}
}

func TestManySettingsStayLegible(t *testing.T) {
	r := newSite(t).report(`
algorithms: [{name: stabilized-sqsdp, params: {sigma0: {from: 0.01, to: 1, points: 40}}}, auto]
instances: [{family: gaussian-channel, params: {n: 3}}]`, func(planned sweep.Run, run *storage.Run) {
		invented(planned, run)
		if planned.Setting.Algorithm == "auto" {
			run.Result.Status = solver.StatusTimeLimit
			run.Result.Elapsed = 2 * planned.Limits.Time
		}
	})
	var names []string
	for _, panel := range r.Plots()[0].panels {
		for pen, series := range panel.(*chart.Lines).Series {
			names = append(names, series.Name)
			if series.Pen != pen {
				t.Errorf("line %d has pen %d", pen, series.Pen)
			}
		}
	}
	if len(names) != plottedSettings || names[len(names)-1] != "auto" {
		t.Errorf("the profile has the lines %q, want the last method too", names)
	}
	if rows := r.section("parameters").Blocks[0].Figure.panels[0].(*chart.Heat).Rows; len(rows) != heatRanges || !strings.HasPrefix(rows[0], "sigma0 = 0.01 to ") {
		t.Errorf("the heat map has the rows %q", rows)
	}
}

func TestTheLaTeXTableCompiles(t *testing.T) {
	pdflatex, s := testtool.Find(t, []string{"pdflatex"}, "--version"), newSite(t)
	compile := func(path string) {
		t.Helper()
		cmd := exec.CommandContext(t.Context(), pdflatex, "-no-shell-escape", "-interaction=nonstopmode", "-halt-on-error", filepath.Base(path))
		cmd.Dir = filepath.Dir(path)
		if log, err := cmd.CombinedOutput(); err != nil || !strings.Contains(string(log), "Output written") || strings.Contains(string(log), "Float too large") {
			t.Errorf("%v\n%s", err, log)
		}
	}
	table := save(t, "table.tex", text(t, s.report(awkwardSpec, awkwardRun).WriteLaTeX))
	compile(table)
	compile(save(t, "paper.tex", `\documentclass{article}\usepackage{booktabs}\begin{document}\input{`+table+`} Text.\end{document}`))
	const long = "name: long\nalgorithms: [auto, ipm]\ninstances: [{family: gaussian-channel, params: {n: {from: 1, to: 300}}}]\nseeds: [1]"
	compile(save(t, "long.tex", text(t, s.report(long, invented).WriteLaTeX)))
	compile(save(t, "empty.tex", text(t, s.report(long+"\ntrace: none", func(sweep.Run, *storage.Run) {}).WriteLaTeX)))
}

// BenchmarkPage writes the page of an invented sweep of 100,000 runs.
func BenchmarkPage(b *testing.B) {
	s := newSite(b)
	stored := s.sweep(`
algorithms: [{name: stabilized-sqsdp, params: {sigma0: {from: 0.01, to: 1, points: 6}}}, auto, auglag, auglag-safeguarded,
  ipm, ipm-local, ipm-shifted, least-violation, local-sqsdp, modified-barrier, predictor-corrector, qp-free, ssdp,
  ssdp-filter, successive-linearization]
instances:
  - {family: gaussian-channel, params: {n: [5, 10, 20, 40, 80]}}
  - {family: nearest-correlation, params: {n: [5, 10, 20, 40, 80]}}
  - {family: no-slater-partition, params: {n: [5, 10, 20, 40, 80]}}
  - {family: degenerate, params: {n: [6, 10, 20, 40, 80], kind: no-interior}}
seeds: {from: 1, to: 250}`, invented)
	var size int
	for b.Loop() {
		size = len(text(b, must(Load(b.Context(), s.store, stored)).WriteHTML))
	}
	b.ReportMetric(float64(stored.Total), "runs")
	b.ReportMetric(float64(size)/1e6, "MB")
}
