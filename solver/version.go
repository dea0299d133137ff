package solver

import (
	"context"
	"crypto/sha256"
	"embed"
	"fmt"
	"io"
	"io/fs"
	"os"
	"runtime/debug"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/conesweep/conesweep/internal/yamlfile"
)

//go:embed *.go matrix internal
var sharedCode embed.FS

// Version identifies the code that computes runs of a method on a family: theirs, and all that they
// share. It changes whenever one of those source files does, tests aside. It fails only if one of
// the two is not registered.
func Version(algorithm, family string) (string, error) {
	a, err := FindAlgorithm(algorithm)
	if err != nil {
		return "", err
	}
	f, err := FindFamily(family)
	if err != nil {
		return "", err
	}
	versions.Lock()
	defer versions.Unlock()
	pair := [2]string{a.Name, f.Name}
	if versions.of[pair] == "" {
		sum := sha256.Sum256([]byte(sharedDigest() + codeDigest(a.Code) + codeDigest(f.Code)))
		versions.of[pair] = fmt.Sprintf("%x", sum[:6])
	}
	return versions.of[pair], nil
}

// InstalledVersion is [Version] for a method with its parameters on this machine. For one that runs in another
// process, it adds what [Algorithm.Installed] says, and fails as that does.
func InstalledVersion(ctx context.Context, algorithm string, params Settings, family string) (string, error) {
	version, err := Version(algorithm, family)
	if err != nil {
		return "", err
	}
	a, _ := FindAlgorithm(algorithm)
	if a.Installed == nil {
		return version, nil
	}
	installed, err := a.Installed(ctx, params)
	if err != nil {
		return "", err
	}
	return withInstalled(version, family, installed), nil
}

// KnownVersion is what [InstalledVersion] would give, if that can be told without asking the machine,
// and else "". It needs no permission.
func KnownVersion(algorithm, family string) string {
	version, err := Version(algorithm, family)
	if err != nil {
		return ""
	}
	switch a, _ := FindAlgorithm(algorithm); {
	case a.Installed == nil:
		return version
	case a.FixedVersion != nil:
		return withInstalled(version, family, a.FixedVersion())
	}
	return ""
}

func withInstalled(version, family, installed string) string {
	search, _ := Version("auto", family) // it finds the multipliers of iterates that have none
	sum := sha256.Sum256([]byte(version + search))
	return fmt.Sprintf("%x+%s", sum[:6], installed)
}

var versions = struct {
	sync.Mutex
	of map[[2]string]string
}{of: map[[2]string]string{}}

// decisiveModules are the modules of others that compute, or that decide how a file is read.
var decisiveModules = []string{"gonum.org/v1/gonum", "go.yaml.in/yaml/v3", "github.com/xuri/excelize/v2", "github.com/xuri/nfp"}

var sharedDigest = sync.OnceValue(func() string {
	digest := codeDigest(sharedCode) + codeDigest(yamlfile.Code)
	if build, ok := debug.ReadBuildInfo(); ok {
		for _, module := range build.Deps {
			if slices.Contains(decisiveModules, module.Path) {
				digest += module.Version
			}
		}
	}
	return digest
})

func codeDigest(code fs.FS) string {
	if code == nil {
		return executableDigest()
	}
	h := sha256.New()
	err := fs.WalkDir(code, ".", func(path string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil:
			return err
		case entry.IsDir() && entry.Name() == "testdata":
			return fs.SkipDir
		case entry.IsDir() || strings.HasSuffix(path, "_test.go"):
			return nil
		}
		source, err := fs.ReadFile(code, path)
		fmt.Fprintf(h, "%q %d\n%s", path, len(source), source)
		return err
	})
	if err != nil {
		return executableDigest()
	}
	return string(h.Sum(nil))
}

// executableDigest stands in for code whose source is not at hand. If even the executable cannot be
// read, the code counts as new in every process.
var executableDigest = sync.OnceValue(func() string {
	h := sha256.New()
	if err := copyExecutable(h); err != nil {
		fmt.Fprint(h, os.Getpid(), time.Now())
	}
	return string(h.Sum(nil))
})

func copyExecutable(w io.Writer) error {
	// On Linux this is the running program even after its file has been replaced.
	file, err := os.Open("/proc/self/exe")
	if err != nil {
		path, err := os.Executable()
		if err != nil {
			return err
		}
		file, err = os.Open(path)
		if err != nil {
			return err
		}
	}
	defer file.Close()
	_, err = io.Copy(w, file)
	return err
}
