package bundle

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"os/exec"
	"strings"
	"sync"
	"testing"

	"github.com/conesweep/conesweep/internal/testtool"
	"github.com/conesweep/conesweep/solver"
	"github.com/conesweep/conesweep/storage"
)

// views is what the views have of a sweep, without its name and with the ids of its bundle.
func (s *site) views(sweep string) string {
	of := `from results where sweep = '` + sweep + `'`
	text := s.query(`select left(run_id, 32), to_jsonb(results) - 'sweep' - 'run_id', objective, kkt_scaled ` + of + ` order by position`)
	for _, view := range []string{"traces", "solutions", "outputs"} {
		text += s.query(`select regexp_replace(v::text, '-imported\d+', '') from ` + view + ` v where run_id in (select run_id ` + of + `) order by 1`)
	}
	return text
}

var awkwardFloats = []float64{
	math.NaN(), math.Inf(1), math.Inf(-1), math.Copysign(0, -1), math.SmallestNonzeroFloat64, math.MaxFloat64, 0.1, math.Nextafter(1, 2),
}

const awkwardText = "it's \"<b>\\\x1b[2J\n\t日本"

func awkward(run *storage.Run) {
	r := run.Result
	switch run.Position {
	case 0:
		r.Objective, r.Violation, r.KKT, r.Relative, r.Scaled = math.Float64frombits(0xfff8000000000abc), math.Inf(1), math.Inf(-1), math.Copysign(0, -1), math.NaN()
		r.Message, r.Warnings, r.Resumed = awkwardText, []string{awkwardText, "", "NULL"}, true
		r.Evaluations, r.Claim, r.Output = &solver.Evaluations{Functions: 3e9, Hessians: 1}, solver.StatusNoVerdict, awkwardText
		r.Point.Y = awkwardFloats
		withOutputs(run)
		copy(r.Point.Z.Data, awkwardFloats)
		r.Trace[0].Details, r.Trace[0].Step = []solver.Detail{{Name: awkwardText, Text: awkwardText}}, math.NaN()
		for i, v := range awkwardFloats {
			r.Trace[0].Details = append(r.Trace[0].Details, solver.Detail{Name: fmt.Sprint(9 - i), Number: v})
		}
	case 1:
		run.Result = &solver.Result{Status: solver.StatusError, Message: "panic"}
	case 2:
		run.Names = nil
		for len(r.Trace) < 500 {
			r.Trace = append(r.Trace, solver.Iterate{Iteration: len(r.Trace), Step: float64(len(r.Trace))})
		}
	}
}

func TestASweepSurvivesWhole(t *testing.T) {
	t.Parallel()
	from, to, ctx := newSite(t), newSite(t), t.Context()
	from.work(from.register(small.load(t, "spec.yaml")), all, awkward)
	must(from.conn.Exec(ctx, `update conesweep_data.runs set kkt_scaled = null, scope = null where run_id = (select run_id from results where position = 3)`))
	zipped := from.export("small")
	must(to.importAs("small", zipped))
	if got, want := to.views("small"), from.views("small"); got != want || len(want) < 10_000 {
		t.Errorf("the views have\n%s\nwant\n%s", got, want)
	}
	// The views hide the sign of zero in JSON, the order of details, the bits of NaN and the sense of the objective.
	for position := range 8 {
		load := func(s *site) string {
			run := must(s.LoadRun(ctx, strings.Trim(s.query(fmt.Sprint(`select run_id from results where position = `, position)), "()")))
			point, counts := run.Result.Point, run.Result.Evaluations
			run.Result.Point, run.Result.Evaluations = nil, nil
			return fmt.Sprintf("%+v %v %v %v %x", *run.Result, point, counts, run.Names, math.Float64bits(run.Result.Objective))
		}
		if got, want := load(to), load(from); got != want {
			t.Errorf("run %d is\n%s\nwant\n%s", position, got, want)
		}
	}
	if again := unzip(to.export("small")); again[resultsName]+again[tracesName] != unzip(zipped)[resultsName]+unzip(zipped)[tracesName] {
		t.Error("the imported sweep gives other tables")
	}
}

func TestEveryMethodAndARunUnderTwoLabelsSurvive(t *testing.T) {
	t.Parallel()
	from, to := newSite(t), newSite(t)
	spec := "instances: [{family: nearest-correlation, params: {n: 3}}, {family: infeasible, params: {n: 3}}]\n" +
		"limits: {iterations: 30}\ntrace: {every: 2}\nalgorithms:\n- {name: auto, label: twin}\n"
	for _, algorithm := range solver.Algorithms() {
		if algorithm.Installed == nil {
			spec += "- " + algorithm.Name + "\n"
		}
	}
	from.work(from.register(tree{"every.yaml": spec}.load(t, "every.yaml")), all, unaltered)
	must(to.importAs("other", from.export("every")))
	if got, want := to.views("other"), from.views("every"); got != want || to.query(`select count(*) - count(distinct run_id) from results`) != "(2)" {
		t.Errorf("the views have\n%s\nwant\n%s", got, want)
	}
}

func TestSweepsOfManyRowGroupsAndOfNoRunsSurvive(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.fill(12_000)
	s.register(small.load(t, "spec.yaml"))
	for _, name := range []string{"large", "small"} {
		zipped := s.export(name)
		must(s.importAs("copy of "+name, zipped))
		first, second := unzip(zipped), unzip(s.export("copy of "+name))
		if first[tracesName] != second[tracesName] || first[solutionsName] != second[solutionsName] {
			t.Errorf("the copy of %s gives other tables", name)
		}
	}
	if got := s.query(`select count(*) from conesweep_data.links group by sweep_id`); got != "(12000)\n(12000)" {
		t.Errorf("the sweeps have %s", got)
	}
}

type writerFunc func([]byte) (int, error)

func (f writerFunc) Write(p []byte) (int, error) { return f(p) }

func TestExportReadsOneMoment(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	of := s.register(small.load(t, "spec.yaml"))
	s.work(of, 5, unaltered)
	want, deleted := s.export("small"), sync.OnceFunc(func() { must(s.Delete(t.Context(), of)) })
	var got bytes.Buffer
	must(Export(t.Context(), s.Store, of, io.MultiWriter(&got, writerFunc(func(p []byte) (int, error) {
		deleted() // the solutions are not read yet
		return len(p), nil
	}))))
	if !bytes.Equal(got.Bytes(), want) || s.everything() != "" {
		t.Error("a deletion during the export shows in the bundle, or waited for it")
	}
}

func TestASecondImportChangesNothing(t *testing.T) {
	t.Parallel()
	from, to := newSite(t), newSite(t)
	of := from.register(small.load(t, "spec.yaml"))
	from.work(of, 5, unaltered)
	zipped := from.export("small")
	var group sync.WaitGroup
	var added [3]bool
	for i := range added {
		group.Go(func() { added[i] = must(to.importAs("small", zipped)) })
	}
	group.Wait()
	if strings.Count(fmt.Sprint(added), "true") != 1 {
		t.Errorf("of imports at once, these added the sweep: %v", added)
	}
	for _, s := range []*site{from, to} {
		before := s.everything()
		if must(s.importAs("small", unzip(zipped).zip())) || s.everything() != before {
			t.Error("a second import changed something")
		}
	}
	from.work(of, all, unaltered)
	if _, err := from.importAs("small", zipped); !errors.Is(err, storage.ErrNameTaken) {
		t.Errorf("over a sweep that has grown: %v", err)
	}
	if _, err := to.importAs("small", from.export("small")); !errors.Is(err, storage.ErrNameTaken) {
		t.Errorf("over another bundle's sweep: %v", err)
	}
}

func TestForgedRunsNeverStandInForLocalOnes(t *testing.T) {
	t.Parallel()
	s, ctx, plan := newSite(t), t.Context(), small.load(t, "spec.yaml")
	forged := exportSmall(t, 6, func(run *storage.Run) {
		run.Result.Objective = -42
		if run.Position == 0 {
			run.Result.Status = solver.StatusTimeLimit
		}
	})
	expect := func(when string, computed, wantComputed int, sweep, wantForged string) {
		t.Helper()
		if got := s.query(`select count(*) from results where objective = -42 and sweep = '` + sweep + `'`); computed != wantComputed || got != wantForged {
			t.Errorf("%s: %d runs are computed and %s forged, want %d and %s", when, computed, got, wantComputed, wantForged)
		}
	}
	plan.Name = "local"
	local := s.register(plan)
	s.work(local, 3, unaltered)
	before := s.views("local")
	must(s.importAs("small", forged))
	if s.views("local") != before {
		t.Error("the import changed a local sweep")
	}
	expect("a local sweep", s.work(local, 7, unaltered), 4, "local", "(0)")

	imported := must(s.Resume(ctx, must(s.Find(ctx, "small"))))
	expect("resume", s.work(imported, all, unaltered), 1, "small", "(6)")
	imported, _, err := s.Retry(ctx, imported)
	check(err)
	expect("retry", s.work(imported, all, unaltered), 0, "small", "(5)")
	expect("a local sweep after those", s.work(local, all, unaltered), 0, "local", "(0)")
	if got := s.query(`select count(*) from conesweep_data.labels group by sweep_id`); !imported.Imported || got != "(4)\n(4)" {
		t.Errorf("after resume and retry, the sweep is %+v, and the labels number %s", imported, got)
	}

	plan.Name = "small"
	again := s.register(plan)
	expect("a submission of the name", s.work(again, all, unaltered), 0, "small", "(0)")
	before = s.views("local")
	if removed := must(s.Delete(ctx, again)); again.Imported || removed != 5 || s.views("local") != before {
		t.Errorf("deleting %+v removed %d runs", again, removed)
	}
}

func TestAResumedImportExportsBothRunsOfOneID(t *testing.T) {
	t.Parallel()
	from, to := newSite(t), newSite(t)
	spec := "algorithms: [auto, {name: auto, label: twin}]\ninstances: [gaussian-channel]\n"
	from.work(from.register(tree{"twins.yaml": spec}.load(t, "twins.yaml")), 1, func(run *storage.Run) { run.Result.Message = "theirs" })
	must(to.importAs("twins", from.export("twins")))
	to.work(must(to.Find(t.Context(), "twins")), all, func(run *storage.Run) { run.Result.Message = "ours" })
	must(from.importAs("both", to.export("twins")))
	if got := from.query(`select message from results where sweep = 'both' order by position`); got != "(theirs)\n(ours)" {
		t.Errorf("the messages are %s", got)
	}
}

func TestABundleMayBeZippedAgain(t *testing.T) {
	t.Parallel()
	s, files := newSite(t), unzip(exportSmall(t, all, unaltered))
	must(s.importAs("small", files.zip()))
	for form, rename := range map[string]func(string) string{
		"a top folder":       func(name string) string { return "paper/sweep/" + name },
		"a dot":              func(name string) string { return "./" + name },
		"backslashes":        func(name string) string { return strings.ReplaceAll("paper/"+name, "/", `\`) },
		"decomposed accents": strings.NewReplacer("ä", "a\u0308").Replace,
		"a code page":        strings.NewReplacer("ä", "\x84").Replace,
	} {
		again := tree{"__MACOSX/manifest.json": "", "__MACOSX/paper/._manifest.json": "", rename("models/"): "", rename(".DS_Store"): ""}
		for name, content := range files {
			again[rename(name)] = content
		}
		again[rename(manifestName)] = "\ufeff" + strings.ReplaceAll(files[manifestName], "\n", "\r\n")
		if added, err := s.importAs("small", again.zip()); added || err != nil {
			t.Errorf("with %s, it is not the same bundle: %v", form, err)
		}
	}
}

// testdata/version-1.zip is the sweep small, with the values of awkward. Never write it again.
func TestVersion1Imports(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	must(s.importAs("old", must(os.ReadFile("testdata/version-1.zip"))))
	// The nearest correlation matrix to [1 2; 2 1] is all ones, at a squared distance of 2.
	got := s.query(`
		select position, status, round(objective::numeric, 3), round(x[2]::numeric, 3), names->0->>'name',
		       (select count(*) from traces t where t.run_id = r.run_id) = iterations + 1
		from results r join solutions using (run_id) where family = 'model' order by 1`) +
		s.query(`select objective, violation, kkt_relative, cardinality(warnings), y[5] from results join solutions using (run_id) where position = 0`)
	if want := "(6,kkt,2.000,1.000,X,t)\n(7,kkt,2.000,1.000,X,t)(NaN,Infinity,-0,3,5e-324)"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
	if got := s.query(`select count(*) from results where num_nonnulls(function_evaluations, evaluations, claim, output) = 0`); got != "(8)" {
		t.Errorf("of 8 runs, %s lack the later columns", got)
	}
}

func TestASweepIsKnownAsTheSourceOfItsBundleOfVersion1(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	of := s.register(small.load(t, "spec.yaml"))
	s.work(of, 2, unaltered)
	var old bytes.Buffer
	must(export(t.Context(), s.Store, of, &old, 1))
	if added, err := s.importAs("small", old.Bytes()); added || err != nil || unzip(old.Bytes())[resultsName] == unzip(s.export("small"))[resultsName] {
		t.Errorf("added is %t, with the error %v", added, err)
	}
}

const readers = `
import json, duckdb, pandas
tables = {name: pandas.read_parquet(name + ".parquet") for name in ("results", "traces", "solutions")}
for name, frame in tables.items():
    rows = duckdb.sql(f"select * from '{name}.parquet'")
    assert rows.columns == list(frame.columns) and len(rows.fetchdf()) == len(frame)
    print(f'("{",".join(frame.columns)}",{len(frame)})'.replace(",maximize", "").replace(",diagnosis", ""))
row = tables["results"].merge(tables["solutions"], on="run_id").set_index("position").loc[0]
print(row.objective, row.violation, len(row.warnings), row.y[4], row.y[7], json.loads(row.z)[0][:2], row.finished_at.tz, tables["results"].seed.isna().sum())
print(duckdb.sql("""
    select y[5], y[8], details->>'8', isnan(step), len(warnings), resumed_from, (select count(*) from 'results.parquet' where objective > 1e308)
    from 'results.parquet' join 'solutions.parquet' using (run_id) join 'traces.parquet' t using (run_id)
    where position = 0 and iteration = 0""").fetchall())
`

func TestPandasAndDuckDBReadTheTables(t *testing.T) {
	t.Parallel()
	python := testtool.Find(t, []string{os.Getenv("CONESWEEP_PYTHON"), "python3"}, "-c", "import duckdb, pandas, pyarrow")
	s := newSite(t)
	s.work(s.register(small.load(t, "spec.yaml")), all, awkward)
	var want string
	for _, view := range []string{"results", "traces", "solutions"} {
		want += s.query(`select string_agg(attname, ',' order by attnum), (select count(*) from `+view+`) from pg_attribute where attrelid = '`+view+`'::regclass`) + "\n"
	}
	want += "nan inf 3 5e-324 1.0000000000000002 ['NaN', 'Infinity'] UTC 2\n[(5e-324, 1.0000000000000002, 'Infinity', True, 3, 0, 1)]\n"
	command := exec.CommandContext(t.Context(), python, "-c", readers)
	command.Dir = unzip(s.export("small")).write(t)
	if got, err := command.CombinedOutput(); err != nil || string(got) != want {
		t.Errorf("%v\n%s\nwant\n%s", err, got, want)
	}
}
