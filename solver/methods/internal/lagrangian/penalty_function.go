package lagrangian

import "math"

// A penaltyFunction is the survey's phi_mu(t) = -mu phi(-t / mu). Its arguments are the distances
// from the barrier, u = 1 + t / mu > 0, and its results leave out their powers of mu.
type penaltyFunction interface {
	// value is phi_mu(t) / mu, for s = t / mu.
	value(s float64) float64
	// slope is the first divided difference, and at u = v the derivative.
	slope(u, v float64) float64
	// bend is the second divided difference, times -mu.
	bend(u, v, w float64) float64
}

// hyperbolic is phi(t) = 1 / (1 - t) - 1.
type hyperbolic struct{}

func (hyperbolic) value(s float64) float64      { return s / (1 + s) }
func (hyperbolic) slope(u, v float64) float64   { return 1 / (u * v) }
func (hyperbolic) bend(u, v, w float64) float64 { return 1 / (u * v * w) }

// logarithmic is phi(t) = -log(1 - t).
type logarithmic struct{}

func (logarithmic) value(s float64) float64 { return math.Log1p(s) }

func (logarithmic) slope(u, v float64) float64 {
	low, high := min(u, v), max(u, v)
	if low == high {
		return 1 / low
	}
	return math.Log1p((high-low)/low) / (high - low)
}

func (l logarithmic) bend(u, v, w float64) float64 {
	low, middle, high := min(u, v, w), max(min(u, v), min(max(u, v), w)), max(u, v, w)
	if high-low < 1e-5*low { // the difference below would cancel
		mean := (u + v + w) / 3
		return 1 / (2 * mean * mean)
	}
	return (l.slope(low, middle) - l.slope(middle, high)) / (high - low)
}
