package bundle

import (
	"archive/zip"
	"bytes"
	"encoding/hex"
	"encoding/json"
	"io"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/jackc/pgx/v5"
	"github.com/parquet-go/parquet-go"

	"github.com/conesweep/conesweep/app/internal/bundle/internal/table"
	"github.com/conesweep/conesweep/internal/postgres/pgtest"
	"github.com/conesweep/conesweep/solver"
	"github.com/conesweep/conesweep/solver/external"
	_ "github.com/conesweep/conesweep/solver/families"
	_ "github.com/conesweep/conesweep/solver/methods"
	"github.com/conesweep/conesweep/storage"
	"github.com/conesweep/conesweep/sweep"
)

func TestMain(m *testing.M) {
	external.Register()
	solver.RegisterAlgorithm(untouchable)
	pgtest.Main(m)
}

func must[T any](value T, err error) T {
	check(err)
	return value
}

func check(err error) {
	if err != nil {
		panic(err)
	}
}

// site is a database.
type site struct {
	*storage.Store
	t    testing.TB
	conn *pgx.Conn
}

func newSite(t testing.TB) *site {
	url := pgtest.URL(t)
	s := &site{must(storage.Open(t.Context(), url)), t, must(pgx.Connect(t.Context(), url))}
	t.Cleanup(func() {
		s.Close()
		_ = s.conn.Close(t.Context())
	})
	return s
}

// query returns the rows of a query as text.
func (s *site) query(sql string) (text string) {
	check(s.conn.QueryRow(s.t.Context(), `select coalesce(string_agg(q::text, E'\n'), '') from (`+sql+`) q`).Scan(&text))
	return text
}

// everything is the content of every table that an import writes.
func (s *site) everything() (text string) {
	for _, table := range []string{"sweeps", "files", "sweep_files", "runs", "trace_chunks", "points", "run_outputs", "labels", "links", "tallies"} {
		text += s.query(`select t::text from conesweep_data.` + table + ` t order by 1`)
	}
	return text
}

// tree is files by their paths, as in a folder or a zip.
type tree map[string]string

func (files tree) write(t testing.TB) (dir string) {
	dir = t.TempDir()
	for name, content := range files {
		path := filepath.Join(dir, name)
		check(os.MkdirAll(filepath.Dir(path), 0o755))
		check(os.WriteFile(path, []byte(content), 0o644))
	}
	return dir
}

func (files tree) load(t testing.TB, spec string) *sweep.Plan {
	return must(sweep.Load(filepath.Join(files.write(t), spec)))
}

func (s *site) register(plan *sweep.Plan) storage.Sweep {
	encoded, files, err := plan.Encode()
	check(err)
	return must(s.Register(s.t.Context(), storage.Registration{
		Name: plan.Name, Spec: string(plan.Spec), Plan: encoded, Total: int(plan.Len()), Files: files, CodeVersion: "code", TraceEvery: plan.TraceEvery,
	}))
}

// work does as a worker does with the unfinished positions below a limit, and returns how many it computed.
func (s *site) work(of storage.Sweep, limit int, alter func(*storage.Run)) int {
	ctx := s.t.Context()
	plan := must(sweep.Decode(must(s.Plan(ctx, of.Ref)), func(digest string) ([]byte, error) { return s.File(ctx, digest) }))
	var entries []storage.Entry
	for _, span := range must(s.Unfinished(ctx, of.Ref, storage.Span{To: min(limit, of.Total)}, of.Total)) {
		for position := span.From; position < span.To; position++ {
			run := plan.Run(int64(position))
			key := run.Key()
			entry := storage.Entry{
				Position: position, Key: hex.EncodeToString(key[:]), Version: must(solver.Version(run.Setting.Algorithm, run.Subject.Family)),
				Method:   storage.Label{Name: run.Setting.Algorithm, Title: run.Setting.Label, Params: string(run.Setting.ParamsJSON())},
				Instance: storage.Label{Name: run.Subject.Family, Title: run.Subject.Label, Params: string(run.Subject.ParamsJSON())},
			}
			if run.Subject.Seeded {
				entry.Seed = &run.Seed
			}
			entries = append(entries, entry)
		}
	}
	var runs []storage.Run
	for _, entry := range must(s.Reuse(ctx, of, entries)) {
		planned := plan.Run(int64(entry.Position))
		problem := must(planned.Instance().Build())
		runs = append(runs, storage.Run{
			Entry: entry, Result: must(solver.Solve(ctx, planned.Task(problem), solver.Options{})),
			Names: problem.Structure().Names, Attempts: 1, Worker: "worker:1", Hardware: "abacus",
		})
		alter(&runs[len(runs)-1])
	}
	check(s.Save(ctx, of, runs))
	return len(runs)
}

func unaltered(*storage.Run) {}

const all = 1 << 30

// small is a sweep of 8 runs: two methods on three seeds and on a model with data.
var small = tree{
	"spec.yaml": "name: small\nalgorithms: [auto, auglag]\nseeds: [1, 2, 3]\n" +
		"instances: [{family: gaussian-channel, params: {n: 2}}, {family: model, params: {file: models/näher.yaml}}]\n",
	"models/näher.yaml": "data: {A: a.csv}\nvariables: {X: symmetric(2)}\nminimize: sum((X - A) .^ 2)\nsubject_to: ['diag(X) == 1', 'X >> 0']\n",
	"models/a.csv":      "1,2\n2,1\n",
}

func (s *site) export(name string) []byte {
	var out bytes.Buffer
	must(Export(s.t.Context(), s.Store, must(s.Find(s.t.Context(), name)), &out))
	return out.Bytes()
}

// exportSmall computes the sweep small in a database of its own.
func exportSmall(t testing.TB, limit int, alter func(*storage.Run)) []byte {
	s := newSite(t)
	s.work(s.register(small.load(t, "spec.yaml")), limit, alter)
	return s.export("small")
}

func (s *site) importAs(name string, zipped []byte) (added bool, err error) {
	b, err := Open(s.t.Context(), filepath.Join(tree{"b.zip": string(zipped)}.write(s.t), "b.zip"))
	if err != nil {
		return false, err
	}
	defer b.Close()
	return b.Import(s.t.Context(), s.Store, name)
}

func unzip(zipped []byte) tree {
	files := tree{}
	for _, entry := range must(zip.NewReader(bytes.NewReader(zipped), int64(len(zipped)))).File {
		files[entry.Name] = string(must(io.ReadAll(must(entry.Open()))))
	}
	return files
}

// zip deflates every file. more adds entries that a map cannot hold.
func (files tree) zip(more ...*zip.FileHeader) []byte {
	var out bytes.Buffer
	w := zip.NewWriter(&out)
	for _, name := range slices.Sorted(maps.Keys(files)) {
		must(io.WriteString(must(w.Create(name)), files[name]))
	}
	for _, header := range more {
		must(w.CreateHeader(header))
	}
	check(w.Close())
	return out.Bytes()
}

// editManifest changes the manifest, and gives it the digests of the files as they now are.
func (files tree) editManifest(edit func(*manifest)) {
	m := must(decodeManifest([]byte(files[manifestName])))
	edit(m)
	for _, m := range []*member{&m.Spec, &m.Plan, &m.Results, &m.Traces, &m.Solutions, &m.Outputs} {
		m.Bytes, m.SHA256 = int64(len(files[m.Path])), digest([]byte(files[m.Path]))
	}
	files[manifestName] = string(must(json.Marshal(m)))
}

func (files tree) replace(name, content string) {
	files[name] = content
	files.editManifest(func(*manifest) {})
}

func editTable[R table.Row](files tree, name string, edit func([]R) []R) {
	var out bytes.Buffer
	w := table.NewWriter[R](&out, "run_id")
	for _, row := range edit(must(parquet.Read[R](bytes.NewReader([]byte(files[name])), int64(len(files[name]))))) {
		check(w.Add(row))
	}
	check(w.Close())
	files.replace(name, out.String())
}
