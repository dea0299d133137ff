// Package paired has the statistics that compare two settings on the same instances.
package paired

import (
	"math"

	"gonum.org/v1/gonum/stat/distuv"
)

// LeastGain is the part of the time that a setting must be shown to save. The order of the runs alone can make up less.
const LeastGain = 0.05

// Differences sums up by how much one setting cost more than another, instance by instance.
type Differences struct {
	Count         int
	Mean, squares float64
}

// Add counts one instance.
func (d *Differences) Add(difference float64) {
	d.Count++
	before := d.Mean
	d.Mean += (difference - before) / float64(d.Count)
	d.squares += (difference - before) * (difference - d.Mean)
}

// Interval is Student's for the mean, and misses it on each side with the given chance. Fewer than three
// differences tell nothing.
func (d Differences) Interval(chance float64) (low, high float64) {
	if d.Count < 3 {
		return math.Inf(-1), math.Inf(1)
	}
	n := float64(d.Count)
	half := distuv.StudentsT{Sigma: 1, Nu: n - 1}.Quantile(1-chance) * math.Sqrt(d.squares/(n-1)/n)
	return d.Mean - half, d.Mean + half
}

// SignChance is that of at least so many wins against so many losses, if each is as likely as the other.
func SignChance(wins, losses int) float64 {
	if wins == 0 {
		return 1
	}
	return distuv.Binomial{N: float64(wins + losses), P: 0.5}.CDF(float64(losses))
}

// Wilson returns the 95% interval of a share. Unlike a bootstrap, it has a width even if all or none succeeded.
func Wilson(successes, trials int) (low, high float64) {
	const z = 1.959964
	n, k := float64(trials), float64(successes)
	center, half := (k+z*z/2)/(n+z*z), z/(n+z*z)*math.Sqrt(k*(n-k)/n+z*z/4)
	low, high = center-half, center+half
	if successes == 0 {
		low = 0
	}
	if successes == trials {
		high = 1
	}
	return low, high
}
