package report

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/conesweep/conesweep/internal/display"
	"github.com/conesweep/conesweep/report/internal/score"
	"github.com/conesweep/conesweep/report/internal/table"
	"github.com/conesweep/conesweep/solver"
	"github.com/conesweep/conesweep/storage"
)

// terminalSettings keeps the ranking to one screen.
const terminalSettings = 15

// Summary is the head of a report, for a terminal.
type Summary struct {
	study      *study
	of         storage.Progress
	conditions section
	entry      string // of a tuning's best setting
}

// Summarize ranks a sweep's settings as the report does. If more than so many runs are finished, it
// reads only a sample of the instances, so that its cost does not grow with the sweep.
func Summarize(ctx context.Context, store *storage.Store, of storage.Progress, mostRuns int) (m *Summary, err error) {
	plan, err := readPlan(ctx, store, of.Ref, false)
	m = &Summary{of: of}
	if err == nil {
		m.study, err = readStudy(ctx, store, of, plan, mostRuns)
	}
	if err == nil && plan.Diagnose {
		m.conditions, err = m.study.conditions(ctx)
	}
	if err == nil && m.study.race != nil && m.study.race.Best >= 0 {
		m.entry, err = m.study.winningEntry(ctx)
	}
	if err != nil {
		return nil, fmt.Errorf("compare the methods of sweep %q: %w", of.Name, err)
	}
	return m, nil
}

// WriteText writes the verdicts and the ranking, and what there is of conditions and of a tuning's outcome.
func (m *Summary) WriteText(w io.Writer) error {
	s, b := m.study, new(strings.Builder)
	if s.whole.Finished == 0 {
		return nil
	}
	paragraph := func(sentences ...string) {
		if text := strings.TrimSpace(strings.Join(sentences, " ")); text != "" {
			fmt.Fprintf(b, "\n%s\n", display.Escape(text))
		}
	}
	show := func(t *table.Table) {
		if len(t.Rows) > 0 {
			b.WriteString("\n")
			_ = t.Terminal(b) // a builder cannot fail
		}
	}
	fmt.Fprintf(b, "Verdicts: %s\n%s", m.verdicts(), m.claims())
	show(s.mediansTable())
	if rest := len(s.standings) - terminalSettings; rest > 0 {
		fmt.Fprintf(b, "... and %s that solved no more\n", display.Count(rest, "other setting"))
	}
	show(s.valuesTable(terminalSettings))
	paragraph(m.tableNotes()...)
	paragraph(s.rankingLead(), s.selectionWarning())
	for _, block := range m.conditions.Blocks {
		const ofTheory = 2 // columns, too wide for a terminal
		narrow := &table.Table{Columns: block.Table.Columns[:len(block.Table.Columns)-ofTheory]}
		for _, row := range block.Table.Rows {
			narrow.Add(row[:len(narrow.Columns)]...)
		}
		paragraph(m.conditions.Intro, "The report says what each theorem assumes and promises.")
		show(narrow)
	}
	if m.entry != "" {
		paragraph(s.tuningVerdict(), "Its entry for a spec:")
		fmt.Fprintf(b, "\n  %s\n", strings.ReplaceAll(m.entry, "\n", "\n  "))
	}
	_, err := io.WriteString(w, b.String())
	return err
}

func (m *Summary) tableNotes() []string {
	s := m.study
	if len(s.standings) == 0 {
		return []string{nothingComplete}
	}
	notes := []string{"Iterations, time and KKT residual are medians. n/a: the method does not apply."}
	switch {
	case s.race != nil && s.race.Holdout != nil && s.race.Holdout.Instances > 0:
		notes = append(notes, "The table is of the held-out instances.")
	case s.race != nil:
		notes = append(notes, "The table is of instances of the races.")
	case s.sampled:
		notes = append(notes, fmt.Sprintf("The table is of a sample of %s, as are any counts of claims; the report has them all.", display.Count(len(s.Complete), "instance")))
	case !m.of.Done():
		notes = append(notes, fmt.Sprintf("The table is of the %s that every setting has finished.", display.Count(len(s.Complete), "instance")))
	}
	return notes
}

// mediansTable is the ranking with what a typical run took, where the page has means that charge failures.
func (s *study) mediansTable() *table.Table {
	t := &table.Table{Columns: append(table.Texts("method"), table.Numbers("", "solved", "n/a", "iterations", "time", "residual")...)}
	ties := s.race == nil && slices.ContainsFunc(s.standings, func(other score.Standing) bool { return other.Tied })
	if ties {
		t.Columns = append(t.Columns, table.Texts("")...)
	}
	for _, standing := range s.standings[:min(len(s.standings), terminalSettings)] {
		var iterations, seconds, residuals []float64
		for _, instance := range s.Complete {
			if r := &instance.Runs[standing.Setting]; r.Measured() {
				iterations, seconds, residuals = append(iterations, float64(r.Iterations)), append(seconds, r.Seconds), append(residuals, r.Residual)
			}
		}
		texts := []string{s.Settings[standing.Setting].Label, fmt.Sprintf("%d/%d", standing.Solved, standing.Applicable),
			fmt.Sprint(len(s.Complete) - standing.Applicable), "-", "-", "-", ""}
		if iterations != nil {
			texts[3] = fmt.Sprintf("%.1f", score.Quantile(iterations, 0.5))
			texts[4] = display.Duration(time.Duration(score.Quantile(seconds, 0.5) * float64(time.Second)))
			texts[5] = fmt.Sprintf("%.1e", score.Quantile(residuals, 0.5))
		}
		if standing.Tied {
			texts[6] = tieNote
		}
		t.Add(textCells(texts[:len(t.Columns)]...)...)
	}
	return t
}

func textCells(texts ...string) (cells []table.Cell) {
	for _, text := range texts {
		cells = append(cells, table.Text(text))
	}
	return cells
}

// verdictCounts are those of all finished runs. From a sample it cannot tell how many are refuted.
func (s *study) verdictCounts(of storage.Progress) (commonestFirst []solver.Status, counts map[solver.Status]int) {
	counts = of.ByStatus
	if !s.sampled {
		counts = map[solver.Status]int{}
		s.eachRun(s.whole.Begun, func(_ *score.Instance, r *score.Run) { counts[r.Status]++ })
	}
	return slices.SortedFunc(maps.Keys(counts), func(a, b solver.Status) int { return cmp.Or(counts[b]-counts[a], cmp.Compare(a, b)) }), counts
}

func (m *Summary) verdicts() string {
	statuses, counts := m.study.verdictCounts(m.of)
	parts := make([]string, len(statuses))
	for i, status := range statuses {
		parts[i] = fmt.Sprintf("%d %s", counts[status], status)
	}
	return display.Escape(strings.Join(parts, ", "))
}

// claims is a line on the claims that differ from the verdicts, or empty if none does.
func (m *Summary) claims() string {
	var claims, disputed int
	m.study.eachRun(m.study.whole.Begun, func(_ *score.Instance, r *score.Run) {
		if r.Claim != "" {
			claims++
		}
		if r.Disputed() {
			disputed++
		}
	})
	if disputed == 0 {
		return ""
	}
	return fmt.Sprintf("The solver's own claim differs from the verdict in %d of %s with a claim; the report lists them.\n", disputed, display.Count(claims, "run"))
}
