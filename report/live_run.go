package report

import (
	"cmp"
	"context"
	"strings"

	"github.com/conesweep/conesweep/report/internal/table"
	"github.com/conesweep/conesweep/storage"
)

func (v *visit) run(ctx context.Context) (*page, error) {
	run, err := v.Store.LoadRun(ctx, v.Get("id"))
	if err != nil {
		return nil, err
	}
	verdict, diagnosis, solution := v.Describe(run)
	listing := func(id, title, text, empty string) section {
		out := section{ID: id, Title: title, Empty: empty}
		if strings.TrimSpace(text) != "" {
			out.Blocks = []block{{Code: strings.Trim(text, "\n")}}
		}
		return out
	}
	facts := func(id, title, text, empty string) section {
		var list block
		for line := range strings.Lines(text) {
			name, value, _ := strings.Cut(line, " ")
			list.Facts = append(list.Facts, [2]string{name, strings.TrimSpace(value)})
		}
		if list.Facts == nil {
			return section{ID: id, Title: title, Empty: empty}
		}
		return section{ID: id, Title: title, Blocks: []block{list}}
	}
	p := v.page("Run "+shortID(run.ID), cmp.Or(run.Method.Title, "A method")+" on "+cmp.Or(run.Instance.Title, "a problem of an earlier revision"), false)
	p.Sections = []section{
		facts("verdict", "Verdict", verdict+"params "+run.Method.Params, ""), traceSection(run),
		{ID: "warnings", Title: "Warnings", List: run.Result.Warnings, Empty: "The run has no warning."},
		facts("diagnosis", "Diagnosis", diagnosis, "The run has no diagnosis. To get one: submit diagnose "+shortID(run.ID)),
		listing("solution", "Solution", solution, "The run has no point."),
		listing("output", "Output", run.Result.Output, "The solver printed nothing."),
	}
	return p, nil
}

func traceSection(run *storage.StoredRun) section {
	out, trace := section{ID: "trace", Title: "Trace", Empty: "The run has no trace."}, run.Result.Trace
	if len(trace) == 0 {
		return out
	}
	var curve storage.Curve
	for _, row := range trace {
		curve.Iteration, curve.Residual, curve.Seconds = append(curve.Iteration, int32(row.Iteration)), append(curve.Residual, row.KKTResidual), append(curve.Seconds, row.Seconds)
	}
	t := &table.Table{Columns: append(table.Numbers("", "iteration", "objective", "violation", "residual", "multiplier norm", "step", "time"), table.Texts("details")...)}
	for _, row := range append(evenly(trace[:len(trace)-1], shownRows-1), trace[len(trace)-1]) {
		var details []string
		for _, detail := range row.Details {
			details = append(details, detail.String())
		}
		t.Add(table.Count(row.Iteration), cell(row.Objective, objective), cell(row.Violation, scientific), cell(row.KKTResidual, scientific),
			cell(row.DualNorm, scientific), cell(row.Step, scientific), cell(row.Seconds, duration), table.Text(strings.Join(details, "  ")))
	}
	out.addFigure("trace", "", tracePanels([]string{cmp.Or(run.Method.Title, "the run")}, []storage.Curve{curve}, 0)...)
	out.addTable("", t, len(trace))
	return out
}
