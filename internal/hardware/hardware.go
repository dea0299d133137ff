// Package hardware names the kind of machine that this process runs on.
package hardware

import (
	"cmp"
	"fmt"
	"runtime"

	"github.com/klauspost/cpuid/v2"
)

// Describe is the same on machines whose timings can be compared. It gives the
// processor's family and model too, since virtual machines often hide its full name.
func Describe() string {
	text := cmp.Or(cpuid.CPU.BrandName, "unnamed processor")
	if cpuid.CPU.Family != 0 || cpuid.CPU.Model != 0 {
		text += fmt.Sprintf(", family %d, model %d", cpuid.CPU.Family, cpuid.CPU.Model)
	}
	return fmt.Sprintf("%s, %s/%s", text, runtime.GOOS, runtime.GOARCH)
}
