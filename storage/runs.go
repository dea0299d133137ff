package storage

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"slices"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgtype"

	"github.com/conesweep/conesweep/internal/hardware"
	"github.com/conesweep/conesweep/solver"
)

// Run is an entry that a worker has computed.
type Run struct {
	Entry
	Result   *solver.Result
	Names    []solver.Name // of the parts of x, if the problem has any
	Attempts int
	Worker   string
	Hardware string // of the worker; empty stands for that of this process
}

// Save stores runs with their traces, solutions, outputs and diagnoses, finishes their positions
// and drops their checkpoints, all in one transaction. A run that is stored
// already stays as it is, unless [Store.Reuse] would not reuse it.
func (s *Store) Save(ctx context.Context, sweep Sweep, runs []Run) error {
	var links linkRows
	byID := make(map[string]*Run, len(runs))
	for i := range runs {
		id := runs[i].id(sweep)
		byID[id] = &runs[i]
		links.add(runs[i].Entry, id)
	}
	err := s.write(ctx, sweep.Ref, func(tx pgx.Tx) error {
		written, replaced, err := insertRuns(ctx, tx, sweep, byID)
		if err == nil && len(replaced) > 0 {
			err = deleteDetails(ctx, tx, replaced)
		}
		if err == nil {
			err = copyTraces(ctx, tx, written, byID, sweep.traceStride)
		}
		if err == nil {
			err = copyPoints(ctx, tx, written, byID)
		}
		if err == nil {
			err = copyOutputs(ctx, tx, written, byID)
		}
		if err == nil {
			err = addDiagnoses(ctx, tx, byID)
		}
		if err != nil {
			return err
		}
		return links.insert(ctx, tx, sweep.ID, true)
	})
	if err != nil {
		return fmt.Errorf("store %d runs of sweep %q: %w", len(runs), sweep.Name, err)
	}
	return nil
}

// insertRuns returns the ids of the runs that it wrote, and of those among them
// that replace a stored run. Their rows stay locked, so only this transaction
// writes their traces and points.
func insertRuns(ctx context.Context, tx pgx.Tx, sweep Sweep, byID map[string]*Run) (written, replaced []string, err error) {
	ids := slices.Sorted(maps.Keys(byID))
	runs := column(ids, func(id string) *Run { return byID[id] })
	counts := column(runs, func(r *Run) storedCounts { return storeCounts(r.Result.Evaluations) })
	here := hardware.Describe()
	rows, _ := tx.Query(ctx, `
		insert into conesweep_data.runs as r (
		    finished_at, trace_stride, run_id, status, message, worker, solver_version, objective, violation, kkt_residual,
		    kkt_relative, multiplier_norm, solve_seconds, iterations, attempts, resumed_from, hardware, maximize,
		    kkt_scaled, scope, warnings, function_evaluations, derivative_evaluations, hessian_evaluations, claim, output)
		select now(), $16, run_id, status, message, worker, solver_version, objective, violation, kkt_residual,
		    kkt_relative, multiplier_norm, solve_seconds, iterations, attempts, resumed_from, hardware, maximize,
		    kkt_scaled, nullif(scope, ''), warnings::text[],
		    function_evaluations, derivative_evaluations, hessian_evaluations, nullif(claim, ''), nullif(output, '')
		from unnest(
		    $2::text[], $3::text[], $4::text[], $5::text[], $6::text[], $7::float8[], $8::float8[], $9::float8[],
		    $10::float8[], $11::float8[], $12::float8[], $13::integer[], $14::integer[], $15::integer[],
		    $17::text[], $18::boolean[], $19::float8[], $20::text[], $21::text[],
		    $22::bigint[], $23::bigint[], $24::bigint[], $25::text[], $26::text[])
		    given (run_id, status, message, worker, solver_version, objective, violation, kkt_residual,
		    kkt_relative, multiplier_norm, solve_seconds, iterations, attempts, resumed_from, hardware, maximize,
		    kkt_scaled, scope, warnings, function_evaluations, derivative_evaluations, hessian_evaluations, claim, output)
		on conflict (run_id) do update
		set finished_at = excluded.finished_at, status = excluded.status, message = excluded.message,
		    worker = excluded.worker, objective = excluded.objective, violation = excluded.violation,
		    kkt_residual = excluded.kkt_residual, kkt_relative = excluded.kkt_relative,
		    multiplier_norm = excluded.multiplier_norm, solve_seconds = excluded.solve_seconds,
		    iterations = excluded.iterations, attempts = excluded.attempts, resumed_from = excluded.resumed_from,
		    trace_stride = excluded.trace_stride, hardware = excluded.hardware, maximize = excluded.maximize,
		    kkt_scaled = excluded.kkt_scaled, scope = excluded.scope, warnings = excluded.warnings,
		    function_evaluations = excluded.function_evaluations, derivative_evaluations = excluded.derivative_evaluations,
		    hessian_evaluations = excluded.hessian_evaluations, claim = excluded.claim, output = excluded.output,
		    diagnosis = case when (r.status, r.iterations, r.objective) = (excluded.status, excluded.iterations, excluded.objective) then r.diagnosis end
		where r.finished_at < $1::timestamptz or r.trace_stride > excluded.trace_stride
		returning run_id, xmax <> 0`,
		sweep.freshSince, ids,
		column(runs, func(r *Run) string { return string(r.Result.Status) }),
		column(runs, func(r *Run) string { return cleanText(r.Result.Message) }),
		column(runs, func(r *Run) string { return cleanText(r.Worker) }),
		column(runs, func(r *Run) string { return r.Version }),
		column(runs, func(r *Run) float64 { return r.Result.Objective }),
		column(runs, func(r *Run) float64 { return r.Result.Violation }),
		column(runs, func(r *Run) float64 { return r.Result.KKT }),
		column(runs, func(r *Run) float64 { return r.Result.Relative }),
		column(runs, func(r *Run) float64 { return r.Result.MultiplierNorm }),
		column(runs, func(r *Run) float64 { return r.Result.Elapsed.Seconds() }),
		column(runs, func(r *Run) int32 { return int32(r.Result.Iterations) }),
		column(runs, func(r *Run) int32 { return int32(r.Attempts) }),
		column(runs, resumedFrom), sweep.traceStride,
		column(runs, func(r *Run) string { return cmp.Or(cleanText(r.Hardware), here) }),
		column(runs, func(r *Run) bool { return r.Result.Maximize }),
		column(runs, func(r *Run) float64 { return r.Result.Scaled }),
		column(runs, func(r *Run) string { return string(r.Result.Scope) }),
		column(runs, func(r *Run) string { return arrayLiteral(r.Result.Warnings) }),
		column(counts, func(c storedCounts) pgtype.Int8 { return c.functions }),
		column(counts, func(c storedCounts) pgtype.Int8 { return c.derivatives }),
		column(counts, func(c storedCounts) pgtype.Int8 { return c.hessians }),
		column(runs, func(r *Run) string { return cleanText(string(r.Result.Claim)) }),
		column(runs, func(r *Run) string { return cleanText(r.Result.Output) }))
	var id string
	var existed bool
	_, err = pgx.ForEachRow(rows, []any{&id, &existed}, func() error {
		written = append(written, id)
		if existed {
			replaced = append(replaced, id)
		}
		return nil
	})
	return written, replaced, err
}

func resumedFrom(r *Run) *int {
	if !r.Result.Resumed {
		return nil
	}
	return &r.Result.ResumedFrom
}

// deleteDetails makes room for the traces, points and outputs of replaced runs.
func deleteDetails(ctx context.Context, tx pgx.Tx, ids []string) error {
	_, err := tx.Exec(ctx, `
		with traces as (delete from conesweep_data.trace_chunks where run_id = any($1)),
		outputs as (delete from conesweep_data.run_outputs where run_id = any($1))
		delete from conesweep_data.points where run_id = any($1)`, ids)
	return err
}

// column returns one field of each row. It is never nil, which would be NULL.
func column[Row, Field any](rows []Row, field func(Row) Field) []Field {
	values := make([]Field, len(rows))
	for i, row := range rows {
		values[i] = field(row)
	}
	return values
}
