package report

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"net/url"
	"slices"
	"strconv"
	"strings"

	"github.com/conesweep/conesweep/report/internal/chart"
	"github.com/conesweep/conesweep/report/internal/score"
	"github.com/conesweep/conesweep/report/internal/table"
	"github.com/conesweep/conesweep/storage"
	"github.com/conesweep/conesweep/sweep"
)

func (v *visit) filter(plan *sweep.Plan) (runFilter, error) {
	setting, settingErr := v.number("setting", v.Get("setting"), len(plan.Settings))
	subject, subjectErr := v.number("instance", v.Get("instance"), len(plan.Subjects))
	from, err := v.number("from", v.Get("from"), math.MaxInt32)
	return runFilter{setting, subject, v.Get("family"), v.Get("status"), from}, cmp.Or(settingErr, subjectErr, err)
}

func (v *visit) runs(ctx context.Context) (*page, error) {
	of, plan, err := v.open(ctx)
	if err != nil {
		return nil, err
	}
	f, err := v.filter(plan)
	if err != nil {
		return nil, err
	}
	runs, next, err := f.find(ctx, v.Store, of, plan)
	if err != nil {
		return nil, err
	}
	s := &study{Sweep: &score.Sweep{Plan: plan}, store: v.Store, ref: of.Ref}
	remarks, err := s.remarksOn(ctx, runs)
	t := &table.Table{Columns: slices.Concat(table.Texts("run", "method", "instance", "verdict"), table.Numbers("", "iterations", "time", "residual", "objective"))}
	var first []string
	for _, r := range runs {
		id, at := table.Text(fmt.Sprintf("%.8s", remarks[r.Position].RunID)), strconv.Itoa(r.Position)
		id.Choice, first = at, append(first, at)
		t.AddLinked(v.links.to("run", url.Values{"id": {remarks[r.Position].RunID}}), id, s.settingCell(r.Setting), table.Text(instanceName(s.Sweep, r.instance)),
			table.Text(string(r.Status)), table.Count(r.Iterations), cell(r.Seconds, duration), cell(r.Residual, scientific), cell(r.Objective, objective))
	}
	out := section{ID: "runs", Title: "Finished runs", Empty: "No finished run passes this filter."}
	if next > 0 && len(runs) < pageRuns {
		out.Intro = fmt.Sprintf("The search has come to run %d of %d.", next, of.Total)
	}
	var onward []anchor
	if len(runs) > 0 {
		out.Blocks = []block{{Table: t, Form: &form{Action: "/overlay", Button: "Overlay the ticked traces", Hidden: v.links.query(nil)}}}
		onward = append(onward, anchor{"Overlay the first traces", v.links.to("overlay", url.Values{"at": first[:min(len(first), chart.Pens)]})})
	}
	p := v.page("Runs of "+of.Name, describePlan(plan), !of.Done() && next == 0)
	if f.from = next; next > 0 {
		onward = append(onward, anchor{"Further runs", v.links.runs(f)})
		if len(runs) == 0 {
			p.Live.Onward = v.links.runs(f)
		}
	}
	if onward != nil {
		out.Blocks = append(out.Blocks, block{Links: onward})
	}
	p.Sections = []section{{ID: "filter", Title: "Filter", Blocks: []block{{Form: v.filterForm(f, plan)}}}, out}
	return p, err
}

func (v *visit) filterForm(f runFilter, plan *sweep.Plan) *form {
	const mostOptions = 500
	numbered := func(name string, chosen, count int, label func(int) string) menu {
		m := menu{Name: name, Chosen: strconv.Itoa(chosen), Options: []option{{"", "any"}}}
		for i := range count {
			if i < mostOptions || i+1 == chosen {
				m.Options = append(m.Options, option{strconv.Itoa(i + 1), label(i)})
			}
		}
		return m
	}
	families, statuses := menu{"family", f.family, []option{{"", "any"}}}, menu{"status", f.status, []option{{"", "any"}}}
	for _, subject := range plan.Subjects {
		if o := (option{subject.Family, subject.Family}); !slices.Contains(families.Options, o) {
			families.Options = append(families.Options, o)
		}
	}
	for _, status := range []string{solvedRuns, failedRuns, worseRuns} {
		statuses.Options = append(statuses.Options, option{status, strings.ReplaceAll(status, "_", " ")})
	}
	for _, status := range verdictOrder {
		statuses.Options = append(statuses.Options, option{string(status), string(status)})
	}
	return &form{Action: "/runs", Button: "Show", Hidden: v.links.query(nil), Menus: []menu{
		numbered("setting", f.setting, len(plan.Settings), func(i int) string { return plan.Settings[i].Label }), families,
		numbered("instance", f.subject, len(plan.Subjects), func(i int) string { return plan.Subjects[i].Label }), statuses,
	}}
}

// overlay draws the traces of some positions on shared axes.
func (v *visit) overlay(ctx context.Context) (*page, error) {
	of, plan, err := v.open(ctx)
	if err != nil {
		return nil, err
	}
	var positions []int
	for _, text := range v.Values["at"] {
		position, err := v.number("at", text, int(plan.Len())-1)
		if err != nil {
			return nil, err
		}
		if len(positions) < plottedSettings && !slices.Contains(positions, position) && position < int(plan.Len()) {
			positions = append(positions, position)
		}
	}
	curves, err := v.Store.Curves(ctx, of.Ref, positions, false)
	out := section{ID: "traces", Title: "Traces", Empty: "No run is ticked, or none of them has a trace.",
		Intro: fmt.Sprintf("A plot has up to %d runs, and the page up to %d.", chart.Pens, plottedSettings)}
	for some := range slices.Chunk(slices.DeleteFunc(positions, func(at int) bool { return curves[at].Iteration == nil }), chart.Pens) {
		var names []string
		var traces []storage.Curve
		for _, position := range some {
			run := plan.Run(int64(position))
			instance := instanceName(&score.Sweep{Plan: plan}, &score.Instance{Subject: run.SubjectIndex, Seed: run.Seed})
			names, traces = append(names, run.Setting.Label+" on "+instance), append(traces, curves[position])
		}
		out.addFigure("traces", "", tracePanels(names, traces, plan.Run(int64(some[0])).Limits.Tolerance)...)
	}
	p := v.page("Traces of "+of.Name, describePlan(plan), false)
	p.Sections = []section{out}
	return p, err
}

func tracePanels(names []string, curves []storage.Curve, tolerance float64) (panels []chart.Panel) {
	for _, plot := range residualPlots(curves, tolerance) {
		for pen := range curves {
			line := residuals.median(curves[pen:pen+1], plot.clock, plot.X)
			line.Name, line.Pen = names[pen], pen
			plot.Add(line)
		}
		panels = append(panels, &plot.Lines)
	}
	return panels
}
