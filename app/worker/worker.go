// Package worker is the worker program as a function, so that another module can
// build one that also knows its own methods and families:
//
//	func main() {
//		solver.RegisterAlgorithm(myMethod)
//		worker.Main()
//	}
package worker

import (
	"github.com/conesweep/conesweep/app/internal/cli"
	commands "github.com/conesweep/conesweep/app/internal/cli/worker"
	"github.com/conesweep/conesweep/solver/external"

	// The built-in families and methods register themselves.
	_ "github.com/conesweep/conesweep/solver/families"
	_ "github.com/conesweep/conesweep/solver/methods"
)

// Main carries out the command line, with the built-in methods and families and
// any others registered by now, and exits.
func Main() {
	external.Register()
	cli.Main(commands.New())
}
