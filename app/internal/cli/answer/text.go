package answer

import (
	"cmp"
	"fmt"
	"io"
	"strconv"
	"strings"

	"github.com/conesweep/conesweep/internal/display"
	"github.com/conesweep/conesweep/solver"
	"github.com/conesweep/conesweep/storage"
)

// A larger variable is shown by its first rows and columns.
const (
	shownRows    = 50
	shownColumns = 20
)

// WriteText prints the verdict, the variables and the outputs, and of a stored run also the trace and
// what its solver printed.
func (a Run) WriteText(out io.Writer) error {
	if err := a.writeVerdict(out); err != nil {
		return err
	}
	if a.Result.Diagnosis != nil {
		fmt.Fprintln(out)
		if err := writeDiagnosis(out, a.Result.Diagnosis); err != nil {
			return err
		}
	}
	if a.stored() {
		writePrinted(out, a.Result.Output)
	}
	if a.Result.Point == nil {
		return nil
	}
	if a.stored() && len(a.Result.Trace) > 0 {
		fmt.Fprintln(out)
		show := TraceTo(out)
		for _, row := range a.Result.Trace {
			show(row)
		}
	}
	return writeValues(out, a.values())
}

func (a Run) writeVerdict(out io.Writer) error {
	table := display.NewTable(out, display.Left(""), display.Left(""))
	a.AddIdentity(table)
	a.addVerdict(table)
	a.addEffort(table)
	return table.Flush()
}

// Parts spells a run for the live page, which shows its warnings, its trace and its output apart.
func Parts(stored *storage.StoredRun) (verdict, diagnosis, solution string) {
	a, result := Run(*stored), *stored.Result
	a.Result, result.Warnings = &result, nil
	var parts [3]strings.Builder // which cannot fail
	_ = a.writeVerdict(&parts[0])
	if result.Diagnosis != nil {
		_ = writeDiagnosis(&parts[1], result.Diagnosis)
	}
	if result.Point != nil {
		_ = writeValues(&parts[2], a.values())
	}
	return parts[0].String(), parts[1].String(), parts[2].String()
}

// writePrinted indents what a solver printed, so that no line of it passes for one of ours.
func writePrinted(out io.Writer, printed string) {
	printed = strings.TrimRight(strings.ReplaceAll(printed, "\r\n", "\n"), "\n")
	if printed == "" {
		return
	}
	fmt.Fprintln(out, "\nThe end of what the solver printed:")
	for line := range strings.SplitSeq(display.EscapeLines(printed), "\n") {
		fmt.Fprintln(out, "  |", line)
	}
}

// AddIdentity adds the rows that say which run this is.
func (a Run) AddIdentity(table *display.Table) {
	if a.stored() {
		table.Row("run_id", a.ID)
		table.Row("sweep", cmp.Or(a.Sweep, "none: an edit of its spec left this run out"))
	}
	if a.Imported() {
		table.Row("origin", "imported; the stored verdict was not checked here")
	}
	if a.Method.Name == "" {
		return
	}
	a.addInstance(table)
	table.Row("algorithm", a.Method.Title)
}

func (a Run) addInstance(table *display.Table) {
	instance := a.Instance.Title
	if a.Seed != nil {
		instance += fmt.Sprintf(", seed %d", *a.Seed)
	}
	table.Row("instance", instance)
}

func (a Run) addVerdict(table *display.Table) {
	r := a.Result
	table.Row("status", string(r.Status))
	if r.Claim != "" {
		table.Row("claim", string(r.Claim)+" (the solver's own word)")
	}
	if r.Scope != "" {
		table.Row("scope", string(r.Scope))
	}
	if r.Message != "" {
		table.Row("message", r.Message)
	}
	for _, warning := range r.Warnings {
		table.Row("warning", warning)
	}
	if r.Point == nil {
		return
	}
	table.Row("objective", fmt.Sprintf("%.10g", r.Objective))
	table.Row("violation", fmt.Sprintf("%.2e", r.Violation))
	table.Row("kkt_residual", fmt.Sprintf("%.2e", r.KKT))
	table.Row("kkt_relative", fmt.Sprintf("%.2e", r.Relative))
	if !a.PredatesScaled {
		table.Row("kkt_scaled", fmt.Sprintf("%.2e", r.Scaled))
	}
	table.Row("multiplier_norm", fmt.Sprintf("%.2e", r.MultiplierNorm))
}

func (a Run) addEffort(table *display.Table) {
	r := a.Result
	if r.Point == nil {
		return
	}
	table.Row("iterations", strconv.Itoa(r.Iterations))
	if r.Evaluations != nil {
		table.Row("evaluations", a.Evaluations())
	}
	table.Row("time", display.Duration(r.Elapsed))
	if r.Resumed {
		table.Row("resumed_from", strconv.Itoa(r.ResumedFrom))
	}
}

// Evaluations spells the run's counts, or is empty if it has none.
func (a Run) Evaluations() string {
	e := a.Result.Evaluations
	if e == nil {
		return ""
	}
	return fmt.Sprintf("%s, %s, %s", display.Count(e.Functions, "function"), display.Count(e.Derivatives, "derivative"), display.Count(e.Hessians, "Hessian"))
}

// TraceTo writes the heading of a trace, and returns what writes a row.
func TraceTo(out io.Writer) func(solver.Iterate) {
	fmt.Fprintf(out, "%5s  %16s  %9s  %9s  %9s\n", "iter", "objective", "violation", "residual", "step")
	return func(row solver.Iterate) {
		line := fmt.Sprintf("%5d  %16.9e  %9.2e  %9.2e  %9.2e", row.Iteration, row.Objective, row.Violation, row.KKTResidual, row.Step)
		for _, detail := range row.Details {
			line += "  " + detail.String()
		}
		fmt.Fprintln(out, display.Escape(line))
	}
}

// writeValues shows variables or outputs under their names.
func writeValues(out io.Writer, values []solver.Output) error {
	for _, value := range values {
		fmt.Fprintf(out, "\n%s =", display.Escape(value.Name))
		if len(value.Values) == 1 {
			fmt.Fprintf(out, " %s\n", entry(value, 0, 10))
			continue
		}
		fmt.Fprintln(out)
		if err := writeMatrix(out, value); err != nil {
			return err
		}
	}
	return nil
}

func entry(m solver.Output, at, digits int) string {
	if m.Imag != nil {
		return display.Complex(m.Values[at], m.Imag[at], digits)
	}
	return strconv.FormatFloat(m.Values[at], 'g', digits, 64)
}

func writeMatrix(out io.Writer, m solver.Output) error {
	rows, cols := min(m.Rows, shownRows), min(m.Cols, shownColumns)
	label := func(i int) string {
		if i < len(m.Labels) {
			return m.Labels[i]
		}
		return ""
	}
	columns := []display.Column{display.Left("")}
	for j := range cols {
		column := display.Right("")
		if m.Rows == m.Cols {
			column.Title = label(j)
		}
		columns = append(columns, column)
	}
	table := display.NewTable(out, columns...)
	for i := range rows {
		cells := []string{label(i)}
		for j := range cols {
			cells = append(cells, entry(m, i*m.Cols+j, 6))
		}
		table.Row(cells...)
	}
	err := table.Flush()
	if rows < m.Rows || cols < m.Cols {
		fmt.Fprintf(out, "  ... the first %d x %d of %d x %d; --write and --format json have them all\n", rows, cols, m.Rows, m.Cols)
	}
	return err
}
