package submit

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/conesweep/conesweep/internal/cli"
	"github.com/conesweep/conesweep/internal/cli/display"
	"github.com/conesweep/conesweep/internal/cli/rowformat"
	"github.com/conesweep/conesweep/internal/suggest"
	"github.com/conesweep/conesweep/solver"
)

// csvFile is one --write.
type csvFile struct{ variable, path string }

type csvFiles []csvFile

// parseCSVFiles refuses now what would otherwise fail only after a long solve.
func parseCSVFiles(assignments, inputs []string) (files csvFiles, err error) {
	for _, assignment := range assignments {
		variable, path, _ := strings.Cut(assignment, "=")
		if variable = strings.TrimSpace(variable); variable == "" || path == "" {
			return nil, cli.BadInput(fmt.Errorf("--write takes NAME=FILE, such as X=answer.csv, not %q", assignment))
		}
		path = filepath.Clean(path)
		if err := files.checkPath(path, inputs); err != nil {
			return nil, cli.BadInput(fmt.Errorf("--write %s: %w", assignment, err))
		}
		files = append(files, csvFile{variable, path})
	}
	return files, nil
}

func (files csvFiles) checkPath(path string, inputs []string) error {
	if dir, err := os.Stat(filepath.Dir(path)); err != nil || !dir.IsDir() {
		return fmt.Errorf("there is no directory %s", filepath.Dir(path))
	}
	existing, _ := os.Stat(path) // nil for a new file
	isExisting := func(input string) bool {
		info, err := os.Stat(input)
		return err == nil && os.SameFile(info, existing)
	}
	switch {
	case slices.ContainsFunc(files, func(f csvFile) bool { return f.path == path }):
		return errors.New("another --write goes to that file")
	case existing != nil && existing.IsDir():
		return errors.New("that is a directory; name a file in it")
	case existing != nil && slices.ContainsFunc(inputs, isExisting):
		return errors.New("that would replace the input; choose another file")
	}
	return nil
}

// check refuses a variable that is not among the names.
func (files csvFiles) check(names []solver.Name) error {
	for _, file := range files {
		if _, err := file.find(names); err != nil {
			return err
		}
	}
	return nil
}

func (f csvFile) find(names []solver.Name) (solver.Name, error) {
	var known []string
	for _, name := range names {
		if name.Name == f.variable {
			return name, nil
		}
		known = append(known, name.Name)
	}
	return solver.Name{}, cli.BadInput(fmt.Errorf("--write: there is no variable %q; %s", f.variable, suggest.Hint(f.variable, known)))
}

// save writes the files. A file does not carry the verdict, so notices is told
// of one that holds no solution.
func (files csvFiles) save(a answer, notices io.Writer) error {
	for _, file := range files {
		if a.Result.Point == nil {
			return fmt.Errorf("%s is not written: the run ended as %s, without a point", file.path, a.Result.Status)
		}
		name, err := file.find(a.variables())
		if err != nil {
			return err
		}
		var content bytes.Buffer
		if err := rowformat.MatrixCSV(&content, name.Read(a.Result.Point.X), name.Labels); err != nil {
			return err
		}
		if err := os.WriteFile(file.path, content.Bytes(), 0o666); err != nil {
			return err
		}
		notice := fmt.Sprintf("Wrote %s to %s.", name.Name, file.path)
		if a.Result.Status != solver.StatusKKT {
			notice += fmt.Sprintf(" It is the last iterate and not a solution: the run ended as %s.", a.Result.Status)
		}
		fmt.Fprintln(notices, display.Escape(notice))
	}
	return nil
}
