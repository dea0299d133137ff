package bundle

import (
	"context"
	"errors"

	"github.com/conesweep/conesweep/app/internal/bundle/internal/table"
	"github.com/conesweep/conesweep/internal/textfile"
	"github.com/conesweep/conesweep/sweep"
)

// Bundle is an open file, of which all but the rows are checked.
type Bundle struct {
	archive  *archive
	manifest *manifest
	plan     *sweep.Plan

	results   resultReader
	traces    *table.Reader[traceRow]
	solutions *table.Reader[solutionRow]
	outputs   *table.Reader[outputRow] // nil if there is no such table
}

// Open opens the bundle at a path. A fault of the file is an [InvalidError].
func Open(ctx context.Context, path string) (*Bundle, error) {
	a, err := openArchive(path)
	if err != nil {
		return nil, err
	}
	b := &Bundle{archive: a}
	for _, step := range []func(context.Context) error{b.readManifest, b.readPlan, b.readSpec, b.openTables} {
		if err := step(ctx); err != nil {
			b.Close()
			return nil, err
		}
	}
	return b, nil
}

// Close closes the file, and removes what was unpacked.
func (b *Bundle) Close() { b.archive.close() }

// Name is what the sweep was called where it was exported. It may be any text.
func (b *Bundle) Name() string { return b.manifest.Sweep }

func (b *Bundle) readManifest(ctx context.Context) error {
	text, _, err := readEntry(ctx, b.archive.entries[manifestName], maxManifestBytes)
	if err != nil {
		return err
	}
	text, err = textfile.Decode(text, maxManifestBytes)
	if err != nil {
		return invalid("%s: %w", manifestName, err)
	}
	b.manifest, err = decodeManifest(text)
	return err
}

func (b *Bundle) readPlan(ctx context.Context) error {
	encoded, err := b.archive.read(ctx, b.manifest.Plan, maxPlanBytes)
	if err != nil {
		return err
	}
	// The list that stands for a glob has no text, and is no file of the bundle.
	inputs, contents := map[string]member{digest(nil): {}}, map[string][]byte{digest(nil): {}}
	for _, input := range b.manifest.Inputs {
		inputs[input.SHA256] = input
	}
	b.plan, err = decodePlan(encoded, func(digest string) (content []byte, err error) {
		input, listed := inputs[digest]
		if !listed {
			return nil, errors.New("the manifest has no file of its digest")
		}
		content, read := contents[digest]
		if !read {
			content, err = b.archive.readInput(ctx, input)
			contents[digest] = content
		}
		return content, err
	})
	switch {
	case ctx.Err() != nil:
		return ctx.Err()
	case err != nil:
		return invalid("%s: %w", planName, err)
	case b.plan.Total() != int64(b.manifest.Runs):
		return invalid("%s has %d runs, and %s says %d", planName, b.plan.Total(), manifestName, b.manifest.Runs)
	}
	return nil
}

// readSpec reads the spec as text for the report. It is never parsed, which would read the files that it names.
func (b *Bundle) readSpec(ctx context.Context) (err error) {
	b.plan.Spec, err = b.archive.read(ctx, b.manifest.Spec, maxSpecBytes)
	if err != nil {
		return err
	}
	if err := checkText("the spec", string(b.plan.Spec)); err != nil {
		return &InvalidError{err}
	}
	return nil
}

func (b *Bundle) openTables(ctx context.Context) (err error) {
	b.results, err = b.openResults(ctx)
	if err == nil {
		b.traces, err = openTable[traceRow](ctx, b.archive, b.manifest.Traces, maxRowBytes)
	}
	if err == nil {
		b.solutions, err = openTable[solutionRow](ctx, b.archive, b.manifest.Solutions, maxSolutionBytes)
	}
	if err == nil && b.manifest.Outputs != (member{}) {
		b.outputs, err = openTable[outputRow](ctx, b.archive, b.manifest.Outputs, maxRowBytes)
	}
	return err
}

// resultReader is a [table.Reader] of results, in any version of the format.
type resultReader interface {
	Peek() (*resultRow, error)
	Skip()
}

func (b *Bundle) openResults(ctx context.Context) (resultReader, error) {
	if b.manifest.Version >= firstCountedVersion {
		return openTable[resultRow](ctx, b.archive, b.manifest.Results, maxRowBytes)
	}
	rows, err := openTable[firstResultRow](ctx, b.archive, b.manifest.Results, maxRowBytes)
	return firstResults{rows}, err
}

// firstResults gives the rows of version 1 nulls in the later columns.
type firstResults struct{ *table.Reader[firstResultRow] }

func (f firstResults) Peek() (*resultRow, error) {
	row, err := f.Reader.Peek()
	if row == nil {
		return nil, err
	}
	return &resultRow{firstResultRow: *row}, nil
}

func openTable[R table.Row](ctx context.Context, a *archive, m member, maxRowBytes int64) (*table.Reader[R], error) {
	file, err := a.section(ctx, m)
	if err != nil {
		return nil, err
	}
	rows, err := table.Open[R](file, maxRowBytes)
	if err != nil {
		return nil, invalid("%.100s: %w", m.Path, err)
	}
	return rows, nil
}
