// Package report turns a sweep, finished or not, into a page, plots and tables for a paper,
// and says what got better or worse between two sweeps.
package report

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/conesweep/conesweep/report/internal/chart"
	"github.com/conesweep/conesweep/report/internal/score"
	"github.com/conesweep/conesweep/report/internal/table"
	"github.com/conesweep/conesweep/storage"
	"github.com/conesweep/conesweep/sweep"
)

// Report is a sweep as it stood when it was loaded.
type Report struct {
	page      page
	ranking   *table.Table
	papers    *table.Table
	papersCSV *table.Table
	claims    section
	theory    section
	warnings  *table.Table
	rules     []string
}

// Load reads a sweep and works out everything that a report says. It takes a few numbers
// from every run, and the traces and messages of a sample.
func Load(ctx context.Context, store *storage.Store, of storage.Sweep) (*Report, error) {
	r, err := load(ctx, store, of)
	if err != nil {
		return nil, fmt.Errorf("report on sweep %q: %w", of.Name, err)
	}
	return r, nil
}

func load(ctx context.Context, store *storage.Store, of storage.Sweep) (*Report, error) {
	scored, err := gather(ctx, store, of)
	if err != nil {
		return nil, err
	}
	s := newStudy(scored, store, of.Ref)
	if err := s.measureSizes(ctx); err != nil {
		return nil, err
	}
	warnings, err := store.Warnings(ctx, of)
	if err != nil {
		return nil, err
	}
	r := &Report{ranking: s.rankingTable(), warnings: s.warningsTable(warnings), rules: s.rules()}
	r.papers, r.papersCSV = s.papersTables()
	r.page = page{Name: of.Name, Extent: s.extent(), Written: time.Now().UTC().Format("2006-01-02 15:04 MST"), Flags: s.flags(len(warnings))}
	if of.Imported {
		r.page.Extent += "; imported"
		r.page.Flags = slices.Insert(r.page.Flags, 0, flag{"The sweep is imported. The verdicts that came with it were not checked here.", "provenance"})
	}
	var failed error
	sampled := func(build func(context.Context) (section, error)) (built section) {
		if failed == nil {
			built, failed = build(ctx)
		}
		return built
	}
	r.claims, r.theory = sampled(s.claims), sampled(s.conditions)
	r.page.Sections = []section{
		s.rankingSection(r.ranking), sampled(s.tradeoffs), s.profiles(), s.verdicts(), r.theory, r.claims, warningsSection(r.warnings), s.minima(),
		sampled(s.convergence), sampled(s.orders), sampled(s.multipliers), s.parameters(), s.sizes(),
		sampled(s.answers), papersSection(r.papers), sampled(s.failures),
		{ID: "rules", Title: "Rules", List: r.rules},
		sampled(s.provenance), // last, since it fails if the sweep was revised meanwhile
	}
	r.page.nameFigures()
	return r, failed
}

// gather reads a sweep's plan and judges its finished runs.
func gather(ctx context.Context, store *storage.Store, of storage.Sweep) (*score.Sweep, error) {
	encoded, err := store.Plan(ctx, of.Ref)
	if err != nil {
		return nil, err
	}
	plan, err := sweep.Decode(encoded, func(digest string) ([]byte, error) { return store.File(ctx, digest) })
	if err != nil {
		return nil, err
	}
	return score.Gather(plan, func(each func(storage.Outcome)) error { return store.Outcomes(ctx, of.Ref, each) })
}

// plottedSettings is the most that plots show. Tables show the others too.
const plottedSettings = 3 * chart.Pens

// study holds the data from which the report's sections are built.
type study struct {
	*score.Sweep
	store *storage.Store
	ref   storage.Ref

	standings []score.Standing
	methods   []string            // by setting
	plotted   []int               // settings, by rank
	families  []string            // in the order of the spec
	familyOf  []int               // by subject
	bySubject [][]*score.Instance // the complete ones
	variables []int               // by subject; 0 if not known
}

func newStudy(scored *score.Sweep, store *storage.Store, ref storage.Ref) *study {
	s := &study{Sweep: scored, store: store, ref: ref, standings: scored.Ranking(), methods: methodNames(scored.Settings)}
	for _, subject := range s.Subjects {
		if !slices.Contains(s.families, subject.Family) {
			s.families = append(s.families, subject.Family)
		}
		s.familyOf = append(s.familyOf, slices.Index(s.families, subject.Family))
	}
	s.bySubject = make([][]*score.Instance, len(s.Subjects))
	for _, instance := range s.Complete {
		s.bySubject[instance.Subject] = append(s.bySubject[instance.Subject], instance)
	}
	s.plotted = s.bestSettings(plottedSettings)
	return s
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
	for _, position := range witnesses {
		s.variables = append(s.variables, remarks[position].Variables)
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
		c.Title, c.X, c.Y = like.Title, all.X, all.Y
		if count > 1 {
			c.Title += fmt.Sprintf(" (%d of %d)", i+1, count)
		}
		if len(c.Series) > 0 {
			panels = append(panels, &c)
		}
	}
	return panels
}
