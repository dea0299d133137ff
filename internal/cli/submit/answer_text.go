package submit

import (
	"fmt"
	"io"
	"strconv"

	"github.com/conesweep/conesweep/internal/cli/display"
	"github.com/conesweep/conesweep/solver"
)

// A larger variable is shown by its first rows and columns.
const (
	shownRows    = 50
	shownColumns = 20
)

func (a answer) writeText(out io.Writer) error {
	r := a.result
	instance := a.run.Subject.Label
	if a.run.Subject.Seeded {
		instance += fmt.Sprintf(", seed %d", a.run.Seed)
	}
	table := display.NewTable(out, display.Left(""), display.Left(""))
	table.Row("instance", instance)
	table.Row("algorithm", a.run.Setting.Label)
	table.Row("status", string(r.Status))
	if r.Message != "" {
		table.Row("message", r.Message)
	}
	if r.Point == nil {
		return table.Flush()
	}
	table.Row("objective", fmt.Sprintf("%.10g", r.Objective))
	table.Row("violation", fmt.Sprintf("%.2e", r.Violation))
	table.Row("kkt_residual", fmt.Sprintf("%.2e", r.KKT))
	table.Row("kkt_relative", fmt.Sprintf("%.2e", r.Relative))
	table.Row("multiplier_norm", fmt.Sprintf("%.2e", r.MultiplierNorm))
	table.Row("iterations", strconv.Itoa(r.Iterations))
	table.Row("time", display.Duration(r.Elapsed))
	if err := table.Flush(); err != nil {
		return err
	}
	return writeVariables(out, a.names, r.Point.X)
}

// writeVariables shows x under the user's names for its parts.
func writeVariables(out io.Writer, names []solver.Name, x []float64) error {
	if len(names) == 0 && len(x) > 0 {
		names = []solver.Name{{Name: "x", Rows: len(x), Cols: 1}}
	}
	for _, name := range names {
		fmt.Fprintf(out, "\n%s =", display.Escape(name.Name))
		if name.Size() == 1 {
			fmt.Fprintf(out, " %.10g\n", x[name.Offset])
			continue
		}
		fmt.Fprintln(out)
		if err := writeMatrix(out, name, x); err != nil {
			return err
		}
	}
	return nil
}

func writeMatrix(out io.Writer, name solver.Name, x []float64) error {
	rows, cols := min(name.Rows, shownRows), min(name.Cols, shownColumns)
	label := func(i int) string {
		if i < len(name.Labels) {
			return name.Labels[i]
		}
		return ""
	}
	columns := []display.Column{display.Left("")}
	for j := range cols {
		columns = append(columns, display.Right(label(j)))
	}
	table := display.NewTable(out, columns...)
	for i := range rows {
		cells := []string{label(i)}
		for j := range cols {
			cells = append(cells, fmt.Sprintf("%.6g", x[name.Index(i, j)]))
		}
		table.Row(cells...)
	}
	err := table.Flush()
	if rows < name.Rows || cols < name.Cols {
		fmt.Fprintf(out, "  ... the first %d x %d of %d x %d; --format json has them all\n", rows, cols, name.Rows, name.Cols)
	}
	return err
}
