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

// Settings say where the services are, or how to run them locally.
type Settings struct {
	// DataDir holds the local Postgres cluster and stack.env. It is absolute.
	DataDir string `mapstructure:"data_dir"`
	// DatabaseURL is a Postgres connection string; empty means the local one.
	DatabaseURL string `mapstructure:"database_url"`
	// TemporalAddress is a host:port; empty means the local server.
	TemporalAddress string `mapstructure:"temporal_address"`
	// Slots is how many runs a worker solves at once; 0 means one per core.
	Slots int `mapstructure:"slots"`
	// PostgresBin is the directory of initdb and postgres; empty means search.
	PostgresBin string `mapstructure:"postgres_bin"`
	// PostgresRepository is a Maven repository or mirror to download Postgres from.
	PostgresRepository string `mapstructure:"postgres_repository"`
	// CacheDir keeps a downloaded Postgres; empty means the user's cache.
	CacheDir string `mapstructure:"cache_dir"`
}

// A key names a setting in the config file. Its variable is CONESWEEP_KEY, and
// its flag, if it has one, is the key with hyphens.
var (
	keys     = []string{"data_dir", "database_url", "temporal_address", "slots", "postgres_bin", "postgres_repository", "cache_dir"}
	pathKeys = []string{"data_dir", "postgres_bin", "cache_dir"}
)

const maxSlots = 4096

// AddFlags declares the flags of every command that uses the services.
func AddFlags(flags *pflag.FlagSet) {
	flags.String("config", "", "read settings from `FILE` (default ~/.config/conesweep/config.yaml)")
	flags.String("data-dir", "", "keep the local stack in `DIR` (default ~/.local/share/conesweep)")
	flags.String("database-url", "", "use the Postgres at `URL` (default: the local one)")
	flags.String("temporal-address", "", "use the Temporal at `HOST:PORT` (default: the local one)")
}

// AddSlotsFlag declares the flag of a command that may run a worker.
func AddSlotsFlag(flags *pflag.FlagSet) {
	flags.Int("slots", 0, "solve `N` runs at once (default: one per core)")
}

// Load gathers and checks the settings. Its errors never quote a password.
func Load(flags *pflag.FlagSet) (Settings, error) {
	v := viper.New()
	if err := readFile(v, flags); err != nil {
		return Settings{}, err
	}
	v.SetEnvPrefix("conesweep")
	for _, key := range keys {
		v.MustBindEnv(key)
		if flag := flags.Lookup(strings.ReplaceAll(key, "_", "-")); flag != nil {
			if err := v.BindPFlag(key, flag); err != nil {
				return Settings{}, err
			}
		}
	}
	slots := cmp.Or(v.GetString("slots"), "0")
	if n, err := strconv.Atoi(slots); err != nil || n < 0 || n > maxSlots {
		return Settings{}, fmt.Errorf("slots is %q; give a whole number up to %d, or 0 for one per core", slots, maxSlots)
	}
	var s Settings
	if err := v.Unmarshal(&s); err != nil {
		return Settings{}, err
	}
	err := errors.Join(s.resolvePaths(), checkDatabaseURL(s.DatabaseURL), checkTemporalAddress(s.TemporalAddress))
	return s, err
}

// readFile merges the config file into v. Only the default file may be absent.
func readFile(v *viper.Viper, flags *pflag.FlagSet) error {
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
	for _, key := range slices.Sorted(slices.Values(file.AllKeys())) {
		if !slices.Contains(keys, key) {
			return fmt.Errorf("%s: there is no setting %q; %s", path, key, suggest.Hint(key, keys))
		}
		if value := expandHome(file.GetString(key)); slices.Contains(pathKeys, key) && value != "" && !filepath.IsAbs(value) {
			file.Set(key, filepath.Join(filepath.Dir(path), value))
		}
	}
	return v.MergeConfigMap(file.AllSettings())
}

func (s *Settings) resolvePaths() (err error) {
	if s.DataDir == "" {
		var ok bool
		if s.DataDir, ok = userDir("XDG_DATA_HOME", ".local/share"); !ok && s.DatabaseURL == "" {
			return errors.New("there is no home directory to keep results in; set CONESWEEP_DATA_DIR")
		}
	}
	for _, path := range []*string{&s.DataDir, &s.PostgresBin, &s.CacheDir} {
		if *path == "" {
			continue
		}
		if *path, err = filepath.Abs(expandHome(*path)); err != nil {
			return err
		}
	}
	return nil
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
