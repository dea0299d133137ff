package storage

import (
	"reflect"
	"testing"

	"github.com/conesweep/conesweep/solver"
)

func TestCountsClaimsAndOutputAreStoredAndReplaced(t *testing.T) {
	s, ctx := open(t), t.Context()
	runs := sampleRuns(0, 1, 2, 3)
	first := runs[0].Result
	first.Evaluations = &solver.Evaluations{Functions: 3e9, Derivatives: 20, Hessians: 4}
	first.Claim, first.Output = solver.StatusNoVerdict, "a\x00\xff\x1b[2J\n"
	runs[1].Result.Evaluations = new(solver.Evaluations)
	runs[3].Result.Evaluations, runs[3].Result.Status = &solver.Evaluations{Functions: 7}, solver.StatusError
	check(t, s.Save(ctx, must(s.Register(ctx, registration("a", 4))), runs))

	const columns = `select ` + countColumns + `, evaluations, coalesce(claim, 'null'), coalesce(output, 'null') from results order by position`
	expect(t, s, columns, "3000000000|20|4|3000000024|no_verdict|a��\x1b[2J\n;0|0|0|0|null|null;||||null|null;7|0|0|7|null|null")
	expect(t, s, `select mean_evaluations from summary`, "1500000012")
	for _, run := range runs[:3] {
		got, want := must(s.LoadRun(ctx, run.sharedID())).Result, run.Result
		if !reflect.DeepEqual(got.Evaluations, want.Evaluations) || got.Claim != want.Claim || got.Output != cleanText(want.Output) {
			t.Errorf("read back %+v for %+v", got, want)
		}
	}

	fresh := registration("a", 4)
	fresh.Fresh = true
	runs = sampleRuns(0, 2)
	runs[1].Result = first
	check(t, s.Save(ctx, must(s.Register(ctx, fresh)), runs))
	expect(t, s, columns, "||||null|null;3000000000|20|4|3000000024|no_verdict|a��\x1b[2J\n")
}

func TestTheProfileByEvaluationsLeavesOutInstancesThatItCannotJudge(t *testing.T) {
	s, ctx := open(t), t.Context()
	const uncounted, uncountedFailure = -1, -2
	var runs []Run
	for seed, costs := range [][2]int{{10, 30}, {0, 2}, {uncounted, 50}, {5, uncountedFailure}, {8, 4}} {
		for setting, cost := range costs {
			run := sampleRun(len(runs))
			run.Seed, run.Method.Title = new(int64(seed)), []string{"a", "b"}[setting]
			if cost >= 0 {
				run.Result.Evaluations = &solver.Evaluations{Functions: cost / 2, Hessians: cost - cost/2}
			}
			if cost == uncountedFailure {
				run.Result.Status = solver.StatusError
			}
			runs = append(runs, run)
		}
	}
	check(t, s.Save(ctx, must(s.Register(ctx, registration("a", len(runs)))), runs))
	expect(t, s, `select * from performance_profile('a', 'evaluations')`, "a|1|0.75;a|2|1;b|1|0.25;b|2|0.5;b|3|0.75")
	expect(t, s, `select * from performance_profile('a')`, "a|1|1;b|1|0.8")
}
