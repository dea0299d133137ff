package workflows

import (
	"testing"
	"time"

	"github.com/conesweep/conesweep/activities"
	"github.com/conesweep/conesweep/storage"
)

func TestBatchesAreLongOnlyOnAFullFleet(t *testing.T) {
	for name, c := range map[string]struct {
		found      census
		wantWindow int
		wantTime   time.Duration
	}{
		"idle slots":                       {census{running: 8, slots: 100}, 14, legTime},
		"idle slots behind a slow queue":   {census{running: 8, slots: 100, took: time.Minute}, 14, legTime},
		"batches too short to count":       {census{running: 0, slots: 100}, minWindow, legTime},
		"all slots at work":                {census{running: 4, slots: 5}, 8, longBatchTime},
		"the others work for other sweeps": {census{running: 4, slots: 100, took: time.Minute}, 8, longBatchTime},
		"a probe that overtook":            {census{running: 8, slots: 2}, 5, longBatchTime},
	} {
		p := pace{Window: 8, PerRun: 10 * time.Millisecond, Largest: maxBatch}
		p.fit(c.found, defaultBounds.Window)
		batch := p.nextBatch(&backlog{{To: 1_000_000}})
		if p.Window != c.wantWindow || batch.Span.Len() != int(c.wantTime/p.PerRun) || batch.Leg != int(legTime/p.PerRun) {
			t.Errorf("%s: a window of %d, and %+v", name, p.Window, batch)
		}
	}
}

func TestARestIsCutOnlyIfItIsLate(t *testing.T) {
	p := pace{Window: 100, PerRun: tailTime / 10}
	for _, c := range []struct {
		runs    int
		gaveWay bool
		want    int
	}{{1000, true, 1}, {1000, false, maxPieces}, {50, false, 5}, {10, false, 2}} {
		if got := p.pieces(activities.Outcome{Rest: storage.Span{To: c.runs}, GaveWay: c.gaveWay}); got != c.want {
			t.Errorf("%+v: %d pieces", c, got)
		}
	}
}
