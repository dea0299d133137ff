package display

import (
	"encoding/json"
	"fmt"
	"strings"
	"testing"
	"time"
	"unicode/utf8"

	"pgregory.net/rapid"
)

func TestEscape(t *testing.T) {
	const text = "é\x1b[31m\r\n\t\u009b\u202e\xff"
	if got, want := Escape(text), `é\x1b[31m\r\n\t\u009b\u202e\xff`; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
	if got, want := EscapeLines(text), `é\x1b[31m\r`+"\n\t"+`\u009b\u202e\xff`; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestEscapedJSONIsSafeAndMeansTheSame(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		text := rapid.String().Draw(t, "text") + "\x7f\u009b\u202e"
		document, _ := json.Marshal(text)
		escaped := EscapeJSON(string(document))
		var back string
		if err := json.Unmarshal([]byte(escaped), &back); err != nil || back != text || strings.ContainsFunc(escaped, unsafe) {
			t.Fatalf("%q became %q: %v", text, escaped, err)
		}
	})
}

func TestDuration(t *testing.T) {
	for d, want := range map[time.Duration]string{
		0: "0s", 7: "7ns", 1234567: "1.23ms", 9876 * time.Millisecond: "9.88s",
		83400 * time.Millisecond: "1m23s", 2*time.Hour + 610*time.Second: "2h10m",
	} {
		if got := Duration(d); got != want {
			t.Errorf("%v: got %s, want %s", d, got, want)
		}
	}
}

func TestTableAlignsByWhatATerminalShows(t *testing.T) {
	var out strings.Builder
	table := NewTable(&out, Left("name"), Right("n"))
	table.Row("行列式", "1")
	table.Row("a\nb", "100")
	const want = "name      n\n行列式    1\n" + `a\nb    100` + "\n"
	if err := table.Flush(); err != nil || out.String() != want {
		t.Errorf("got\n%swant\n%s", &out, want)
	}
}

func TestTableStreams(t *testing.T) {
	var out strings.Builder
	table := NewTable(&out, Right(""))
	for i := range 2 * sampleRows {
		table.Row(fmt.Sprint(i))
	}
	if lines := strings.Count(out.String(), "\n"); lines != 2*sampleRows {
		t.Errorf("%d lines are written before Flush", lines)
	}
}

func TestPlainProgressIsSparseAndIgnoresReusedRuns(t *testing.T) {
	var out strings.Builder
	meter := NewMeter(&out)
	for second := range 5 {
		// 500 runs were reused at once; the others take a tenth of a second each.
		meter.Show(Reading{Finished: 500 + 10*second, Total: 1000, Computed: 10 * second, Elapsed: time.Duration(second) * time.Second})
	}
	meter.Clear()
	if want := " 52%  520/1000 runs  10/s  ETA 48s\n 54%  540/1000 runs  10/s  ETA 46s\n"; out.String() != want {
		t.Errorf("got\n%swant\n%s", &out, want)
	}
}

func TestTheBarFitsAndStaysBelowMessages(t *testing.T) {
	for columns := 1; columns < 150; columns++ {
		var out strings.Builder
		meter := &Meter{out: &out, columns: func() int { return columns }}
		meter.Show(Reading{Finished: 1, Total: 4})
		bar := meter.bar
		if utf8.RuneCountInString(bar) >= columns {
			t.Errorf("%q does not fit %d columns", bar, columns)
		}
		if columns < 100 {
			continue
		}
		fmt.Fprintln(meter, "note")
		meter.Clear()
		want := eraseLine + bar + eraseLine + "note\n" + bar + eraseLine
		if out.String() != want || strings.Count(bar, "#") != maxBar/4 {
			t.Errorf("got %q, want %q", &out, want)
		}
	}
}
