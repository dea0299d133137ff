// Package hint formats the commands that messages suggest.
package hint

import (
	"os"
	"path"
	"runtime/debug"
	"strings"

	"github.com/spf13/cobra"

	"github.com/conesweep/conesweep/internal/display"
	"github.com/conesweep/conesweep/internal/shell"
)

// Commands formats commands that the user can paste into the same shell.
type Commands struct {
	program string
	flags   string // those of this command line that say where its data is
}

// For returns the hints of a command that is running.
func For(cmd *cobra.Command) Commands {
	h := Commands{program: invocation()}
	// Not --database-url, which may hold a password.
	for _, name := range []string{"config", "data-dir", "temporal-address", "temporal-namespace", "task-queue"} {
		if flag := cmd.Flag(name); flag.Changed {
			h.flags += " --" + name + " " + shell.Quote(flag.Value.String())
		}
	}
	return h
}

// ForDataDir returns the hints for a data directory, in either program.
func ForDataDir(dir string) Commands {
	program := invocation()
	if stem, isWorker := strings.CutSuffix(program, "worker"); isWorker {
		program = stem + "submit"
	}
	return Commands{program: program, flags: " --data-dir " + shell.Quote(dir)}
}

// AllowingPrograms returns hints that have the flag --allow-programs.
func (h Commands) AllowingPrograms() Commands {
	h.flags += " --allow-programs"
	return h
}

// invocation is how the user started this program. Under `go run`, the
// executable is a temporary file.
func invocation() string {
	if info, ok := debug.ReadBuildInfo(); ok && strings.Contains(os.Args[0], "go-build") {
		return "go run ." + strings.TrimPrefix(info.Path, info.Main.Path)
	}
	return shell.Quote(os.Args[0])
}

// Command is a command of submit, with its arguments quoted.
func (h Commands) Command(name string, arguments ...string) string {
	line := h.program + " " + name + h.flags
	for _, argument := range arguments {
		if strings.HasPrefix(argument, "-") {
			line += " --"
		}
		line += " " + shell.Quote(argument)
	}
	return display.Escape(line)
}

// Query is the command that runs a select on one sweep.
func (h Commands) Query(selection, sweep, conditions string) string {
	return h.Command("sql", selection+" where sweep = '"+strings.ReplaceAll(sweep, "'", "''")+"'"+conditions)
}

// Worker is the command that starts the worker built beside this program.
func (h Commands) Worker() string {
	program := "worker"
	if dir, name := path.Split(h.program); name == "submit" {
		program = dir + program
	}
	return display.Escape(program + h.flags)
}
