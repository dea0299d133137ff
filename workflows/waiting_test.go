package workflows

import (
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/conesweep/conesweep/storage"
)

func TestWaitingCostsLittleAndEndsWhenAWorkerArrives(t *testing.T) {
	const runs, wait = 20_000, 20 * time.Minute
	f := newFleet(4, runs, each(time.Millisecond))
	f.equippedAt = f.now.Add(wait)
	limits := defaultBounds
	limits.Tasks, limits.Children = 200, 4 // so that the waiting runs pass through children and generations
	took := f.sweep(t, limits)
	if took < wait || took > wait+time.Minute {
		t.Errorf("the sweep took %s", took)
	}
	if most := int(wait/offerPause) * 2 * offersPerPause; f.batches > most || f.generations < 2 {
		t.Errorf("%d batches in %d generations, want at most %d in several", f.batches, f.generations, most)
	}
}

func TestEveryWaitingRunHasItsTurn(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		var w waitingRuns
		waits := map[int]bool{}
		for range rapid.IntRange(1, 20).Draw(t, "spans") {
			from := rapid.IntRange(0, 200).Draw(t, "from")
			span := storage.Span{From: from, To: from + rapid.IntRange(1, 20).Draw(t, "length")}
			w.add(span)
			for position := span.From; position < span.To; position++ {
				waits[position] = true
			}
		}
		w.Next = rapid.IntRange(0, 250).Draw(t, "next")
		if w.Spans.runs() != len(waits) {
			t.Fatalf("%v has %d runs, want %d", w.Spans, w.Spans.runs(), len(waits))
		}
		for range len(waits) { // each batch comes back, as from a worker that cannot compute it
			span := w.nextBatch(sizing{Window: 4, PerRun: time.Second, Largest: 8}).Span
			w.add(span)
			for position := span.From; position < span.To; position++ {
				delete(waits, position)
			}
		}
		if len(waits) > 0 {
			t.Fatalf("never offered: %v", waits)
		}
	})
}
