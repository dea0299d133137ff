package paired

import (
	"math"
	"testing"
)

func expect(t *testing.T, what string, got, want float64) {
	t.Helper()
	if !(math.Abs(got-want) < 1e-3) {
		t.Errorf("%s is %g, want %g", what, got, want)
	}
}

// These are the extra hours of sleep in Student's paper of 1908.
func TestTheIntervalOfStudentsExample(t *testing.T) {
	var d Differences
	for i, hours := range []float64{1.2, 2.4, 1.3, 1.3, 0, 1, 1.8, 0.8, 4.6, 1.4} {
		if low, _ := d.Interval(0.025); math.IsInf(low, 0) != (i < 3) {
			t.Errorf("%d differences give the lower end %g", i, low)
		}
		d.Add(hours)
	}
	low, high := d.Interval(0.025)
	expect(t, "the lower end", low, 0.7001)
	expect(t, "the upper end", high, 2.4599)
}

func TestSignsAndShares(t *testing.T) {
	expect(t, "the chance of 5 to 0", SignChance(5, 0), 1.0/32)
	expect(t, "the chance of 4 to 1", SignChance(4, 1), 6.0/32)
	expect(t, "the chance of 0 to 0", SignChance(0, 0), 1)
	low, high := Wilson(15, 15)
	expect(t, "the lower end for 15 of 15", low, 15/(15+1.96*1.96))
	expect(t, "its upper end", high, 1)
}
