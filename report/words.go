package report

import (
	"fmt"
	"math"
	"strconv"

	"github.com/conesweep/conesweep/report/internal/score"
	"github.com/conesweep/conesweep/report/internal/table"
	"github.com/conesweep/conesweep/storage"
)

// none stands for a figure of no runs.
const none = "–"

// figures writes a number to three digits, or more if it has them before its point.
func figures(v float64) string {
	switch size := math.Abs(v); {
	case math.IsNaN(v):
		return none
	case size == 0:
		return "0"
	case size >= 1e6 || size < 1e-4:
		return scientific(v)
	case size >= 99.95:
		return strconv.FormatFloat(v, 'f', 0, 64)
	}
	return fmt.Sprintf("%#.3g", v)
}

func scientific(v float64) string {
	if math.IsInf(v, 1) {
		return "Inf"
	}
	return strconv.FormatFloat(v, 'e', 1, 64)
}

// duration writes seconds to three digits, and tick writes round ones.
func duration(seconds float64) string { return withUnit(seconds, figures) }
func tick(seconds float64) string {
	return withUnit(seconds, func(v float64) string { return strconv.FormatFloat(v, 'g', 6, 64) })
}

func withUnit(seconds float64, number func(float64) string) string {
	switch {
	case math.IsNaN(seconds):
		return none
	case seconds < 0.9995e-3:
		return number(seconds*1e6) + " µs"
	case seconds < 0.9995:
		return number(seconds*1e3) + " ms"
	}
	return number(seconds) + " s"
}

// percent says 100% only of all, and 0% only of none.
func percent(share float64) string {
	switch {
	case math.IsNaN(share):
		return none
	case share == 0 || share == 1:
		return fmt.Sprintf("%.0f%%", 100*share)
	}
	return fmt.Sprintf("%.1f%%", min(max(100*share, 0.1), 99.9))
}

func objective(v float64) string { return strconv.FormatFloat(v, 'g', 8, 64) }

func cell(v float64, word func(float64) string) table.Cell { return table.Number(v, word(v)) }

// instanceName tells an instance from all others of its sweep.
func instanceName(of *score.Sweep, instance *score.Instance) string {
	subject := of.Subjects[instance.Subject]
	if subject.Seeded {
		return fmt.Sprintf("%s, seed %d", subject.Label, instance.Seed)
	}
	return subject.Label
}

// countCell is a number of runs with a status, which leads to them on the live page.
func (s *study) countCell(n int, runs runFilter, status string) table.Cell {
	runs.status = status
	return table.Count(n).To(s.links.runs(runs))
}

func (s *study) settingCell(setting int) table.Cell { return table.Text(s.Settings[setting].Label) }

// plottedNote says which settings a plot leaves out, if any.
func (s *study) plottedNote() string {
	if len(s.plotted) == len(s.standings) {
		return ""
	}
	return fmt.Sprintf(" Shown are %d of the %d settings: the best of each method, in turns.", len(s.plotted), len(s.standings))
}

// shortID is enough of a run's id to tell it from billions. An imported run needs all of it,
// since it may begin like a local one.
func shortID(id string) string {
	if _, imported := storage.OriginalID(id); imported {
		return id
	}
	return fmt.Sprintf("%.14s", id)
}
