package answer

import (
	"cmp"
	"encoding/json"
	"fmt"
	"io"
	"math"
	"slices"
	"time"

	"github.com/conesweep/conesweep/internal/display"
	"github.com/conesweep/conesweep/solver"
	"github.com/conesweep/conesweep/solver/matrix"
)

// answerRow has the columns of the views results and solutions. Those that only
// a stored run has are null.
type answerRow struct {
	Sweep     *string         `json:"sweep"`
	RunID     *string         `json:"run_id"`
	Algorithm *string         `json:"algorithm"`
	Params    json.RawMessage `json:"params"`
	verdictColumns
	Iterations    int       `json:"iterations"`
	SolveSeconds  float64   `json:"solve_seconds"`
	Attempts      int       `json:"attempts"`
	ResumedFrom   *int      `json:"resumed_from"`
	Worker        *string   `json:"worker"`
	SolverVersion string    `json:"solver_version"`
	FinishedAt    time.Time `json:"finished_at"`
	Solved        bool      `json:"solved"`
	Setting       *string   `json:"setting"`
	Position      *int      `json:"position"`
	Hardware      string    `json:"hardware"`
	scaledColumns
	countColumns
	Claim  *string `json:"claim"`
	Output *string `json:"output"`
	pointColumns

	Diagnosis *solver.Diagnosis `json:"diagnosis,omitzero"`

	Trace    []traceRow `json:"trace,omitzero"` // of a stored run
	Imported bool       `json:"imported,omitzero"`
}

// verdictColumns say what the problem is, and what the checker found.
type verdictColumns struct {
	Family         *string         `json:"family"`
	Instance       *string         `json:"instance"`
	InstanceParams json.RawMessage `json:"instance_params"`
	Seed           *int64          `json:"seed"`
	Status         solver.Status   `json:"status"`
	Message        string          `json:"message"`
	Objective      number          `json:"objective"`
	Violation      number          `json:"violation"`
	KKTResidual    number          `json:"kkt_residual"`
	KKTRelative    number          `json:"kkt_relative"`
	MultiplierNorm number          `json:"multiplier_norm"`
}

// scaledColumns are null, or empty, for a run that was stored by a release without them.
type scaledColumns struct {
	KKTScaled *number  `json:"kkt_scaled"`
	Scope     *string  `json:"scope"`
	Warnings  []string `json:"warnings"`
}

// countColumns are null for a run whose evaluations were not counted.
type countColumns struct {
	Functions   *int `json:"function_evaluations"`
	Derivatives *int `json:"derivative_evaluations"`
	Hessians    *int `json:"hessian_evaluations"`
	Evaluations *int `json:"evaluations"`
}

// pointColumns are null for a run without a point.
type pointColumns struct {
	X     []number      `json:"x"`
	Y     []number      `json:"y"`
	Z     []block       `json:"z"`
	Names []solver.Name `json:"names"`

	Variables map[string]variable `json:"variables,omitempty"` // x under its names
	Outputs   map[string]variable `json:"outputs,omitempty"`
}

// traceRow has the columns of the view traces, but for run_id.
type traceRow struct {
	Iteration   int               `json:"iteration"`
	Objective   number            `json:"objective"`
	Violation   number            `json:"violation"`
	KKTResidual number            `json:"kkt_residual"`
	Step        number            `json:"step"`
	Seconds     float64           `json:"seconds"`
	Details     map[string]detail `json:"details"`
	DualNorm    number            `json:"dual_norm"`
}

func (a Run) row() answerRow {
	r := a.Result
	row := answerRow{
		verdictColumns: a.verdictColumns(), scaledColumns: a.scaledColumns(), pointColumns: a.pointColumns(),
		Sweep: orNull(a.Sweep), RunID: orNull(a.ID), Worker: orNull(a.Worker), Solved: a.solved(),
		Iterations: r.Iterations, SolveSeconds: r.Elapsed.Seconds(), Attempts: a.Attempts,
		SolverVersion: a.Version, FinishedAt: a.FinishedAt.UTC(), Hardware: a.Hardware,
		Algorithm: orNull(a.Method.Name), Setting: orNull(a.Method.Title), Params: json.RawMessage(cmp.Or(a.Method.Params, "null")),
		Claim: orNull(string(r.Claim)), Output: orNull(r.Output), Diagnosis: r.Diagnosis,
	}
	if e := r.Evaluations; e != nil {
		row.countColumns = countColumns{&e.Functions, &e.Derivatives, &e.Hessians, new(e.Functions + e.Derivatives + e.Hessians)}
	}
	if a.Sweep != "" {
		row.Position = &a.Position
	}
	if r.Resumed {
		row.ResumedFrom = &r.ResumedFrom
	}
	if a.stored() {
		row.Trace, row.Imported = traceRows(r.Trace), a.Imported()
	}
	return row
}

func (a Run) verdictColumns() verdictColumns {
	r := a.Result
	return verdictColumns{
		Family: orNull(a.Instance.Name), Instance: orNull(a.Instance.Title), InstanceParams: json.RawMessage(cmp.Or(a.Instance.Params, "null")),
		Seed: a.Seed, Status: r.Status, Message: r.Message,
		Objective: number(r.Objective), Violation: number(r.Violation),
		KKTResidual: number(r.KKT), KKTRelative: number(r.Relative), MultiplierNorm: number(r.MultiplierNorm),
	}
}

func (a Run) scaledColumns() scaledColumns {
	columns := scaledColumns{Scope: orNull(string(a.Result.Scope)), Warnings: append([]string{}, a.Result.Warnings...)}
	if !a.PredatesScaled {
		columns.KKTScaled = new(number(a.Result.Scaled))
	}
	return columns
}

func (a Run) pointColumns() pointColumns {
	columns, p := pointColumns{Names: a.Names}, a.Result.Point
	if p == nil {
		return columns
	}
	columns.X, columns.Y, columns.Z = numbers(p.X), numbers(p.Y), []block{}
	for _, b := range p.Z.Block {
		columns.Z = append(columns.Z, block(b))
	}
	columns.Variables = map[string]variable{}
	for _, name := range a.Names {
		columns.Variables[name.Name] = variable(name.Value(p.X))
	}
	columns.Outputs = map[string]variable{}
	for _, output := range a.Result.Outputs {
		columns.Outputs[output.Name] = variable(output)
	}
	return columns
}

func traceRows(trace []solver.Iterate) []traceRow {
	rows := make([]traceRow, len(trace))
	for i, it := range trace {
		rows[i] = traceRow{it.Iteration, number(it.Objective), number(it.Violation), number(it.KKTResidual),
			number(it.Step), it.Seconds, map[string]detail{}, number(it.DualNorm)}
		for _, d := range it.Details {
			rows[i].Details[d.Name] = detail(d)
		}
	}
	return rows
}

func orNull(text string) *string {
	if text == "" {
		return nil
	}
	return &text
}

// WriteJSON prints the columns of the views results and solutions, on one line.
func (a Run) WriteJSON(out io.Writer) error { return printJSON(out, a.row()) }

// printJSON writes an object on one line.
func printJSON[Row answerRow | checkRow](out io.Writer, row Row) error {
	encoded, err := json.Marshal(row)
	if err != nil {
		return err
	}
	_, err = fmt.Fprintln(out, display.EscapeJSON(string(encoded)))
	return err
}

// number spells what JSON has no number for as `submit sql` does.
type number float64

func (n number) MarshalJSON() ([]byte, error) {
	switch v := float64(n); {
	case math.IsNaN(v):
		return []byte(`"NaN"`), nil
	case math.IsInf(v, 1):
		return []byte(`"Infinity"`), nil
	case math.IsInf(v, -1):
		return []byte(`"-Infinity"`), nil
	default:
		return json.Marshal(v)
	}
}

func numbers(values []float64) []number {
	converted := make([]number, len(values))
	for i, v := range values {
		converted[i] = number(v)
	}
	return converted
}

// block is a list of rows, or a flat list if it is diagonal.
type block matrix.Block

func (b block) MarshalJSON() ([]byte, error) {
	if b.Diagonal || b.Order == 0 {
		return json.Marshal(numbers(b.Data))
	}
	return json.Marshal(slices.Collect(slices.Chunk(numbers(b.Data), b.Order)))
}

// variable is a number, a list if it is one column, or else a list of rows. A complex one is an object
// with two of those.
type variable solver.Output

func (v variable) MarshalJSON() ([]byte, error) {
	if v.Imag != nil {
		return json.Marshal(struct {
			Real variable `json:"real"`
			Imag variable `json:"imag"`
		}{variable{Rows: v.Rows, Cols: v.Cols, Values: v.Values}, variable{Rows: v.Rows, Cols: v.Cols, Values: v.Imag}})
	}
	entries := numbers(v.Values)
	switch len(entries) {
	case 1:
		return json.Marshal(entries[0])
	case 0, v.Rows:
		return json.Marshal(entries)
	}
	return json.Marshal(slices.Collect(slices.Chunk(entries, v.Cols)))
}

// detail is a word or a number.
type detail solver.Detail

func (d detail) MarshalJSON() ([]byte, error) {
	if d.Text != "" {
		return json.Marshal(d.Text)
	}
	return json.Marshal(number(d.Number))
}
