package storage

import (
	"fmt"
	"math"
	"reflect"
	"slices"
	"testing"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/conesweep/conesweep/solver"
	"github.com/conesweep/conesweep/solver/matrix"
)

func TestSavingIsIdempotent(t *testing.T) {
	s, ctx := open(t), t.Context()
	sweep := must(s.Register(ctx, registration("a", 5)))
	together(6, func(i int) {
		runs := sampleRuns(0, 1, 2, 3, 4)
		runs[4].Key, runs[4].Result = runs[3].Key, runs[3].Result // one content under two labels
		if i%2 == 0 {
			slices.Reverse(runs)
		}
		if err := s.Save(ctx, sweep, runs); err != nil {
			t.Error(err)
		}
	})
	expectProgress(t, s, sweep, 5, 0)
	expect(t, s, `select (select count(*) from results), (select count(*) from solutions), (select count(*) from traces)`, "5|4|10")
}

func TestAFailedSaveLeavesNothing(t *testing.T) {
	s, ctx := open(t), t.Context()
	sweep := must(s.Register(ctx, registration("a", 2)))
	runs := sampleRuns(0, 1)
	runs[1].Instance.Params = "not JSON"
	if err := s.Save(ctx, sweep, runs); err == nil || Transient(err) {
		t.Fatalf("got %v", err)
	}
	expect(t, s, `select (select count(*) from conesweep_data.runs), (select count(*) from solutions), (select count(*) from traces)`, "0|0|0")
}

func TestReuse(t *testing.T) {
	s, ctx := open(t), t.Context()
	runs := sampleRuns(0, 1, 2, 3)
	runs[1].Result.Status, runs[2].Result.Status = solver.StatusError, solver.StatusTimeLimit
	check(t, s.Save(ctx, must(s.Register(ctx, registration("a", 4))), runs[:3]))
	remains := func(why string, r Registration, entries []Entry, want ...int) Sweep {
		t.Helper()
		sweep := must(s.Register(ctx, r))
		got := column(must(s.Reuse(ctx, sweep, entries)), func(e Entry) int { return e.Position })
		if !slices.Equal(got, want) {
			t.Errorf("%s: %v remain, want %v", why, got, want)
		}
		expectProgress(t, s, sweep, 0, len(entries)-len(want))
		return sweep
	}

	renamed := entriesOf(runs)
	renamed[0].Instance.Title = "other name"
	b := remains("another sweep", registration("b", 4), renamed, 1, 2, 3)
	check(t, s.Save(ctx, b, sampleRuns(1, 2)))
	remains("an edited spec", registration("a", 5), entriesOf(runs), 3)
	expect(t, s, `select sweep, instance, status from results order by sweep, position`,
		"a|family n=2|kkt;a|family n=2|error;a|family n=2|time_limit;b|other name|kkt;b|family n=2|kkt;b|family n=2|kkt")

	upgraded := entriesOf(runs)
	for i := range upgraded {
		upgraded[i].Version = "v2"
	}
	remains("changed code", registration("c", 4), upgraded, 0, 1, 2, 3)

	fresh := registration("a", 5)
	fresh.Fresh = true
	a := remains("a fresh sweep", fresh, entriesOf(runs), 0, 1, 2, 3)
	for _, worker := range []string{"first", "late duplicate"} {
		runs[0].Worker, runs[0].Result.Trace[0].Seconds = worker, float64(len(worker))
		check(t, s.Save(ctx, a, runs[:1]))
	}
	expect(t, s, `select sweep, worker, seconds from results join traces using (run_id) where position = 0 order by 1`, "a|first|5;b|first|5")
}

func TestALargeBatchDoesNotReadEveryStoredRun(t *testing.T) {
	s, ctx := open(t), t.Context()
	runs, ids := make([]Run, 2000), make([]string, 2000)
	for i := range runs {
		runs[i] = sampleRun(0)
		runs[i].Position, runs[i].Key = i, fmt.Sprint("key", i)
		ids[i] = runs[i].sharedID()
	}
	sweep := must(s.Register(ctx, registration("a", len(runs))))
	check(t, s.Save(ctx, sweep, runs))
	check(t, s.write(ctx, sweep.Ref, func(tx pgx.Tx) error {
		scanned := func() (rows int) {
			check(t, tx.QueryRow(ctx, `select sum(seq_tup_read)::bigint from pg_stat_xact_user_tables`).Scan(&rows))
			return rows
		}
		before := scanned()
		found := must(lookUp(ctx, tx, sweep, ids[:1000]))
		check(t, deleteDetails(ctx, tx, ids[:1000]))
		if rows := scanned() - before; len(found) != 1000 || rows > 0 {
			t.Errorf("found %d of 1000 runs, and scanned %d rows", len(found), rows)
		}
		return nil
	}))
}

func TestThinnedTraces(t *testing.T) {
	s, ctx := open(t), t.Context()
	for _, c := range []struct {
		every  int
		reused bool
		want   string
	}{{0, false, ""}, {3, false, "0;3;6;7"}, {5, true, "0;3;6;7"}, {1, false, "0;1;2;3;4;5;6;7"}, {0, true, "0;1;2;3;4;5;6;7"}} {
		r := registration(fmt.Sprint(c), 8)
		r.TraceEvery = c.every
		sweep, runs := must(s.Register(ctx, r)), sampleRuns(7)
		if reused := len(must(s.Reuse(ctx, sweep, entriesOf(runs)))) == 0; reused != c.reused {
			t.Errorf("every %d: reused is %t", c.every, reused)
		}
		check(t, s.Save(ctx, sweep, runs))
		expect(t, s, `select iteration from traces order by 1`, c.want)
	}
}

func TestAwkwardValuesSurvive(t *testing.T) {
	s, ctx := open(t), t.Context()
	sweep := must(s.Register(ctx, registration("a", 2)))
	nan, inf := math.NaN(), math.Inf(1)
	runs := sampleRuns(0, 1)
	runs[0].Result.Point, runs[0].Result.Trace, runs[0].Seed = nil, nil, nil
	run := &runs[1]
	run.Worker, run.Instance = "w\x00", Label{"f", "bad\xff", `{"file":"a\u0000b","path":"c\\u0000"}`}
	run.Names = []solver.Name{{Name: "P", Rows: 3, Cols: 1}}
	r := run.Result
	r.Message, r.Resumed = "nul\x00 \xff", true
	r.Residuals = solver.Residuals{Objective: -inf, Violation: nan, KKT: inf, Relative: 5e-324, MultiplierNorm: 1e308}
	r.Trace[1].Objective = nan
	r.Trace[1].Details = []solver.Detail{{Name: "a", Number: nan}, {Name: "b", Number: -inf}, {Name: "c\x00", Text: "\xff"}, {Name: "d", Number: 0.1}}
	r.Point = &solver.Point{X: []float64{inf, 0.1, -1e-300}, Y: []float64{},
		Z: matrix.NewBlocks(matrix.Layout{{Order: 2}, {Order: 3, Diagonal: true}, {Order: 1}})}
	copy(r.Point.Z.Data, []float64{1, 2, 2, 4, 5, inf, 7, 0.1})
	check(t, s.Save(ctx, sweep, runs))

	expect(t, s, `select seed, resumed_from, message, objective, violation, kkt_residual, kkt_relative, instance, instance_params from results order by position`,
		`|||0|0|0|0|family n=2|{"n": 2};1|0|nul� �|-Infinity|NaN|Infinity|5e-324|bad�|{"file": "a�b", "path": "c\\u0000"}`)
	expect(t, s, `select objective, details from traces order by iteration`, `0|{};NaN|{"a": "NaN", "b": "-Infinity", "d": 0.1, "c�": "�"}`)
	expect(t, s, `select x, y, z from solutions`, `{Infinity,0.1,-1e-300}|{}|[[[1, 2], [2, 4]], [5, "Infinity", 7], [[0.1]]]`)
	if got := must(s.LoadRun(ctx, run.sharedID())); !reflect.DeepEqual(got.Result.Point, r.Point) || !reflect.DeepEqual(got.Names, run.Names) {
		t.Errorf("read back %+v", got)
	}
	if got := must(s.LoadRun(ctx, runs[0].sharedID())); got.Result.Point != nil || got.Seed != nil {
		t.Errorf("read back %+v for a run without a point or a seed", got)
	}
}

func TestALongTraceKeepsEachDetailWithItsIteration(t *testing.T) {
	s, ctx := open(t), t.Context()
	run := sampleRun(2000)
	for i := range run.Result.Trace {
		for d := range i % 3 {
			run.Result.Trace[i].Details = append(run.Result.Trace[i].Details, solver.Detail{Name: fmt.Sprint("d", d), Number: float64(i + d)})
		}
	}
	check(t, s.Save(ctx, must(s.Register(ctx, registration("a", 2001))), []Run{run}))
	expect(t, s, `
		select count(*), count(distinct iteration) from traces
		where objective = -iteration and details = case iteration % 3
		    when 0 then '{}' when 1 then jsonb_build_object('d0', iteration)
		    else jsonb_build_object('d0', iteration, 'd1', iteration + 1) end`, "2001|2001")
	if got := must(s.LoadRun(ctx, run.sharedID())); !reflect.DeepEqual(got.Result.Trace, run.Result.Trace) {
		t.Error("the trace does not read back as it was saved")
	}
}

func TestSummaryAndComparison(t *testing.T) {
	s, ctx := open(t), t.Context()
	sweep := must(s.Register(ctx, registration("a", 10)))
	runs := sampleRuns(1, 2, 3, 6, 9)
	runs[0].Method = Label{"other", "other", "{}"}
	for i, status := range []solver.Status{solver.StatusNotApplicable, solver.StatusKKT, solver.StatusInfeasible, solver.StatusError, solver.StatusDiverged} {
		runs[i].Result.Status, runs[i].Result.Elapsed = status, time.Duration(i*i)*time.Second
		runs[i].Result.KKT = []float64{0, 1, 2, math.NaN(), 3e200}[i]
	}
	runs[4].Result.MultiplierNorm, runs[2].Result.MultiplierNorm = math.MaxFloat64, math.MaxFloat64
	check(t, s.Save(ctx, sweep, runs))

	expect(t, s, `
		select algorithm, runs, solved, kkt, infeasible, diverged, error, not_applicable, min_iterations, max_iterations,
		       round(3 * mean_iterations), mean_seconds, round(mean_residual / 1e200), min_residual, mean_multiplier_norm > 1e300
		from summary order by 1`, "method|4|2|1|1|1|1|0|2|9|14|7|1|1|t;other|1|0|0|0|0|0|1|||||||")
	got := must(s.Compare(ctx, sweep))
	want := Comparison{Algorithm: "method", Setting: "method a=1", Params: `{"a": 1}`, Runs: 4, Solved: 2, Errors: 1,
		MedianIterations: 3, MedianSeconds: 4, MeanSeconds: 7, MedianResidual: 2}
	if len(got) != 2 || got[0] != want || got[1].NotApplicable != 1 || !math.IsNaN(got[1].MeanSeconds) {
		t.Errorf("got %+v", got)
	}
	if p := must(s.Progress(ctx, sweep)); p.Solved != 2 || p.Errors != 1 || p.ByStatus[solver.StatusDiverged] != 1 || p.Done() {
		t.Errorf("progress is %+v", p)
	}
}
