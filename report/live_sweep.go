package report

import (
	"cmp"
	"context"
	"fmt"
	"net/url"
	"slices"
	"time"

	"github.com/conesweep/conesweep/internal/display"
	"github.com/conesweep/conesweep/report/internal/table"
	"github.com/conesweep/conesweep/storage"
)

// Past liveRuns, the live page reads a sample, as submit status does.
const liveRuns = 20_000

func (v *visit) list(ctx context.Context) (*page, error) {
	all, err := v.Store.List(ctx)
	if err != nil {
		return nil, err
	}
	t := &table.Table{Columns: slices.Concat(table.Texts("sweep", "state"), table.Numbers("", "done", "runs", "finished", "errors"), table.Texts("submitted"))}
	for _, of := range all {
		to := &links{v.links.token, of.Name}
		t.AddLinked(to.to("sweep", nil), table.Text(of.Name), table.Text(of.State()), cell(float64(of.Finished)/float64(of.Total), percent), table.Count(of.Total),
			table.Count(of.Finished).To(to.runs(runFilter{})), table.Count(of.Errors).To(to.runs(runFilter{status: "error"})),
			table.Text(of.SubmittedAt.Local().Format(time.DateTime)))
	}
	sweeps := section{ID: "sweeps", Title: "Sweeps", Empty: "There is no sweep yet. Start one with submit run."}
	sweeps.addTable("", t, len(t.Rows))
	workers, err := v.workers(ctx, nil)
	p := v.page("conesweep", "The sweeps of this database, the latest first", true)
	p.Sections = []section{sweeps, workers}
	return p, err
}

// workers lists the live ones, with what they do for a sweep, or for all if that is nil.
func (v *visit) workers(ctx context.Context, of *storage.Progress) (section, error) {
	workers, err := v.Store.Workers(ctx)
	out := section{ID: "workers", Title: "Workers", Empty: "No worker has reported lately."}
	fleet := &table.Table{Columns: slices.Concat(table.Texts("worker", "task queue"), table.Numbers("", "slots", "in flight", "runs a second"))}
	flights := &table.Table{Columns: slices.Concat(table.Texts("method", "instance"), table.Numbers("", "iteration", "residual", "time"), table.Texts("worker"))}
	for _, w := range workers {
		var sum storage.Effort
		for id, effort := range w.Efforts {
			if of == nil || id == of.ID {
				sum.Rate, sum.Flights = sum.Rate+effort.Rate, append(sum.Flights, effort.Flights...)
			}
		}
		fleet.Add(table.Text(w.Name), table.Text(w.TaskQueue), table.Count(w.Slots), table.Count(len(sum.Flights)), cell(sum.Rate, figures))
		for _, f := range sum.Flights {
			residual := table.Text(none)
			if f.Residual != nil {
				residual = cell(*f.Residual, scientific)
			}
			if f.Seed != nil {
				f.Instance += fmt.Sprintf(", seed %d", *f.Seed)
			}
			flights.Add(table.Text(f.Setting), table.Text(f.Instance), table.Count(f.Iteration), residual, cell(f.Seconds, duration), table.Text(w.Name))
		}
	}
	out.addTable("", fleet, len(fleet.Rows))
	out.addTable("Runs in flight", flights, len(flights.Rows))
	return out, err
}

func (v *visit) sweep(ctx context.Context) (*page, error) {
	of, plan, err := v.open(ctx)
	if err != nil {
		return nil, err
	}
	s, err := readStudy(ctx, v.Store, of, plan, liveRuns)
	if err != nil {
		return nil, err
	}
	s.links = v.links
	var warnings []storage.Warning
	if s.sampled {
		warnings, err = v.Store.WarningsSample(ctx, of.Sweep, liveRuns/4)
	} else {
		warnings, err = v.Store.Warnings(ctx, of.Sweep)
	}
	tuning, tuningErr := s.tuning(ctx)
	workers, workersErr := section{}, error(nil)
	if !of.Done() {
		workers, workersErr = v.workers(ctx, &of)
	}
	papers, _ := s.papersTables()
	p := v.page(of.Name, describePlan(plan), !of.Done())
	p.Sections = []section{
		s.progress(of), tuning, s.rankingSection(s.rankingTable()), s.values(), s.profiles(), workers, s.verdicts(),
		warningsSection(s.warningsTable(warnings)), papersSection(papers),
	}
	p.Flags = s.liveFlags(of, len(warnings))
	return p, cmp.Or(err, tuningErr, workersErr)
}

func (s *study) progress(of storage.Progress) section {
	out := section{ID: "progress", Title: "Progress", Blocks: []block{{Meter: &of}},
		Lead: fmt.Sprintf("%d of %s are finished, and the sweep is %s.", of.Finished, display.Count(of.Total, "run"), of.State())}
	if !of.Done() && !of.Cancelled {
		out.Lead = fmt.Sprintf("%d of %s are finished.", of.Finished, display.Count(of.Total, "run"))
	}
	statuses, counts := s.verdictCounts(of)
	for _, status := range statuses {
		out.Blocks[0].Links = append(out.Blocks[0].Links, anchor{fmt.Sprintf("%d %s", counts[status], status), s.links.to("runs", url.Values{"status": {string(status)}})})
	}
	return out
}

// liveFlags begin with the workers' notices. The sections that only a report has get no link.
func (s *study) liveFlags(of storage.Progress, warnings int) (flags []flag) {
	for _, notice := range of.Notices {
		flags = append(flags, flag{fmt.Sprintf("Worker %s says: %s", notice.Worker, notice.Message), "workers"})
	}
	if of.Imported {
		flags = append(flags, flag{Text: importedNote})
	}
	if s.sampled {
		flags = append(flags, flag{Text: fmt.Sprintf("The figures below are of a sample of %s. submit report takes them all.", display.Count(len(s.Begun), "instance"))})
	}
	for _, f := range s.flags(warnings) {
		if f.Section != "warnings" {
			f.Section = ""
		}
		flags = append(flags, f)
	}
	return flags
}
