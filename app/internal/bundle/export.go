package bundle

import (
	"archive/zip"
	"context"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"fmt"
	"io"
	"maps"
	"slices"

	"github.com/conesweep/conesweep/app/internal/bundle/internal/table"
	"github.com/conesweep/conesweep/solver"
	"github.com/conesweep/conesweep/storage"
)

// Exported says what went into a bundle.
type Exported struct {
	Runs, Finished int
	// Notes say where the spec in the bundle is not as its author wrote it, or does not run as it is.
	Notes []string

	fingerprint string
}

// Export writes a sweep as it stands at one moment. The same sweep gives the same bytes. A sweep that
// passes a limit of Open is refused here, while its author can still do something about it.
func Export(ctx context.Context, store *storage.Store, sweep storage.Sweep, out io.Writer) (Exported, error) {
	return export(ctx, store, sweep, out, Version)
}

// export also writes earlier versions, so that a sweep is known as the source of an earlier bundle.
func export(ctx context.Context, store *storage.Store, sweep storage.Sweep, out io.Writer, version int) (done Exported, err error) {
	err = store.Export(ctx, sweep, func(from *storage.Exporter) error {
		w := &writer{from: from, zip: zip.NewWriter(out), manifest: manifest{
			Format: formatName, Version: version, Sweep: from.Sweep.Name, SubmittedAt: from.Sweep.SubmittedAt.UTC(), Runs: from.Sweep.Total,
			Inputs: []member{}, SolverVersions: []string{},
		}}
		for _, step := range []func(context.Context) error{w.writeSources, w.writeResults, w.writeTraces, w.writeSolutions, w.writeOutputs} {
			if err := step(ctx); err != nil {
				return err
			}
		}
		done = Exported{w.manifest.Runs, w.manifest.Finished, w.notes, w.manifest.fingerprint()}
		return w.finish()
	})
	return done, err
}

type writer struct {
	from     *storage.Exporter
	zip      *zip.Writer
	manifest manifest
	notes    []string
}

// counter counts the bytes that are written to it.
type counter int64

func (c *counter) Write(p []byte) (int, error) {
	*c += counter(len(p))
	return len(p), nil
}

func (w *writer) add(path string, method uint16, write func(io.Writer) error) (member, error) {
	header := &zip.FileHeader{Name: path, Method: method, Modified: w.manifest.SubmittedAt}
	header.SetMode(0o644)
	entry, err := w.zip.CreateHeader(header)
	if err != nil {
		return member{}, err
	}
	var size counter
	sum := sha256.New()
	err = write(io.MultiWriter(entry, sum, &size))
	return member{path, int64(size), hex.EncodeToString(sum.Sum(nil))}, err
}

func (w *writer) addText(path string, text []byte) (member, error) {
	return w.add(path, zip.Deflate, func(out io.Writer) error {
		_, err := out.Write(text)
		return err
	})
}

// addTable leaves the compression to Parquet, so that Open can read the table in place.
func addTable[R table.Row](w *writer, path string, fill func(*table.Writer[R]) error) (member, error) {
	return w.add(path, zip.Store, func(out io.Writer) error {
		rows := table.NewWriter[R](out, "run_id")
		if err := fill(rows); err != nil {
			return err
		}
		return rows.Close()
	})
}

// writeSources writes the plan, the spec and the input files.
func (w *writer) writeSources(ctx context.Context) error {
	if len(w.from.Plan) > maxPlanBytes || len(w.from.Spec) > maxSpecBytes {
		return fmt.Errorf("a bundle holds a plan of up to %d MiB and a spec of up to %d MiB; split the sweep", maxPlanBytes>>20, maxSpecBytes>>20)
	}
	contents := map[string][]byte{}
	plan, err := decodePlan(w.from.Plan, func(digest string) (content []byte, err error) {
		content, read := contents[digest]
		if !read {
			content, err = w.from.File(ctx, digest)
			contents[digest] = content
		}
		return content, err
	})
	if err != nil {
		return fmt.Errorf("its plan: %w", err)
	}
	w.manifest.Plan, err = w.addText(planName, w.from.Plan)
	if err != nil {
		return err
	}
	original := specName
	files, fits := layOutAsWritten(w.from.Spec, plan)
	if !fits {
		var spec []byte
		spec, files, w.notes = specFromPlan(plan)
		if _, err := w.addText(specName, spec); err != nil {
			return err
		}
		original = originalSpecName
	}
	w.manifest.Spec, err = w.addText(original, []byte(w.from.Spec))
	if err != nil {
		return err
	}
	for _, path := range slices.Sorted(maps.Keys(files.texts)) {
		input, err := w.addText(path, files.texts[path])
		if err != nil {
			return err
		}
		w.manifest.Inputs = append(w.manifest.Inputs, input)
	}
	return nil
}

func (w *writer) writeResults(ctx context.Context) error {
	if w.manifest.Version < firstCountedVersion {
		return writeResultsAs(ctx, w, func(row resultRow) firstResultRow { return row.firstResultRow })
	}
	return writeResultsAs(ctx, w, func(row resultRow) resultRow { return row })
}

func writeResultsAs[R table.Row](ctx context.Context, w *writer, form func(resultRow) R) (err error) {
	versions := map[string]bool{}
	w.manifest.Results, err = addTable(w, resultsName, func(rows *table.Writer[R]) error {
		return w.from.Results(ctx, func(result *storage.ResultRow) error {
			row := encodeResult(w.manifest.Sweep, result)
			if err := row.check(); err != nil {
				return fmt.Errorf("run %s: %w", row.RunID, err)
			}
			w.manifest.Finished++
			const listedVersions = 1000
			if len(versions) < listedVersions {
				versions[row.SolverVersion] = true
			}
			return rows.Add(form(row))
		})
	})
	w.manifest.SolverVersions = append(w.manifest.SolverVersions, slices.Sorted(maps.Keys(versions))...)
	return err
}

func (w *writer) writeTraces(ctx context.Context) (err error) {
	w.manifest.Traces, err = addTable(w, tracesName, func(rows *table.Writer[traceRow]) error {
		return w.from.Traces(ctx, func(runID string, iterate solver.Iterate) error {
			row, err := encodeIterate(runID, iterate)
			if err != nil {
				return fmt.Errorf("run %s: %w", runID, err)
			}
			return rows.Add(row)
		})
	})
	return err
}

func (w *writer) writeSolutions(ctx context.Context) (err error) {
	w.manifest.Solutions, err = addTable(w, solutionsName, func(rows *table.Writer[solutionRow]) error {
		return w.from.Solutions(ctx, func(runID string, point *solver.Point, names []solver.Name) error {
			row, err := encodeSolution(runID, point, names)
			if err != nil {
				return fmt.Errorf("run %s: %w", runID, err)
			}
			return rows.Add(row)
		})
	})
	return err
}

func (w *writer) finish() error {
	if _, err := w.addText(readmeName, readme(w.notes)); err != nil {
		return err
	}
	text, err := json.MarshalIndent(w.manifest, "", "  ")
	if err != nil {
		return err
	}
	if _, err := w.addText(manifestName, append(text, '\n')); err != nil {
		return err
	}
	return w.zip.Close()
}
