package storage

import (
	"errors"
	"reflect"
	"slices"
	"testing"
)

func TestARunReadsBackWithTheLabelsOfItsLatestSweep(t *testing.T) {
	s, ctx := open(t), t.Context()
	run := sampleRun(3)
	run.Result.Resumed, run.Result.ResumedFrom, run.Result.Objective = true, 2, 0.1
	run.Result.Maximize, run.Result.Trace[1].DualNorm, run.Hardware = true, 7, "abacus"
	check(t, s.Save(ctx, must(s.Register(ctx, registration("a", 4))), []Run{run}))
	relabelled := run.Entry
	relabelled.Position, relabelled.Method.Title = 0, "mine"
	must(s.Reuse(ctx, must(s.Register(ctx, registration("b", 1))), []Entry{relabelled}))

	got := must(s.LoadRun(ctx, run.sharedID()))
	got.Result.Point = run.Result.Point
	if got.Sweep != "b" || got.Position != 0 || got.Method.Title != "mine" || *got.Seed != 3 || got.Worker != "w" || got.Hardware != "abacus" ||
		!reflect.DeepEqual(got.Result, run.Result) {
		t.Errorf("read back %+v with %+v", got, got.Result)
	}

	must(s.Register(ctx, registration("a", 9)))
	must(s.Register(ctx, registration("b", 9)))
	if got := must(s.LoadRun(ctx, run.sharedID())); got.Sweep != "" || got.Result.Point == nil {
		t.Errorf("read back %+v for a run that is in no sweep", got)
	}
	if _, err := s.LoadRun(ctx, "absent"); !errors.Is(err, ErrNotFound) {
		t.Errorf("an unknown id: %v", err)
	}
}

func TestRunIDsTakesItsPrefixLiterally(t *testing.T) {
	s, ctx := open(t), t.Context()
	runs := sampleRuns(0, 1, 2)
	check(t, s.Save(ctx, must(s.Register(ctx, registration("a", 3))), runs))
	ids := slices.Sorted(slices.Values(column(entriesOf(runs), Entry.sharedID)))
	for prefix, want := range map[string][]string{"": ids[:2], ids[2]: ids[2:], ids[1][:8]: ids[1:2], "%": nil, "_": nil, "\x00": nil} {
		if got := must(s.RunIDs(ctx, prefix, 2)); !slices.Equal(got, want) {
			t.Errorf("%q begins %v, want %v", prefix, got, want)
		}
	}
}
