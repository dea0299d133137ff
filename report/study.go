package report

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/conesweep/conesweep/report/internal/chart"
	"github.com/conesweep/conesweep/report/internal/score"
	"github.com/conesweep/conesweep/solver"
	"github.com/conesweep/conesweep/storage"
	"github.com/conesweep/conesweep/sweep"
)

// plottedSettings is the most that plots show. Tables show the others too.
const plottedSettings = 3 * chart.Pens

// study holds the data from which sections are built, for the report, the terminal and the live page alike.
type study struct {
	*score.Sweep // of a tuning, only the best setting and the defaults
	store        *storage.Store
	ref          storage.Ref
	whole        *score.Sweep
	race         *sweep.Race // nil unless the sweep is a tuning
	sampled      bool        // only some instances were read
	links        *links      // nil except on the live page

	standings []score.Standing
	inPlan    []int               // by setting, its index in whole
	methods   []string            // by setting
	plotted   []int               // settings, by rank
	families  []string            // in the order of the spec
	familyOf  []int               // by subject
	bySubject [][]*score.Instance // the complete ones
	variables []int               // by subject; 0 if not known
}

// readPlan reads a sweep's plan. Unless the files are wanted, each has its digest for its text, which still tells it from others.
func readPlan(ctx context.Context, store *storage.Store, ref storage.Ref, withFiles bool) (*sweep.Plan, error) {
	encoded, err := store.Plan(ctx, ref)
	if err != nil {
		return nil, err
	}
	return sweep.Decode(encoded, func(digest string) ([]byte, error) {
		if withFiles {
			return store.File(ctx, digest)
		}
		return []byte(digest), nil
	})
}

// gather reads a sweep's plan and judges its finished runs.
func gather(ctx context.Context, store *storage.Store, of storage.Sweep) (*score.Sweep, error) {
	plan, err := readPlan(ctx, store, of.Ref, true)
	if err != nil {
		return nil, err
	}
	return score.Gather(plan, func(each func(storage.Outcome)) error { return store.Outcomes(ctx, of.Ref, each) })
}

// everyRun is a limit for [readStudy] that no sweep passes.
const everyRun = math.MaxInt

// readStudy judges the finished runs of a plan. Of more than so many it takes a quarter of that, as whole instances.
func readStudy(ctx context.Context, store *storage.Store, of storage.Progress, plan *sweep.Plan, most int) (s *study, err error) {
	s = &study{store: store, ref: of.Ref, sampled: of.Finished > most && plan.Tuning == nil}
	results := map[int]*solver.Result{}
	s.whole, err = score.Gather(plan, func(each func(storage.Outcome)) error {
		if s.sampled {
			reached, err := store.Reached(ctx, of.Ref)
			if err != nil {
				return err
			}
			return store.OutcomesAt(ctx, of.Ref, sampleInstances(reached, len(plan.Settings), most/4), each)
		}
		return store.Outcomes(ctx, of.Ref, func(o storage.Outcome) {
			if each(o); plan.Tuning != nil {
				results[o.Position] = o.Costs()
			}
		})
	})
	if err != nil {
		return nil, err
	}
	s.Sweep, s.inPlan = s.whole, indexes(len(plan.Settings))
	if plan.Tuning != nil {
		s.race = plan.Race(results)
		s.narrowToFinalists()
	}
	s.index()
	return s, nil
}

// sampleInstances returns about so many positions, as one instance from each equal stretch. A fixed
// offset could fall in step with the seeds.
func sampleInstances(reached, settings, runs int) (positions []int) {
	const leastInstances = 10
	instances, random := (reached+settings-1)/settings, rand.New(rand.NewPCG(1, 1))
	count := min(max(runs/settings, leastInstances), instances)
	for i := range count {
		from, to := i*instances/count, (i+1)*instances/count
		first := settings * (from + random.IntN(to-from))
		for setting := range settings {
			positions = append(positions, first+setting)
		}
	}
	return positions
}

func (s *study) index() {
	s.standings, s.methods = s.Ranking(), methodNames(s.Settings)
	for _, subject := range s.Subjects {
		if !slices.Contains(s.families, subject.Family) {
			s.families = append(s.families, subject.Family)
		}
		s.familyOf = append(s.familyOf, slices.Index(s.families, subject.Family))
	}
	s.bySubject, s.variables = make([][]*score.Instance, len(s.Subjects)), make([]int, len(s.Subjects))
	for _, instance := range s.Complete {
		s.bySubject[instance.Subject] = append(s.bySubject[instance.Subject], instance)
	}
	s.plotted = s.bestSettings(plottedSettings)
}

// bestSettings picks at most so many, by rank. Each method's best setting comes before any method's second.
func (s *study) bestSettings(most int) (settings []int) {
	places := roundRobin(len(s.standings), most, func(i int) string { return s.methods[s.standings[i].Setting] })
	slices.Sort(places)
	for _, place := range places {
		settings = append(settings, s.standings[place].Setting)
	}
	return settings
}

// measureSizes takes the size of each subject from one stored solution.
func (s *study) measureSizes(ctx context.Context) error {
	witnesses := slices.Repeat([]int{-1}, len(s.Subjects))
	s.eachRun(s.Begun, func(instance *score.Instance, r *score.Run) {
		if known := witnesses[instance.Subject] >= 0; r.Measured() && (!known || r.Solved()) {
			witnesses[instance.Subject] = r.Position
		}
	})
	remarks, err := s.store.Remarks(ctx, s.ref, witnesses)
	for subject, position := range witnesses {
		s.variables[subject] = remarks[position].Variables
	}
	return err
}

func (*study) eachRun(instances []*score.Instance, visit func(*score.Instance, *score.Run)) {
	for _, instance := range instances {
		for i := range instance.Runs {
			visit(instance, &instance.Runs[i])
		}
	}
}

// linePanels spreads the plotted settings evenly over as many copies of a plot as
// their lines need. A setting has the same pen in every figure, and the copies share their axes.
func (s *study) linePanels(like chart.Lines, line func(setting int) chart.Series) (panels []chart.Panel) {
	count := (len(s.plotted) + chart.Pens - 1) / chart.Pens
	all, copies := like, make([]chart.Lines, count)
	for i := range copies {
		from, to := (i*len(s.plotted)+count-1)/count, ((i+1)*len(s.plotted)+count-1)/count
		for pen, setting := range s.plotted[from:to] {
			series := line(setting)
			series.Name, series.Pen = s.Settings[setting].Label, pen
			all.Add(series)
			copies[i].Add(series)
		}
	}
	for i, c := range copies {
		c.Title, c.X, c.Y, c.Rule = like.Title, all.X, all.Y, like.Rule
		if count > 1 {
			c.Title += fmt.Sprintf(" (%d of %d)", i+1, count)
		}
		if len(c.Series) > 0 {
			panels = append(panels, &c)
		}
	}
	return panels
}
