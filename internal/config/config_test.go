package config_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/spf13/pflag"

	"github.com/conesweep/conesweep/internal/config"
)

// home gives the test an empty home and environment, and a config file if there is content.
func home(t *testing.T, content string) string {
	t.Helper()
	for _, entry := range os.Environ() {
		if name, _, _ := strings.Cut(entry, "="); strings.HasPrefix(name, "CONESWEEP_") || strings.HasPrefix(name, "XDG_") {
			t.Setenv(name, "")
		}
	}
	dir := t.TempDir()
	t.Setenv("HOME", dir)
	if content != "" {
		if err := os.MkdirAll(filepath.Join(dir, ".config/conesweep"), 0o700); err != nil {
			t.Fatal(err)
		}
		if err := os.WriteFile(filepath.Join(dir, ".config/conesweep/config.yaml"), []byte(content), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	return dir
}

func load(t *testing.T, arguments ...string) (config.Settings, error) {
	t.Helper()
	flags := pflag.NewFlagSet("", pflag.ContinueOnError)
	config.AddFlags(flags)
	config.AddSlotsFlag(flags)
	if err := flags.Parse(arguments); err != nil {
		t.Fatal(err)
	}
	return config.Load(flags)
}

func TestDefaults(t *testing.T) {
	want := config.Settings{DataDir: filepath.Join(home(t, ""), ".local/share/conesweep")}
	if got, err := load(t); err != nil || got != want {
		t.Errorf("got %+v, %v; want %+v", got, err, want)
	}
}

func TestFlagBeatsEnvironmentBeatsFile(t *testing.T) {
	dir := home(t, "temporal_address: file:1\ndatabase_url: postgres://file/db\nslots: 3\ndata_dir: data\ncache_dir: ~/cache\n")
	t.Setenv("CONESWEEP_TEMPORAL_ADDRESS", "environment:1")
	t.Setenv("CONESWEEP_DATABASE_URL", "host=environment password='a://b'")
	want := config.Settings{
		TemporalAddress: "flag:1",
		DatabaseURL:     "host=environment password='a://b'",
		Slots:           3,
		DataDir:         filepath.Join(dir, ".config/conesweep/data"),
		CacheDir:        filepath.Join(dir, "cache"),
	}
	if got, err := load(t, "--temporal-address", "flag:1"); err != nil || got != want {
		t.Errorf("got %+v, %v; want %+v", got, err, want)
	}
}

func TestBadSettingsAreNamedWithoutThePassword(t *testing.T) {
	for _, c := range []struct{ file, flag, want string }{
		{file: "databse_url: postgres://u:hunter2@db/x", want: `did you mean "database_url"`},
		{file: "slots: many", want: `slots is "many"`},
		{file: "slots: [", want: "config.yaml"},
		{flag: "--slots=-1", want: `slots is "-1"`},
		{flag: "--config=absent.yaml", want: "absent.yaml"},
		{flag: "--temporal-address=localhost", want: "HOST:PORT"},
		{flag: "--temporal-address=u:hunter2@localhost:7233", want: "HOST:PORT"},
		{flag: "--database-url=postgres://u:hunter2%@db/x", want: "percent-encoded"},
		{flag: "--database-url=postgres://u:12/hunter2@db/x", want: "percent-encoded"},
		{flag: "--database-url=postgres://u:12?hunter2@db/x", want: "percent-encoded"},
		{flag: "--database-url=mysql://u:hunter2@db/x", want: "not a Postgres"},
		{flag: "--database-url=u:hunter2@db/x", want: "not a Postgres"},
	} {
		home(t, c.file)
		_, err := load(t, c.flag)
		if err == nil || !strings.Contains(err.Error(), c.want) || strings.Contains(err.Error(), "hunter2") {
			t.Errorf("%s%s: got %v, want %q and no password", c.file, c.flag, err, c.want)
		}
	}
}
