// Package connect opens the clients of a command's services.
package connect

import (
	"context"
	"fmt"
	"io"
	"log/slog"

	"go.temporal.io/sdk/client"
	"go.temporal.io/sdk/log"

	"github.com/conesweep/conesweep/internal/stack"
	"github.com/conesweep/conesweep/storage"
)

// Clients are open connections to a stack's services.
type Clients struct {
	Store    *storage.Store
	Temporal client.Client
}

// Logger writes the messages of at least a level, a line each.
func Logger(out io.Writer, level slog.Level) *slog.Logger {
	return slog.New(slog.NewTextHandler(out, &slog.HandlerOptions{Level: level}))
}

// Both connects to Postgres and Temporal. The Temporal client logs to out.
func Both(ctx context.Context, services *stack.Stack, out io.Writer) (*Clients, error) {
	store, err := storage.Open(ctx, services.DatabaseURL)
	if err != nil {
		return nil, err
	}
	temporal, err := client.DialContext(ctx, client.Options{
		HostPort: services.TemporalAddress,
		Logger:   log.NewStructuredLogger(Logger(out, slog.LevelError)),
	})
	if err != nil {
		store.Close()
		return nil, fmt.Errorf("connect to Temporal at %s: %w", services.TemporalAddress, err)
	}
	return &Clients{Store: store, Temporal: temporal}, nil
}

// Close closes the connections.
func (c *Clients) Close() {
	c.Temporal.Close()
	c.Store.Close()
}
