package storage

import (
	"context"
	"fmt"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/conesweep/conesweep/solver"
)

// StoredRun is a run as it is read back. Its labels, seed and position are
// those in Sweep, and it has no Key.
type StoredRun struct {
	Run
	ID string
	// Sweep is the last submitted of the sweeps that hold the run. It is empty
	// if edits have taken the run out of them all.
	Sweep      string
	FinishedAt time.Time
	// PredatesScaled says that the run was stored by a release without the
	// criterion scaled. Its Result has NaN for that residual, and no scope.
	PredatesScaled bool
}

// RunIDs returns the first few ids of stored runs that begin with a prefix.
func (s *Store) RunIDs(ctx context.Context, prefix string, limit int) ([]string, error) {
	rows, _ := s.pool.Query(ctx, `
		select run_id from conesweep_data.runs
		where run_id >= $1 and run_id < $1 || '~' order by run_id limit $2`, cleanText(prefix), limit)
	return pgx.CollectRows(rows, pgx.RowTo[string])
}

// LoadRun returns a run with its trace, its solution and its outputs, bit for bit, or [ErrNotFound].
func (s *Store) LoadRun(ctx context.Context, id string) (*StoredRun, error) {
	run := &StoredRun{ID: cleanText(id), Run: Run{Result: new(solver.Result)}}
	var batch pgx.Batch
	run.queueResult(&batch)
	run.queueLabels(&batch)
	run.queueTrace(&batch)
	run.queuePoint(&batch)
	run.queueOutputs(&batch)
	if err := s.pool.SendBatch(ctx, &batch).Close(); err != nil {
		return nil, fmt.Errorf("run %q: %w", id, err)
	}
	return run, nil
}

func (run *StoredRun) queueResult(batch *pgx.Batch) {
	batch.Queue(`
		select status, message, objective, violation, kkt_residual, kkt_relative, multiplier_norm, iterations,
		       round(solve_seconds * 1e9)::bigint, resumed_from is not null, coalesce(resumed_from, 0),
		       attempts, worker, solver_version, finished_at, hardware, maximize,
		       coalesce(kkt_scaled, 'NaN'), kkt_scaled is null, coalesce(scope, ''), nullif(warnings, '{}'),
		       `+countColumns+`, coalesce(claim, ''), coalesce(output, ''), diagnosis
		from conesweep_data.runs where run_id = $1`, run.ID).
		QueryRow(func(row pgx.Row) error {
			r := run.Result
			var c storedCounts
			err := row.Scan(&r.Status, &r.Message, &r.Objective, &r.Violation, &r.KKT, &r.Relative, &r.MultiplierNorm,
				&r.Iterations, (*int64)(&r.Elapsed), &r.Resumed, &r.ResumedFrom,
				&run.Attempts, &run.Worker, &run.Version, &run.FinishedAt, &run.Hardware, &r.Maximize,
				&r.Scaled, &run.PredatesScaled, &r.Scope, &r.Warnings,
				&c.functions, &c.derivatives, &c.hessians, &r.Claim, &r.Output, &r.Diagnosis)
			r.Evaluations = c.evaluations()
			return noRowsAs(err, ErrNotFound)
		})
}

func (run *StoredRun) queueLabels(batch *pgx.Batch) {
	batch.Queue(`
		select s.name, position, seed, m.name, m.title, m.params::text, i.name, i.title, i.params::text
		from conesweep_data.links l join conesweep_data.sweeps s on s.id = l.sweep_id
		join conesweep_data.labels m on (m.sweep_id, m.id) = (l.sweep_id, l.method_label)
		join conesweep_data.labels i on (i.sweep_id, i.id) = (l.sweep_id, l.instance_label)
		where run_id = $1 order by s.submitted_at desc, s.id desc, position limit 1`, run.ID).
		QueryRow(func(row pgx.Row) error {
			m, i := &run.Method, &run.Instance
			return noRowsAs(row.Scan(&run.Sweep, &run.Position, &run.Seed, &m.Name, &m.Title, &m.Params, &i.Name, &i.Title, &i.Params), nil)
		})
}
