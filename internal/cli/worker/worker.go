// Package worker is the command line of the worker program.
package worker

import (
	"cmp"
	"context"
	"errors"
	"io"
	"log/slog"
	"runtime"
	"time"

	"github.com/spf13/cobra"

	"github.com/conesweep/conesweep/internal/cli"
	"github.com/conesweep/conesweep/internal/cli/connect"
	"github.com/conesweep/conesweep/internal/config"
	"github.com/conesweep/conesweep/internal/stack"
	"github.com/conesweep/conesweep/storage"
	"github.com/conesweep/conesweep/workflows"
)

const (
	firstPause = 250 * time.Millisecond
	maxPause   = 10 * time.Second
)

// New returns the program's command.
func New() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "worker",
		Short: "Compute the runs of submitted sweeps",
		Long: `Compute the runs of submitted sweeps, until stopped.

With no address configured, the worker serves the "submit stack" of its data
directory. It waits for services that are not up yet. On Ctrl-C or SIGTERM it
saves its runs in flight and hands them back.`,
		Example: `  worker --slots 4
  CONESWEEP_DATABASE_URL=postgres://me@db/sweeps CONESWEEP_TEMPORAL_ADDRESS=temporal:7233 worker`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			settings, err := config.Load(cmd.Flags())
			if err != nil {
				return cli.BadInput(err)
			}
			out := cmd.ErrOrStderr()
			return (&process{settings, out, connect.Logger(out, slog.LevelInfo)}).run(cmd.Context())
		},
	}
	config.AddFlags(cmd.Flags())
	config.AddSlotsFlag(cmd.Flags())
	return cmd
}

type process struct {
	settings config.Settings
	out      io.Writer
	log      *slog.Logger
}

// run serves one `submit stack` after another, or the configured services.
func (p *process) run(ctx context.Context) error {
	for {
		err := p.serveStack(ctx)
		switch {
		case ctx.Err() != nil:
			p.log.Info("stopped")
			return nil //nolint:nilerr // being stopped is how a worker ends
		case !errors.Is(err, stack.ErrStopped):
			return err
		}
		p.log.Warn(err.Error())
	}
}

func (p *process) serveStack(ctx context.Context) (err error) {
	services, err := stack.Await(ctx, p.settings, p.out)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, services.Close()) }()
	ctx, cancel := services.Watch(ctx)
	defer cancel()
	clients, err := p.connect(ctx, services)
	if err != nil {
		return err
	}
	defer clients.Close()

	slots := cmp.Or(p.settings.Slots, runtime.GOMAXPROCS(0))
	worker := workflows.NewWorker(clients.Temporal, clients.Store, workflows.WorkerOptions{Slots: slots, Logger: p.log})
	stop := make(chan any)
	context.AfterFunc(ctx, func() { close(stop) })
	p.log.Info("ready", "temporal", services.TemporalAddress, "slots", slots)
	return cmp.Or(worker.Run(stop), context.Cause(ctx))
}

// connect tries until both services answer, or one refuses for good.
func (p *process) connect(ctx context.Context, services *stack.Stack) (*connect.Clients, error) {
	for pause := firstPause; ; pause = min(2*pause, maxPause) {
		clients, err := connect.Both(ctx, services, p.out)
		if !storage.Transient(err) {
			return clients, err
		}
		if ctx.Err() == nil {
			p.log.Warn("waiting for the services", "error", err)
		}
		select {
		case <-ctx.Done():
			return nil, context.Cause(ctx)
		case <-time.After(pause):
		}
	}
}
