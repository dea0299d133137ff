// Package families registers the built-in problem families. Import it for that effect.
package families

import (
	"embed"

	"github.com/conesweep/conesweep/solver"
)

//go:embed *.go textbook
var code embed.FS

func init() {
	for _, family := range []solver.Family{
		gaussianChannel,
		modelFile,
		nearestCorrelation,
		noSlaterBasis,
		noSlaterPartition,
		sdpaFile,
		textbook,
	} {
		family.Code = code
		solver.RegisterFamily(family)
	}
}

// maxMatrixOrder bounds a matrix variable, whose n(n+1)/2 entries are the problem's variables.
const maxMatrixOrder = 300

func always(solver.Settings) bool { return true }
