// Package submit is the submit program as a function, so that another module can
// build one that also knows its own methods and families:
//
//	func main() {
//		solver.RegisterAlgorithm(myMethod)
//		submit.Main()
//	}
package submit

import (
	"github.com/conesweep/conesweep/app/internal/cli"
	"github.com/conesweep/conesweep/app/internal/cli/ownworker"
	commands "github.com/conesweep/conesweep/app/internal/cli/submit"
	"github.com/conesweep/conesweep/app/internal/stack/temporal"
	"github.com/conesweep/conesweep/solver/external"

	// The built-in families and methods register themselves.
	_ "github.com/conesweep/conesweep/solver/families"
	_ "github.com/conesweep/conesweep/solver/methods"
)

// Main carries out the command line, with the built-in methods and families and
// any others registered by now, and exits.
//
// A command that needs a worker of its own starts the program again, with the same
// arguments and environment. Whatever comes before Main then runs in that process too.
func Main() {
	external.Register()
	ownworker.ServeIfChild()
	cli.Main(commands.New(temporal.Start))
}
