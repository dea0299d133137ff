package auto

import (
	"github.com/conesweep/conesweep/solver"
	"github.com/conesweep/conesweep/solver/internal/room"
	"github.com/conesweep/conesweep/solver/methods/internal/parts/footprint"
)

// memory is that of the largest phase that the plan may have.
func memory(s solver.Structure) int64 {
	switch {
	case !fits(s):
		return leastMemory(s)
	case s.Fill > 0 || costs(s).affordsSubproblems():
		return footprint.Newton(11, 84)(s)
	}
	return footprint.Newton(6, 56)(s)
}

// leastMemory is that of the first phase, which usually is the only one.
func leastMemory(s solver.Structure) int64 {
	if !fits(s) || s.Fill == 0 && costs(s).matrixFree() {
		return footprint.Newton(0, 48)(s)
	}
	return footprint.Newton(3, 48)(s)
}

// roomFor ends a phase before it begins, if the process lacks the memory for its method.
func roomFor(p phase, s solver.Structure, t traits) error {
	s.Fill = t.fill
	s.Terms = 0 // most copies of the derivatives exist already
	if err := room.For("it", footprint.Newton(p.systems, p.copies)(s)); err != nil {
		return solver.Stalled(err.Error())
	}
	return nil
}
