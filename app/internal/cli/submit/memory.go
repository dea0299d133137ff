package submit

import (
	"fmt"

	"github.com/conesweep/conesweep/internal/display"
	"github.com/conesweep/conesweep/internal/memory"
	"github.com/conesweep/conesweep/solver"
)

// roomToSolve refuses a run that does not fit in this process.
func roomToSolve(method, instance string, problem solver.Problem) error {
	algorithm, err := solver.FindAlgorithm(method)
	if err != nil {
		return err
	}
	const little = 64 << 20 // bytes, which are not worth a look at the problem's pattern
	s := problem.Structure()
	need := algorithm.MemoryOf(s).Least
	if need > little {
		need = algorithm.MemoryFor(problem).Least
	}
	return memory.Need(fmt.Sprintf("%s: a run of %s on %s", instance, algorithm.Name, describeSizes(s)), need)
}

// roomToCheck refuses a problem whose checker does not fit in this process.
func roomToCheck(instance string, s solver.Structure) error {
	return memory.Need(fmt.Sprintf("%s: checking a point of %s", instance, describeSizes(s)), solver.DenseMemory(0, 24)(s))
}

func describeSizes(s solver.Structure) string {
	return fmt.Sprintf("%s and a matrix of order %d", display.Count(s.Variables, "variable"), s.Layout.Order())
}
