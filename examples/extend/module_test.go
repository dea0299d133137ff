package extend

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

// Inside this module the example could import internal packages. A copy in another one cannot.
func TestTheExampleCompilesInAnotherModule(t *testing.T) {
	dir := t.TempDir()
	write := func(name, text string) {
		path := filepath.Join(dir, name)
		if err := os.MkdirAll(filepath.Dir(path), 0o700); err != nil {
			t.Fatal(err)
		}
		if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	goCommand := func(args ...string) {
		command := exec.CommandContext(t.Context(), "go", args...)
		command.Dir = dir
		command.Env = append(command.Environ(), "GOWORK="+filepath.Join(dir, "go.work"), "GOFLAGS=-buildvcs=false")
		if output, err := command.CombinedOutput(); err != nil {
			t.Fatalf("go %s: %v\n%s", strings.Join(args, " "), err, output)
		}
	}
	for _, name := range []string{"extend.go", "ball.go", "arrow_hurwicz.go", "extend_test.go", "submit/main.go", "worker/main.go"} {
		source, err := os.ReadFile(name)
		if err != nil {
			t.Fatal(err)
		}
		write(name, strings.ReplaceAll(string(source), "github.com/conesweep/conesweep/examples/extend", "example.com/mine"))
	}
	root, err := filepath.Abs("../..")
	if err != nil {
		t.Fatal(err)
	}
	write("go.mod", "module example.com/mine\n\ngo 1.26\n")
	goCommand("work", "init", ".", root)
	goCommand("list", "-export", "-test", ".", "./worker") // compiles, and does not link
	// Without -export this resolves every import of submit, and saves the minutes that its server takes to compile.
	goCommand("list", "-deps", "./submit")
}
