package workflows

import (
	"cmp"
	"slices"
	"time"

	"github.com/conesweep/conesweep/activities"
	"github.com/conesweep/conesweep/storage"
)

// Runs that a worker lacks a tool or the permission for are set aside, and offered again when the backlog
// is empty. Offers are rationed, so that waiting costs the same in a sweep of any size: there are a few
// after each pause, and more after each batch that has finished a run.
const (
	offerPause = 3 * time.Second
	// offersPerPause is odd, so that two spans and two workers do not meet in the same pairs each time.
	offersPerPause = 5
	// offersPerSuccess is multiplied by the window.
	offersPerSuccess = 4
	maxWaitingSpans  = 1000
)

// waitingRuns is the spans that have runs set aside. Its field names are stored in histories.
type waitingRuns struct {
	Spans backlog // in order, and apart from each other
	Next  int     // the position at which the offers go on
}

func (w *waitingRuns) empty() bool { return len(w.Spans) == 0 }

// add sets spans aside. Beyond maxWaitingSpans it joins the nearest two, which at worst has a run
// between them computed twice.
func (w *waitingRuns) add(spans ...storage.Span) {
	for _, span := range spans {
		if span.Len() == 0 {
			continue
		}
		first := w.firstBeyond(span.From - 1)
		last := first
		for ; last < len(w.Spans) && w.Spans[last].From <= span.To; last++ {
			span = storage.Span{From: min(span.From, w.Spans[last].From), To: max(span.To, w.Spans[last].To)}
		}
		w.Spans = slices.Replace(w.Spans, first, last, span)
		if len(w.Spans) > maxWaitingSpans {
			w.joinNearest()
		}
	}
}

// firstBeyond returns the index of the first span that holds the position or a later one.
func (w *waitingRuns) firstBeyond(position int) int {
	i, _ := slices.BinarySearchFunc(w.Spans, position, func(s storage.Span, p int) int { return cmp.Compare(s.To-1, p) })
	return i
}

func (w *waitingRuns) joinNearest() {
	gapAfter := func(i int) int { return w.Spans[i+1].From - w.Spans[i].To }
	nearest := 0
	for i := range len(w.Spans) - 1 {
		if gapAfter(i) < gapAfter(nearest) {
			nearest = i
		}
	}
	w.Spans[nearest+1].From = w.Spans[nearest].From
	w.Spans = slices.Delete(w.Spans, nearest, nearest+1)
}

// nextBatch removes the batch whose turn it is. The offers go round, so every run has its turn.
func (w *waitingRuns) nextBatch(s sizing) activities.Batch {
	i := w.firstBeyond(w.Next)
	if i == len(w.Spans) {
		i, w.Next = 0, 0
	}
	whole := w.Spans[i]
	ahead := slices.Clone(w.Spans[i:])
	ahead[0].From = max(whole.From, w.Next)
	batch := s.nextBatch(&ahead)
	w.Spans, w.Next = slices.Delete(w.Spans, i, i+1), batch.Span.To
	w.add(storage.Span{From: whole.From, To: batch.Span.From}, storage.Span{From: batch.Span.To, To: whole.To})
	return batch
}
