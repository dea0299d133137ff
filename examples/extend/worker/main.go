// Command worker is conesweep's worker program with the example's method and family.
package main

import (
	"github.com/conesweep/conesweep/app/worker"

	_ "github.com/conesweep/conesweep/examples/extend"
)

func main() { worker.Main() }
