package storage

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/conesweep/conesweep/internal/postgres/pgtest"
	"github.com/conesweep/conesweep/solver"
	"github.com/conesweep/conesweep/solver/matrix"
)

func TestMain(m *testing.M) { pgtest.Main(m) }

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func openAt(t testing.TB, url string) *Store {
	s := must(Open(t.Context(), url))
	t.Cleanup(s.Close)
	return s
}

func open(t *testing.T) *Store {
	t.Parallel()
	return openAt(t, pgtest.URL(t))
}

func registration(name string, total int) Registration {
	return Registration{Name: name, Plan: fmt.Append(nil, total), Total: total, CodeVersion: "v1", TraceEvery: 1}
}

// sampleRun is a solved run whose content is its position, and which took that many iterations.
func sampleRun(position int) Run {
	result := &solver.Result{
		Status: solver.StatusKKT, Iterations: position, Elapsed: time.Second,
		Point: &solver.Point{X: []float64{1, 2}, Z: matrix.NewBlocks(matrix.Layout{{Order: 2}})},
	}
	for i := range position + 1 {
		result.Trace = append(result.Trace, solver.Iterate{Iteration: i, Objective: float64(-i)})
	}
	return Run{Result: result, Attempts: 1, Worker: "w", Entry: Entry{
		Position: position, Key: fmt.Sprint("key", position), Version: "v1", Seed: new(int64(position)),
		Method: Label{"method", "method a=1", `{"a":1}`}, Instance: Label{"family", "family n=2", `{"n":2}`},
	}}
}

func sampleRuns(positions ...int) []Run { return column(positions, sampleRun) }

func entriesOf(runs []Run) []Entry { return column(runs, func(r Run) Entry { return r.Entry }) }

// table returns the result of a query as psql -At prints it, with ";" between rows.
func table(t testing.TB, s *Store, sql string) string {
	t.Helper()
	rows, err := s.Query(t.Context(), sql)
	check(t, err)
	defer rows.Close()
	var lines []string
	for rows.Next() {
		lines = append(lines, strings.Join(column(rows.Values(), func(v Value) string { return v.Text }), "|"))
	}
	check(t, rows.Err())
	return strings.Join(lines, ";")
}

func expect(t *testing.T, s *Store, sql, want string) {
	t.Helper()
	if got := table(t, s, sql); got != want {
		t.Errorf("%s\n got %s\nwant %s", sql, got, want)
	}
}

func expectProgress(t *testing.T, s *Store, sweep Sweep, computed, reused int) {
	t.Helper()
	p := must(s.Progress(t.Context(), sweep))
	if p.Computed != computed || p.Reused != reused || p.Finished != computed+reused {
		t.Errorf("progress is %+v, want %d computed and %d reused", p, computed, reused)
	}
}

func together(n int, work func(i int)) {
	var group sync.WaitGroup
	for i := range n {
		group.Go(func() { work(i) })
	}
	group.Wait()
}

func TestProcessesMigrateAtOnce(t *testing.T) {
	t.Parallel()
	url := pgtest.URL(t)
	together(6, func(int) {
		s, err := Open(t.Context(), url)
		if err != nil {
			t.Error(err)
			return
		}
		s.Close()
	})
	files := must(migrationFiles.ReadDir("migrations"))
	expect(t, openAt(t, url), `select version from `+versionTable, fmt.Sprint(len(files)))
}

func TestANewerSchemaIsRefused(t *testing.T) {
	t.Parallel()
	url := pgtest.URL(t)
	must(openAt(t, url).pool.Exec(t.Context(), `update `+versionTable+` set version = 99`))
	_, err := Open(t.Context(), url)
	if !errors.Is(err, ErrNewerSchema) || !strings.Contains(err.Error(), "version 99") || Transient(err) {
		t.Errorf("got %v", err)
	}
}

func TestTransient(t *testing.T) {
	s := open(t)
	_, syntax := s.pool.Exec(t.Context(), `selec`)
	_, cut := s.pool.Exec(t.Context(), `select pg_terminate_backend(pg_backend_pid())`)
	_, down := Open(t.Context(), "host="+t.TempDir())
	_, url := Open(t.Context(), "postgres://%")
	got := column([]error{nil, syntax, cut, down, url}, Transient)
	if want := []bool{false, false, true, true, false}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestEveryViewAndColumnHasAComment(t *testing.T) {
	expect(t, open(t), `
		select relname, obj_description(c.oid) is not null and bool_and(col_description(c.oid, attnum) is not null)
		from pg_class c join pg_attribute on attrelid = c.oid
		where relkind = 'v' and relnamespace = 'public'::regnamespace group by c.oid order by 1`,
		"diagnoses|t;outputs|t;results|t;solutions|t;summary|t;traces|t;variables|t")
}

func TestOneRunIsFoundByIndex(t *testing.T) {
	s := open(t)
	sweep := must(s.Register(t.Context(), registration("a", 3000)))
	runs := make([]Run, sweep.Total)
	for i := range runs {
		runs[i] = sampleRun(3)
		runs[i].Position, runs[i].Key = i, fmt.Sprint(i)
	}
	check(t, s.Save(t.Context(), sweep, runs))
	must(s.pool.Exec(t.Context(), `analyze`))
	for view, index := range map[string]string{"traces": "trace_chunks_pkey", "solutions": "points_pkey", "results": "links_run_id"} {
		rows, _ := s.pool.Query(t.Context(), `explain select * from `+view+` where run_id = '`+runs[7].sharedID()+`'`)
		if plan := strings.Join(must(pgx.CollectRows(rows, pgx.RowTo[string])), "\n"); !strings.Contains(plan, index) {
			t.Errorf("%s does not use %s:\n%s", view, index, plan)
		}
	}
}

// BenchmarkSave stores runs of 30 iterations with 5 details each, and reports the bytes that a run takes.
func BenchmarkSave(b *testing.B) {
	const batch = 500
	s := openAt(b, pgtest.URL(b))
	sweep := must(s.Register(b.Context(), registration("a", 1<<30)))
	run := sampleRun(30)
	run.Result.Point = &solver.Point{X: make([]float64, 15), Y: make([]float64, 6), Z: matrix.NewBlocks(matrix.Layout{{Order: 5}})}
	for i := range run.Result.Trace {
		run.Result.Trace[i].Details = []solver.Detail{{Name: "a"}, {Name: "b"}, {Name: "c"}, {Name: "d"}, {Name: "kind", Text: "V"}}
	}
	runs, stored := slices.Repeat([]Run{run}, batch), 0
	for b.Loop() {
		for i := range runs {
			runs[i].Position, runs[i].Key = stored, fmt.Sprint(stored)
			stored++
		}
		check(b, s.Save(b.Context(), sweep, runs))
	}
	var bytes float64
	check(b, s.pool.QueryRow(b.Context(), `
		select sum(pg_total_relation_size(oid)) from pg_class
		where relkind = 'r' and relnamespace = 'conesweep_data'::regnamespace`).Scan(&bytes))
	b.ReportMetric(bytes/float64(stored), "bytes/run")
	b.ReportMetric(float64(b.Elapsed().Microseconds())/float64(stored), "µs/run")
}
