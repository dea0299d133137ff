package sweep

import (
	"fmt"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/conesweep/conesweep/internal/yamlfile"
	"github.com/conesweep/conesweep/solver"
)

// reader holds what the entries of one spec share. Each input file is read once.
type reader struct {
	dir      string
	files    map[fileUse]*solver.File
	paths    map[*solver.File]string
	contents map[contentUse][]byte
	bytes    int // of all the files
	digests  digests
	boxes    map[*Setting][]side // of the settings whose entries have a search
}

type fileUse struct {
	path      string
	family    *solver.Family
	algorithm *solver.Algorithm // if it runs the file
}

// contentUse is a file, and how its bytes are to be read.
type contentUse struct {
	path      string
	ofProgram bool
}

func newReader(dir string) *reader {
	return &reader{
		dir: dir, files: map[fileUse]*solver.File{}, paths: map[*solver.File]string{}, contents: map[contentUse][]byte{}, digests: digests{},
		boxes: map[*Setting][]side{},
	}
}

// readGlob loads the file that a node names, or all that it matches.
func (r *reader) readGlob(n yamlfile.Node, param solver.Param, o *owner) ([]solver.Value, error) {
	pattern, err := n.Text(param.Name)
	if err != nil {
		return nil, err
	}
	pattern, part := splitPart(r.dir, pattern)
	paths, err := glob(r.dir, pattern, "the spec")
	if err != nil {
		return nil, n.At(err)
	}
	values := make([]solver.Value, len(paths))
	for i, path := range paths {
		file, err := r.loadFor(joinPart(path, part), o)
		if err != nil {
			return nil, n.At(err)
		}
		values[i] = solver.FileValue(file)
	}
	return values, nil
}

// load reads an input file, or a part of one, and if it is a family's, the files that it includes.
func (r *reader) load(path string, family *solver.Family) (*solver.File, error) {
	use := fileUse{path: path, family: family}
	if file := r.files[use]; file != nil {
		return file, nil
	}
	whole, part := splitPart("", path)
	text, err := r.content(contentUse{path: whole})
	if err != nil {
		return nil, err
	}
	name := strings.ToValidUTF8(joinPart(filepath.Base(whole), part), "\ufffd")
	file := &solver.File{Name: name, Part: part, Text: text, Includes: map[string]*solver.File{}}
	if family != nil && family.Includes != nil {
		included, err := family.Includes(file)
		if err != nil {
			return nil, err
		}
		for _, name := range included {
			file.Includes[name], err = r.include(filepath.Dir(whole), name)
			if err != nil {
				return nil, fmt.Errorf("%s refers to %w", file.Name, err)
			}
		}
	}
	r.files[use], r.paths[file] = file, whole
	return file, nil
}

// content reads a file once, however many of its parts are used.
func (r *reader) content(use contentUse) ([]byte, error) {
	if text, ok := r.contents[use]; ok {
		return text, nil
	}
	text, err := use.read()
	if err != nil {
		return nil, err
	}
	r.bytes += len(text)
	if r.bytes > maxTotalBytes {
		return nil, fmt.Errorf("with %s, the input files pass the limit of %d MiB in all; split the sweep", use.path, maxTotalBytes>>20)
	}
	r.contents[use] = text
	return text, nil
}

// maxMatches bounds the files of a glob in an input file.
const maxMatches = 10_000

// include loads what an input file refers to: one file, or the list of those that a glob matches.
func (r *reader) include(dir, name string) (*solver.File, error) {
	pattern, part := splitPart(dir, name)
	if literal := relativeTo(dir, pattern); isFile(literal) || !strings.ContainsAny(pattern, "*?[") {
		return r.load(joinPart(literal, part), nil)
	}
	paths, err := glob(dir, pattern, "it")
	if err != nil {
		return nil, fmt.Errorf("a list of files, but %w", err)
	}
	if len(paths) > maxMatches {
		return nil, fmt.Errorf("%q, which matches %d files, above the limit of %d", pattern, len(paths), maxMatches)
	}
	slices.SortStableFunc(paths, compareNaturally)
	list := &solver.File{Name: name, Text: []byte{}, Includes: map[string]*solver.File{}}
	for i, path := range paths {
		list.Includes[strconv.Itoa(i+1)], err = r.load(joinPart(path, part), nil)
		if err != nil {
			return nil, err
		}
	}
	return list, nil
}
