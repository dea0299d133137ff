// Command submit is conesweep's submit program with the example's method and family.
package main

import (
	"github.com/conesweep/conesweep/app/submit"

	_ "github.com/conesweep/conesweep/examples/extend"
)

func main() { submit.Main() }
