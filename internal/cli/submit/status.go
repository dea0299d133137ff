package submit

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/conesweep/conesweep/internal/cli"
	"github.com/conesweep/conesweep/internal/cli/display"
	"github.com/conesweep/conesweep/internal/suggest"
	"github.com/conesweep/conesweep/solver"
	"github.com/conesweep/conesweep/storage"
)

// shownSettings keeps the comparison to one screen.
const shownSettings = 15

func statusCommand() *cobra.Command {
	return &cobra.Command{
		Use:     "status SWEEP",
		Short:   "Show how far a sweep is, and compare its methods so far",
		Example: "  submit status quickstart",
		Args:    one("the name of a sweep"),
		RunE: func(cmd *cobra.Command, arguments []string) error {
			return withStore(cmd, func(ctx context.Context, store *storage.Store) error {
				found, err := findSweep(ctx, store, arguments[0])
				if err != nil {
					return err
				}
				progress, err := store.Progress(ctx, found)
				if err != nil {
					return err
				}
				out := cmd.OutOrStdout()
				fmt.Fprintf(out, "Sweep %s is %s: %d of %s, %d computed, %d reused.\nSubmitted: %s\n",
					display.Escape(found.Name), state(progress), progress.Finished, display.Count(progress.Total, "run"),
					progress.Computed, progress.Reused, localTime(found.SubmittedAt))
				for _, notice := range progress.Notices {
					fmt.Fprintln(out, describeNotice(notice))
				}
				return printOutcome(ctx, out, store, progress)
			})
		},
	}
}

// findSweep answers an unknown name with the nearest known one.
func findSweep(ctx context.Context, store *storage.Store, name string) (storage.Sweep, error) {
	found, err := store.Find(ctx, name)
	if !errors.Is(err, storage.ErrNotFound) {
		return found, err
	}
	all, err := store.List(ctx)
	if err != nil {
		return found, err
	}
	names := make([]string, len(all))
	for i, progress := range all {
		names[i] = progress.Name
	}
	return found, cli.BadInput(fmt.Errorf("there is no sweep %q; %s", name, suggest.Hint(name, names)))
}

func state(progress storage.Progress) string {
	if progress.Done() {
		return "done"
	}
	return "unfinished"
}

func localTime(moment time.Time) string { return moment.Local().Format(time.DateTime) }

// printOutcome shows the verdicts and the comparison of the runs finished so far.
func printOutcome(ctx context.Context, out io.Writer, store *storage.Store, progress storage.Progress) error {
	rows, err := store.Compare(ctx, progress.Sweep)
	if err != nil || len(rows) == 0 {
		return err
	}
	fmt.Fprintf(out, "Verdicts: %s\n\n", describeVerdicts(progress.ByStatus))
	table := display.NewTable(out, display.Left("method"), display.Right("solved"), display.Right("n/a"),
		display.Right("iterations"), display.Right("time"), display.Right("residual"))
	for _, row := range rows[:min(len(rows), shownSettings)] {
		cells := []string{row.Setting, fmt.Sprintf("%d/%d", row.Solved, row.Runs-row.NotApplicable), strconv.Itoa(row.NotApplicable), "-", "-", "-"}
		if !math.IsNaN(row.MedianIterations) {
			cells[3] = fmt.Sprintf("%.1f", row.MedianIterations)
			cells[4] = display.Duration(time.Duration(row.MedianSeconds * float64(time.Second)))
			cells[5] = fmt.Sprintf("%.1e", row.MedianResidual)
		}
		table.Row(cells...)
	}
	if err := table.Flush(); err != nil {
		return err
	}
	if rest := len(rows) - shownSettings; rest > 0 {
		fmt.Fprintf(out, "... and %s that solved no more\n", display.Count(rest, "other setting"))
	}
	_, err = fmt.Fprintln(out, "\nIterations, time and KKT residual are medians. n/a: the method does not apply.")
	return err
}

// describeVerdicts lists the commonest first.
func describeVerdicts(counts map[solver.Status]int) string {
	statuses := slices.SortedFunc(maps.Keys(counts), func(a, b solver.Status) int {
		return cmp.Or(cmp.Compare(counts[b], counts[a]), cmp.Compare(a, b))
	})
	parts := make([]string, len(statuses))
	for i, status := range statuses {
		parts[i] = fmt.Sprintf("%d %s", counts[status], status)
	}
	return display.Escape(strings.Join(parts, ", "))
}
