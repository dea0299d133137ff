// Worker computes the runs of submitted sweeps. See worker --help.
package main

import "github.com/conesweep/conesweep/app/worker"

func main() { worker.Main() }
