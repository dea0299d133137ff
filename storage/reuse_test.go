package storage

import (
	"fmt"
	"testing"
	"time"

	"github.com/conesweep/conesweep/solver"
)

func TestARunWithinBothLimitsIsTheSameRun(t *testing.T) {
	s, ctx := open(t), t.Context()
	under := func(iterations int, limit time.Duration) []Run {
		runs := sampleRuns(0, 1, 2, 3) // each took a second
		for i := range runs {
			runs[i].Result.Iterations = 10
			runs[i].Within = Within{Key: runs[i].Key, Iterations: iterations, Time: limit, SeesLimits: i == 3}
			runs[i].Key += fmt.Sprint(" under ", iterations, limit)
		}
		runs[1].Result.Status, runs[1].Result.Iterations = solver.StatusIterationLimit, iterations
		runs[2].Result.Status, runs[3].Result.Status = solver.StatusStalled, solver.StatusStalled
		return runs
	}
	check(t, s.Save(ctx, must(s.Register(ctx, registration("first", 4))), under(20, time.Minute)))
	for i, c := range []struct {
		runs []Run
		want string // the positions to compute
	}{
		{under(20, time.Minute), "[]"},
		{under(500, time.Minute), "[1 3]"},
		{under(11, time.Hour), "[1 3]"},
		{under(9, time.Minute), "[0 1 2 3]"},
		{under(20, time.Second/2), "[0 1 2 3]"},
	} {
		remaining := must(s.Reuse(ctx, must(s.Register(ctx, registration(fmt.Sprint(i), 4))), entriesOf(c.runs)))
		if got := fmt.Sprint(column(remaining, func(e Entry) int { return e.Position })); got != c.want {
			t.Errorf("under %+v, %s remain, want %s", c.runs[0].Within, got, c.want)
		}
	}

	// A faster machine may end within a limit that the stored run passed.
	fast, runs := must(s.Register(ctx, registration("fast", 1))), under(20, time.Second/2)[:1]
	runs[0].Entry, runs[0].Result.Elapsed = must(s.Reuse(ctx, fast, entriesOf(runs)))[0], time.Second/4
	check(t, s.Save(ctx, fast, runs))
	expect(t, s, `select sweep, solve_seconds from results where position = 0 and sweep like 'f%' order by 1`, "fast|0.25;first|1")
}

func TestATuningGrowsOneStepAtATime(t *testing.T) {
	s, ctx := open(t), t.Context()
	r := registration("a", 100)
	r.Tuning = true
	first := must(s.Register(ctx, r))
	check(t, s.Extend(ctx, first, []byte("second"), 90))
	check(t, s.Extend(ctx, first, []byte("of a worker that came late"), 80))
	again := must(s.Register(ctx, r))
	if plan := string(must(s.Plan(ctx, again.Ref))); again.Ref != first.Ref || again.Steps != 2 || plan != "second" || must(s.Progress(ctx, first)).Total != 90 {
		t.Errorf("the sweep is %+v, with the plan %q", again, plan)
	}
	r.Plan = []byte("second")
	if revised := must(s.Register(ctx, r)); revised.Revision != 2 || revised.Steps != 1 || revised.Total != 100 {
		t.Errorf("another plan gives %+v", revised)
	}
}
