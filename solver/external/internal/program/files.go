package program

import (
	"bytes"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/conesweep/conesweep/solver"
)

// executableMarks begin a script, and the executables of Linux and macOS.
var executableMarks = []string{"#!", "\x7fELF", "\xcf\xfa\xed\xfe", "\xca\xfe\xba\xbe"}

// includeLine is a comment that names further files, such as "# conesweep: include steps.py data/*.csv".
var includeLine = regexp.MustCompile(`(?mi)^[ \t]*(?:#|%|//)+[ \t]*conesweep:[ \t]*include\b:?(.*)$`)

// includedName is a path in such a line. Quotes hold one with spaces.
var includedName = regexp.MustCompile(`"([^"]+)"|'([^']+)'|([^\s,]+)`)

// includes lists the files that a program names. It also refuses a file that is no program.
func includes(file *solver.File) (paths []string, err error) {
	if languageOf(file).interpreters == nil && !slices.ContainsFunc(executableMarks, func(mark string) bool { return bytes.HasPrefix(file.Text, []byte(mark)) }) {
		return nil, fmt.Errorf("%s is no program: give a .py file, a .m file, a script that begins with #!, or an executable", file.Name)
	}
	if bytes.IndexByte(file.Text, 0) >= 0 {
		return nil, nil
	}
	for _, at := range includeLine.FindAllSubmatchIndex(file.Text, -1) {
		for _, name := range includedName.FindAllStringSubmatch(string(file.Text[at[2]:at[3]]), -1) {
			path := strings.ReplaceAll(name[1]+name[2]+name[3], `\`, "/")
			if !filepath.IsLocal(path) {
				line := 1 + bytes.Count(file.Text[:at[2]], []byte("\n"))
				return nil, fmt.Errorf("%s:%d: %q is outside the program's folder; move or link it there", file.Name, line, path)
			}
			paths = append(paths, path)
		}
	}
	return paths, nil
}

// writeFiles writes a program and what it includes into a folder. No name can lead out of it.
func writeFiles(dir string, file *solver.File) error {
	root, err := os.OpenRoot(dir)
	if err != nil {
		return err
	}
	defer root.Close()
	for path, included := range file.Includes {
		if err := root.MkdirAll(filepath.Dir(path), 0o700); err != nil {
			return err
		}
		if err := root.WriteFile(path, included.Text, 0o700); err != nil {
			return err
		}
	}
	return root.WriteFile(file.Name, file.Text, 0o700)
}
