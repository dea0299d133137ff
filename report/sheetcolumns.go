package report

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/conesweep/conesweep/report/internal/score"
	"github.com/conesweep/conesweep/solver"
	"github.com/conesweep/conesweep/storage"
	"github.com/conesweep/conesweep/sweep"
)

// sheetRun is all that a row of the workbook tells.
type sheetRun struct {
	planned sweep.Run
	scored  *score.Run
	answer  *storage.Answer
}

type runColumn struct {
	title string
	cell  func(sheetRun) sheetCell
}

// The columns before the parameters, and those after them.
var (
	namingColumns = []runColumn{
		{"run_id", func(r sheetRun) sheetCell { return r.answer.RunID }},
		{"family", func(r sheetRun) sheetCell { return textCell(r.planned.Subject.Family) }},
		{"instance", func(r sheetRun) sheetCell { return textCell(r.planned.Subject.Label) }},
		{"seed", func(r sheetRun) sheetCell {
			if !r.planned.Subject.Seeded {
				return nil
			}
			return r.planned.Seed
		}},
		{"algorithm", func(r sheetRun) sheetCell { return textCell(r.planned.Setting.Algorithm) }},
		{"setting", func(r sheetRun) sheetCell { return textCell(r.planned.Setting.Label) }},
	}
	verdictColumns = []runColumn{
		{"status", func(r sheetRun) sheetCell { return string(r.scored.Status) }},
		{"solved", func(r sheetRun) sheetCell { return r.scored.Solved() }},
		{"objective", func(r sheetRun) sheetCell { return numberCell(r.scored.Objective) }},
		{"violation", func(r sheetRun) sheetCell { return numberCell(r.answer.Violation) }},
		{"kkt_residual", func(r sheetRun) sheetCell { return numberCell(r.scored.Residual) }},
		{"kkt_scaled", func(r sheetRun) sheetCell { return numberCell(r.answer.Scaled) }},
		{"iterations", func(r sheetRun) sheetCell { return r.scored.Iterations }},
		{"solve_seconds", func(r sheetRun) sheetCell { return numberCell(r.scored.Seconds) }},
		countColumn("function_evaluations", func(e *solver.Evaluations) int { return e.Functions }),
		countColumn("derivative_evaluations", func(e *solver.Evaluations) int { return e.Derivatives }),
		countColumn("hessian_evaluations", func(e *solver.Evaluations) int { return e.Hessians }),
		countColumn("evaluations", func(e *solver.Evaluations) int { return e.Functions + e.Derivatives + e.Hessians }),
		{"claim", func(r sheetRun) sheetCell { return textCell(string(r.scored.Claim)) }},
		{"message", func(r sheetRun) sheetCell { return textCell(r.answer.Message) }},
		{"warnings", func(r sheetRun) sheetCell { return textCell(strings.Join(r.answer.Warnings, "\n")) }},
	}
)

// countColumn is empty for a run whose evaluations were not counted.
func countColumn(title string, count func(*solver.Evaluations) int) runColumn {
	return runColumn{title, func(r sheetRun) sheetCell {
		if r.scored.Evaluations == nil {
			return nil
		}
		return count(r.scored.Evaluations)
	}}
}

// sheetColumns are the columns of the sheet: those of the run, and then an entry of a matrix each.
type sheetColumns struct {
	titles []string
	taken  map[string]bool
	ofRun  []runColumn
	places map[sheetShape][]placedEntry
}

// sheetShape tells apart the matrices whose entries have different titles.
type sheetShape struct {
	kind, name string // the kind is output or variable
	rows, cols int
	labels     string
}

type placedEntry struct {
	entry
	column int
}

// eachMatrix visits the outputs and the variables of a run.
func eachMatrix(a *storage.Answer, visit func(sheetShape, solver.Output)) {
	for i, m := range slices.Concat(a.Outputs, a.Variables) {
		kind := "output"
		if i >= len(a.Outputs) {
			kind = "variable"
		}
		visit(sheetShape{kind, m.Name, m.Rows, m.Cols, strings.Join(m.Labels, "\x00")}, m)
	}
}

// addTitle adds a column. If another has the title, the kind goes before it.
func (c *sheetColumns) addTitle(kind, title string) {
	for c.taken[title] {
		title = kind + "." + title
	}
	c.titles, c.taken[title] = append(c.titles, title), true
}

func (b *workbook) chooseColumns(ctx context.Context) (*sheetColumns, error) {
	c := &sheetColumns{taken: map[string]bool{}, places: map[sheetShape][]placedEntry{}}
	for _, column := range slices.Concat(namingColumns, verdictColumns) {
		c.taken[column.title] = true
	}
	addFixed := func(columns []runColumn) {
		for _, column := range columns {
			c.titles, c.ofRun = append(c.titles, column.title), append(c.ofRun, column)
		}
	}
	addFixed(namingColumns)
	var ofSubjects, ofSettings []solver.Settings
	for _, subject := range b.Subjects {
		ofSubjects = append(ofSubjects, subject.Params)
	}
	for _, setting := range b.Settings {
		ofSettings = append(ofSettings, setting.Params)
	}
	c.addParams("family", paramNames(ofSubjects, 1), func(r sheetRun) solver.Settings { return r.planned.Subject.Params })
	c.addParams("algorithm", paramNames(ofSettings, 2), func(r sheetRun) solver.Settings { return r.planned.Setting.Params })
	addFixed(verdictColumns)
	return c, b.addMatrices(ctx, c)
}

// paramNames lists the parameters that take at least so many values.
func paramNames(all []solver.Settings, values int) []string {
	distinct := map[string]map[solver.Value]bool{}
	for _, params := range all {
		for name, value := range params {
			if distinct[name] == nil {
				distinct[name] = map[solver.Value]bool{}
			}
			distinct[name][value] = true
		}
	}
	return slices.DeleteFunc(slices.Sorted(maps.Keys(distinct)), func(name string) bool { return len(distinct[name]) < values })
}

func (c *sheetColumns) addParams(kind string, names []string, of func(sheetRun) solver.Settings) {
	for _, name := range names {
		c.addTitle(kind, name)
		c.ofRun = append(c.ofRun, runColumn{name, func(r sheetRun) sheetCell {
			switch value := of(r)[name]; value.Kind() {
			case solver.KindReal:
				return value.Number()
			case solver.KindFlag:
				return of(r).Flag(name)
			default:
				return textCell(value.String())
			}
		}})
	}
}

// sheetMatrix is a shape that the runs have.
type sheetMatrix struct {
	sheetShape
	sample solver.Output
	runs   int
}

// surveyMatrices returns the shapes of all runs: outputs before variables, and then the small before the large.
func (b *workbook) surveyMatrices(ctx context.Context) (found []*sheetMatrix, err error) {
	known := map[sheetShape]*sheetMatrix{}
	err = b.store.Answers(ctx, b.ref, b.positions, b.limits.entries, func(a *storage.Answer) error {
		eachMatrix(a, func(shape sheetShape, m solver.Output) {
			if known[shape] == nil {
				known[shape] = &sheetMatrix{sheetShape: shape, sample: m}
				found = append(found, known[shape])
			}
			if m.Imag != nil {
				known[shape].sample = m
			}
			known[shape].runs++
		})
		return nil
	})
	slices.SortStableFunc(found, func(m, n *sheetMatrix) int {
		return cmp.Or(cmp.Compare(m.kind, n.kind), cmp.Compare(m.rows*m.cols, n.rows*n.cols))
	})
	return found, err
}

// addMatrices gives columns to each matrix that fits whole. Entries of one title share a column.
func (b *workbook) addMatrices(ctx context.Context, c *sheetColumns) error {
	found, err := b.surveyMatrices(ctx)
	if err != nil {
		return err
	}
	type columnKey struct {
		kind, title string
		repeat      int // of the title within a matrix whose labels are not distinct
	}
	columnOf, numbers := map[columnKey]int{}, 0
	var dropped []string
	for _, m := range found {
		entries := entriesOf(m.sample)
		if m.rows*m.cols > b.limits.entries || len(c.titles)+len(entries) > b.limits.columns || numbers+m.runs*len(entries) > b.limits.numbers {
			dropped = append(dropped, fmt.Sprintf("%s (%d x %d)", m.name, m.rows, m.cols))
			continue
		}
		numbers += m.runs * len(entries)
		repeats := map[string]int{}
		for _, e := range entries {
			key := columnKey{m.kind, e.title, repeats[e.title]}
			repeats[e.title]++
			if _, known := columnOf[key]; !known {
				columnOf[key] = len(c.titles)
				c.addTitle(m.kind, e.title)
			}
			c.places[m.sheetShape] = append(c.places[m.sheetShape], placedEntry{e, columnOf[key]})
		}
	}
	if dropped != nil {
		const listed = 10
		if len(dropped) > listed {
			dropped = append(dropped[:listed], fmt.Sprintf("and %d more", len(dropped)-listed))
		}
		b.leftOut = append(b.leftOut, fmt.Sprintf("The sheet leaves out %s. It takes matrices of up to %d entries, %d columns and %d such numbers in all; "+
			"the views outputs and variables have the rest.", strings.Join(dropped, ", "), b.limits.entries, b.limits.columns, b.limits.numbers))
	}
	return nil
}

func (c *sheetColumns) row(r sheetRun) sheetRow {
	row := make(sheetRow, len(c.titles))
	for i, column := range c.ofRun {
		row[i] = column.cell(r)
	}
	eachMatrix(r.answer, func(shape sheetShape, m solver.Output) {
		for _, e := range c.places[shape] {
			row[e.column] = numberCell(e.in([]solver.Output{m}))
		}
	})
	return row
}
