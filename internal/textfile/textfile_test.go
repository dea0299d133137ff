package textfile

import (
	"bytes"
	"compress/gzip"
	"encoding/binary"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"unicode/utf16"
	"unicode/utf8"
)

const (
	clean = "a: Zürich €\n\nb: 2\n"
	limit = 1 << 20
)

func wide[T uint16 | rune](order binary.ByteOrder, units []T) string {
	data, _ := binary.Append(nil, order, units)
	return string(data)
}

func in16(order binary.ByteOrder, text string) string { return wide(order, utf16.Encode([]rune(text))) }

func zipped(text string) string {
	var buffer bytes.Buffer
	w := gzip.NewWriter(&buffer)
	_, _ = w.Write([]byte(text))
	_ = w.Close()
	return buffer.String()
}

var forms = map[string]string{
	"clean":              clean,
	"byte-order mark":    "\ufeff" + clean,
	"CRLF":               strings.ReplaceAll(clean, "\n", "\r\n"),
	"CR":                 strings.ReplaceAll(clean, "\n", "\r"),
	"CRCRLF":             strings.ReplaceAll(clean, "\n", "\r\r\n"),
	"DOS end mark":       clean + "\x1a",
	"Windows-1252":       "a: Z\xfcrich \x80\n\nb: 2\n",
	"UTF-16LE":           in16(binary.LittleEndian, "\ufeff"+clean),
	"UTF-16BE":           in16(binary.BigEndian, "\ufeff"+clean),
	"UTF-16LE, no mark":  in16(binary.LittleEndian, clean),
	"UTF-16BE, no mark":  in16(binary.BigEndian, clean),
	"UTF-32LE":           wide(binary.LittleEndian, []rune("\ufeff"+clean)),
	"UTF-32BE":           wide(binary.BigEndian, []rune("\ufeff"+clean)),
	"gzip":               zipped(clean),
	"gzip, UTF-16, CRLF": zipped(in16(binary.LittleEndian, "\ufeff"+strings.ReplaceAll(clean, "\n", "\r\n"))),
}

func TestEveryFormGivesTheCleanText(t *testing.T) {
	for name, data := range forms {
		if text, err := Decode([]byte(data), limit); err != nil || string(text) != clean {
			t.Errorf("%s: got %q, %v", name, text, err)
		}
	}
}

func TestWhatCannotBeReadIsNamed(t *testing.T) {
	for name, c := range map[string]struct{ data, want string }{
		"spreadsheet":     {"PK\x03\x04\x14\x00\xff", "line 1 has a NUL byte"},
		"Cyrillic":        {"a\n\xcc\xee\xf1\xea\xe2\xe0\n", "neither UTF-8 nor Windows-1252 (see line 2)"},
		"short Cyrillic":  {"a\n\xc3\xe0\xe7,1\n", "neither UTF-8 nor Windows-1252 (see line 2)"},
		"DOS code page":   {"Z\x81rich", "neither UTF-8 nor Windows-1252"},
		"mixed encodings": {"Zürich\nZ\xfcrich", "neither UTF-8 nor Windows-1252"},
		"cut UTF-16":      {forms["UTF-16LE"][:9], "damaged UTF-16"},
		"cut gzip":        {zipped(clean)[:20], "cannot decompress"},
		"swelling gzip":   {zipped(strings.Repeat(" ", limit+1)), "larger than the limit of 1 MiB"},
	} {
		if _, err := Decode([]byte(c.data), limit); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s: got %v, want %s", name, err, c.want)
		}
	}
}

func TestReadNamesTheFileOnce(t *testing.T) {
	dir := t.TempDir()
	large := filepath.Join(dir, "large")
	if err := os.WriteFile(large, make([]byte, limit+1), 0o600); err != nil {
		t.Fatal(err)
	}
	for path, want := range map[string]string{large: "larger than the limit", filepath.Join(dir, "absent"): "no such file", dir: "directory"} {
		if _, err := Read(path, limit); err == nil || !strings.Contains(err.Error(), want) || strings.Count(err.Error(), path) != 1 {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func FuzzDecode(f *testing.F) {
	for _, data := range forms {
		f.Add([]byte(data))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		text, err := Decode(data, limit)
		if err == nil && (!utf8.Valid(text) || bytes.ContainsAny(text, "\r\x00") || bytes.HasPrefix(text, []byte("\ufeff"))) {
			t.Errorf("the text is not clean: %q", text)
		}
	})
}
