package storage

import (
	"context"
	"encoding/json"
	"time"

	"github.com/jackc/pgx/v5"
)

// ReportInterval is how often a worker calls [Store.Report].
const ReportInterval = 2 * time.Second

// liveness is how long a worker counts as live after its last report.
const liveness = `interval '10 seconds'`

// live is the condition that a row of workers is recent.
const live = ` seen_at > now() - ` + liveness + ` `

// Worker is a worker's status report.
type Worker struct {
	Name      string
	TaskQueue string
	Slots     int
	Memory    int64          // bytes that its runs may take
	Efforts   map[int]Effort // by the id of the sweep
	// WriteFailure is why the database refuses the worker's results, if it does: see [WriteFailure].
	WriteFailure string
}

// Effort is the part of a status report that concerns one sweep: the worker's rate, and its
// runs in progress.
type Effort struct {
	Rate    float64  `json:"rate"` // runs a second, over a recent window
	Flights []Flight `json:"flights"`
}

// Flight is a run in progress, as a status report lists it.
type Flight struct {
	Position  int      `json:"position"`
	Setting   string   `json:"setting"`
	Instance  string   `json:"instance"`
	Seed      *int64   `json:"seed"`
	Iteration int      `json:"iteration"`
	Residual  *float64 `json:"kkt_residual"` // nil until there is a finite one
	Seconds   float64  `json:"seconds"`      // in this attempt
}

// Report records that this process is a live worker, and returns those of the
// given rounds that are over: cancelled, superseded or deleted. It fails with
// [ErrNewerSchema] once a later release has migrated the database, and with [ErrReplaced].
func (s *Store) Report(ctx context.Context, w Worker, serving []Ref) (over []Ref, err error) {
	efforts, err := json.Marshal(w.Efforts)
	if err != nil {
		return nil, err
	}
	var batch pgx.Batch
	batch.Queue(`select max(version), ` + databaseID + `, set_config('synchronous_commit', 'off', true) from ` + s.versionTable).
		QueryRow(func(row pgx.Row) error {
			var version int
			var database string
			if err := row.Scan(&version, &database, nil); err != nil {
				return err
			}
			if database != s.database {
				return ErrReplaced
			}
			return refuseNewer(version)
		})
	batch.Queue(`
		insert into conesweep_data.workers (process, name, task_queue, slots, memory, efforts, write_failure)
		values ($1, $2, $3, $4, $5, $6::text::jsonb, $7)
		on conflict (process) do update set efforts = excluded.efforts, write_failure = excluded.write_failure, seen_at = now()`,
		s.process, cleanText(w.Name), cleanText(w.TaskQueue), w.Slots, w.Memory, cleanJSON(string(efforts)), cleanText(w.WriteFailure))
	batch.Queue(`
		select * from unnest($1::integer[], $2::integer[], $3::integer[])
		except select id, revision, round from conesweep_data.sweeps where id = any($1) and not cancelled`,
		column(serving, func(r Ref) int { return r.ID }), column(serving, func(r Ref) int { return r.Revision }),
		column(serving, func(r Ref) int { return r.Round })).
		Query(func(rows pgx.Rows) (err error) {
			over, err = pgx.CollectRows(rows, pgx.RowToStructByPos[Ref])
			return err
		})
	err = s.pool.SendBatch(ctx, &batch).Close()
	s.reconnectIfReadOnly(err)
	return over, explainRights(err)
}

// SignOff deletes this process's status report, so that it no longer counts as a live worker.
func (s *Store) SignOff(ctx context.Context) error {
	_, err := s.pool.Exec(ctx, `delete from conesweep_data.workers where process = $1`, s.process)
	return err
}

// Evict ends the transactions that silent workers have left open, and counts
// them. A worker that is frozen or cut off in mid-write would otherwise keep its
// locks from those who take over its runs; no timeout of Postgres covers a COPY.
func (s *Store) Evict(ctx context.Context) (evicted int, err error) {
	err = s.pool.QueryRow(ctx, `
		with forgotten as (delete from conesweep_data.workers where seen_at < now() - interval '1 hour'),
		stuck as materialized (
		    select pid from conesweep_data.workers join pg_stat_activity on application_name = process
		    where not`+live+`and process <> $1 and usename = current_user
		      and wait_event = 'ClientRead' and xact_start < now() - interval '10 seconds')
		select count(*) from stuck where pg_terminate_backend(pid)`, s.process).Scan(&evicted)
	return evicted, err
}

// Workers returns the live workers, by name.
func (s *Store) Workers(ctx context.Context) ([]Worker, error) {
	rows, _ := s.pool.Query(ctx, `
		select name, task_queue, slots, memory, efforts, write_failure from conesweep_data.workers where`+live+`order by name`)
	return pgx.CollectRows(rows, pgx.RowToStructByPos[Worker])
}

// MostMemory returns the memory of the largest live worker on a task queue, or 0 if there is
// none.
func (s *Store) MostMemory(ctx context.Context, taskQueue string) (bytes int64, err error) {
	err = s.pool.QueryRow(ctx, `select coalesce(max(memory), 0) from conesweep_data.workers where task_queue = $1 and`+live,
		cleanText(taskQueue)).Scan(&bytes)
	return bytes, err
}

// Slots returns the total slots of the live workers on a task queue.
func (s *Store) Slots(ctx context.Context, taskQueue string) (slots int, err error) {
	err = s.pool.QueryRow(ctx, `select coalesce(sum(slots), 0) from conesweep_data.workers where task_queue = $1 and`+live,
		cleanText(taskQueue)).Scan(&slots)
	return slots, err
}

// Unserved returns the sweeps with work left that no live worker is computing,
// unless they are cancelled or workers have just declined them as a whole.
func (s *Store) Unserved(ctx context.Context) ([]Sweep, error) {
	rows, _ := s.pool.Query(ctx, `
		select `+sweepColumns+` from conesweep_data.sweeps s
		where not cancelled and total > (select coalesce(sum(finished), 0) from conesweep_data.tallies where sweep_id = s.id)
		  and not exists (select from conesweep_data.claims join conesweep_data.workers using (process) where sweep_id = s.id and`+live+`)
		  and not exists (select from conesweep_data.notices where sweep_id = s.id and seen_at > now() - interval '1 minute'
		                  and not starts_with(message, $1))
		order by submitted_at desc`, SomeRunsWait)
	return pgx.CollectRows(rows, func(row pgx.CollectableRow) (sweep Sweep, err error) {
		err = row.Scan(sweep.fields()...)
		return sweep, err
	})
}
