package report

import (
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"

	"github.com/conesweep/conesweep/internal/display"
	"github.com/conesweep/conesweep/report/internal/score"
	"github.com/conesweep/conesweep/report/internal/table"
	"github.com/conesweep/conesweep/solver"
	"github.com/conesweep/conesweep/storage"
)

// ErrNothingInCommon reports two finished sweeps that share no setting on any instance.
var ErrNothingInCommon = errors.New("the sweeps have no run in common: instances are matched by content and seed, and settings by parameters or label")

// Allowance is by what factor the shifted geometric mean of a setting's cost may grow. 0 allows any.
type Allowance struct{ Iterations, Time float64 }

// Compare writes what got better or worse from sweep a to sweep b, as text for a terminal. It returns why
// b does not pass: a run got worse, a cost grew beyond its allowance, or a sweep is unfinished.
func Compare(ctx context.Context, w io.Writer, store *storage.Store, a, b storage.Sweep, allowed Allowance) (objections []string, err error) {
	c := comparison{store: store, ref: b.Ref}
	c.a, err = gather(ctx, store, a)
	if err != nil {
		return nil, err
	}
	c.b, err = gather(ctx, store, b)
	if err != nil {
		return nil, err
	}
	for i, s := range []*score.Sweep{c.a, c.b} {
		if int64(s.Finished) < s.Total() {
			objections = append(objections, fmt.Sprintf("sweep %s is unfinished, with %d of %d runs", []string{a.Name, b.Name}[i], s.Finished, s.Total()))
		}
	}
	pairs := score.Pairs(c.a, c.b)
	if len(pairs) == 0 && len(objections) == 0 {
		return nil, ErrNothingInCommon
	}
	c.count(pairs)
	fmt.Fprintf(w, "From %s to %s: %s in common, %d better, %d worse.\n", display.Escape(a.Name), display.Escape(b.Name),
		display.Count(len(pairs), "run"), len(c.better), len(c.worse))
	for _, s := range []storage.Sweep{a, b} {
		if s.Imported {
			fmt.Fprintf(w, "Sweep %s is imported. The verdicts that came with it were not checked here.\n", display.Escape(s.Name))
		}
	}
	if len(pairs) == 0 {
		return objections, nil
	}
	for _, note := range c.notes(pairs) {
		fmt.Fprintln(w, note)
	}
	fmt.Fprintln(w)
	if err := c.settingsTable().Terminal(w); err != nil {
		return nil, err
	}
	fmt.Fprintln(w, "\nIterations and time are shifted geometric means over the runs that both sweeps solved.")
	if err := errors.Join(c.writeRuns(ctx, w, "Worse", c.worse), c.writeRuns(ctx, w, "Better", c.better)); err != nil {
		return nil, err
	}
	return append(objections, c.objections(allowed)...), nil
}

type comparison struct {
	a, b  *score.Sweep
	store *storage.Store
	ref   storage.Ref // of b

	settings      []*settingChange // in the order of b
	better, worse []score.Pair
}

// settingChange is how one setting did in both sweeps.
type settingChange struct {
	label                  string
	runs, solvedA, solvedB int
	better, worse          int
	a, b                   score.Tally // of the runs that both solved
}

// growth is the factor from one mean to another. Two means of zero are no change.
func growth(before, after float64) float64 {
	if before == after {
		return 1
	}
	return after / before
}

func (c *comparison) count(pairs []score.Pair) {
	bySetting := map[int]*settingChange{}
	for _, p := range pairs {
		s := bySetting[p.B.Setting]
		if s == nil {
			s = &settingChange{label: c.b.Settings[p.B.Setting].Label}
			if before := c.a.Settings[p.A.Setting].Label; before != s.label {
				s.label = before + " -> " + s.label
			}
			bySetting[p.B.Setting] = s
		}
		s.runs++
		if p.A.Solved() {
			s.solvedA++
		}
		if p.B.Solved() {
			s.solvedB++
		}
		if p.A.Solved() && p.B.Solved() {
			s.a.Add(p.A)
			s.b.Add(p.B)
		}
		switch p.Change(max(c.a.Limits.Tolerance, c.b.LimitsOn(c.b.Subjects[p.Instance.Subject]).Tolerance)) {
		case +1:
			s.better, c.better = s.better+1, append(c.better, p)
		case -1:
			s.worse, c.worse = s.worse+1, append(c.worse, p)
		}
	}
	for _, setting := range slices.Sorted(maps.Keys(bySetting)) {
		c.settings = append(c.settings, bySetting[setting])
	}
}

func (c *comparison) notes(pairs []score.Pair) (notes []string) {
	if onlyA, onlyB := c.a.Finished-len(pairs), c.b.Finished-len(pairs); onlyA+onlyB > 0 {
		notes = append(notes, fmt.Sprintf("Not compared: %s only in the first, and %d only in the second.", display.Count(onlyA, "run"), onlyB))
	}
	if c.a.Limits != c.b.Limits {
		notes = append(notes, "The sweeps have different limits.")
	}
	if slices.ContainsFunc(pairs, func(p score.Pair) bool { return p.A.Hardware != p.B.Hardware }) {
		notes = append(notes, "The timings come from different hardware.")
	}
	if slices.ContainsFunc(pairs, func(p score.Pair) bool { return p.A.Version != p.B.Version }) {
		notes = append(notes, "The solver versions differ.")
	}
	return notes
}

func (c *comparison) settingsTable() *table.Table {
	t := &table.Table{Columns: append(table.Texts("method"), table.Numbers("", "runs", "solved", "better", "worse", "iterations", "time")...)}
	for _, s := range c.settings {
		change := func(before, after float64, word func(float64) string) table.Cell {
			if s.a.Applicable == 0 {
				return table.Text(none)
			}
			return table.Text(fmt.Sprintf("%s -> %s (x%.2f)", word(before), word(after), growth(before, after)))
		}
		t.Add(table.Text(s.label), table.Count(s.runs), table.Text(fmt.Sprintf("%d -> %d", s.solvedA, s.solvedB)), table.Count(s.better), table.Count(s.worse),
			change(s.a.Iterations(), s.b.Iterations(), figures), change(s.a.Seconds(), s.b.Seconds(), duration))
	}
	return t
}

// writeRuns lists changed runs: some of every setting and subject, if they are many.
func (c *comparison) writeRuns(ctx context.Context, w io.Writer, title string, pairs []score.Pair) error {
	if len(pairs) == 0 {
		return nil
	}
	const most = 50
	picked := roundRobin(len(pairs), most, func(i int) pairing { return pairing{pairs[i].Instance.Subject, pairs[i].B.Setting} })
	slices.Sort(picked)
	var positions []int
	for _, i := range picked {
		positions = append(positions, pairs[i].B.Position)
	}
	remarks, err := c.store.Remarks(ctx, c.ref, positions)
	if err != nil {
		return err
	}
	t := &table.Table{Columns: table.Texts("method", "instance", "before", "after", "run_id")}
	for _, i := range picked {
		p := pairs[i]
		t.Add(table.Text(c.b.Settings[p.B.Setting].Label), table.Text(instanceName(c.b, p.Instance)),
			ending(p.A), ending(p.B), table.Text(shortID(remarks[p.B.Position].RunID)))
	}
	if len(picked) < len(pairs) {
		title += fmt.Sprintf(" (%d of %d)", len(picked), len(pairs))
	}
	fmt.Fprintf(w, "\n%s:\n", title)
	return t.Terminal(w)
}

func ending(r *score.Run) table.Cell {
	if r.Status == solver.StatusKKT {
		return table.Text("kkt at " + objective(r.Objective))
	}
	return table.Text(string(r.Status))
}

func (c *comparison) objections(allowed Allowance) (objections []string) {
	if len(c.worse) > 0 {
		objections = append(objections, display.Count(len(c.worse), "run")+" got worse")
	}
	for _, s := range c.settings {
		if factor := growth(s.a.Iterations(), s.b.Iterations()); allowed.Iterations > 0 && factor > allowed.Iterations {
			objections = append(objections, fmt.Sprintf("%s takes %.2f times the iterations, and %g is allowed", s.label, factor, allowed.Iterations))
		}
		if factor := growth(s.a.Seconds(), s.b.Seconds()); allowed.Time > 0 && factor > allowed.Time {
			objections = append(objections, fmt.Sprintf("%s takes %.2f times as long, and %g is allowed", s.label, factor, allowed.Time))
		}
	}
	return objections
}
