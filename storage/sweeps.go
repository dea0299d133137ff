package storage

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"time"
	"unicode/utf8"

	"github.com/jackc/pgx/v5"
)

const maxNameLength = 200

// ErrBadName reports a name that a sweep cannot have.
var ErrBadName = fmt.Errorf("a sweep's name must have 1 to %d characters", maxNameLength)

// Ref names one revision of a sweep.
type Ref struct {
	ID       int
	Revision int // from 1
	// Round numbers the successive workflows of one revision. A workflow of an earlier round may
	// still store its finished runs, but gets no more work.
	Round int
}

// Sweep is a sweep as it stood when it was registered or found.
type Sweep struct {
	Ref
	Name        string
	Total       int       // runs in this revision; for a tuning that is not done, at most
	Steps       int       // the plans that a tuning has had, and 0 for any other sweep
	SubmittedAt time.Time // when this revision was first registered
	Cancelled   bool
	// PredatesScaled says that this revision was registered by a release without the criterion scaled.
	PredatesScaled bool
	// Database is the identity of the sweep's database, as 12 hexadecimal digits. Task queues and workflow
	// ids carry it, so that a worker never gets the tasks of another database.
	Database string
	// PredatesDatabase says that this revision is older than that identity.
	PredatesDatabase bool
	// Imported says that this revision came from a bundle, whose verdicts nobody has checked here.
	Imported bool
	// Diagnose is for the caller to set, from the plan. [Store.Reuse] then wants runs with a diagnosis.
	Diagnose bool

	freshSince     *time.Time
	traceStride    int
	computedBefore int // by earlier submissions of this revision
}

const sweepColumns = `id, revision, round, name, total, steps, submitted_at, cancelled, fresh_since, trace_stride, predates_scaled,
	` + databaseID + `, submitted_at < (select created_at from conesweep_data.identity), starts_with(code_version, '` + importedCode + `')`

// fields are the destinations of sweepColumns.
func (w *Sweep) fields() []any {
	return []any{
		&w.ID, &w.Revision, &w.Round, &w.Name, &w.Total, &w.Steps, &w.SubmittedAt, &w.Cancelled, &w.freshSince, &w.traceStride, &w.PredatesScaled,
		&w.Database, &w.PredatesDatabase, &w.Imported,
	}
}

// Registration is everything that workers need to compute a sweep.
type Registration struct {
	Name        string
	Spec        string            // as the user wrote it
	Plan        []byte            // the encoded plan
	Total       int               // runs in the plan
	Files       map[string][]byte // the plan's input files, by digest
	CodeVersion string            // changes with the code of any method or family in the plan
	TraceEvery  int               // store the last iteration and those divisible by this; 0 stores none
	Fresh       bool              // compute every run again, and replace the stored ones
	Tuning      bool              // the plan will grow: see [Store.Extend]
}

// Register stores a sweep under its name. With the plan and code version that
// the name already has, it continues that sweep. Otherwise, or if Fresh is set,
// it begins a new revision with no position finished; workers then reuse the
// stored runs, and whatever still works on the old revision stops.
func (s *Store) Register(ctx context.Context, r Registration) (Sweep, error) {
	r.Name = cleanText(r.Name)
	if n := utf8.RuneCountInString(r.Name); n == 0 || n > maxNameLength {
		return Sweep{}, ErrBadName
	}
	var sweep Sweep
	err := s.transact(ctx, func(tx pgx.Tx) error {
		id, err := lockName(ctx, tx, r.Name)
		if err != nil {
			return err
		}
		var same bool
		err = tx.QueryRow(ctx, `
			update conesweep_data.sweeps set spec = $2, cancelled = false where id = $1
			returning revision > 0 and coalesce(first_plan, plan) = $3 and code_version = $4`,
			id, cleanText(r.Spec), r.Plan, r.CodeVersion).Scan(&same)
		if err == nil && (r.Fresh || !same) {
			err = revise(ctx, tx, id, r)
		}
		if err == nil {
			sweep, err = asSubmitted(ctx, tx, id)
		}
		return err
	})
	if err != nil {
		return Sweep{}, fmt.Errorf("register sweep %q: %w", r.Name, explainRights(err))
	}
	return sweep, nil
}

// asSubmitted reads a sweep for a command that will count the runs computed from now on.
func asSubmitted(ctx context.Context, tx pgx.Tx, id int) (sweep Sweep, err error) {
	err = tx.QueryRow(ctx, `
		select `+sweepColumns+`,
		       (select coalesce(sum(computed), 0) from conesweep_data.tallies where sweep_id = id)
		from conesweep_data.sweeps where id = $1`, id).Scan(append(sweep.fields(), &sweep.computedBefore)...)
	return sweep, err
}

// lockName creates the sweep of a name if there is none, and shuts out its writers.
func lockName(ctx context.Context, tx pgx.Tx, name string) (id int, err error) {
	var batch pgx.Batch
	batch.Queue(`
		insert into conesweep_data.sweeps (name)
		select $1 where not exists (select from conesweep_data.sweeps where name = $1)
		on conflict do nothing`, name)
	batch.Queue(`select id, pg_advisory_xact_lock($2, id) from conesweep_data.sweeps where name = $1`, name, sweepLocks).
		QueryRow(func(row pgx.Row) error { return row.Scan(&id, nil) })
	blockGarbageCollection(&batch)
	err = tx.SendBatch(ctx, &batch).Close()
	return id, err
}

// revise begins a new revision. Checkpoints stay unless it is fresh: a long run
// may well be in the new plan too.
func revise(ctx context.Context, tx pgx.Tx, id int, r Registration) error {
	digests := slices.Sorted(maps.Keys(r.Files))
	rows, _ := tx.Query(ctx, `
		select d from unnest($1::text[]) d
		where not exists (select from conesweep_data.files where digest = d) order by d`, digests)
	missing, err := pgx.CollectRows(rows, pgx.RowTo[string])
	if err != nil {
		return err
	}
	var batch pgx.Batch
	batch.Queue(`
		update conesweep_data.sweeps
		set revision = revision + 1, plan = $2, code_version = $3, total = $4, trace_stride = $6, submitted_at = now(),
		    steps = $7, first_plan = null, predates_scaled = false, fresh_since = case when $5 then clock_timestamp() else fresh_since end
		where id = $1`, id, r.Plan, r.CodeVersion, r.Total, r.Fresh, min(cmp.Or(r.TraceEvery, noTrace), noTrace), r.firstSteps())
	batch.Queue(`
		insert into conesweep_data.former_runs select sweep_id, run_id from conesweep_data.links where sweep_id = $1
		on conflict do nothing`, id)
	for _, table := range []string{"links", "labels", "tallies", "claims", "notices", "sweep_files"} {
		batch.Queue(`delete from conesweep_data.`+table+` where sweep_id = $1`, id)
	}
	batch.Queue(`delete from conesweep_data.checkpoints where sweep_id = $1 and $2`, id, r.Fresh)
	for _, digest := range missing {
		batch.Queue(`insert into conesweep_data.files values ($1, coalesce($2::bytea, '')) on conflict do nothing`, digest, r.Files[digest])
	}
	batch.Queue(`insert into conesweep_data.sweep_files select $1, unnest($2::text[])`, id, digests)
	return tx.SendBatch(ctx, &batch).Close()
}

// Find returns the current revision of the sweep of a name, or [ErrNotFound].
func (s *Store) Find(ctx context.Context, name string) (sweep Sweep, err error) {
	err = s.pool.QueryRow(ctx, `select `+sweepColumns+` from conesweep_data.sweeps where name = $1`, cleanText(name)).
		Scan(sweep.fields()...)
	if err != nil {
		return Sweep{}, fmt.Errorf("sweep %q: %w", name, noRowsAs(err, ErrNotFound))
	}
	return sweep, nil
}

// Current returns the sweep of a revision and round, or [ErrSuperseded] or [ErrCancelled].
func (s *Store) Current(ctx context.Context, ref Ref) (sweep Sweep, err error) {
	err = s.readRevision(ctx, ref, sweepColumns, sweep.fields()...)
	if err == nil && (sweep.Cancelled || sweep.Round != ref.Round) {
		err = ErrCancelled
	}
	return sweep, err
}

// Spec returns a sweep's spec as it was last submitted.
func (s *Store) Spec(ctx context.Context, ref Ref) (spec string, err error) {
	err = s.readRevision(ctx, ref, "spec", &spec)
	return spec, err
}

// Plan returns a sweep's encoded plan.
func (s *Store) Plan(ctx context.Context, ref Ref) (plan []byte, err error) {
	err = s.readRevision(ctx, ref, "plan", &plan)
	return plan, err
}

func (s *Store) readRevision(ctx context.Context, ref Ref, columns string, into ...any) error {
	row := s.pool.QueryRow(ctx, `select `+columns+` from conesweep_data.sweeps where id = $1 and revision = $2`, ref.ID, ref.Revision)
	return noRowsAs(row.Scan(into...), ErrSuperseded)
}

// File returns the content of an input file.
func (s *Store) File(ctx context.Context, digest string) (content []byte, err error) {
	err = s.pool.QueryRow(ctx, `select content from conesweep_data.files where digest = $1`, digest).Scan(&content)
	if errors.Is(err, pgx.ErrNoRows) {
		return nil, fmt.Errorf("input file %s: %w", digest, ErrNotFound)
	}
	return content, err
}
