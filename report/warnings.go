package report

import (
	"slices"

	"github.com/conesweep/conesweep/report/internal/table"
	"github.com/conesweep/conesweep/storage"
)

// warningsTable has a row for each warning and each setting that has it, the commonest warning first.
func (s *study) warningsTable(warnings []storage.Warning) *table.Table {
	t := &table.Table{Columns: slices.Concat([]table.Column{{Title: "warning", Prose: true}}, table.Texts("method"), table.Numbers("", "runs"))}
	for _, warning := range warnings {
		for i, setting := range s.Settings {
			if runs := warning.BySetting[setting.Label]; runs > 0 {
				t.AddLinked(s.links.runs(s.runsOf(i)), table.Text(warning.Text), s.settingCell(i), table.Count(runs))
			}
		}
	}
	return t
}

const warningsIntro = "What the checker's verdicts do not promise, by method, over all finished runs. A run with a warning still counts by its verdict."

func warningsSection(t *table.Table) section {
	out := section{ID: "warnings", Title: "Warnings", Intro: warningsIntro, Empty: "No run has a warning."}
	out.addTable("", t, len(t.Rows))
	return out
}
