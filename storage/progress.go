package storage

import (
	"context"
	"fmt"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgxpool"

	"github.com/conesweep/conesweep/solver"
)

// Progress says how far a sweep has come.
type Progress struct {
	Sweep
	Finished int // of Total
	// Computed counts the finished runs that workers computed since the Sweep
	// came from Register; for one from Find or List, since its revision began.
	Computed int
	Reused   int // Finished - Computed: they were stored already
	Solved   int // kkt, infeasible or unbounded
	Errors   int // with the status error
	ByStatus map[solver.Status]int
	// Notices are the complaints that workers made in the last minute about an
	// unfinished sweep, such as a method that they lack, or a full disk. Show them to the user.
	Notices []Notice
}

// Done reports whether every run is stored.
func (p Progress) Done() bool { return p.Finished == p.Total }

// State is done, cancelled or unfinished.
func (p Progress) State() string {
	switch {
	case p.Done():
		return "done"
	case p.Cancelled:
		return "cancelled"
	}
	return "unfinished"
}

// Notice is why a worker cannot serve a sweep.
type Notice struct {
	Worker  string `json:"worker"`
	Message string `json:"message"`
}

// SomeRunsWait begins the message of a worker that serves a sweep, except for some of its runs.
const SomeRunsWait = "some runs wait for another worker: "

const selectProgress = `
	select ` + sweepColumns + `, t.by_status, t.computed,
	       (select jsonb_agg(jsonb_build_object('worker', worker, 'message', message) order by worker)
	        from (select worker, message from conesweep_data.notices where sweep_id = s.id and seen_at > now() - interval '1 minute'
	              union all
	              (select name, 'the database cannot be written: ' || write_failure from conesweep_data.workers
	               where write_failure <> '' and` + live + `order by name limit 3)) notices)
	from conesweep_data.sweeps s, lateral (
	    select coalesce(jsonb_object_agg(status, finished) filter (where finished > 0), '{}') as by_status, coalesce(sum(computed), 0) as computed
	    from (select status, sum(finished) as finished, sum(computed) as computed
	          from conesweep_data.tallies where sweep_id = s.id group by status) statuses) t `

func scanProgress(row pgx.CollectableRow) (p Progress, err error) {
	err = row.Scan(append(p.fields(), &p.ByStatus, &p.Computed, &p.Notices)...)
	for _, n := range p.ByStatus {
		p.Finished += n
	}
	p.Reused = p.Finished - p.Computed
	p.Solved = p.ByStatus[solver.StatusKKT] + p.ByStatus[solver.StatusInfeasible] + p.ByStatus[solver.StatusUnbounded]
	p.Errors = p.ByStatus[solver.StatusError]
	if p.Done() {
		p.Notices = nil
	}
	return p, err
}

// Progress reads a few counters, so it is cheap at any size and fit for
// polling. It fails with [ErrSuperseded] once the sweep has another revision.
func (s *Store) Progress(ctx context.Context, sweep Sweep) (Progress, error) {
	rows, _ := s.pool.Query(ctx, selectProgress+`where id = $1 and revision = $2`, sweep.ID, sweep.Revision)
	p, err := pgx.CollectOneRow(rows, scanProgress)
	if err != nil {
		return Progress{}, fmt.Errorf("sweep %q: %w", sweep.Name, noRowsAs(err, ErrSuperseded))
	}
	sweep.Cancelled, sweep.Total, sweep.Steps = p.Cancelled, p.Total, p.Steps
	p.Sweep = sweep
	p.Computed -= sweep.computedBefore
	p.Reused += sweep.computedBefore
	return p, nil
}

// List returns every sweep with its progress, the last submitted first.
func (s *Store) List(ctx context.Context) ([]Progress, error) {
	rows, _ := s.pool.Query(ctx, selectProgress+`order by submitted_at desc, id desc`)
	return pgx.CollectRows(rows, scanProgress)
}

// SweepNames lists the sweeps of a database, the latest first. Unlike [Open], it never migrates.
func SweepNames(ctx context.Context, url string) ([]string, error) {
	pool, err := pgxpool.New(ctx, url) // a pool, since the URL may hold its settings
	if err != nil {
		return nil, err
	}
	defer pool.Close()
	rows, _ := pool.Query(ctx, `select name from conesweep_data.sweeps order by submitted_at desc, id desc`)
	return pgx.CollectRows(rows, pgx.RowTo[string])
}

// Notify records why a worker cannot serve a sweep, in place of its last notice.
func (s *Store) Notify(ctx context.Context, ref Ref, notice Notice) error {
	return s.write(ctx, ref, func(tx pgx.Tx) error {
		_, err := tx.Exec(ctx, `
			insert into conesweep_data.notices (sweep_id, worker, message) values ($1, $2, $3)
			on conflict (sweep_id, worker) do update set message = excluded.message, seen_at = now()`,
			ref.ID, cleanText(notice.Worker), cleanText(notice.Message))
		return err
	})
}

// Withdraw deletes a worker's notice.
func (s *Store) Withdraw(ctx context.Context, ref Ref, worker string) error {
	_, err := s.pool.Exec(ctx, `delete from conesweep_data.notices where sweep_id = $1 and worker = $2`, ref.ID, cleanText(worker))
	return err
}
