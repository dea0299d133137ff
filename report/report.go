// Package report turns a sweep, finished or not, into a page, plots and tables for a paper,
// and says what got better or worse between two sweeps. The terminal and the live page get their ranking from it too.
package report

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/conesweep/conesweep/report/internal/table"
	"github.com/conesweep/conesweep/storage"
)

const importedNote = "The sweep is imported. The verdicts that came with it were not checked here."

// Report is a sweep as it stood when it was loaded.
type Report struct {
	page      page
	ranking   *table.Table
	papers    *table.Table
	papersCSV *table.Table
	verdict   string
	tuning    section
	values    section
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
	plan, err := readPlan(ctx, store, of.Ref, true)
	if err != nil {
		return nil, err
	}
	s, err := readStudy(ctx, store, storage.Progress{Sweep: of}, plan, everyRun)
	if err != nil {
		return nil, err
	}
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
		r.page.Flags = slices.Insert(r.page.Flags, 0, flag{importedNote, "provenance"})
	}
	var failed error
	sampled := func(build func(context.Context) (section, error)) (built section) {
		if failed == nil {
			built, failed = build(ctx)
		}
		return built
	}
	r.claims, r.theory = sampled(s.claims), sampled(s.conditions)
	r.values, r.verdict = s.values(), s.rankingLead()
	r.tuning = sampled(s.tuning)
	r.page.Sections = []section{
		r.tuning, s.rankingSection(r.ranking), r.values, sampled(s.tradeoffs), s.profiles(), s.verdicts(), r.theory, r.claims, warningsSection(r.warnings), s.minima(),
		sampled(s.convergence), sampled(s.orders), sampled(s.multipliers), s.parameters(), s.sizes(),
		sampled(s.answers), papersSection(r.papers), sampled(s.failures),
		{ID: "rules", Title: "Rules", List: r.rules},
		sampled(s.provenance), // last, since it fails if the sweep was revised meanwhile
	}
	r.page.finish()
	return r, failed
}
