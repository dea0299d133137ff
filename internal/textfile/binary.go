package textfile

import (
	"bytes"
	"errors"
	"path/filepath"
	"strings"
)

// Format is a binary format that [ReadInput] leaves as it is.
type Format int

// The formats. Zip holds both NumPy's archives and workbooks.
const (
	Text Format = iota
	MAT
	NPY
	Zip
)

// FormatOf tells a file's format by its first bytes.
func FormatOf(data []byte) Format {
	switch {
	case bytes.HasPrefix(data, []byte("\x93NUMPY")):
		return NPY
	case bytes.HasPrefix(data, []byte("PK\x03\x04")), bytes.HasPrefix(data, []byte("PK\x05\x06")):
		return Zip
	case len(data) >= 128 && !bytes.Contains(data[:4], []byte{0}):
		switch string(data[124:128]) { // the version, and the mark of the byte order
		case "\x00\x01IM", "\x01\x00MI", "\x00\x02IM", "\x02\x00MI":
			return MAT
		}
	}
	return Text
}

// HowToSaveMAT is the remedy for a file of MATLAB or Octave in a format that is not read.
const HowToSaveMAT = "load it, and save it again with save('-v7', 'FILE.mat')"

// ReadInput is [Read], except that a file in a binary [Format] loses nothing but its gzip.
func ReadInput(path string, limit int64) ([]byte, error) {
	return readWith(func(data []byte, limit int64) ([]byte, error) {
		data, err := withoutGzip(data, limit)
		if err != nil || FormatOf(data) != Text {
			return data, err
		}
		text, err := toText(data)
		if err != nil && bytes.IndexByte(data, 0) >= 0 {
			if advice := adviceOn(path, data); advice != "" {
				return nil, errors.New(advice)
			}
		}
		return text, err
	}, path, limit)
}

// adviceOn says what to do with a binary file that is not read, if it can tell what the file is.
func adviceOn(path string, data []byte) string {
	switch {
	case bytes.HasPrefix(data, []byte("\xd0\xcf\x11\xe0")):
		return "this is a workbook of Excel 97, or one with a password; save it as .xlsx, without a password"
	case len(data) > 1 && data[0] == 0x80 && data[1] >= 2 && data[1] <= 5:
		return "this is a Python pickle, which is never read because it can run code; save the numbers with numpy.save"
	case strings.EqualFold(filepath.Ext(path), ".mat"):
		return "this is no MAT-file of version 5 to 7; " + HowToSaveMAT
	}
	return ""
}

// ReadProgram is [Read] for source code: a .py or .m file, or a script that begins with #!. Any other
// file, such as an executable or a program's data, keeps its very bytes.
func ReadProgram(path string, limit int64) ([]byte, error) {
	return readWith(func(data []byte, _ int64) ([]byte, error) {
		if ending := strings.ToLower(filepath.Ext(path)); ending == ".py" || ending == ".m" {
			return toText(data)
		}
		const firstWords = 16
		if bytes.HasPrefix(bytes.Trim(bytes.ReplaceAll(data[:min(len(data), firstWords)], []byte{0}, nil), "\ufeff\xfe\xff"), []byte("#!")) {
			if text, err := toText(data); err == nil { // else it carries a binary payload
				return text, nil
			}
		}
		return data, nil
	}, path, limit)
}
