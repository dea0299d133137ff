package display

import (
	"io"
	"strings"
	"unicode/utf8"
)

// Stream passes on what another process prints, as [EscapeLines] spells it. The text may come in
// pieces that end anywhere. A line may end in \r\n.
type Stream struct {
	out     io.Writer
	held    string // an end that the next piece may complete
	midLine bool
}

// NewStream returns a stream that writes to out.
func NewStream(out io.Writer) *Stream { return &Stream{out: out} }

func (s *Stream) Write(piece []byte) (int, error) {
	text := strings.ReplaceAll(s.held+string(piece), "\r\n", "\n")
	end := len(strings.TrimSuffix(text, "\r"))
	for i := max(len(text)-utf8.UTFMax+1, 0); i < end; i++ {
		if !utf8.FullRuneInString(text[i:]) {
			end = i
		}
	}
	s.held = text[end:]
	if end == 0 {
		return len(piece), nil
	}
	s.midLine = text[end-1] != '\n'
	_, err := io.WriteString(s.out, EscapeLines(text[:end]))
	return len(piece), err
}

// Flush writes what is held back, and ends the line.
func (s *Stream) Flush() error {
	if s.held == "" && !s.midLine {
		return nil
	}
	_, err := io.WriteString(s.out, EscapeLines(s.held)+"\n")
	s.held, s.midLine = "", false
	return err
}
