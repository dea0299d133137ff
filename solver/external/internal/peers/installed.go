package peers

import (
	"context"
	"crypto/sha256"
	"fmt"
	"os"
	"regexp"
	"strings"
	"sync"
	"time"

	"github.com/conesweep/conesweep/solver"
	"github.com/conesweep/conesweep/solver/external/internal/process"
	"github.com/conesweep/conesweep/solver/external/internal/program"
)

// versions holds those that were found, by solver and path.
var versions sync.Map

func remembered(name, path string, find func() (string, error)) (string, error) {
	key := [2]string{name, path}
	if version, known := versions.Load(key); known {
		return version.(string), nil
	}
	version, err := find()
	if err == nil {
		versions.Store(key, version)
	}
	return version, err
}

// installed returns the version that the executable prints, or else a digest of it.
func (x *executable) installed(ctx context.Context, _ solver.Settings) (string, error) {
	path, err := x.find()
	if err != nil {
		return "", err
	}
	return remembered(x.name, path, func() (string, error) {
		output, err := ask(ctx, path, x.versionArguments...)
		if err != nil {
			return "", err
		}
		if x.versionLine != nil {
			if version := lastMatch(x.versionLine, output); version != "" {
				return version, nil
			}
		}
		content, err := os.ReadFile(path)
		if err != nil {
			return "", fmt.Errorf("%s is %w: %w", x.title, solver.ErrUnavailable, err)
		}
		return fmt.Sprintf("sha256-%.4x", sha256.Sum256(content)), nil
	})
}

var moduleVersion = regexp.MustCompile(`(?m)^version (\S{1,40})$`)

// installed returns the version of the solver's module.
func (s *script) installed(ctx context.Context, _ solver.Settings) (string, error) {
	python, err := program.Python()
	if err != nil {
		return "", err
	}
	return remembered(s.name, python, func() (string, error) {
		output, err := ask(ctx, python, "-B", "-c", fmt.Sprintf("import numpy, scipy.sparse, %[1]s; print('version', %[1]s.__version__)", s.name))
		if version := lastMatch(moduleVersion, output); err != nil || version != "" {
			return version, err
		}
		return "", fmt.Errorf("%s is %w (%s); install the modules %s, numpy and scipy for %s, or name another Python in CONESWEEP_PYTHON",
			s.title, solver.ErrUnavailable, lastLine(output), s.name, python)
	})
}

// ask returns what a short command prints.
func ask(ctx context.Context, path string, arguments ...string) (string, error) {
	const patience, notLoaded = time.Minute, 127
	child, err := process.New()
	if err != nil {
		return "", err
	}
	defer child.Close()
	if err := child.Start(path, arguments...); err != nil {
		return "", fmt.Errorf("%s is %w: %w", path, solver.ErrUnavailable, err)
	}
	timed, cancel := context.WithTimeout(ctx, patience)
	defer cancel()
	defer child.KillWith(timed)()
	state, killed := child.Wait()
	switch {
	case ctx.Err() != nil:
		return "", ctx.Err()
	case killed != nil:
		return "", fmt.Errorf("%s is %w: it did not answer within %v", path, solver.ErrUnavailable, patience)
	case state.ExitCode() == notLoaded:
		return "", fmt.Errorf("%s is %w: %s", path, solver.ErrUnavailable, lastLine(child.TakeOutput()))
	}
	return child.TakeOutput(), nil
}

func lastLine(output string) string {
	output = strings.TrimSpace(output)
	return fmt.Sprintf("%.200s", output[strings.LastIndexByte(output, '\n')+1:])
}
