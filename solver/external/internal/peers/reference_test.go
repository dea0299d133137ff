package peers

import (
	"flag"
	"fmt"
	"os"
	"strings"
	"testing"
)

var update = flag.Bool("update", false, "rewrite the tables of docs/peers.md from the declarations")

func TestTheParameterTablesAreCurrent(t *testing.T) {
	const path = "../../../../docs/peers.md"
	stored, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	var page strings.Builder
	prose, _, _ := strings.Cut(string(stored), "\n### `")
	page.WriteString(prose)
	for _, a := range all {
		fmt.Fprintf(&page, "\n### `%s`\n\n| Parameter | Default | Values | Meaning |\n|---|---|---|---|\n", a.Name)
		for _, p := range a.Params {
			fmt.Fprintf(&page, "| `%s` | %s | %s | %s |\n", p.Name, p.Default, strings.TrimPrefix(p.Allowed(), "a number in "), strings.ReplaceAll(p.Doc, "<", `\<`))
		}
	}
	if *update {
		if err := os.WriteFile(path, []byte(page.String()), 0o644); err != nil {
			t.Fatal(err)
		}
	} else if string(stored) != page.String() {
		t.Errorf("%s is out of date; run this test with -update", path)
	}
}
