package display

import (
	"encoding/json"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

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

func TestAStreamIsSafeHoweverItIsCut(t *testing.T) {
	const text, want = "é日😀\x1b[2J\r\n\u009b\u202e\r.\xff\xe6", `é日😀\x1b[2J` + "\n" + `\u009b\u202e\r.\xff\xe6` + "\n"
	for size := 1; size <= len(text); size++ {
		var got strings.Builder
		stream := NewStream(&got)
		for piece := range slices.Chunk([]byte(text), size) {
			if n, err := stream.Write(piece); n != len(piece) || err != nil {
				t.Fatal(n, err)
			}
		}
		if err := stream.Flush(); err != nil || got.String() != want {
			t.Errorf("pieces of %d gave %q and %v, want %q", size, &got, err, want)
		}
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
