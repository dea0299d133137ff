package sweep

import (
	"fmt"
	"path/filepath"
	"strings"

	"github.com/conesweep/conesweep/internal/textfile"
	"github.com/conesweep/conesweep/solver"
)

// loadFor reads a file that is a parameter of a family or a method.
func (r *reader) loadFor(path string, o *owner) (*solver.File, error) {
	if o.algorithm == nil || !o.algorithm.Executes {
		return r.load(path, o.family)
	}
	return r.loadProgram(path, o.algorithm)
}

// loadProgram reads a file that a method runs as code. Each file that it includes is kept under its path
// from the program's folder, since the program finds it there.
func (r *reader) loadProgram(path string, algorithm *solver.Algorithm) (*solver.File, error) {
	use := fileUse{path: path, algorithm: algorithm}
	if file := r.files[use]; file != nil {
		return file, nil
	}
	file, err := r.programFile(path)
	if err != nil {
		return nil, err
	}
	var patterns []string
	if algorithm.Includes != nil {
		patterns, err = algorithm.Includes(file)
		if err != nil {
			return nil, err
		}
	}
	for _, pattern := range patterns {
		if err := r.includeInProgram(file, filepath.Dir(path), pattern); err != nil {
			return nil, fmt.Errorf("%s includes further files, but %w", file.Name, err)
		}
	}
	r.files[use], r.paths[file] = file, path
	return file, nil
}

func (r *reader) includeInProgram(program *solver.File, dir, pattern string) error {
	paths, err := glob(dir, pattern, "the program")
	if err != nil {
		return err
	}
	if len(program.Includes)+len(paths) > maxMatches {
		return fmt.Errorf("they are more than the limit of %d", maxMatches)
	}
	for _, path := range paths {
		name, err := filepath.Rel(dir, path)
		if err != nil || !filepath.IsLocal(name) {
			return fmt.Errorf("%s is outside its folder", path)
		}
		if name == program.Name {
			continue
		}
		program.Includes[filepath.ToSlash(name)], err = r.programFile(path)
		if err != nil {
			return err
		}
	}
	return nil
}

func (r *reader) programFile(path string) (*solver.File, error) {
	content, err := r.content(contentUse{path, true})
	name := strings.ToValidUTF8(filepath.Base(path), "\ufffd")
	return &solver.File{Name: name, Text: content, Includes: map[string]*solver.File{}}, err
}

// read reads the file as it is meant to be used.
func (u contentUse) read() ([]byte, error) {
	if u.ofProgram {
		return textfile.ReadProgram(u.path, maxInputBytes)
	}
	return textfile.ReadInput(u.path, maxInputBytes)
}
