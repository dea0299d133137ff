package submit_test

import (
	"context"
	"crypto/tls"
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/conesweep/conesweep/app/internal/cli"
	"github.com/conesweep/conesweep/app/internal/cli/ownworker"
	"github.com/conesweep/conesweep/app/internal/cli/submit"
	"github.com/conesweep/conesweep/app/internal/stack"
	"github.com/conesweep/conesweep/internal/postgres/pgtest"
	"github.com/conesweep/conesweep/solver"
	"github.com/conesweep/conesweep/solver/external"
	_ "github.com/conesweep/conesweep/solver/families"
	_ "github.com/conesweep/conesweep/solver/methods"
)

func TestMain(m *testing.M) {
	ownworker.ServeIfChild()
	for _, entry := range os.Environ() {
		if name, _, _ := strings.Cut(entry, "="); strings.HasPrefix(name, "CONESWEEP_") && name != "CONESWEEP_PYTHON" {
			os.Unsetenv(name)
		}
	}
	os.Setenv("CONESWEEP_CONFIG", os.DevNull)
	external.Register()
	solver.RegisterAlgorithm(solver.Algorithm{
		Name:    "panics",
		Summary: "never starts",
		New:     func(*solver.Evaluator, solver.Settings) (solver.Method, error) { panic("out of \x1b[2Jluck") },
	})
	pgtest.Main(m)
}

// user runs commands on a data directory of its own.
type user struct {
	t       *testing.T
	dataDir string
	flags   []string
	stdin   string
	start   stack.StartTemporal
}

func newUser(t *testing.T) *user {
	t.Parallel()
	dataDir := filepath.Join(t.TempDir(), "data")
	return &user{t: t, dataDir: dataDir, flags: []string{"--data-dir", dataDir},
		start: func(context.Context, *tls.Config) (string, func() error, error) {
			t.Error("Temporal was started")
			return "", nil, errors.New("no Temporal here")
		}}
}

func (u *user) withDatabase() (url string) {
	url = pgtest.URL(u.t)
	u.flags = append(u.flags, "--database-url", url)
	return url
}

func (u *user) expect(status int, arguments ...string) (stdout, stderr string) {
	u.t.Helper()
	var out, errs strings.Builder
	root := submit.New(u.start)
	root.SetIn(strings.NewReader(u.stdin))
	if got := cli.Execute(u.t.Context(), root, append(arguments, u.flags...), &out, &errs); got != status {
		u.t.Fatalf("%q: exit status %d, want %d\n%s%s", arguments, got, status, &out, &errs)
	}
	return out.String(), errs.String()
}

func (u *user) output(arguments ...string) string {
	u.t.Helper()
	stdout, _ := u.expect(cli.ExitDone, arguments...)
	return stdout
}

func (u *user) write(name, content string) string {
	u.t.Helper()
	path := filepath.Join(filepath.Dir(u.dataDir), name)
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		u.t.Fatal(err)
	}
	return path
}

func (u *user) startedNothing() {
	u.t.Helper()
	if _, err := os.Stat(u.dataDir); err == nil {
		u.t.Error("the data directory was created")
	}
}

// contains looks for phrases, however the text is aligned.
func contains(t *testing.T, text string, phrases ...string) {
	t.Helper()
	for _, phrase := range phrases {
		if !strings.Contains(strings.Join(strings.Fields(text), " "), phrase) {
			t.Errorf("%q is missing from:\n%s", phrase, text)
		}
	}
}

func TestEveryHelpHasAnExample(t *testing.T) {
	u := newUser(t)
	contains(t, u.output("--help"), "Examples:")
	root := submit.New(nil)
	root.InitDefaultCompletionCmd()
	root.InitDefaultHelpCmd()
	for _, command := range root.Commands() {
		_, examples, _ := strings.Cut(u.output(command.Name(), "--help"), "Examples:")
		contains(t, examples, "submit "+command.Name())
	}
}

func TestBadInputIsRefusedBeforeAnythingStarts(t *testing.T) {
	u := newUser(t)
	good := u.write("good.yaml", "algorithms: [panics]\ninstances: [nearest-correlation]\n")
	bad := u.write("bad.yaml", "instances: [nearest-correlation]\nalgorithms: [stabilised-sqsdp]\n")
	for want, arguments := range map[string][]string{
		"Did you mean this? status":           {"statsu"},
		"run needs a spec file":               {"run"},
		"absent.yaml":                         {"run", "absent.yaml"},
		"bad.yaml:2:":                         {"run", bad},
		"--name must be one line":             {"run", good, "--name", " "},
		"--detach needs a Temporal":           {"run", good, "--detach"},
		"HOST:PORT":                           {"run", good, "--temporal-address", "nowhere"},
		"a query in quotes, and got 2":        {"sql", "select", "1"},
		"the id of the run is empty":          {"show", " "},
		"--write takes NAME=FILE":             {"show", "ab", "--write", "X"},
		"there is no directory":               {"solve", "nearest-correlation", "--write", "X=absent/x.csv"},
		"that is a directory":                 {"solve", "nearest-correlation", "--write", "X=."},
		"another --write":                     {"solve", "nearest-correlation", "--write", "X=a.csv", "--write", "Y=./a.csv"},
		"would replace the input":             {"solve", "sdpa", "--set", "file=" + good, "--write", "x=" + good},
		`no variable "x"; did you mean "X"`:   {"solve", "nearest-correlation", "--write", "x=x.csv"},
		"the query is empty":                  {"sql", " "},
		`did you mean "json"`:                 {"sql", "select 1", "--format", "jsno"},
		`did you mean "nearest-correlation"`:  {"families", "nearest"},
		`did you mean "auglag-safeguarded"`:   {"algorithms", "auglag-safegarded"},
		`did you mean "gaussian-channel"`:     {"solve", "gausian-channel"},
		"--tolerance must be a positive":      {"solve", "gaussian-channel", "--tolerance", "NaN"},
		"--threads must be 1 or more":         {"solve", "gaussian-channel", "--threads", "0"},
		"--iterations must be 0 or more":      {"solve", "gaussian-channel", "--iterations", "-1"},
		"--set takes KEY=VALUE":               {"solve", "gaussian-channel", "--set", "n"},
		`invalid argument "one" for "--seed"`: {"solve", "gaussian-channel", "--seed", "one"},
	} {
		stdout, stderr := u.expect(cli.ExitBadInput, arguments...)
		contains(t, stderr, want)
		if stdout != "" {
			t.Errorf("%q wrote to standard output: %s", arguments, stdout)
		}
	}
	u.startedNothing()
}

func TestCatalogShowsEveryParameter(t *testing.T) {
	u := newUser(t)
	check := func(command, name string, params []solver.Param) {
		contains(t, u.output(command), name)
		page := u.output(command, strings.ToUpper(name))
		for _, p := range params {
			contains(t, page, p.Name+": "+p.Allowed(), p.Doc)
			if p.Default.Kind() != "" && !p.SweepAll {
				contains(t, page, p.Allowed()+"; default "+p.Default.String())
			}
		}
	}
	for _, a := range solver.Algorithms() {
		check("algorithms", a.Name, a.Params)
	}
	_, apart, _ := strings.Cut(u.output("algorithms"), "run in another process")
	contains(t, apart, "program your own method")
	contains(t, u.output("algorithms", "program"), "any other name: ")
	for _, f := range solver.Families() {
		check("families", f.Name, f.Params)
	}
	u.startedNothing()
}
