package storage

import (
	"context"
	"fmt"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/conesweep/conesweep/solver"
)

// ResultRow is a row of the view results, without the sweep's name and what follows from the status.
type ResultRow struct {
	RunID            string
	Position         int
	Method, Instance Label
	Seed             *int64

	Status         solver.Status
	Message        string
	Scope          *string
	Warnings       []string
	Maximize       bool
	Objective      float64
	Violation      float64
	KKTResidual    float64
	KKTRelative    float64
	KKTScaled      *float64
	MultiplierNorm float64

	Iterations    int32
	SolveSeconds  float64
	Attempts      int32
	ResumedFrom   *int32
	Worker        string
	Hardware      string
	SolverVersion string
	FinishedAt    time.Time

	Evaluations *solver.Evaluations // nil if they were not counted
	Claim       solver.Status       // empty for none, as is Output
	Output      string
	Diagnosis   string // a [solver.Diagnosis] as JSON, or empty
}

// Exporter reads a sweep as it stood at one moment. Its streams are in the order of the runs' ids,
// and give an imported run the id that it had in its bundle.
type Exporter struct {
	Sweep Sweep
	Spec  string
	Plan  []byte

	tx pgx.Tx
}

// Export calls read with an Exporter of a sweep's current revision. It blocks no writer.
func (s *Store) Export(ctx context.Context, sweep Sweep, read func(*Exporter) error) error {
	const begin = `begin isolation level repeatable read read only; set local jit = off`
	err := pgx.BeginTxFunc(ctx, s.pool, pgx.TxOptions{BeginQuery: begin}, func(tx pgx.Tx) error {
		e := &Exporter{tx: tx}
		err := tx.QueryRow(ctx, `select `+sweepColumns+`, spec, plan from conesweep_data.sweeps where id = $1`, sweep.ID).
			Scan(append(e.Sweep.fields(), &e.Spec, &e.Plan)...)
		if err != nil {
			return noRowsAs(err, ErrSuperseded)
		}
		return read(e)
	})
	if err != nil {
		return fmt.Errorf("export sweep %q: %w", sweep.Name, err)
	}
	return nil
}

// File returns the content of an input file.
func (e *Exporter) File(ctx context.Context, digest string) (content []byte, err error) {
	err = e.tx.QueryRow(ctx, `select content from conesweep_data.files where digest = $1`, digest).Scan(&content)
	return content, noRowsAs(err, ErrNotFound)
}

// exportedID is the id under which the run of the link l leaves. An imported run takes its original id,
// unless the sweep has since computed a run of that id for another position.
const exportedID = `(
	case when strpos(l.run_id, '` + importMark + `') = 0 then l.run_id
	     when $1 in (select sweep_id from conesweep_data.links where run_id = split_part(l.run_id, '` + importMark + `', 1) offset 0)
	     then left(encode(sha256(convert_to(l.run_id, 'UTF8')), 'hex'), 32)
	     else split_part(l.run_id, '` + importMark + `', 1) end) collate "C"`

// exportedRuns lists each run of sweep $1 once. Sorting these first spares the server a sort of all that is joined to them.
const exportedRuns = `(
	select distinct ` + exportedID + ` as id, run_id from conesweep_data.links l where sweep_id = $1 order by id offset 0) l`

// Results streams the finished positions. A run that stands at several has a row for each.
func (e *Exporter) Results(ctx context.Context, each func(*ResultRow) error) error {
	rows, _ := e.tx.Query(ctx, `
		select l.id, position, m.name, m.title, m.params::text, i.name, i.title, i.params::text, seed,
		       status, message, scope, warnings, maximize, objective, violation, kkt_residual, kkt_relative, kkt_scaled, multiplier_norm,
		       iterations, solve_seconds, attempts, resumed_from, worker, hardware, solver_version, finished_at,
		       `+countColumns+`, coalesce(claim, ''), coalesce(output, ''), coalesce(diagnosis::text, '')
		from (select `+exportedID+` as id, * from conesweep_data.links l where sweep_id = $1 order by id, position offset 0) l,
		     lateral (select * from conesweep_data.runs where run_id = l.run_id offset 0) r,
		     lateral (select * from conesweep_data.labels where sweep_id = $1 and id = l.method_label offset 0) m,
		     lateral (select * from conesweep_data.labels where sweep_id = $1 and id = l.instance_label offset 0) i
		order by l.id, position`, e.Sweep.ID)
	var r ResultRow
	var c storedCounts
	_, err := pgx.ForEachRow(rows, []any{
		&r.RunID, &r.Position, &r.Method.Name, &r.Method.Title, &r.Method.Params, &r.Instance.Name, &r.Instance.Title, &r.Instance.Params, &r.Seed,
		&r.Status, &r.Message, &r.Scope, &r.Warnings, &r.Maximize, &r.Objective, &r.Violation, &r.KKTResidual, &r.KKTRelative, &r.KKTScaled, &r.MultiplierNorm,
		&r.Iterations, &r.SolveSeconds, &r.Attempts, &r.ResumedFrom, &r.Worker, &r.Hardware, &r.SolverVersion, &r.FinishedAt,
		&c.functions, &c.derivatives, &c.hessians, &r.Claim, &r.Output, &r.Diagnosis,
	}, func() error {
		r.Evaluations = c.evaluations()
		return each(&r)
	})
	return err
}

// Traces streams the rows of every trace. The details are valid only during the call.
func (e *Exporter) Traces(ctx context.Context, each func(runID string, row solver.Iterate) error) error {
	rows, _ := e.tx.Query(ctx, `
		select id, iteration, objective, violation, kkt_residual, dual_norm, step, seconds, detail_end, detail_key, detail_number, key_name, key_text
		from `+exportedRuns+`, lateral (select * from conesweep_data.trace_chunks where run_id = l.run_id offset 0) c
		order by id, chunk`, e.Sweep.ID)
	var (
		id                                                               string
		iteration, ends                                                  []int32
		objective, violation, residual, dualNorm, step, seconds, numbers []float64
		keys                                                             []int16
		names, texts                                                     []string
		details                                                          []solver.Detail
	)
	columns := []any{&id, &iteration, &objective, &violation, &residual, &dualNorm, &step, &seconds, &ends, &keys, &numbers, &names, &texts}
	_, err := pgx.ForEachRow(rows, columns, func() error {
		var d int32
		for i := range iteration {
			for details = details[:0]; d < ends[i]; d++ {
				details = append(details, solver.Detail{Name: names[keys[d]-1], Number: numbers[d], Text: texts[keys[d]-1]})
			}
			row := solver.Iterate{
				Iteration: int(iteration[i]), Objective: objective[i], Violation: violation[i], KKTResidual: residual[i],
				DualNorm: dualNorm[i], Step: step[i], Seconds: seconds[i], Details: details,
			}
			if err := each(id, row); err != nil {
				return err
			}
		}
		return nil
	})
	return err
}

// Solutions streams the point of every run that has one.
func (e *Exporter) Solutions(ctx context.Context, each func(runID string, point *solver.Point, names []solver.Name) error) error {
	rows, _ := e.tx.Query(ctx, `
		select id, x, y, z, block_orders, names
		from `+exportedRuns+`, lateral (select * from conesweep_data.points where run_id = l.run_id offset 0) p
		order by id`, e.Sweep.ID)
	defer rows.Close()
	for rows.Next() {
		var (
			id     string
			point  solver.Point
			z      []float64
			orders []int
			names  []solver.Name
		)
		if err := rows.Scan(&id, &point.X, &point.Y, &z, &orders, &names); err != nil {
			return err
		}
		point.Z = storedBlocks(z, orders)
		if err := each(id, &point, names); err != nil {
			return err
		}
	}
	return rows.Err()
}

// Outputs streams the outputs of every run, in the run's own order.
func (e *Exporter) Outputs(ctx context.Context, each func(runID string, output solver.Output) error) error {
	rows, _ := e.tx.Query(ctx, `
		select name, row_count, col_count, reals, imags, labels, id
		from `+exportedRuns+`, lateral (select * from conesweep_data.run_outputs where run_id = l.run_id offset 0) o
		order by id, place`, e.Sweep.ID)
	var id string
	var output solver.Output
	_, err := pgx.ForEachRow(rows, append(outputFields(&output), &id), func() error { return each(id, output) })
	return err
}
