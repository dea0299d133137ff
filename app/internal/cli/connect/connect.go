// Package connect opens the clients of a command's services.
package connect

import (
	"cmp"
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"io"
	"log/slog"

	"go.temporal.io/api/serviceerror"
	"go.temporal.io/api/workflowservice/v1"
	"go.temporal.io/sdk/client"
	"go.temporal.io/sdk/log"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/conesweep/conesweep/app/internal/config"
	"github.com/conesweep/conesweep/app/internal/stack"
	"github.com/conesweep/conesweep/app/internal/stack/credential"
	"github.com/conesweep/conesweep/storage"
	"github.com/conesweep/conesweep/workflows"
)

// Clients are open connections to a stack's services.
type Clients struct {
	Store    *storage.Store
	Temporal client.Client
}

// Logger writes the messages of at least a level, a line each.
func Logger(out io.Writer, cfg config.Config, least slog.Level) *slog.Logger {
	options := &slog.HandlerOptions{Level: least}
	if cfg.LogJSON {
		return slog.New(slog.NewJSONHandler(out, options))
	}
	return slog.New(slog.NewTextHandler(out, options))
}

// Both connects to Postgres and Temporal. The Temporal client logs to out.
func Both(ctx context.Context, cfg config.Config, services *stack.Stack, out io.Writer) (*Clients, error) {
	store, err := storage.OpenPool(ctx, services.DatabaseURL, cfg.DatabaseConnections)
	if err != nil {
		return nil, err
	}
	least := slog.LevelError // the SDK's warnings repeat with every poll
	if cfg.LogLevel <= slog.LevelDebug {
		least = slog.LevelDebug
	}
	temporal, err := dial(ctx, services, cfg.Temporal, Logger(out, cfg, least))
	if err != nil {
		store.Close()
		return nil, fmt.Errorf("connect to Temporal at %s: %w", services.TemporalAddress, err)
	}
	return &Clients{Store: store, Temporal: temporal}, nil
}

func dial(ctx context.Context, services *stack.Stack, cfg config.Temporal, logger *slog.Logger) (_ client.Client, err error) {
	options := client.Options{HostPort: services.TemporalAddress, Namespace: cfg.Namespace, Logger: log.NewStructuredLogger(logger)}
	options.ConnectionOptions.TLS, err = chooseTLS(ctx, services, cfg)
	if err != nil {
		return nil, err
	}
	if cfg.APIKey != "" {
		options.Credentials = client.NewAPIKeyStaticCredentials(cfg.APIKey)
	}
	temporal, err := client.DialContext(ctx, options)
	if err != nil {
		return nil, err
	}
	request := &workflowservice.DescribeNamespaceRequest{Namespace: cmp.Or(cfg.Namespace, client.DefaultNamespace)}
	_, err = temporal.WorkflowService().DescribeNamespace(ctx, request)
	if _, unknowable := errors.AsType[*serviceerror.Unimplemented](err); err != nil && !unknowable {
		temporal.Close()
		return nil, err
	}
	return temporal, nil
}

// chooseTLS returns the configured TLS, else that of a local Temporal, else nil.
func chooseTLS(ctx context.Context, services *stack.Stack, cfg config.Temporal) (*tls.Config, error) {
	if services.Credential != nil {
		return services.Credential.TLSConfig()
	}
	if configured, err := cfg.TLSConfig(); configured != nil || err != nil {
		return configured, err
	}
	found, err := credential.Find(ctx, services.TemporalAddress)
	if found == nil {
		return nil, err
	}
	return found.TLSConfig()
}

// Transient reports whether an error of [Both], or of a worker, may pass by itself. A namespace
// may yet be created, but a password or a key that is refused stays so.
func Transient(err error) bool {
	_, denied := errors.AsType[*serviceerror.PermissionDenied](err)
	_, invalid := errors.AsType[*serviceerror.InvalidArgument](err)
	return storage.Transient(err) && !denied && !invalid && status.Code(err) != codes.Unauthenticated &&
		!errors.Is(err, credential.ErrNotOwner)
}

// WorkerOptions returns the worker options of a configuration.
func WorkerOptions(cfg config.Config, logger *slog.Logger) workflows.WorkerOptions {
	return workflows.WorkerOptions{
		TaskQueue: cfg.TaskQueue, Slots: cfg.Slots, Memory: cfg.Memory,
		CheckpointInterval: cfg.CheckpointInterval, AllowPrograms: cfg.AllowPrograms, Logger: logger,
	}
}

// Close closes the connections.
func (c *Clients) Close() {
	c.Temporal.Close()
	c.Store.Close()
}
