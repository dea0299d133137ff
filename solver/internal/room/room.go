// Package room lets families and methods ask whether the process has the memory for their next piece of work.
package room

import "github.com/conesweep/conesweep/internal/memory"

// For returns an error with both sizes and the remedy if so many bytes do not fit. The work is the subject
// of that sentence. Small amounts pass without a look, which would slow down small runs.
func For(work string, bytes int64) error {
	if bytes < 1<<20 {
		return nil
	}
	return memory.Need(work, bytes)
}

// Must is For where the need shows only deep within a step, as the size of a sparse factor does. It panics with
// the error, whose text the driver makes the message of the run.
func Must(work string, bytes int64) {
	if err := For(work, bytes); err != nil {
		panic(err)
	}
}

// Floats allocates so many values, if [Must] finds room for them.
func Floats(work string, n int) []float64 {
	Must(work, 8*int64(n))
	return make([]float64, n)
}
