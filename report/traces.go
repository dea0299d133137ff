package report

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/conesweep/conesweep/internal/display"
	"github.com/conesweep/conesweep/report/internal/chart"
	"github.com/conesweep/conesweep/report/internal/score"
	"github.com/conesweep/conesweep/report/internal/table"
	"github.com/conesweep/conesweep/solver"
	"github.com/conesweep/conesweep/storage"
)

// How much of the traces is read, whatever the size of the sweep.
const (
	curveSeeds       = 20
	failedCurves     = 3   // of a setting on a subject
	convergenceCells = 160 // settings times subjects
	convergenceCases = 12  // subjects
	multiplierCases  = 6   // subjects
	orderTraces      = 5000
)

const noTraces = "There are no traces to draw on: the spec stores none, or no instance is finished by every setting."

// traced is some traces of one setting on one subject.
type traced struct{ all, failed []storage.Curve }

// traces returns those of each plotted setting on some seeds of a subject, and the number of those seeds.
func (s *study) traces(ctx context.Context, subject int) (map[int]traced, int, error) {
	instances, bySetting := evenly(s.bySubject[subject], curveSeeds), map[int]traced{}
	for _, setting := range s.plotted {
		var positions, failed []int
		for _, instance := range instances {
			if r := &instance.Runs[setting]; r.Applicable() {
				positions = append(positions, r.Position)
			}
		}
		for _, instance := range s.bySubject[subject] {
			if r := &instance.Runs[setting]; r.Failed() && len(failed) < failedCurves {
				failed = append(failed, r.Position)
			}
		}
		curves, err := s.store.Curves(ctx, s.ref, slices.Compact(slices.Sorted(slices.Values(slices.Concat(positions, failed)))), false)
		if err != nil {
			return nil, 0, err
		}
		at := func(positions []int) (found []storage.Curve) {
			for _, position := range positions {
				if c, stored := curves[position]; stored {
					found = append(found, c)
				}
			}
			return found
		}
		bySetting[setting] = traced{at(positions), at(failed)}
	}
	return bySetting, len(instances), nil
}

// A gauge is a column of the traces. Its values are raised to a floor, so that an exact zero does not stretch a logarithmic axis.
type gauge struct {
	column func(storage.Curve) []float64
	floor  float64
}

var (
	residuals = gauge{func(c storage.Curve) []float64 { return c.Residual }, 1e-16}
	dualNorms = gauge{func(c storage.Curve) []float64 { return c.DualNorm }, 1e-3}
)

// median draws the median of some traces, in a band if there are several. A logarithmic axis has no iteration 0.
func (g gauge) median(curves []storage.Curve, clock score.Clock, on chart.Axis) (line chart.Series) {
	for _, q := range score.Band(curves, clock, g.column) {
		if q.At == 0 && on.Log {
			continue
		}
		line.X, line.Y = append(line.X, q.At), append(line.Y, max(q.Median, g.floor))
		if len(curves) > 1 {
			line.Low, line.High = append(line.Low, max(q.Low, g.floor)), append(line.High, max(q.High, g.floor))
		}
	}
	return line
}

// residualPlot is an empty plot of residuals, with the axis of its clock.
type residualPlot struct {
	chart.Lines
	clock score.Clock
}

// residualPlots returns one by iteration and one by time, for some traces. A tolerance of 0 is not drawn.
func residualPlots(curves []storage.Curve, tolerance float64) []residualPlot {
	const manyIterations = 150
	like := chart.Lines{Y: chart.Axis{Label: "KKT residual", Log: true}}
	if tolerance > 0 {
		like.Rule = chart.Rule{Name: "tolerance", Y: tolerance}
		like.Y.Include(tolerance)
	}
	plots := []residualPlot{{like, score.InIterations}, {like, score.InSeconds}}
	plots[0].Title, plots[0].X = "Residual by iteration", chart.Axis{Label: "iteration", Whole: true}
	plots[0].X.Log = slices.ContainsFunc(curves, func(c storage.Curve) bool { return c.Iteration[len(c.Iteration)-1] > manyIterations })
	plots[1].Title, plots[1].X = "Residual by time", chart.Axis{Label: "time", Log: true, Name: tick}
	return plots
}

// finishedSubjects are those with a complete instance.
func (s *study) finishedSubjects() (subjects []int) {
	for subject, instances := range s.bySubject {
		if len(instances) > 0 {
			subjects = append(subjects, subject)
		}
	}
	return subjects
}

func (s *study) convergence(ctx context.Context) (section, error) {
	subjects := s.finishedSubjects()
	slices.SortStableFunc(subjects, func(a, b int) int { return s.variables[b] - s.variables[a] })
	most := min(convergenceCases, max(convergenceCells/max(len(s.plotted), 1), len(s.families)))
	picked := roundRobin(len(subjects), most, func(i int) int { return s.familyOf[subjects[i]] })
	out := section{ID: "convergence", Title: "Convergence", Empty: noTraces,
		Intro: fmt.Sprintf("The KKT residual by iteration and by time: each setting's median over up to %d seeds, failed runs included. "+
			"A run that has ended keeps its last value, and a line stops once three quarters have. Thin lines follow up to %d failed runs to their end.%s "+
			"Shown are %d of %s, the largest of each family first.%s",
			curveSeeds, failedCurves, s.toleranceNote(), len(picked), display.Count(len(subjects), "problem"), s.plottedNote())}
	for _, i := range picked {
		bySetting, seeds, err := s.traces(ctx, subjects[i])
		if err != nil {
			return out, err
		}
		subject := s.Subjects[subjects[i]]
		out.addFigure("convergence-"+subject.Label, fmt.Sprintf("%s (%s)", subject.Label, display.Count(seeds, "instance")),
			s.overlaid(bySetting, s.LimitsOn(subject).Tolerance)...)
	}
	out.foldAfter(2)
	return out, nil
}

func (s *study) toleranceNote() string {
	if s.Limits.Criterion == solver.Absolute {
		return ""
	}
	return fmt.Sprintf(" The criterion %s allows for the size of the problem's data, so a solved run may end above the tolerance.", s.Limits.Criterion)
}

// overlaid draws the settings on shared axes. Bands would hide each other, so only one or two settings get them.
func (s *study) overlaid(bySetting map[int]traced, tolerance float64) (panels []chart.Panel) {
	var curves []storage.Curve
	for _, t := range bySetting {
		curves = slices.Concat(curves, t.all, t.failed)
	}
	for _, plot := range residualPlots(curves, tolerance) {
		panels = append(panels, s.linePanels(plot.Lines, func(setting int) chart.Series {
			line := residuals.median(bySetting[setting].all, plot.clock, plot.X)
			if len(s.plotted) > 2 {
				line.Low, line.High = nil, nil
			}
			for _, c := range bySetting[setting].failed {
				if faint := residuals.median([]storage.Curve{c}, plot.clock, plot.X); len(faint.X) > 0 {
					line.Faint = append(line.Faint, faint)
				}
			}
			return line
		})...)
	}
	return panels
}

func (s *study) orders(ctx context.Context) (section, error) {
	out := section{ID: "order", Title: "Order of convergence",
		Empty: "No order can be estimated. It takes a run that ends as kkt, with its last three iterations stored and their residuals falling.",
		Intro: fmt.Sprintf("The q of r(k+1) = C r(k)^q, from the last three KKT residuals above %g of each run that ended as kkt: "+
			"1 is linear and 2 quadratic. Where the residuals fall in stairs, a stair counts as a step. Given are medians, with quartiles under them. Runs whose last residuals do not fall give no estimate, "+
			"a loose tolerance may end a run before its order shows, and a value far above 2 means that one long step ended it.%s", score.RoundingLevel, s.plottedNote())}
	byFamily := make([][]*score.Instance, len(s.families))
	for _, instance := range s.Complete {
		byFamily[s.familyOf[instance.Subject]] = append(byFamily[s.familyOf[instance.Subject]], instance)
	}
	t := &table.Table{Columns: slices.Concat(table.Texts("method"), table.Numbers("", "estimates", "all"), table.Numbers("", s.families...))}
	for _, setting := range s.plotted {
		var all []float64
		var cells []table.Cell
		for _, instances := range byFamily {
			orders, err := s.ordersOn(ctx, setting, evenly(instances, 1+orderTraces/len(s.plotted)/len(s.families)))
			if err != nil {
				return out, err
			}
			all, cells = append(all, orders...), append(cells, quartileCell(orders))
		}
		if len(all) > 0 {
			t.Add(append([]table.Cell{s.settingCell(setting), table.Count(len(all)), quartileCell(all)}, cells...)...)
		}
	}
	out.addTable("", t, len(t.Rows))
	return out, nil
}

func (s *study) ordersOn(ctx context.Context, setting int, instances []*score.Instance) (orders []float64, err error) {
	var positions []int
	for _, instance := range instances {
		if r := instance.Runs[setting]; r.Status == solver.StatusKKT {
			positions = append(positions, r.Position)
		}
	}
	curves, err := s.store.Curves(ctx, s.ref, positions, true)
	for _, curve := range curves {
		if q, ok := score.Order(curve); ok {
			orders = append(orders, q)
		}
	}
	return orders, err
}

func quartileCell(values []float64) table.Cell {
	if len(values) == 0 {
		return table.Text(none)
	}
	c := table.Text(fmt.Sprintf("%.2f", score.Quantile(values, 0.5)))
	if len(values) > 1 {
		c.Note = fmt.Sprintf("%.1f to %.1f", score.Quantile(values, 0.25), score.Quantile(values, 0.75))
	}
	return c
}

// largeNorm marks a problem as degenerate in effect, whatever its family.
const largeNorm = 1e4

// degenerateSubjects lists the subjects that are degenerate by construction or have large multipliers,
// the largest multipliers first.
func (s *study) degenerateSubjects() []int {
	largest := map[int]float64{}
	for _, subject := range s.finishedSubjects() {
		var norms []float64
		// On an infeasible instance they must grow.
		feasible := slices.DeleteFunc(slices.Clone(s.bySubject[subject]), func(instance *score.Instance) bool {
			return slices.ContainsFunc(instance.Runs, func(r score.Run) bool { return r.Status == solver.StatusInfeasible })
		})
		s.eachRun(feasible, func(_ *score.Instance, r *score.Run) {
			if r.Measured() && !math.IsNaN(r.MultiplierNorm) {
				norms = append(norms, r.MultiplierNorm)
			}
		})
		family, norm := s.Subjects[subject].Family, score.Quantile(norms, 0.9)
		if family == "degenerate" || strings.HasPrefix(family, "no-slater-") || norm >= largeNorm {
			largest[subject] = norm
		}
	}
	return slices.SortedFunc(maps.Keys(largest), func(a, b int) int { return cmp.Or(cmp.Compare(largest[b], largest[a]), a-b) })
}

func (s *study) multipliers(ctx context.Context) (section, error) {
	subjects := s.degenerateSubjects()
	picked := roundRobin(len(subjects), multiplierCases, func(i int) int { return s.familyOf[subjects[i]] })
	out := section{ID: "multipliers", Title: "Growth of the multipliers", Empty: noTraces,
		Intro: fmt.Sprintf("The norm of the multipliers by iteration, as a median over up to %d seeds. It levels off where a method "+
			"stays near bounded multipliers, and keeps rising where there are none. Shown are %d of %s: those of the families "+
			"degenerate and no-slater-*, and feasible ones on which a tenth of the runs ended with a norm of %g or more.%s",
			curveSeeds, len(picked), display.Count(len(subjects), "degenerate problem"), largeNorm, s.plottedNote())}
	if len(subjects) == 0 {
		out.Empty = "No problem is degenerate by construction, and on no feasible one did the multipliers grow large."
	}
	for _, i := range picked {
		bySetting, _, err := s.traces(ctx, subjects[i])
		if err != nil {
			return out, err
		}
		like := chart.Lines{Title: s.Subjects[subjects[i]].Label,
			X: chart.Axis{Label: "iteration", Log: true}, Y: chart.Axis{Label: "norm of the multipliers", Log: true}}
		out.addFigure("multipliers-"+like.Title, "", s.linePanels(like, func(setting int) chart.Series {
			line := dualNorms.median(bySetting[setting].all, score.InIterations, like.X)
			return chart.Series{X: line.X, Y: line.Y}
		})...)
	}
	return out, nil
}
