package table

import (
	"math"
	"strings"
	"testing"
)

func TestTextStaysText(t *testing.T) {
	table := Table{Columns: append(Texts("name"), Numbers("residual", "max")...)}
	table.Add(Text("=A1|<b>[x](www.y.z)\n\x1b"), Number(math.Inf(1), "Inf"))
	table.Add(Text("-2+3"), Number(-1.0/3, "-0.33"))

	var csv, terminal strings.Builder
	if table.CSV(&csv) != nil || csv.String() != "name,residual_max\n\"'=A1|<b>[x](www.y.z)\n\\x1b\",Infinity\n'-2+3,-0.3333333333333333\n" {
		t.Errorf("CSV:\n%s", &csv)
	}
	if got := table.Markdown(); !strings.Contains(got, "\n"+`| =A1\|\<b\>\[x\](www\.y.z)\\n\\x1b | Inf |`+"\n") {
		t.Errorf("Markdown:\n%s", got)
	}
	if table.Terminal(&terminal) != nil || !strings.Contains(terminal.String(), `(www.y.z)\n\x1b`) {
		t.Errorf("terminal: %q", &terminal)
	}
	if got, want := escapeLaTeX(`[\input{a_b}% σ--é日`), `{[}$\backslash$input$\{$a\_b$\}$\% $\sigma$-{}-é{[U+65E5]}`; got != want {
		t.Errorf("LaTeX: got %s, want %s", got, want)
	}
}
