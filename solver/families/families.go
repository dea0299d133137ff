// Package families registers the built-in problem families. Import it for that effect.
package families

import (
	"embed"

	"github.com/conesweep/conesweep/solver"
)

//go:embed *.go internal textbook
var code embed.FS

func init() {
	for _, family := range []solver.Family{
		cbfFile,
		degenerate,
		gaussianChannel,
		illPosed,
		infeasible,
		maxEigenvalue,
		modelFile,
		nearestCorrelation,
		noSlaterBasis,
		noSlaterPartition,
		sdpaFile,
		sedumiFile,
		sofH2,
		textbook,
		truss,
	} {
		family.Code = code
		solver.RegisterFamily(family)
	}
}

// maxMatrixOrder bounds a matrix variable, whose n(n+1)/2 entries are the problem's variables.
const maxMatrixOrder = 300

// maxCorrelationOrder takes its place for nearest-correlation, whose structure auto exploits.
const maxCorrelationOrder = 4000

func always(solver.Settings) bool { return true }

// fileParam names the input file of every family that reads one.
const fileParam = "file"

func withoutFile(settings solver.Settings) bool { return !settings.Has(fileParam) }
