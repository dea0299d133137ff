package bundle

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/conesweep/conesweep/solver"
	"github.com/conesweep/conesweep/storage"
)

// Import stores the bundle's sweep under a name, or else changes nothing. It may be called once.
// If the name has this very sweep already, added is false; if it has another, the error is [storage.ErrNameTaken].
func (b *Bundle) Import(ctx context.Context, store *storage.Store, name string) (added bool, err error) {
	// The plan is stored as this program encodes it, so nothing that was not checked gets in.
	b.plan.Name = name
	plan, files, err := b.plan.Encode()
	if err != nil {
		return false, err
	}
	err = store.Import(ctx, storage.Registration{
		Name: name, Spec: string(b.plan.Spec), Plan: plan, Total: int(b.plan.Total()), Files: files,
		CodeVersion: b.manifest.fingerprint(), TraceEvery: b.plan.TraceEvery, Tuning: b.plan.Tuning != nil,
	}, func(to *storage.Importer) error { return b.copyRuns(ctx, to) })
	if errors.Is(err, storage.ErrImportedBefore) || errors.Is(err, storage.ErrNameTaken) && b.cameFrom(ctx, store, name, plan) {
		return false, nil
	}
	return err == nil, err
}

// cameFrom reports whether exporting the sweep of a name would give this bundle.
func (b *Bundle) cameFrom(ctx context.Context, store *storage.Store, name string, plan []byte) bool {
	found, err := store.Find(ctx, name)
	if err != nil {
		return false
	}
	if stored, err := store.Plan(ctx, found.Ref); err != nil || !bytes.Equal(stored, plan) {
		return false
	}
	written, err := export(ctx, store, found, io.Discard, b.manifest.Version)
	return err == nil && written.fingerprint == b.manifest.fingerprint()
}

// copyRuns reads the tables side by side. Each is sorted by run_id, so it keeps only the last row of results.
func (b *Bundle) copyRuns(ctx context.Context, to *storage.Importer) error {
	positions := newPositions(b.plan)
	var last *resultRow
	for finished := 0; ; finished++ {
		next, err := b.results.Peek()
		if err != nil {
			return invalid("%s: %w", resultsName, err)
		}
		if next == nil {
			return b.checkEnd(finished)
		}
		row := *next
		b.results.Skip()
		result, err := b.checkResult(positions, &row, last)
		if err != nil {
			return errInRun(resultsName, row.RunID, err)
		}
		if err := to.AddResult(ctx, result); err != nil {
			return err
		}
		if last == nil || row.RunID != last.RunID {
			if err := b.copyTrace(ctx, to, row.RunID); err != nil {
				return err
			}
			if err := b.copySolution(ctx, to, &row); err != nil {
				return err
			}
			if err := b.copyOutputs(ctx, to, row.RunID); err != nil {
				return err
			}
		}
		last = &row
	}
}

func errInRun(table, runID string, err error) error {
	return invalid("%s: run %.40q: %w", table, runID, err)
}

var errStray = errors.New("it is not in " + resultsName + ", or it is given twice or out of order")

func (b *Bundle) checkResult(positions *positions, row, last *resultRow) (result storage.ResultRow, err error) {
	if err := row.check(); err != nil {
		return result, err
	}
	result, err = positions.take(row)
	switch {
	case err != nil:
	case row.Sweep != b.manifest.Sweep:
		err = fmt.Errorf("it belongs to the sweep %.60q, and %s says %.60q; to rename a sweep, use --name", row.Sweep, manifestName, b.manifest.Sweep)
	case last == nil || row.RunID > last.RunID:
	case row.RunID < last.RunID:
		err = errors.New("the rows are not sorted by run_id")
	case !sameRun(row, last) || !positions.sameTask(row, last):
		err = fmt.Errorf("positions %d and %d give that id to different runs", last.Position, row.Position)
	}
	return result, err
}

func (b *Bundle) copyTrace(ctx context.Context, to *storage.Importer, runID string) error {
	for last := -1; ; {
		row, err := b.traces.Peek()
		switch {
		case err != nil:
			return invalid("%s: %w", tracesName, err)
		case row == nil || row.RunID > runID:
			return nil
		case row.RunID < runID:
			return errInRun(tracesName, row.RunID, errStray)
		}
		iterate, err := row.decode()
		if err == nil && iterate.Iteration <= last {
			err = fmt.Errorf("iteration %d follows iteration %d", iterate.Iteration, last)
		}
		if err != nil {
			return errInRun(tracesName, runID, err)
		}
		b.traces.Skip()
		last = iterate.Iteration
		if err := to.AddIterate(ctx, iterate); err != nil {
			return err
		}
	}
}

func (b *Bundle) copySolution(ctx context.Context, to *storage.Importer, of *resultRow) error {
	row, err := b.solutions.Peek()
	switch {
	case err != nil:
		return invalid("%s: %w", solutionsName, err)
	case row != nil && row.RunID < of.RunID:
		return errInRun(solutionsName, row.RunID, errStray)
	case row != nil && row.RunID == of.RunID:
	case slices.Contains(verdicts, solver.Status(of.Status)):
		return errInRun(solutionsName, of.RunID, fmt.Errorf("it ended as %s, but its point is missing", of.Status))
	default:
		return nil
	}
	point, names, err := row.decode()
	if err != nil {
		return errInRun(solutionsName, of.RunID, err)
	}
	b.solutions.Skip()
	return to.AddSolution(ctx, point, names)
}

// checkEnd refuses rows that are left after the last result.
func (b *Bundle) checkEnd(finished int) error {
	trace, traceErr := b.traces.Peek()
	solution, solutionErr := b.solutions.Peek()
	output, outputErr := b.nextOutputRow()
	switch {
	case outputErr != nil:
		return outputErr
	case output != nil:
		return errInRun(outputsName, output.RunID, errStray)
	case traceErr != nil:
		return invalid("%s: %w", tracesName, traceErr)
	case solutionErr != nil:
		return invalid("%s: %w", solutionsName, solutionErr)
	case trace != nil:
		return errInRun(tracesName, trace.RunID, errStray)
	case solution != nil:
		return errInRun(solutionsName, solution.RunID, errStray)
	case finished != b.manifest.Finished:
		return invalid("%s has %d rows, and %s says %d", resultsName, finished, manifestName, b.manifest.Finished)
	}
	return nil
}
