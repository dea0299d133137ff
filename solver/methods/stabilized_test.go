package methods_test

import (
	"testing"

	"github.com/conesweep/conesweep/solver"
)

// The sizes and the mean iterations are those of Tables 3, 5 and 7 of Yamakawa and Okuno.
func TestStabilizedSQSDPMatchesItsPaper(t *testing.T) {
	skipIfShort(t)
	const seeds = 10
	for _, c := range []struct {
		instance   string
		iterations float64
		optimum    func(solver.Problem) float64
	}{
		{"no-slater-basis n=15 m=5", 3.4, basisOptimum},
		{"no-slater-basis n=15 m=10", 4.3, basisOptimum},
		{"no-slater-basis n=15 m=15", 3.0, basisOptimum},
		{"no-slater-basis n=20 m=7", 4.0, basisOptimum},
		{"no-slater-basis n=20 m=14", 4.4, basisOptimum},
		{"no-slater-basis n=20 m=20", 3.6, basisOptimum},
		{"gaussian-channel n=5", 13.7, channelOptimum},
		{"gaussian-channel n=10", 11.0, channelOptimum},
		{"gaussian-channel n=15", 12.7, channelOptimum},
		{"gaussian-channel n=20", 11.8, channelOptimum},
		{"nearest-correlation n=5", 4.2, correlationOptimum},
		{"nearest-correlation n=10", 5.6, correlationOptimum},
		{"nearest-correlation n=15", 5.0, correlationOptimum},
		{"nearest-correlation n=20", 5.8, correlationOptimum},
	} {
		t.Run(c.instance, func(t *testing.T) {
			t.Parallel()
			mean := 0.0
			for seed := range int64(seeds) {
				task := absolute(newTask(t, "stabilized-sqsdp", c.instance, seed+1), 1e-6)
				r := solve(t, task)
				if want := c.optimum(task.Problem); r.Status != solver.StatusKKT || !near(r.Objective, want, 1e-5) {
					t.Errorf("seed %d: %s at %.9g, want kkt at %.9g", seed+1, r.Status, r.Objective, want)
				}
				mean += float64(r.Iterations) / seeds
			}
			if mean > 1.5*c.iterations {
				t.Errorf("%.1f iterations on average, against the paper's %.1f", mean, c.iterations)
			}
		})
	}
}
