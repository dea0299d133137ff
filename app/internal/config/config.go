package config

import (
	"errors"
	"fmt"
	"log/slog"
	"math"
	"net"
	"strconv"
	"strings"
	"time"
	"unicode"

	"github.com/dustin/go-humanize"

	"github.com/conesweep/conesweep/internal/loopback"
)

// Config says where the services are, or how to run them locally, and how a worker behaves. A
// zero field means its default.
type Config struct {
	DataDir            string // holds the local Postgres cluster and stack.env
	PostgresBin        string // the directory of initdb and postgres
	PostgresRepository string // a Maven repository or mirror to download Postgres from
	CacheDir           string // keeps a downloaded Postgres

	DatabaseURL         string // may hold a password: do not print it
	DatabaseConnections int

	TemporalAddress string
	Temporal        Temporal
	TaskQueue       string

	HeartbeatTimeout   time.Duration
	CheckpointInterval time.Duration
	Slots              int
	Memory             int64 // bytes
	AllowPrograms      bool
	Listen             string // HOST:PORT or ListenOff
	LogJSON            bool
	LogLevel           slog.Level
}

// ListenOff is the value of listen that serves no metrics and no health checks.
const ListenOff = "off"

// A setting has a key in the config file. Its variable is CONESWEEP_KEY, and its
// flag, if it has one, is the key with hyphens.
type setting struct {
	key   string
	parse parser
	path  bool // relative to the config file, if that is where it comes from
}

// A parser stores a value that is not empty. Its error completes "KEY ...".
type parser func(value string) error

func (c *Config) table() []setting {
	t := &c.Temporal
	return []setting{
		{"data_dir", filePath(&c.DataDir), true},
		{"postgres_bin", filePath(&c.PostgresBin), true},
		{"postgres_repository", text(&c.PostgresRepository), false},
		{"cache_dir", filePath(&c.CacheDir), true},
		{"database_url", text(&c.DatabaseURL), false},
		{"database_connections", count(&c.DatabaseConnections, 1, 1000), false},
		{"temporal_address", text(&c.TemporalAddress), false},
		{"temporal_namespace", word(&t.Namespace), false},
		{"temporal_api_key", word(&t.APIKey), false},
		{"temporal_tls", choice(&t.TLS, "false", "true"), false},
		{"temporal_tls_ca", filePath(&t.CA), true},
		{"temporal_tls_cert", filePath(&t.Cert), true},
		{"temporal_tls_key", filePath(&t.Key), true},
		{"temporal_tls_server_name", word(&t.ServerName), false},
		{"task_queue", word(&c.TaskQueue), false},
		{"heartbeat_timeout", duration(&c.HeartbeatTimeout, time.Second), false},
		{"checkpoint_interval", duration(&c.CheckpointInterval, time.Millisecond), false},
		{"slots", count(&c.Slots, 0, 4096), false},
		{"memory", size(&c.Memory), false},
		{"allow_programs", choice(&c.AllowPrograms, "false", "true"), false},
		{"listen", listenAddress(&c.Listen), false},
		{"log_format", choice(&c.LogJSON, "text", "json"), false},
		{"log_level", level(&c.LogLevel), false},
	}
}

func text(into *string) parser {
	return func(value string) error { *into = value; return nil }
}

// word does not quote its value, which may be a secret. It drops the newline
// that a secret often brings from its file.
func word(into *string) parser {
	const longest = 8192
	return func(value string) error {
		*into = strings.TrimSpace(value)
		if len(*into) > longest || strings.ContainsFunc(*into, func(r rune) bool { return r <= ' ' || r >= unicode.MaxASCII }) {
			return errors.New("must be one word of ASCII characters")
		}
		return nil
	}
}

func refuse(value, advice string) error { return fmt.Errorf("is %q; give %s", value, advice) }

func count(into *int, least, most int) parser {
	return func(value string) (err error) {
		*into, err = strconv.Atoi(value)
		if err != nil || *into < least || *into > most {
			return refuse(value, fmt.Sprintf("a whole number from %d to %d", least, most))
		}
		return nil
	}
}

func duration(into *time.Duration, least time.Duration) parser {
	return func(value string) (err error) {
		*into, err = time.ParseDuration(value)
		if err != nil || *into < least {
			return refuse(value, fmt.Sprintf("a time of at least %v, such as 30s or 2m", least))
		}
		return nil
	}
}

func size(into *int64) parser {
	return func(value string) error {
		bytes, err := humanize.ParseBytes(value)
		if err != nil || bytes < humanize.MByte || bytes > math.MaxInt64 {
			return refuse(value, "a size of at least 1MB, such as 512MiB or 8GB")
		}
		*into = int64(bytes)
		return nil
	}
}

func choice(into *bool, no, yes string) parser {
	return func(value string) error {
		*into = strings.EqualFold(value, yes)
		if !*into && !strings.EqualFold(value, no) {
			return refuse(value, no+" or "+yes)
		}
		return nil
	}
}

func level(into *slog.Level) parser {
	return func(value string) error {
		if into.UnmarshalText([]byte(value)) != nil {
			return refuse(value, "debug, info, warn or error")
		}
		return nil
	}
}

// listenAddress keeps to loopback unless a host is named.
func listenAddress(into *string) parser {
	return func(value string) error {
		*into = value
		if value == ListenOff {
			return nil
		}
		host, port, err := net.SplitHostPort(value)
		if err != nil {
			host, port = "", value
		}
		if _, err := strconv.ParseUint(port, 10, 16); err != nil {
			return refuse(value, "PORT, HOST:PORT or "+ListenOff)
		}
		if host == "" {
			*into = net.JoinHostPort(loopback.Host, port)
		}
		return nil
	}
}
