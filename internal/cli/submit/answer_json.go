package submit

import (
	"encoding/json"
	"fmt"
	"io"
	"math"
	"slices"
	"time"

	"github.com/conesweep/conesweep/internal/cli/display"
	"github.com/conesweep/conesweep/solver"
	"github.com/conesweep/conesweep/solver/matrix"
)

// answerRow has the columns of the views results and solutions. Those that only
// a stored run has are null.
type answerRow struct {
	Sweep          *string         `json:"sweep"`
	RunID          *string         `json:"run_id"`
	Algorithm      string          `json:"algorithm"`
	Params         json.RawMessage `json:"params"`
	Family         string          `json:"family"`
	Instance       string          `json:"instance"`
	InstanceParams json.RawMessage `json:"instance_params"`
	Seed           *int64          `json:"seed"`
	Status         solver.Status   `json:"status"`
	Message        string          `json:"message"`
	Objective      number          `json:"objective"`
	Violation      number          `json:"violation"`
	KKTResidual    number          `json:"kkt_residual"`
	KKTRelative    number          `json:"kkt_relative"`
	MultiplierNorm number          `json:"multiplier_norm"`
	Iterations     int             `json:"iterations"`
	SolveSeconds   float64         `json:"solve_seconds"`
	Attempts       int             `json:"attempts"`
	ResumedFrom    *int            `json:"resumed_from"`
	Worker         *string         `json:"worker"`
	SolverVersion  string          `json:"solver_version"`
	FinishedAt     time.Time       `json:"finished_at"`
	Solved         bool            `json:"solved"`
	Setting        string          `json:"setting"`
	Position       *int            `json:"position"`
	X              []number        `json:"x"`
	Y              []number        `json:"y"`
	Z              []block         `json:"z"`
	Names          []solver.Name   `json:"names"`
}

func (a answer) writeJSON(out io.Writer) error {
	setting, subject, r := a.run.Setting, a.run.Subject, a.result
	version, err := solver.Version(setting.Algorithm, subject.Family)
	if err != nil {
		return err
	}
	row := answerRow{
		Algorithm: setting.Algorithm, Params: setting.ParamsJSON(), Setting: setting.Label,
		Family: subject.Family, Instance: subject.Label, InstanceParams: subject.ParamsJSON(),
		Status: r.Status, Message: r.Message,
		Solved:    slices.Contains([]solver.Status{solver.StatusKKT, solver.StatusInfeasible, solver.StatusUnbounded}, r.Status),
		Objective: number(r.Objective), Violation: number(r.Violation),
		KKTResidual: number(r.KKT), KKTRelative: number(r.Relative), MultiplierNorm: number(r.MultiplierNorm),
		Iterations: r.Iterations, SolveSeconds: r.Elapsed.Seconds(), Attempts: 1,
		SolverVersion: version, FinishedAt: time.Now().UTC(), Names: a.names,
	}
	if subject.Seeded {
		row.Seed = &a.run.Seed
	}
	if r.Point != nil {
		row.X, row.Y, row.Z = numbers(r.Point.X), numbers(r.Point.Y), []block{}
		for _, b := range r.Point.Z.Block {
			row.Z = append(row.Z, block(b))
		}
	}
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
