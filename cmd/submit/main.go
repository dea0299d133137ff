// Submit runs sweeps of solvers and reads their results. See submit --help.
package main

import "github.com/conesweep/conesweep/app/submit"

func main() { submit.Main() }
