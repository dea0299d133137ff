package report

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/conesweep/conesweep/report/internal/score"
	"github.com/conesweep/conesweep/report/internal/table"
	"github.com/conesweep/conesweep/solver"
	"github.com/conesweep/conesweep/sweep"
)

// effectsTable rates each searched parameter of each entry, the weightiest first.
func (s *study) effectsTable() *table.Table {
	byEntry := map[int][]sweep.Entrant{}
	for _, e := range s.race.Entrants {
		byEntry[e.Entry] = append(byEntry[e.Entry], e)
	}
	t := &table.Table{Columns: slices.Concat(table.Texts("method", "parameter"), table.Numbers("", "effect", "default"), table.Texts("cheapest values"))}
	for _, entry := range slices.Sorted(maps.Keys(byEntry)) {
		for _, e := range effects(byEntry[entry]) {
			t.Add(table.Text(s.whole.Settings[entry].Label), table.Text(e.name), cell(e.share, percent),
				table.Text(s.whole.Settings[entry].Params[e.name].String()), table.Text(e.cheapest))
		}
	}
	return t
}

// effect is one parameter's part in the costs of a tuning's settings.
type effect struct {
	name, cheapest string
	share          float64

	classes []int // by setting
	members map[int][]solver.Value
	levels  map[int]float64 // by class
}

// effects fits the ranks of the costs as a sum, with a step function for each parameter. A search draws near its
// survivors, so their values go together, and a parameter on its own would get credit for the others.
// Ranks keep the charges for failures from drowning all else.
func effects(entrants []sweep.Entrant) (all []*effect) {
	const passes, noticeable = 20, 0.02
	var costs, rest []float64
	for _, e := range entrants {
		costs = append(costs, e.Opening)
	}
	slices.Sort(costs)
	for _, e := range entrants {
		rank, _ := slices.BinarySearch(costs, e.Opening)
		rest = append(rest, float64(rank))
	}
	total := stat.PopVariance(rest, nil)
	for _, name := range entrants[0].Searched.Names() {
		all = append(all, newEffect(name, entrants))
	}
	for range passes {
		for _, e := range all {
			floats.Add(rest, e.fitted())
			e.share = score.Explained(e.classes, rest) * stat.PopVariance(rest, nil) / max(total, 1e-9)
			clear(e.levels)
			for i, class := range e.classes {
				e.levels[class] += rest[i] / float64(len(e.members[class]))
			}
			floats.Sub(rest, e.fitted())
		}
	}
	for _, e := range all {
		if e.share = min(e.share, 1); e.share >= noticeable {
			best := e.members[slices.MinFunc(e.classes, func(a, b int) int { return cmp.Compare(e.levels[a], e.levels[b]) })]
			slices.SortFunc(best, func(a, b solver.Value) int { return cmp.Compare(a.Number(), b.Number()) })
			e.cheapest = strings.Join(slices.Compact([]string{best[0].String(), best[len(best)-1].String()}), " to ")
		}
	}
	slices.SortStableFunc(all, func(a, b *effect) int { return cmp.Compare(b.share, a.share) })
	return all
}

// newEffect gives each word a class, and puts numbers into a few of about equal size.
func newEffect(name string, entrants []sweep.Entrant) *effect {
	numericClasses := min(max(len(entrants)/10, 3), 10)
	e := &effect{name: name, cheapest: none, members: map[int][]solver.Value{}, levels: map[int]float64{}}
	var numbers []float64
	var words []string
	for _, entrant := range entrants {
		numbers = append(numbers, entrant.Searched[name].Number())
	}
	slices.Sort(numbers)
	for _, entrant := range entrants {
		value := entrant.Searched[name]
		class := slices.Index(words, value.String())
		if value.Kind() == solver.KindReal {
			place, _ := slices.BinarySearch(numbers, value.Number())
			class = -1 - place*numericClasses/len(numbers)
		} else if class < 0 {
			class, words = len(words), append(words, value.String())
		}
		e.classes, e.members[class] = append(e.classes, class), append(e.members[class], value)
	}
	return e
}

func (e *effect) fitted() []float64 {
	values := make([]float64, len(e.classes))
	for i, class := range e.classes {
		values[i] = e.levels[class]
	}
	return values
}
