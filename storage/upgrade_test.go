package storage

import (
	"errors"
	"flag"
	"fmt"
	"io/fs"
	"math"
	"os"
	"os/exec"
	"regexp"
	"testing"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgxpool"

	"github.com/conesweep/conesweep/internal/postgres/pgtest"
	"github.com/conesweep/conesweep/solver"
)

var record = flag.Bool("record", false, "dump a database for each schema version that has none in testdata")

// The dumps hold a sweep of four positions: a solved run, one with awkward
// values that ended in error, one with a checkpoint, and one not begun.
func archivedRuns() []Run {
	runs := sampleRuns(0, 1)
	r := runs[1].Result
	r.Status, r.Message, r.Objective, r.KKT, r.Resumed, r.ResumedFrom = solver.StatusError, `it's "over"`, math.NaN(), math.Pi, true, 1
	r.Trace[1].Details = []solver.Detail{{Name: "penalty", Number: math.Inf(1)}, {Name: "kind", Text: "V"}}
	runs[1].Seed, runs[1].Names = nil, []solver.Name{{Name: "F", Rows: 1, Cols: 2}}
	runs[0].Hardware, runs[1].Hardware = "abacus", "abacus"
	r.Scaled, r.Scope, r.Warnings = 0.5, solver.Local, []string{`it's "close"`}
	r.Evaluations, r.Claim, r.Output = &solver.Evaluations{Functions: 5, Derivatives: 3, Hessians: 1}, solver.StatusKKT, "it's done"
	return runs
}

var archivedCheckpoint = Checkpoint{solver.Checkpoint{Iteration: 7, Data: []byte{0, 1, 255}}, 2}

func archivedRegistration() Registration {
	r := registration("archived", 4)
	r.Spec, r.Files = "the spec", map[string][]byte{"digest": []byte("the file")}
	return r
}

func fillArchive(t *testing.T, s *Store) {
	sweep := must(s.Register(t.Context(), archivedRegistration()))
	check(t, s.Save(t.Context(), sweep, archivedRuns()))
	check(t, s.SaveCheckpoint(t.Context(), sweep.Ref, sampleRun(2).Entry, archivedCheckpoint))
}

// What a database opened from a dump must have in common with a new one. The
// last two fail if a migration is edited after its dump was made.
var sameAsNew = []string{
	`select to_jsonb(r) - '{finished_at,kkt_scaled,scope,warnings}'::text[]
	 - '{function_evaluations,derivative_evaluations,hessian_evaluations,evaluations,claim,output}'::text[] from results r order by position`,
	`select * from traces order by 1, 2`,
	`select * from solutions order by 1`,
	`select * from summary`,
	`select table_name, column_name, udt_name, is_nullable, column_default from information_schema.columns
	 where table_schema in ('public', 'conesweep_data') order by 1, ordinal_position`,
	`select indexdef from pg_indexes where schemaname = 'conesweep_data' order by 1`,
}

func TestEverySchemaVersionOpensWhole(t *testing.T) {
	current, ctx := open(t), t.Context()
	fillArchive(t, current)
	for version := 1; version <= knownVersion(); version++ {
		t.Run(fmt.Sprint(version), func(t *testing.T) {
			url := pgtest.URL(t)
			conn := must(pgx.Connect(ctx, url))
			defer conn.Close(ctx)
			must(conn.Exec(ctx, dumpOf(t, version)))
			if dumped := must(findInstallation(ctx, conn)).version; dumped != version {
				t.Fatalf("the dump has version %d", dumped)
			}
			s := openAt(t, url)
			for _, query := range sameAsNew {
				expect(t, s, query, table(t, current, query))
			}
			sweep := must(s.Register(ctx, archivedRegistration()))
			expectProgress(t, s, sweep, 0, 2)
			expectScaledColumns(t, s, sweep, version < firstScaledVersion)
			expectCountColumns(t, s, version < firstCountedVersion)
			got := fmt.Sprint(sweep.Revision, must(s.LoadCheckpoint(ctx, sweep.Ref, sampleRun(2).Entry)), string(must(s.File(ctx, "digest"))))
			if want := fmt.Sprint(1, archivedCheckpoint, "the file"); got != want {
				t.Errorf("the revision, checkpoint and file are %s, want %s", got, want)
			}
			check(t, s.Save(ctx, sweep, sampleRuns(2, 3)))
			expectProgress(t, s, sweep, 2, 2)
		})
	}
}

// firstScaledVersion is the schema that brought kkt_scaled, scope and warnings.
const firstScaledVersion = 4

func expectScaledColumns(t *testing.T, s *Store, sweep Sweep, predates bool) {
	t.Helper()
	want := `0||{};0.5|local|{"it's \"close\""}`
	if predates {
		want = "||{};||{}"
	}
	expect(t, s, `select kkt_scaled, scope, warnings from results order by position`, want)
	run := must(s.LoadRun(t.Context(), sampleRun(0).sharedID()))
	if sweep.PredatesScaled != predates || run.PredatesScaled != predates || math.IsNaN(run.Result.Scaled) != predates {
		t.Errorf("read back %+v and %+v with %+v", sweep, run, run.Result)
	}
}

// firstCountedVersion is the schema that brought the evaluations, claim and output.
const firstCountedVersion = 7

func expectCountColumns(t *testing.T, s *Store, predates bool) {
	t.Helper()
	want := "5|3|1|9|kkt|it's done"
	if predates {
		want = "|||||"
	}
	expect(t, s, `select `+countColumns+`, evaluations, claim, output from results where position = 1`, want)
}

func dumpOf(t *testing.T, version int) string {
	path := fmt.Sprintf("testdata/schema-%03d.sql", version)
	dump, err := os.ReadFile(path)
	if errors.Is(err, fs.ErrNotExist) && *record {
		dump = makeDump(t, version)
		err = errors.Join(os.MkdirAll("testdata", 0o755), os.WriteFile(path, dump, 0o644))
	}
	if err != nil {
		t.Fatalf("%v\nA new migration needs its dump: go test ./storage -run TestEverySchemaVersionOpensWhole -record", err)
	}
	return string(dump)
}

func makeDump(t *testing.T, version int) []byte {
	url, ctx := pgtest.URL(t), t.Context()
	s := &Store{pool: must(pgxpool.New(ctx, url))}
	defer s.Close()
	check(t, s.transact(ctx, func(tx pgx.Tx) error { return migrateTo(ctx, tx, version) }))
	fillArchive(t, s)
	dump := must(exec.Command("pg_dump", "--inserts", "--no-owner", "--no-comments", url).Output())
	// Without remarks, psql's own commands, and settings that depend on the server's version.
	return regexp.MustCompile(`(?m)^(--.*|\\.*|SET (\w+_timeout|default_\w+) .*|SELECT pg_catalog.set_config.*|)\n`).ReplaceAll(dump, nil)
}
