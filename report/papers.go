package report

import (
	"slices"

	"github.com/conesweep/conesweep/internal/display"
	"github.com/conesweep/conesweep/report/internal/score"
	"github.com/conesweep/conesweep/report/internal/table"
	"github.com/conesweep/conesweep/solver"
)

const papersCaption = "Mean, maximum and minimum over the seeds of the iterations, the time in seconds, the KKT residual and the norm of the multipliers, " +
	"and the mean evaluations of the functions (f), their derivatives (df) and the Hessian (H), over the runs that have counts. " +
	"The objective is the mean over the runs that ended as kkt. Failed runs count with what they used and reached. Runs that ended in error have no such figures, and n/a counts those to which the method does not apply."

// papersRow sums up a setting on a subject.
type papersRow struct {
	runs, solved, declined, measured    int
	iterations, seconds, residual, norm score.Spread
	objective                           score.Spread // of the kkt runs
	counted                             int          // runs with the following
	functions, derivatives, hessians    float64      // evaluations in all
}

// So many columns of the papers' table describe the problem, and so many come before the objective.
const (
	papersProblem = 3
	papersCounts  = 7
)

// papersTables returns the table that the field's papers print, and its form for programs to read, which has more on the objective.
func (s *study) papersTables() (t, csv *table.Table) {
	rows := map[pairing]*papersRow{}
	s.eachRun(s.Begun, func(instance *score.Instance, r *score.Run) {
		key := pairing{instance.Subject, r.Setting}
		if rows[key] == nil {
			rows[key] = new(papersRow)
		}
		rows[key].add(r)
	})
	t = &table.Table{Columns: slices.Concat([]table.Column{{Title: "family"}, {Title: "instance", Prose: true}}, table.Numbers("", "variables"),
		table.Texts("method"), table.Numbers("", "runs", "solved", "n/a"))}
	for _, group := range []string{"iterations", "seconds", "residual", "multiplier norm"} {
		t.Columns = append(t.Columns, table.Numbers(group, "mean", "max", "min")...)
	}
	csv = &table.Table{Columns: slices.Concat(t.Columns, table.Numbers("objective", "mean", "max", "min"),
		table.Numbers("", "function evaluations mean", "derivative evaluations mean", "hessian evaluations mean", "counted runs"))}
	t.Columns = slices.Insert(t.Columns, papersCounts, table.Numbers("objective", "mean")...)
	t.Columns = append(t.Columns, table.Numbers("evaluations", "f", "df", "H")...)
	for _, key := range sortedPairings(rows) {
		r, subject, size := rows[key], s.Subjects[key.problem], table.Cell{}
		if s.variables[key.problem] > 0 {
			size = table.Count(s.variables[key.problem])
		}
		iterations := spreadCells(r.iterations, figures)
		for i, v := range r.iterations.Figures() {
			if i > 0 {
				iterations[i] = table.Count(int(v))
			}
		}
		runs := s.runsOf(key.setting)
		runs.subject = key.problem + 1
		common := slices.Concat(
			[]table.Cell{table.Text(subject.Family), table.Text(subject.Label), size, s.settingCell(key.setting),
				table.Count(r.runs), s.countCell(r.solved, runs, solvedRuns), s.countCell(r.declined, runs, string(solver.StatusNotApplicable))},
			iterations, spreadCells(r.seconds, scientific), spreadCells(r.residual, scientific), spreadCells(r.norm, scientific))
		evaluations := r.evaluationCells()
		t.AddLinked(s.links.runs(runs), slices.Concat(common[:papersCounts], spreadCells(r.objective, objective)[:1], common[papersCounts:], evaluations)...)
		csv.Add(slices.Concat(common, spreadCells(r.objective, objective), evaluations, []table.Cell{table.Count(r.counted)})...)
	}
	return t, csv
}

// evaluationCells has the three means. The first says so if they cover fewer runs than the other figures.
func (p *papersRow) evaluationCells() []table.Cell {
	cells := make([]table.Cell, 3)
	if p.counted == 0 {
		return cells
	}
	for i, sum := range []float64{p.functions, p.derivatives, p.hessians} {
		cells[i] = cell(sum/float64(p.counted), figures)
	}
	if p.counted < p.measured {
		cells[0].Note = display.Count(p.counted, "run")
	}
	return cells
}

func (p *papersRow) add(r *score.Run) {
	p.runs++
	if r.Solved() {
		p.solved++
	}
	if !r.Applicable() {
		p.declined++
	}
	if r.Status == solver.StatusKKT {
		p.objective.Add(r.Objective)
	}
	if r.Measured() {
		p.measured++
		p.iterations.Add(float64(r.Iterations))
		p.seconds.Add(r.Seconds)
		p.residual.Add(r.Residual)
		p.norm.Add(r.MultiplierNorm)
	}
	if e := r.Evaluations; r.Measured() && e != nil {
		p.counted++
		p.functions += float64(e.Functions)
		p.derivatives += float64(e.Derivatives)
		p.hessians += float64(e.Hessians)
	}
}

func spreadCells(spread score.Spread, word func(float64) string) []table.Cell {
	cells := make([]table.Cell, 3)
	for i, v := range spread.Figures() {
		cells[i] = cell(v, word)
	}
	return cells
}

// withoutFamily drops the first column of the papers' table, which the labels of the instances mostly repeat.
func withoutFamily(papers *table.Table) *table.Table {
	t := &table.Table{Columns: papers.Columns[1:]}
	for _, row := range papers.Rows {
		t.Add(row[1:]...)
	}
	return t
}

func papersSection(papers *table.Table) section {
	out := section{ID: "table", Title: "Results by problem", Empty: "No run has finished yet.",
		Intro: papersCaption + " submit report also writes this table, in full, as LaTeX, Markdown or CSV."}
	out.addTable("", withoutFamily(papers), len(papers.Rows))
	return out
}
