package bundle

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"time"

	"github.com/conesweep/conesweep/app/internal/bundle/internal/table"
	"github.com/conesweep/conesweep/solver"
	"github.com/conesweep/conesweep/storage"
)

// resultRow has the columns of the view results, maximize, and the diagnosis as JSON.
type resultRow struct {
	firstResultRow
	FunctionEvaluations   *int64  `parquet:"function_evaluations"`
	DerivativeEvaluations *int64  `parquet:"derivative_evaluations"`
	HessianEvaluations    *int64  `parquet:"hessian_evaluations"`
	Evaluations           *int64  `parquet:"evaluations"`
	Claim                 *string `parquet:"claim"`
	Output                *string `parquet:"output"`
	Diagnosis             *string `parquet:"diagnosis"`
}

func (r resultRow) Size() (values, text int) {
	const laterColumns = 7
	values, text = r.firstResultRow.Size()
	return values + laterColumns, text + len(orEmpty(r.Claim)) + len(orEmpty(r.Output)) + len(orEmpty(r.Diagnosis))
}

// firstResultRow has the columns of version 1.
type firstResultRow struct {
	Sweep          string    `parquet:"sweep"`
	RunID          string    `parquet:"run_id"`
	Algorithm      string    `parquet:"algorithm"`
	Params         string    `parquet:"params"`
	Family         string    `parquet:"family"`
	Instance       string    `parquet:"instance"`
	InstanceParams string    `parquet:"instance_params"`
	Seed           *int64    `parquet:"seed"`
	Status         string    `parquet:"status"`
	Message        string    `parquet:"message"`
	Objective      float64   `parquet:"objective"`
	Violation      float64   `parquet:"violation"`
	KKTResidual    float64   `parquet:"kkt_residual"`
	KKTRelative    float64   `parquet:"kkt_relative"`
	MultiplierNorm float64   `parquet:"multiplier_norm"`
	Iterations     int32     `parquet:"iterations"`
	SolveSeconds   float64   `parquet:"solve_seconds"`
	Attempts       int32     `parquet:"attempts"`
	ResumedFrom    *int32    `parquet:"resumed_from"`
	Worker         string    `parquet:"worker"`
	SolverVersion  string    `parquet:"solver_version"`
	FinishedAt     time.Time `parquet:"finished_at,timestamp(microsecond)"`
	Solved         bool      `parquet:"solved"`
	Setting        string    `parquet:"setting"`
	Position       int32     `parquet:"position"`
	Hardware       string    `parquet:"hardware"`
	KKTScaled      *float64  `parquet:"kkt_scaled"`
	Scope          *string   `parquet:"scope"`
	Warnings       []string  `parquet:"warnings,list"`
	Maximize       bool      `parquet:"maximize"`
}

func (r firstResultRow) Size() (values, text int) {
	const columns = 30
	for _, s := range [...]string{
		r.Sweep, r.RunID, r.Algorithm, r.Params, r.Family, r.Instance, r.InstanceParams,
		r.Status, r.Message, r.Worker, r.SolverVersion, r.Setting, r.Hardware, string(solver.Global),
	} {
		text += len(s)
	}
	for _, warning := range r.Warnings {
		text += len(warning)
	}
	return columns + len(r.Warnings), text
}

func encodeResult(sweep string, r *storage.ResultRow) resultRow {
	row := resultRow{Claim: orNull(string(r.Claim)), Output: orNull(r.Output), Diagnosis: orNull(r.Diagnosis), firstResultRow: firstResultRow{
		Sweep: sweep, RunID: r.RunID, Position: int32(r.Position), Seed: r.Seed,
		Algorithm: r.Method.Name, Setting: r.Method.Title, Params: r.Method.Params,
		Family: r.Instance.Name, Instance: r.Instance.Title, InstanceParams: r.Instance.Params,
		Status: string(r.Status), Solved: slices.Contains(solvedStatuses, r.Status), Message: r.Message, Scope: r.Scope, Warnings: r.Warnings,
		Maximize: r.Maximize, Objective: r.Objective, Violation: r.Violation, MultiplierNorm: r.MultiplierNorm,
		KKTResidual: r.KKTResidual, KKTRelative: r.KKTRelative, KKTScaled: r.KKTScaled,
		Iterations: r.Iterations, SolveSeconds: r.SolveSeconds, Attempts: r.Attempts, ResumedFrom: r.ResumedFrom,
		Worker: r.Worker, Hardware: r.Hardware, SolverVersion: r.SolverVersion, FinishedAt: r.FinishedAt,
	}}
	if e := r.Evaluations; e != nil {
		row.FunctionEvaluations, row.DerivativeEvaluations, row.HessianEvaluations = new(int64(e.Functions)), new(int64(e.Derivatives)), new(int64(e.Hessians))
		row.Evaluations = new(int64(e.Functions + e.Derivatives + e.Hessians))
	}
	return row
}

func orNull(text string) *string {
	if text == "" {
		return nil
	}
	return &text
}

func orEmpty(text *string) string {
	if text == nil {
		return ""
	}
	return *text
}

// counts returns nil unless the row has all three.
func (r *resultRow) counts() *solver.Evaluations {
	if r.FunctionEvaluations == nil || r.DerivativeEvaluations == nil || r.HessianEvaluations == nil {
		return nil
	}
	return &solver.Evaluations{Functions: int(*r.FunctionEvaluations), Derivatives: int(*r.DerivativeEvaluations), Hessians: int(*r.HessianEvaluations)}
}

// run returns the part of a row that belongs to the run, whatever its position.
func (r *resultRow) run() storage.ResultRow {
	return storage.ResultRow{
		RunID: r.RunID, Status: solver.Status(r.Status), Message: r.Message, Scope: r.Scope, Warnings: r.Warnings,
		Maximize: r.Maximize, Objective: r.Objective, Violation: r.Violation, MultiplierNorm: r.MultiplierNorm,
		KKTResidual: r.KKTResidual, KKTRelative: r.KKTRelative, KKTScaled: r.KKTScaled,
		Iterations: r.Iterations, SolveSeconds: r.SolveSeconds, Attempts: r.Attempts, ResumedFrom: r.ResumedFrom,
		Worker: r.Worker, Hardware: r.Hardware, SolverVersion: r.SolverVersion, FinishedAt: r.FinishedAt,
		Evaluations: r.counts(), Claim: solver.Status(orEmpty(r.Claim)), Output: orEmpty(r.Output), Diagnosis: orEmpty(r.Diagnosis),
	}
}

// sameRun reports whether two rows say the same of their run. It compares text, in which NaN equals NaN.
func sameRun(a, b *resultRow) bool {
	spell := func(r storage.ResultRow) string {
		optional := []string{spellOptional(r.Scope), spellOptional(r.KKTScaled), spellOptional(r.ResumedFrom), spellOptional(r.Evaluations)}
		r.Scope, r.KKTScaled, r.ResumedFrom, r.Evaluations = nil, nil, nil, nil
		return fmt.Sprintf("%#v %q", r, optional)
	}
	return spell(a.run()) == spell(b.run())
}

func spellOptional[T string | float64 | int32 | int64 | solver.Evaluations](value *T) string {
	if value == nil {
		return "NULL"
	}
	return fmt.Sprint(*value)
}

var (
	solvedStatuses = []solver.Status{solver.StatusKKT, solver.StatusInfeasible, solver.StatusUnbounded}
	// verdicts are what the checker finds at a point.
	verdicts = append([]solver.Status{solver.StatusFritzJohn}, solvedStatuses...)
	statuses = append([]solver.Status{
		solver.StatusIterationLimit, solver.StatusTimeLimit, solver.StatusStalled,
		solver.StatusDiverged, solver.StatusNotApplicable, solver.StatusError,
	}, verdicts...)
	claims = append([]solver.Status{solver.StatusNoVerdict}, solvedStatuses...)

	runID = regexp.MustCompile(`^[0-9a-f]{32}$`)
)

const (
	maxSeconds     = 1e9 // so that it fits a time.Duration
	maxCount       = 1e9 // of iterations and attempts
	maxWarnings    = 100
	maxEvaluations = 1e15    // of each kind
	maxOutputBytes = 1 << 20 // of what a solver printed
)

var errRowTooLarge = fmt.Errorf("the row is larger than the limit of %d MiB", maxRowBytes>>20)

// check refuses a row that no run leaves. The objective and the residuals may be any float.
func (r *resultRow) check() error {
	status := solver.Status(r.Status)
	switch {
	case table.Bytes(*r) > maxRowBytes:
		return errRowTooLarge
	case !runID.MatchString(r.RunID):
		return errors.New("its id is not 32 hexadecimal digits")
	case !slices.Contains(statuses, status):
		return fmt.Errorf("the status %.60q is unknown", r.Status)
	case r.Solved != slices.Contains(solvedStatuses, status):
		return fmt.Errorf("solved is %t, but the status is %s", r.Solved, status)
	case r.Scope != nil && *r.Scope != string(solver.Global) && *r.Scope != string(solver.Local):
		return fmt.Errorf("the scope %.60q is unknown", *r.Scope)
	case !within(r.Iterations, maxCount) || !within(r.Attempts, maxCount) || r.ResumedFrom != nil && !within(*r.ResumedFrom, maxCount):
		return fmt.Errorf("iterations, attempts and resumed_from must be from 0 to %.0f", maxCount)
	case !within(r.SolveSeconds, maxSeconds):
		return fmt.Errorf("solve_seconds is %g", r.SolveSeconds)
	case r.FinishedAt.Year() < 1900 || r.FinishedAt.Year() > 9000:
		return fmt.Errorf("finished_at is in the year %d", r.FinishedAt.Year())
	case len(r.Warnings) > maxWarnings:
		return fmt.Errorf("it has %d warnings, and the limit is %d", len(r.Warnings), maxWarnings)
	case r.Claim != nil && !slices.Contains(claims, solver.Status(*r.Claim)):
		return fmt.Errorf("the claim %.60q is unknown", *r.Claim)
	case len(orEmpty(r.Output)) > maxOutputBytes:
		return fmt.Errorf("its output is longer than the limit of %d MiB", maxOutputBytes>>20)
	}
	return cmp.Or(r.checkCounts(), r.checkDiagnosis(), checkText("the output", orEmpty(r.Output)),
		checkText("the message", r.Message), checkText("a warning", r.Warnings...),
		checkWord("the worker", r.Worker), checkWord("the hardware", r.Hardware), checkWord("the solver version", r.SolverVersion))
}

// checkDiagnosis refuses what the view diagnoses or a report could not read.
func (r *resultRow) checkDiagnosis() error {
	if r.Diagnosis == nil {
		return nil
	}
	var d *solver.Diagnosis
	err := json.Unmarshal([]byte(*r.Diagnosis), &d)
	if err != nil || d == nil || len(*r.Diagnosis) > maxOutputBytes {
		return fmt.Errorf("its diagnosis is not one, or is longer than %d MiB: %.60q", maxOutputBytes>>20, *r.Diagnosis)
	}
	for _, count := range []*int{&d.Order, d.RankX, d.RankZ} {
		if count != nil && !within(int64(*count), maxCount) {
			return fmt.Errorf("its diagnosis has a rank or an order of %d", *count)
		}
	}
	text, _ := json.Marshal(d) // as this program writes it, so nothing that was not checked gets in
	*r.Diagnosis = string(text)
	return checkText("the diagnosis", append(d.Conflict, d.Message, orEmpty(d.Point))...)
}

func (r *resultRow) checkCounts() error {
	var given, sum int64
	for _, count := range []*int64{r.FunctionEvaluations, r.DerivativeEvaluations, r.HessianEvaluations} {
		if count == nil {
			continue
		}
		if !within(*count, maxEvaluations) {
			return fmt.Errorf("a count of evaluations is %d, and must be from 0 to %g", *count, maxEvaluations)
		}
		given, sum = given+1, sum+*count
	}
	switch {
	case given == 0 && r.Evaluations == nil:
	case given < 3 || r.Evaluations == nil:
		return errors.New("only some of its counts of evaluations are null")
	case *r.Evaluations != sum:
		return fmt.Errorf("evaluations is %d, but the three counts add up to %d", *r.Evaluations, sum)
	}
	return nil
}

// within is false for NaN.
func within[N int32 | int64 | float64](v, most N) bool { return 0 <= v && v <= most }
