package report

import (
	"maps"
	"slices"

	"github.com/conesweep/conesweep/report/internal/chart"
	"github.com/conesweep/conesweep/report/internal/score"
)

func (s *study) sizes() section {
	out := section{ID: "size", Title: "Time against size", Empty: "No family has finished instances of two sizes.",
		Intro: "The median time by the number of variables, with failures charged. " +
			"Both axes are logarithmic, so the slope is the power by which the time grows." + s.plottedNote()}
	const mostSizes = 60
	for family, name := range s.families {
		bySize := map[int][]*score.Instance{}
		for subject, instances := range s.bySubject {
			if size := s.variables[subject]; s.familyOf[subject] == family && size > 0 && len(instances) > 0 {
				bySize[size] = append(bySize[size], instances...)
			}
		}
		if len(bySize) < 2 {
			continue
		}
		sizes := evenly(slices.Sorted(maps.Keys(bySize)), mostSizes)
		like := chart.Lines{Title: name, X: chart.Axis{Label: "variables", Log: true}, Y: chart.Axis{Label: "time", Log: true, Name: tick}}
		out.addFigure("size-"+name, "", s.linePanels(like, func(setting int) (line chart.Series) {
			for _, size := range sizes {
				var times []float64
				for _, instance := range bySize[size] {
					if r := &instance.Runs[setting]; r.Applicable() {
						times = append(times, max(r.ChargedSeconds, 1e-6))
					}
				}
				if len(times) > 0 {
					line.X, line.Y = append(line.X, float64(size)), append(line.Y, score.Quantile(times, 0.5))
				}
			}
			return line
		})...)
	}
	return out
}
