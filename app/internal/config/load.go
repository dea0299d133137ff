// Package config reads the settings that submit and worker share. Each comes
// from a flag, else the environment, else the config file, else its default.
package config

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"net"
	"net/url"
	"os"
	"os/user"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/jackc/pgx/v5/pgconn"
	"github.com/spf13/pflag"
	"github.com/spf13/viper"

	"github.com/conesweep/conesweep/internal/suggest"
)

// AddFlags declares the flags of every command that uses the services.
func AddFlags(flags *pflag.FlagSet) {
	flags.String("config", "", "read settings from `FILE` (default ~/.config/conesweep/config.yaml)")
	flags.String("data-dir", "", "keep the local stack in `DIR` (default ~/.local/share/conesweep)")
	flags.String("database-url", "", "use the Postgres at `URL` (default: the local one)")
	flags.String("temporal-address", "", "use the Temporal at `HOST:PORT` (default: the local one)")
	flags.String("temporal-namespace", "", "use that Temporal's namespace `NAME` (default \"default\")")
	flags.String("task-queue", "", "meet the fleet on the task queue `NAME` (default \"conesweep\")")
}

// AddWorkerFlags declares the flags of a command that may run a worker.
func AddWorkerFlags(flags *pflag.FlagSet) {
	flags.String("slots", "", "solve `N` runs at once (default: one per core)")
	flags.String("memory", "", "let the runs take `SIZE` together, such as 8GiB (default: 4/5 of the machine's or container's)")
	flags.String("checkpoint-interval", "", "save a long run every `DURATION` (default 10s)")
	AddPermissionFlag(flags)
}

// AddPermissionFlag declares the flag of a command that may run programs from the database.
func AddPermissionFlag(flags *pflag.FlagSet) {
	flags.Bool("allow-programs", false, "run the programs of stored sweeps here, with all your rights; this is no sandbox")
}

// AddSweepFlags declares the flags of a command that starts a sweep's workflow.
func AddSweepFlags(flags *pflag.FlagSet) {
	AddWorkerFlags(flags)
	flags.String("heartbeat-timeout", "", "move a worker's runs on after `DURATION` of silence (default 15s)")
}

// Load gathers and checks the settings. Its errors never quote a password or a key.
func Load(flags *pflag.FlagSet) (Config, error) {
	var c Config
	table, v := c.table(), viper.New()
	if err := readFile(v, flags, table); err != nil {
		return Config{}, err
	}
	v.SetEnvPrefix("conesweep")
	for _, setting := range table {
		v.MustBindEnv(setting.key)
		if flag := flags.Lookup(strings.ReplaceAll(setting.key, "_", "-")); flag != nil {
			if err := v.BindPFlag(setting.key, flag); err != nil {
				return Config{}, err
			}
		}
		if value := v.GetString(setting.key); value != "" {
			if err := setting.parse(value); err != nil {
				return Config{}, fmt.Errorf("%s %w", setting.key, err)
			}
		}
	}
	err := errors.Join(c.findDataDir(), checkDatabaseURL(c.DatabaseURL), c.Temporal.check(c.TemporalAddress))
	return c, err
}

// readFile merges the config file into v. Only the default file may be absent.
func readFile(v *viper.Viper, flags *pflag.FlagSet, table []setting) error {
	named, _ := flags.GetString("config")
	named = cmp.Or(named, os.Getenv("CONESWEEP_CONFIG"))
	path := named
	if path == "" {
		dir, ok := userDir("XDG_CONFIG_HOME", ".config")
		if !ok {
			return nil
		}
		path = filepath.Join(dir, "config.yaml")
	}
	file := viper.New()
	file.SetConfigFile(path)
	if !slices.Contains(viper.SupportedExts, strings.TrimPrefix(filepath.Ext(path), ".")) {
		file.SetConfigType("yaml")
	}
	if err := file.ReadInConfig(); err != nil {
		// Without permission to look, as in another user's home, it is absent too.
		if _, statErr := os.Stat(path); named == "" && (errors.Is(statErr, fs.ErrNotExist) || errors.Is(statErr, fs.ErrPermission)) {
			return nil
		}
		return fmt.Errorf("config file %s: %w", path, err)
	}
	var keys []string
	for _, setting := range table {
		keys = append(keys, setting.key)
		if _, isList := file.Get(setting.key).([]any); isList {
			return fmt.Errorf("%s: %s takes one value, not a list", path, setting.key)
		}
		if value := expandHome(file.GetString(setting.key)); setting.path && value != "" && !filepath.IsAbs(value) {
			file.Set(setting.key, filepath.Join(filepath.Dir(path), value))
		}
	}
	for _, key := range slices.Sorted(slices.Values(file.AllKeys())) {
		if !slices.Contains(keys, key) {
			return fmt.Errorf("%s: there is no setting %q; %s", path, key, suggest.Hint(key, keys))
		}
	}
	return v.MergeConfigMap(file.AllSettings())
}

func (c *Config) findDataDir() error {
	if c.DataDir != "" {
		return nil
	}
	dir, ok := userDir("XDG_DATA_HOME", ".local/share")
	switch {
	case ok:
		return filePath(&c.DataDir)(dir)
	case c.DatabaseURL == "":
		return errors.New("there is no home directory to keep results in; set CONESWEEP_DATA_DIR")
	}
	return nil
}

func filePath(into *string) parser {
	return func(value string) (err error) {
		*into, err = filepath.Abs(expandHome(value))
		return err
	}
}

// userDir is our directory in the place that an XDG variable names.
func userDir(variable, belowHome string) (dir string, ok bool) {
	if base := os.Getenv(variable); filepath.IsAbs(base) {
		return filepath.Join(base, "conesweep"), true
	}
	home, ok := homeDir()
	if !ok {
		return "", false
	}
	return filepath.Join(home, belowHome, "conesweep"), true
}

// homeDir also knows the home of a service started without HOME.
func homeDir() (dir string, ok bool) {
	if home, err := os.UserHomeDir(); err == nil {
		return home, true
	}
	if current, err := user.Current(); err == nil {
		return current.HomeDir, current.HomeDir != ""
	}
	return "", false
}

// expandHome does for a leading ~/ what a shell would.
func expandHome(path string) string {
	if rest, found := strings.CutPrefix(path, "~/"); found {
		if home, ok := homeDir(); ok {
			return filepath.Join(home, rest)
		}
	}
	return path
}

// checkDatabaseURL gives its own account of a malformed address, because a
// parser that cannot find the password cannot leave it out.
func checkDatabaseURL(address string) error {
	if address == "" {
		return nil
	}
	malformed := errors.New("database_url is not a Postgres connection string: write " +
		"postgres://USER:PASSWORD@HOST:PORT/DATABASE, with any @ / ? # % or space in the password percent-encoded")
	if _, rest, isURL := strings.Cut(address, "://"); isURL && !strings.Contains(strings.TrimSuffix(address, rest), "=") {
		// An @ past the host is the end of a password that held a delimiter.
		u, err := url.Parse(address)
		if err != nil || !strings.HasPrefix(u.Scheme, "postgres") || strings.Contains(u.EscapedPath()+u.Fragment, "@") ||
			u.User == nil && u.Path == "" && strings.Contains(u.RawQuery, "@") {
			return malformed
		}
	}
	if _, err := pgconn.ParseConfig(address); err != nil {
		if unreadable, ok := errors.AsType[*fs.PathError](err); ok {
			return fmt.Errorf("database_url: %w", unreadable)
		}
		return malformed
	}
	return nil
}

func checkTemporalAddress(address string) error {
	if address == "" {
		return nil
	}
	host, port, err := net.SplitHostPort(address)
	if err == nil {
		_, err = strconv.ParseUint(port, 10, 16)
	}
	if err != nil || host == "" || strings.ContainsAny(host, "/@ ") {
		return errors.New("temporal_address is not of the form HOST:PORT, such as localhost:7233")
	}
	return nil
}
