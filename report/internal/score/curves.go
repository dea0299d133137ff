package score

import (
	"math"
	"slices"
	"sort"

	"github.com/conesweep/conesweep/storage"
)

// RoundingLevel is the residual below which rounding errors, and not the method, set the pace.
const RoundingLevel = 1e-13

// Order estimates the q of r' = C r^q from the last three residuals above [RoundingLevel].
// C cancels, so a linear rate gives 1 however fast it is. It needs consecutive
// iterations whose residuals fall. Where they fall in stairs, as when a barrier
// waits for inner iterations, the last stair is set against the one before.
func Order(c storage.Curve) (q float64, ok bool) {
	n := len(c.Residual)
	for n > 0 && c.Residual[n-1] < RoundingLevel {
		n--
	}
	if n < 3 || c.Iteration[n-1]-c.Iteration[n-3] != 2 {
		return 0, false
	}
	r := c.Residual[n-3 : n]
	if !(r[0] > r[1] && r[1] > r[2]) || math.IsInf(r[0], 0) {
		return 0, false
	}
	fall := func(row int) float64 { return math.Log(c.Residual[row-1] / c.Residual[row]) }
	const flat, widestStair, alike = 0.25, 5, 1.5
	last := fall(n - 1)
	for row := n - 2; row > 0 && row >= n-1-widestStair; row-- {
		if q := last / fall(row); 1/alike < q && q < alike {
			return q, true
		}
		if math.Abs(fall(row)) > flat*last {
			break
		}
	}
	return last / fall(n-2), true
}

// Quartiles are those of several traces at one iteration or time.
type Quartiles struct{ At, Low, Median, High float64 }

// A Clock says how far a trace has come at a row.
type Clock struct {
	At   func(c storage.Curve, row int) float64
	next func(at float64) float64 // of the points of a band
}

// The clocks of a trace. Beyond the first iterations, a band keeps ever fewer.
var (
	InIterations = Clock{
		func(c storage.Curve, row int) float64 { return float64(c.Iteration[row]) },
		func(k float64) float64 { return k + 1 + math.Floor(k/16) },
	}
	InSeconds = Clock{
		func(c storage.Curve, row int) float64 { return min(max(c.Seconds[row], 1e-5), 1e9) },
		func(t float64) float64 { return 1.08 * t },
	}
)

// Band summarizes one column of some traces until three quarters of them have
// ended. A trace that has ended keeps its last value, so that no run drops out,
// and NaN counts as infinite.
func Band(curves []storage.Curve, clock Clock, column func(storage.Curve) []float64) (band []Quartiles) {
	if len(curves) == 0 {
		return nil
	}
	values, first := make([]float64, len(curves)), math.Inf(1)
	for i, c := range curves {
		values[i], first = clock.At(c, len(c.Iteration)-1), min(first, clock.At(c, 0))
	}
	slices.Sort(values)
	last := values[(3*len(values)+3)/4-1]
	for at := first; ; at = min(clock.next(at), last) {
		for i, c := range curves {
			after := sort.Search(len(c.Iteration), func(row int) bool { return clock.At(c, row) > at })
			values[i] = column(c)[max(after-1, 0)]
			if math.IsNaN(values[i]) {
				values[i] = math.Inf(1)
			}
		}
		band = append(band, Quartiles{at, Quantile(values, 0.25), Quantile(values, 0.5), Quantile(values, 0.75)})
		if !(at < last) {
			return band
		}
	}
}
