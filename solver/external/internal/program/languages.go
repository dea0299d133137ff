package program

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"syscall"
	"time"

	"github.com/conesweep/conesweep/clients"
	"github.com/conesweep/conesweep/solver"
	"github.com/conesweep/conesweep/solver/external/internal/process"
)

// A language says how the programs with one file ending are started. The zero language is that of executables.
type language struct {
	variable     string   // of the environment, which may name the interpreter
	interpreters []string // otherwise
	client       string   // its folder in package clients
	arguments    func(interpreter, file string) []string
}

// clientDir is where the client stands in the program's folder.
const clientDir = ".conesweep"

var python = language{
	variable: "CONESWEEP_PYTHON", interpreters: []string{"python3", "python"}, client: "python",
	arguments: func(_, file string) []string {
		return []string{"-u", "-B", "-X", "utf8", filepath.Join(clientDir, "conesweep_client.py"), file}
	},
}

// octave's client finds the method by the file main, since only code could carry a name on its command line.
var octave = language{
	variable: "CONESWEEP_OCTAVE", interpreters: []string{"octave-cli", "octave"}, client: "octave",
	arguments: func(interpreter, _ string) []string {
		const code = "addpath(fullfile(pwd, '" + clientDir + "')); conesweep_serve"
		if strings.HasPrefix(filepath.Base(interpreter), "matlab") {
			return []string{"-singleCompThread", "-batch", code}
		}
		return []string{"--no-window-system", "--no-history", "--no-init-file", "--quiet", "--eval", code}
	},
}

func languageOf(file *solver.File) language {
	return map[string]language{".py": python, ".m": octave}[strings.ToLower(filepath.Ext(file.Name))]
}

// Python returns the path of the Python that programs use. The error wraps [solver.ErrUnavailable].
func Python() (string, error) { return python.interpreter() }

func (l language) interpreter() (string, error) {
	if l.interpreters == nil {
		return "", nil
	}
	return process.Find(l.variable, l.interpreters...)
}

// start writes the program's files into the process's folder, and starts it.
func (l language) start(p *process.Process, file *solver.File) error {
	interpreter, err := l.interpreter()
	if err != nil {
		return err
	}
	if err := writeFiles(p.Dir, file); err != nil {
		return err
	}
	if interpreter == "" {
		return startExecutable(p, file.Name)
	}
	client, _ := fs.Sub(clients.Files, l.client) // the name is valid
	dir := filepath.Join(p.Dir, clientDir)
	if err := errors.Join(os.CopyFS(dir, client), os.WriteFile(filepath.Join(dir, "main"), []byte(file.Name), 0o600)); err != nil {
		return err
	}
	return p.Start(interpreter, l.arguments(interpreter, file.Name)...)
}

func startExecutable(p *process.Process, name string) error {
	const tries = 50
	for try := 1; ; try++ {
		err := p.Start(filepath.Join(p.Dir, name))
		switch {
		case errors.Is(err, syscall.ETXTBSY) && try < tries: // another slot has forked while the file was being written
			time.Sleep(10 * time.Millisecond)
		case errors.Is(err, fs.ErrNotExist), errors.Is(err, fs.ErrPermission):
			return fmt.Errorf("%s cannot start, since its interpreter or the right to run files in %s is %w", name, os.TempDir(), solver.ErrUnavailable)
		case errors.Is(err, syscall.ENOEXEC):
			return fmt.Errorf("%s is built for a processor or a system that is %w", name, solver.ErrUnavailable)
		default:
			return err
		}
	}
}

// clientVersion identifies the clients' code.
var clientVersion = sync.OnceValue(func() string {
	h := sha256.New()
	_ = fs.WalkDir(clients.Files, ".", func(path string, _ fs.DirEntry, _ error) error {
		text, _ := clients.Files.ReadFile(path) // a folder has none
		fmt.Fprintf(h, "%q %d\n%s", path, len(text), text)
		return nil
	})
	return fmt.Sprintf("client-%x", h.Sum(nil)[:4])
})
