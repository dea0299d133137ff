// Package methods registers the built-in methods. Import it for that effect.
package methods

import (
	"embed"

	"github.com/conesweep/conesweep/solver"
	"github.com/conesweep/conesweep/solver/methods/internal/auto"
	"github.com/conesweep/conesweep/solver/methods/internal/conic"
	"github.com/conesweep/conesweep/solver/methods/internal/interior"
	"github.com/conesweep/conesweep/solver/methods/internal/lagrangian"
	"github.com/conesweep/conesweep/solver/methods/internal/qpfree"
	"github.com/conesweep/conesweep/solver/methods/internal/sequential"
	"github.com/conesweep/conesweep/solver/methods/internal/stabilized"
	"github.com/conesweep/conesweep/solver/methods/internal/violation"
)

//go:embed methods.go internal
var code embed.FS

func init() {
	for _, algorithm := range []solver.Algorithm{
		auto.Auto,
		conic.PredictorCorrector,
		interior.IPM,
		interior.Local,
		interior.Shifted,
		lagrangian.ModifiedBarrier,
		lagrangian.Quadratic,
		lagrangian.Safeguarded,
		qpfree.QPFree,
		sequential.Filter,
		sequential.Linearization,
		sequential.SSDP,
		stabilized.Local,
		stabilized.SQSDP,
		violation.Least,
	} {
		algorithm.Code = code
		solver.RegisterAlgorithm(algorithm)
	}
}
