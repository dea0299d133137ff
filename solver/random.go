package solver

import (
	"crypto/sha256"
	"fmt"
	"math/rand/v2"
)

// Random draws the numbers of an instance. The same name and seed give the same bits on every
// machine and in every release: the stream is ChaCha8, which is specified, and no step of the
// conversion to a float is left to the compiler or to a math library.
type Random struct {
	stream *rand.ChaCha8
}

// NewRandom returns the stream of a name and a seed.
func NewRandom(name string, seed int64) *Random {
	return &Random{rand.NewChaCha8(sha256.Sum256(fmt.Appendf(nil, "%s %d", name, seed)))}
}

// Uniform draws from [low, high).
func (r *Random) Uniform(low, high float64) float64 {
	unit := float64(r.stream.Uint64()>>11) / (1 << 53)
	// The conversion forbids a fused multiply-add, which only some processors would use.
	return low + float64((high-low)*unit)
}

// Vector draws n numbers from [low, high).
func (r *Random) Vector(n int, low, high float64) []float64 {
	v := make([]float64, n)
	for i := range v {
		v[i] = r.Uniform(low, high)
	}
	return v
}
