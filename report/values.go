package report

import (
	"maps"
	"regexp"
	"slices"

	"github.com/conesweep/conesweep/report/internal/table"
	"github.com/conesweep/conesweep/solver"
)

// numberedLabel ends the label of a setting that was drawn from a box.
var numberedLabel = regexp.MustCompile(` #\d+$`)

// values lists the parameters of the settings that have a number for a name.
func (s *study) values() section {
	t := s.valuesTable(len(s.Settings))
	if len(t.Rows) == 0 {
		return section{}
	}
	out := section{ID: "values", Title: "Sampled settings", Intro: "The values behind the numbered settings, in the order of the ranking."}
	out.addTable("", t, len(t.Rows))
	return out
}

// valuesTable covers the first places of the ranking. A tuning has its values in the table of its race.
func (s *study) valuesTable(places int) *table.Table {
	var settings []int
	firsts, varied := map[string]solver.Settings{}, map[string]bool{}
	for place, standing := range s.standings {
		setting := s.Settings[standing.Setting]
		if s.race != nil || !numberedLabel.MatchString(setting.Label) {
			continue
		}
		if place < places {
			settings = append(settings, standing.Setting)
		}
		if firsts[s.methods[standing.Setting]] == nil {
			firsts[s.methods[standing.Setting]] = setting.Params
		}
		for name, value := range setting.Params {
			if value.String() != firsts[s.methods[standing.Setting]][name].String() {
				varied[name] = true
			}
		}
	}
	names := slices.Sorted(maps.Keys(varied))
	t := &table.Table{Columns: append(table.Texts("method"), table.Numbers("", names...)...)}
	for _, setting := range settings {
		t.AddLinked(s.links.runs(s.runsOf(setting)), append([]table.Cell{s.settingCell(setting)}, valueCells(s.Settings[setting].Params, names)...)...)
	}
	return t
}

func valueCells(params solver.Settings, names []string) []table.Cell {
	cells := make([]table.Cell, len(names))
	for i, name := range names {
		if params.Has(name) {
			cells[i] = table.Text(params[name].String())
		}
	}
	return cells
}
