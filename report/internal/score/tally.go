package score

import (
	"math"
	"slices"
)

// The shifts of the geometric means, which keep the cheapest runs from deciding them.
const (
	TimeShift      = 1e-3 // seconds
	IterationShift = 10
)

// Tally sums up runs. Its means leave out not_applicable runs, and are NaN if no other is left.
type Tally struct {
	Applicable, Solved        int
	logSeconds, logIterations float64
}

// Add counts a run.
func (t *Tally) Add(r *Run) {
	if !r.Applicable() {
		return
	}
	t.Applicable++
	if r.Solved() {
		t.Solved++
	}
	t.logSeconds += math.Log1p(r.ChargedSeconds / TimeShift)
	t.logIterations += math.Log1p(r.ChargedIterations / IterationShift)
}

func (t *Tally) merge(other *Tally) {
	t.Applicable += other.Applicable
	t.Solved += other.Solved
	t.logSeconds += other.logSeconds
	t.logIterations += other.logIterations
}

// Share is the part of the runs that was solved.
func (t Tally) Share() float64 { return float64(t.Solved) / float64(t.Applicable) }

// Seconds is the shifted geometric mean of the charged times.
func (t Tally) Seconds() float64 { return TimeShift * math.Expm1(t.logSeconds/float64(t.Applicable)) }

// Level is the logarithm of the shifted Seconds, apart from a constant.
func (t Tally) Level() float64 { return t.logSeconds / float64(t.Applicable) }

// Iterations is the shifted geometric mean of the charged iterations.
func (t Tally) Iterations() float64 {
	return IterationShift * math.Expm1(t.logIterations/float64(t.Applicable))
}

// Spread is the mean, the maximum and the minimum of some numbers. As in SQL,
// NaN is greater than every number.
type Spread struct {
	count         int
	sum, max, min float64
}

// Add counts a number.
func (s *Spread) Add(v float64) {
	s.count++
	if s.count == 1 {
		s.max, s.min = v, v
	}
	s.sum, s.max = s.sum+v, max(s.max, v)
	if v < s.min || math.IsNaN(s.min) {
		s.min = v
	}
}

// Figures returns the mean, the maximum and the minimum, or nil if there was no number.
func (s Spread) Figures() []float64 {
	if s.count == 0 {
		return nil
	}
	return []float64{s.sum / float64(s.count), s.max, s.min}
}

// Quantile interpolates as percentile_cont does in SQL. It sorts the values, and is NaN for none.
func Quantile(values []float64, p float64) float64 {
	if len(values) == 0 {
		return math.NaN()
	}
	slices.Sort(values)
	whole, part := math.Modf(p * float64(len(values)-1))
	low := values[int(whole)]
	if part == 0 || math.IsInf(low, 0) {
		return low
	}
	return low + part*(values[int(whole)+1]-low)
}
