// Package external has the methods that run in other processes: the algorithm program, which is a user's
// own method in any language, and the solvers of other authors.
package external

import (
	"embed"

	"github.com/conesweep/conesweep/solver"
	"github.com/conesweep/conesweep/solver/external/internal/peers"
	"github.com/conesweep/conesweep/solver/external/internal/program"
)

//go:embed external.go internal
var code embed.FS

// Register makes these methods known, except those whose names are taken already. The programs submit
// and worker call it. A program that hands back no multipliers also needs package solver/methods.
func Register() {
	for _, algorithm := range []solver.Algorithm{
		program.Algorithm,
		peers.CSDP, peers.SDPA, peers.DSDP, peers.SCS, peers.Clarabel,
	} {
		if _, err := solver.FindAlgorithm(algorithm.Name); err != nil {
			algorithm.Code = code
			solver.RegisterAlgorithm(algorithm)
		}
	}
}
