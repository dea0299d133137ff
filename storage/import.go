package storage

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/jackc/pgx/v5"

	"github.com/conesweep/conesweep/solver"
)

const (
	// importMark stands between the id that a run had in its bundle and the id of the sweep that it came
	// with. Workers look up and write only ids that are hashes, so they never reuse or replace such a run.
	importMark = "-imported"
	// importedCode begins the code version of an imported sweep. No program has such a version, so a
	// submission under that name begins a new revision, without the imported runs.
	importedCode = "imported "
	// importBatchBytes is about how much an Importer holds before it writes.
	importBatchBytes = 4 << 20
)

var (
	// ErrNameTaken reports that another sweep has the name under which one was to be imported.
	ErrNameTaken = errors.New("another sweep has that name")
	// ErrImportedBefore reports that the sweep of a name came from the same bundle.
	ErrImportedBefore = errors.New("it is imported already")
)

// OriginalID returns the id that a run had where it was computed, and whether it was imported from there.
func OriginalID(runID string) (id string, imported bool) {
	id, _, imported = strings.Cut(runID, importMark)
	return id, imported
}

// Import creates a sweep with the runs that fill adds, or else changes nothing. In place of a version of
// the code, r.CodeVersion is a digest of the bundle. The caller has checked the plan, the digests of the
// files and every row. Import blocks only those who want the same name.
func (s *Store) Import(ctx context.Context, r Registration, fill func(*Importer) error) error {
	r.Name = cleanText(r.Name)
	if n := utf8.RuneCountInString(r.Name); n == 0 || n > maxNameLength {
		return ErrBadName
	}
	return s.transact(ctx, func(tx pgx.Tx) error {
		// The planner takes the tables for as small as they were before this transaction.
		if _, err := tx.Exec(ctx, `set local enable_seqscan = off; set local jit = off`); err != nil {
			return err
		}
		id, err := createImported(ctx, tx, r)
		if err != nil {
			return err
		}
		im := &Importer{tx: tx, sweepID: id, suffix: importMark + strconv.Itoa(id), traces: newCopyBuffer(), outputs: newCopyBuffer(), points: map[string]*Run{}}
		if err := fill(im); err != nil {
			return err
		}
		im.endTrace()
		if err := im.write(ctx); err != nil {
			return err
		}
		return importFiles(ctx, tx, id, r.Files)
	})
}

func createImported(ctx context.Context, tx pgx.Tx, r Registration) (id int, err error) {
	version := importedCode + r.CodeVersion
	err = tx.QueryRow(ctx, `
		insert into conesweep_data.sweeps (name, revision, spec, plan, code_version, total, trace_stride, steps)
		select $1, 1, $2, $3, $4, $5, $6, $7 where not exists (select from conesweep_data.sweeps where name = $1)
		on conflict do nothing returning id`,
		r.Name, cleanText(r.Spec), r.Plan, version, r.Total, min(cmp.Or(r.TraceEvery, noTrace), noTrace), r.firstSteps()).Scan(&id)
	if !errors.Is(err, pgx.ErrNoRows) {
		return id, err
	}
	var same bool
	err = tx.QueryRow(ctx, `select exists (select from conesweep_data.sweeps where name = $1 and code_version = $2)`, r.Name, version).Scan(&same)
	if err == nil && same {
		return 0, ErrImportedBefore
	}
	return 0, cmp.Or(err, ErrNameTaken)
}

// importFiles comes last, since a Delete would wait for its lock, and every worker would wait behind the Delete.
func importFiles(ctx context.Context, tx pgx.Tx, sweepID int, files map[string][]byte) error {
	var batch pgx.Batch
	blockGarbageCollection(&batch)
	for _, digest := range slices.Sorted(maps.Keys(files)) {
		batch.Queue(`insert into conesweep_data.files values ($1, coalesce($2::bytea, '')) on conflict do nothing`, digest, files[digest])
		batch.Queue(`insert into conesweep_data.sweep_files values ($1, $2)`, sweepID, digest)
	}
	return tx.SendBatch(ctx, &batch).Close()
}

// Importer takes the runs of an imported sweep one after another, and writes them in batches.
// A run begins with AddResult; the trace, the solution and the outputs that follow are that run's.
type Importer struct {
	tx      pgx.Tx
	sweepID int
	suffix  string // of every run's id

	runID   string           // of the current run, with the suffix
	pending []solver.Iterate // its rows that are in no chunk yet
	chunks  int              // its chunks so far
	chunk   traceChunk

	runs    []ResultRow
	links   linkRows
	traces  *copyBuffer
	outputs *copyBuffer
	points  map[string]*Run
	bytes   int // of runs, links and points
}

// AddResult finishes a position. With the id of the call before, it puts that run at a further position.
func (im *Importer) AddResult(ctx context.Context, row ResultRow) error {
	row.RunID += im.suffix
	if row.RunID != im.runID {
		im.endTrace()
		im.runID, im.runs = row.RunID, append(im.runs, row)
	}
	im.links.add(Entry{Position: row.Position, Method: row.Method, Instance: row.Instance, Seed: row.Seed}, row.RunID)
	const rowBytes, textBytes = 1000, 16
	im.bytes += rowBytes + len(row.Message) + len(row.Output) + len(row.Diagnosis)
	for _, warning := range row.Warnings {
		im.bytes += textBytes + len(warning)
	}
	return im.writeIfFull(ctx)
}

// AddIterate adds a row to the trace of the current run.
func (im *Importer) AddIterate(ctx context.Context, row solver.Iterate) error {
	const fillsAChunk = 64
	im.pending = append(im.pending, row)
	if len(im.pending) >= fillsAChunk {
		im.cutChunk()
	}
	return im.writeIfFull(ctx)
}

func (im *Importer) cutChunk() {
	rest := im.chunk.fill(im.pending)
	im.chunk.write(im.traces, im.runID, im.chunks)
	im.pending = append(im.pending[:0], rest...)
	im.chunks++
}

func (im *Importer) endTrace() {
	for len(im.pending) > 0 {
		im.cutChunk()
	}
	im.chunks = 0
}

// AddSolution gives the current run its point.
func (im *Importer) AddSolution(ctx context.Context, point *solver.Point, names []solver.Name) error {
	im.points[im.runID] = &Run{Result: &solver.Result{Point: point}, Names: names}
	const floatBytes, partBytes = 8, 80
	im.bytes += floatBytes*(len(point.X)+len(point.Y)+len(point.Z.Data)) + partBytes*(len(point.Z.Block)+len(names))
	for _, name := range names {
		im.bytes += len(name.Name)
		for _, label := range name.Labels {
			im.bytes += partBytes + len(label)
		}
	}
	return im.writeIfFull(ctx)
}

// AddOutputs gives the current run all its outputs.
func (im *Importer) AddOutputs(ctx context.Context, outputs []solver.Output) error {
	for place, output := range outputs {
		im.outputs.output(im.runID, place, output)
	}
	return im.writeIfFull(ctx)
}

func (im *Importer) writeIfFull(ctx context.Context) error {
	if im.bytes+len(im.traces.data)+len(im.outputs.data) < importBatchBytes {
		return nil
	}
	return im.write(ctx)
}

func (im *Importer) write(ctx context.Context) error {
	err := im.copyRuns(ctx)
	if err == nil {
		err = im.links.insert(ctx, im.tx, im.sweepID, false)
	}
	if err == nil {
		err = im.traces.send(ctx, im.tx, traceColumns)
	}
	if err == nil {
		err = im.outputs.send(ctx, im.tx, outputColumns)
	}
	if err == nil {
		err = copyPoints(ctx, im.tx, slices.Sorted(maps.Keys(im.points)), im.points)
	}
	if err != nil {
		return fmt.Errorf("store the runs: %w", err)
	}
	im.runs, im.links, im.traces, im.outputs, im.bytes = im.runs[:0], linkRows{}, newCopyBuffer(), newCopyBuffer(), 0
	clear(im.points)
	return nil
}

func (im *Importer) copyRuns(ctx context.Context) error {
	_, err := im.tx.CopyFrom(ctx, pgx.Identifier{"conesweep_data", "runs"}, []string{
		"run_id", "status", "message", "scope", "warnings", "maximize",
		"objective", "violation", "kkt_residual", "kkt_relative", "kkt_scaled", "multiplier_norm",
		"iterations", "solve_seconds", "attempts", "resumed_from", "worker", "hardware", "solver_version", "finished_at", "trace_stride",
		"function_evaluations", "derivative_evaluations", "hessian_evaluations", "claim", "output", "diagnosis",
	}, pgx.CopyFromSlice(len(im.runs), func(i int) ([]any, error) {
		r := &im.runs[i]
		c := storeCounts(r.Evaluations)
		return []any{
			r.RunID, string(r.Status), r.Message, r.Scope, append([]string{}, r.Warnings...), r.Maximize,
			r.Objective, r.Violation, r.KKTResidual, r.KKTRelative, r.KKTScaled, r.MultiplierNorm,
			r.Iterations, r.SolveSeconds, r.Attempts, r.ResumedFrom, r.Worker, r.Hardware, r.SolverVersion, r.FinishedAt, noTrace,
			c.functions, c.derivatives, c.hessians, nullIfEmpty(string(r.Claim)), nullIfEmpty(r.Output), nullIfEmpty(r.Diagnosis),
		}, nil
	}))
	return err
}
