// Package footprint estimates the memory of methods whose Newton systems may be sparse.
package footprint

import "github.com/conesweep/conesweep/solver"

// Newton is [solver.DenseMemory] for a method that keeps a sparse system sparse. Where it has to make one
// dense after all, it looks for the room then.
func Newton(systems, copies int) func(solver.Structure) int64 {
	const bytesPerValue, bytesPerUnknown, bytesPerBlock = 12, 160, 512
	return func(s solver.Structure) int64 {
		if s.Fill == 0 {
			return solver.DenseMemory(systems, copies)(s)
		}
		system := bytesPerValue*int64(s.Fill) + bytesPerUnknown*int64(s.Variables+s.Equalities) + bytesPerBlock*int64(len(s.Layout))
		return solver.DenseMemory(0, copies)(s) + int64(systems)*system
	}
}
