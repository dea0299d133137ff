package progress

import (
	"cmp"
	"fmt"
	"io"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/conesweep/conesweep/internal/display"
	"github.com/conesweep/conesweep/solver"
	"github.com/conesweep/conesweep/storage"
)

// shownSettings keeps the comparison to one screen.
const shownSettings = 15

// PrintOutcome shows the verdicts and the comparison of the runs finished so far.
func PrintOutcome(out io.Writer, progress storage.Progress, rows []storage.Comparison) error {
	if len(rows) == 0 {
		return nil
	}
	fmt.Fprintf(out, "Verdicts: %s\n%s\n", describeVerdicts(progress.ByStatus), describeClaims(rows))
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
	_, err := fmt.Fprintln(out, "\nIterations, time and KKT residual are medians. n/a: the method does not apply.")
	return err
}

// describeClaims is a line on the claims that differ from the verdicts, or empty if none does.
func describeClaims(rows []storage.Comparison) string {
	var claims, disputed int
	for _, row := range rows {
		claims, disputed = claims+row.Claims, disputed+row.Disputed
	}
	if disputed == 0 {
		return ""
	}
	return fmt.Sprintf("The solver's own claim differs from the verdict in %d of %s with a claim; the report lists them.\n", disputed, display.Count(claims, "run"))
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
