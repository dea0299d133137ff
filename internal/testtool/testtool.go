// Package testtool finds the outside programs that some tests need.
package testtool

import (
	"os"
	"os/exec"
	"testing"
)

// Find returns the first of some programs that is installed and succeeds with
// the trial arguments. If there is none, it skips the test, or fails it where
// CONESWEEP_REQUIRE_TOOLS is set, as in CI.
func Find(t testing.TB, names []string, trial ...string) (path string) {
	t.Helper()
	for _, name := range names {
		if path, err := exec.LookPath(name); err == nil && exec.CommandContext(t.Context(), path, trial...).Run() == nil {
			return path
		}
	}
	giveUp := t.Skipf
	if os.Getenv("CONESWEEP_REQUIRE_TOOLS") != "" {
		giveUp = t.Fatalf
	}
	giveUp("none of %q is installed and succeeds with %q", names, trial)
	return ""
}
