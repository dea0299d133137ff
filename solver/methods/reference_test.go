package methods_test

import (
	"flag"
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/conesweep/conesweep/solver"
)

var update = flag.Bool("update", false, "rewrite docs/parameters.md from the declarations")

func TestTheParameterPageIsCurrent(t *testing.T) {
	const path = "../../docs/parameters.md"
	var page strings.Builder
	page.WriteString("# Parameters of the methods\n\n[Methods](methods.md) says what each method does. `submit algorithms NAME` prints the same tables.\n" +
		"This page is made from the declarations by `go test ./solver/methods -run ParameterPage -update`.\n")
	cell := strings.NewReplacer("|", `\|`, "<", `\<`, "*", `\*`).Replace
	for _, a := range solver.Algorithms() {
		if len(a.Params) > 0 {
			fmt.Fprintf(&page, "\n## `%s`\n\n| Parameter | Default | Values | Meaning |\n|---|---|---|---|\n", a.Name)
		}
		for _, p := range a.Params {
			allowed := strings.TrimPrefix(strings.TrimPrefix(p.Allowed(), "a number in "), "one of ")
			fmt.Fprintf(&page, "| `%s` | %s | %s | %s |\n", p.Name, p.Default, allowed, cell(p.Doc))
		}
	}
	if *update {
		if err := os.WriteFile(path, []byte(page.String()), 0o644); err != nil {
			t.Fatal(err)
		}
	}
	if stored, err := os.ReadFile(path); err != nil || string(stored) != page.String() {
		t.Errorf("%s is out of date; run this test with -update (%v)", path, err)
	}
}
