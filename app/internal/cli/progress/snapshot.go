package progress

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"slices"
	"strconv"
	"time"

	"github.com/conesweep/conesweep/app/internal/cli/hint"
	"github.com/conesweep/conesweep/internal/display"
	"github.com/conesweep/conesweep/report"
	"github.com/conesweep/conesweep/solver"
	"github.com/conesweep/conesweep/storage"
)

const (
	// Past exactRuns, status compares the methods and counts the warnings on a sample, so that it answers at once.
	exactRuns  = 20_000
	sampleRuns = 5_000
	// shownRunning is the most runs in progress that the text lists.
	shownRunning = 10
	// Live workers have reported on a new sweep within firstReport.
	firstReport = 10 * time.Second
)

// Snapshot is a sweep and its fleet at one moment.
type Snapshot struct {
	storage.Progress
	workers  []liveWorker
	running  []runningRun // the longest running first
	rate     float64      // runs a second, over a recent window
	summary  *report.Summary
	warnings []storage.Warning
}

func (s *Snapshot) sampled() bool { return s.Finished > exactRuns }

type liveWorker struct {
	Name      string  `json:"name"`
	TaskQueue string  `json:"task_queue"`
	Slots     int     `json:"slots"`
	Memory    int64   `json:"memory_bytes"`
	Running   int     `json:"running"` // runs of this sweep
	Rate      float64 `json:"runs_per_second"`
}

type runningRun struct {
	storage.Flight
	Worker string `json:"worker"`
}

// TakeSnapshot reads how a sweep stands. Only with compare does it compare the methods.
func TakeSnapshot(ctx context.Context, store *storage.Store, name string, compare bool) (*Snapshot, error) {
	sweep, err := store.Find(ctx, name)
	if err != nil {
		return nil, err
	}
	s := &Snapshot{workers: []liveWorker{}, running: []runningRun{}}
	s.Progress, err = store.Progress(ctx, sweep)
	if err != nil {
		return nil, err
	}
	AddWriteFailure(ctx, store, &s.Progress)
	workers, err := store.Workers(ctx)
	if err != nil {
		return nil, err
	}
	for _, w := range workers {
		s.add(w)
	}
	slices.SortStableFunc(s.running, func(a, b runningRun) int { return cmp.Compare(b.Seconds, a.Seconds) })
	if s.sampled() {
		s.warnings, err = store.WarningsSample(ctx, sweep, sampleRuns)
	} else {
		s.warnings, err = store.Warnings(ctx, sweep)
	}
	if err == nil && compare {
		s.summary, err = report.Summarize(ctx, store, s.Progress, exactRuns)
	}
	return s, err
}

func (s *Snapshot) add(w storage.Worker) {
	effort := w.Efforts[s.ID]
	if s.Done() || s.Cancelled {
		effort.Rate = 0
	}
	if s.Done() {
		effort.Flights = nil // the report is older than the last result
	}
	s.rate += effort.Rate
	s.workers = append(s.workers, liveWorker{w.Name, w.TaskQueue, w.Slots, w.Memory, len(effort.Flights), effort.Rate})
	for _, f := range effort.Flights {
		s.running = append(s.running, runningRun{f, w.Name})
	}
}

// PrintText prints the snapshot for a person. It must have been taken with compare.
func (s *Snapshot) PrintText(out io.Writer, hints hint.Commands) error {
	fmt.Fprintf(out, "Sweep %s is %s: %d of %s, %d computed, %d reused.\nSubmitted: %s\n", display.Escape(s.Name),
		s.State(), s.Finished, display.Count(s.Total, "run"), s.Computed, s.Reused, LocalTime(s.SubmittedAt))
	if s.Imported {
		fmt.Fprintln(out, ImportedNote)
	}
	if !s.Done() {
		if err := s.printFleet(out, hints); err != nil {
			return err
		}
	}
	if err := cmp.Or(s.summary.WriteText(out), PrintWarnings(out, s.warnings)); err != nil || !s.sampled() || len(s.warnings) == 0 {
		return err
	}
	_, err := fmt.Fprintln(out, "The warnings are counted on a sample of the runs; the view results has them all.")
	return err
}

func (s *Snapshot) printFleet(out io.Writer, hints hint.Commands) error {
	slots := 0
	for _, w := range s.workers {
		slots += w.Slots
	}
	fmt.Fprintf(out, "Rate: %s\nWorkers: %d live, with %s; %s of this sweep in flight\n",
		outlook(s.Total-s.Finished, s.rate), len(s.workers), display.Count(slots, "slot"), display.Count(len(s.running), "run"))
	for _, notice := range s.Notices {
		fmt.Fprintln(out, DescribeNotice(notice))
	}
	if len(s.running) == 0 {
		if s.rate == 0 && !slices.ContainsFunc(s.Notices, isWriteFailure) && (s.Cancelled || len(s.workers) == 0 || time.Since(s.SubmittedAt) > firstReport) {
			fmt.Fprintf(out, "No worker has reported a run of it lately. If it was interrupted, continue it with: %s\n", hints.Command("resume", s.Name))
		}
		return nil
	}
	fmt.Fprintln(out)
	table := display.NewTable(out, display.Left("in flight"), display.Left("instance"), display.Right("seed"),
		display.Right("iteration"), display.Right("residual"), display.Right("time"), display.Left("worker"))
	for _, f := range s.running[:min(len(s.running), shownRunning)] {
		seed, residual := "-", "-"
		if f.Seed != nil {
			seed = strconv.FormatInt(*f.Seed, 10)
		}
		if f.Residual != nil {
			residual = fmt.Sprintf("%.1e", *f.Residual)
		}
		table.Row(f.Setting, f.Instance, seed, strconv.Itoa(f.Iteration), residual,
			display.Duration(time.Duration(f.Seconds*float64(time.Second))), f.Worker)
	}
	defer fmt.Fprintln(out)
	return table.Flush()
}

// PrintJSON prints the snapshot on one line.
func (s *Snapshot) PrintJSON(out io.Writer) error {
	var eta *float64
	if s.rate > 0 || s.Done() {
		eta = new(float64(s.Total-s.Finished) / cmp.Or(s.rate, 1))
	}
	document, err := json.Marshal(struct {
		Sweep       string                `json:"sweep"`
		State       string                `json:"state"`
		SubmittedAt time.Time             `json:"submitted_at"`
		Total       int                   `json:"total"`
		Finished    int                   `json:"finished"`
		Computed    int                   `json:"computed"`
		Reused      int                   `json:"reused"`
		Solved      int                   `json:"solved"`
		Errors      int                   `json:"errors"`
		ByStatus    map[solver.Status]int `json:"by_status"`
		Rate        float64               `json:"runs_per_second"`
		ETA         *float64              `json:"eta_seconds"`
		Workers     []liveWorker          `json:"workers"`
		InFlight    []runningRun          `json:"in_flight"`
		Notices     []storage.Notice      `json:"notices"`
		Warnings    []warningCount        `json:"warnings"`
		Sampled     bool                  `json:"warnings_sampled"`
		Imported    bool                  `json:"imported,omitzero"`
	}{
		s.Name, s.State(), s.SubmittedAt, s.Total, s.Finished, s.Computed, s.Reused, s.Solved, s.Errors, s.ByStatus,
		s.rate, eta, s.workers, s.running, append([]storage.Notice{}, s.Notices...), warningCounts(s.warnings), s.sampled(), s.Imported,
	})
	if err == nil {
		_, err = fmt.Fprintln(out, display.EscapeJSON(string(document)))
	}
	return err
}

// ImportedNote is what a reader must know of an imported sweep.
const ImportedNote = "The sweep is imported. The verdicts that came with it were not checked here."

// LocalTime spells a moment in the local time zone.
func LocalTime(moment time.Time) string { return moment.Local().Format(time.DateTime) }
