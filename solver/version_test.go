package solver_test

import (
	"io/fs"
	"os"
	"path"
	"slices"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/conesweep/conesweep/solver"
	"github.com/conesweep/conesweep/solver/external"
	_ "github.com/conesweep/conesweep/solver/families"
	_ "github.com/conesweep/conesweep/solver/methods"
)

// sourceFiles reads every file of a tree that is not a test's.
func sourceFiles(t *testing.T, tree fs.FS) fstest.MapFS {
	files := fstest.MapFS{}
	if err := fs.WalkDir(tree, ".", func(name string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil:
			return err
		case entry.IsDir() && slices.Contains([]string{"testdata", "cmd", "solvertest"}, entry.Name()):
			return fs.SkipDir
		case entry.IsDir() || strings.HasSuffix(name, "_test.go"):
			return nil
		}
		data, err := fs.ReadFile(tree, name)
		files[name] = &fstest.MapFile{Data: data}
		return err
	}); err != nil {
		t.Fatal(err)
	}
	return files
}

// A version is the digest of embedded trees. Every source file on disk must be in one of them.
func TestAChangeInAnyPackageChangesTheVersion(t *testing.T) {
	algorithm, err := solver.FindAlgorithm("auto")
	if err != nil {
		t.Fatal(err)
	}
	family, err := solver.FindFamily("model")
	if err != nil {
		t.Fatal(err)
	}
	external.Register()
	program, err := solver.FindAlgorithm("program")
	if err != nil {
		t.Fatal(err)
	}
	embedded := map[string]fs.FS{"": solver.SharedCode, "methods/": algorithm.Code, "external/": program.Code, "families/": family.Code}
	trees := map[string]fstest.MapFS{}
	for prefix, code := range embedded {
		trees[prefix] = sourceFiles(t, code)
	}
	changed := map[string]bool{} // by directory
	for name := range sourceFiles(t, os.DirFS(".")) {
		prefix := name[:strings.Index(name, "/")+1]
		if trees[prefix] == nil {
			prefix = ""
		}
		tree := trees[prefix]
		file := tree[strings.TrimPrefix(name, prefix)]
		if file == nil {
			t.Errorf("%s is not embedded", name)
			continue
		}
		if changed[path.Dir(name)] {
			continue
		}
		changed[path.Dir(name)] = true
		version := solver.CodeDigest(embedded[prefix])
		if solver.CodeDigest(tree) != version {
			t.Fatalf("a copy of the code around %s has another version", name)
		}
		file.Data = append(file.Data, '\n')
		if solver.CodeDigest(tree) == version {
			t.Errorf("a change in %s leaves the version as it is", name)
		}
		file.Data = file.Data[:len(file.Data)-1]
	}
	for _, dir := range []string{"internal/linalg/kernel", "families/internal/model", "methods/internal/parts/qsdp"} {
		if !changed[dir] {
			t.Errorf("%s was not tried", dir)
		}
	}
}
