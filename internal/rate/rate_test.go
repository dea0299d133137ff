package rate

import (
	"math"
	"testing"
	"time"
)

func TestTheRateFollowsAChangeOfPace(t *testing.T) {
	var r Recent
	at, runs := time.Duration(0), 0
	for _, phase := range []struct {
		every   time.Duration
		runs, n int
	}{{time.Second, 1000, 600}, {time.Second, 2, 60}, {time.Hour, 1, 25}} {
		for range phase.n {
			at, runs = at+phase.every, runs+phase.runs
			r.Observe(at, runs)
		}
		if got, want := r.PerSecond(), float64(phase.runs)/phase.every.Seconds(); math.Abs(got/want-1) > 1e-9 || len(r.samples) > 40 {
			t.Errorf("the rate is %g from %d samples, want %g", got, len(r.samples), want)
		}
	}
}
