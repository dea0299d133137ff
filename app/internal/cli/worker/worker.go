// Package worker is the command line of the worker program.
package worker

import (
	"context"
	"errors"
	"io"
	"log/slog"
	"time"

	"github.com/dustin/go-humanize"
	"github.com/spf13/cobra"

	"github.com/conesweep/conesweep/app/internal/cli"
	"github.com/conesweep/conesweep/app/internal/cli/connect"
	"github.com/conesweep/conesweep/app/internal/config"
	"github.com/conesweep/conesweep/app/internal/stack"
	"github.com/conesweep/conesweep/internal/retry"
	"github.com/conesweep/conesweep/workflows"
)

const (
	firstPause = 250 * time.Millisecond
	maxPause   = 5 * time.Second
	// stopTimeout is short of the 10 s that most supervisors allow.
	stopTimeout = 9 * time.Second
)

// New returns the program's command.
func New() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "worker",
		Short: "Compute the runs of submitted sweeps",
		Long: `Compute the runs of submitted sweeps, until stopped.

With no address configured, the worker serves the "submit stack" of its data
directory. It waits for services that are not up yet. On Ctrl-C or SIGTERM it
saves its runs in flight and hands them back, within 10 s.

It runs the programs of sweeps, such as methods in Python, only with
--allow-programs.

TLS and API keys are set in the environment or the config file: see docs/fleets.md.`,
		Example: `  worker --slots 4
  CONESWEEP_DATABASE_URL=postgres://me@db/sweeps CONESWEEP_TEMPORAL_ADDRESS=temporal:7233 worker`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			cfg, err := config.Load(cmd.Flags())
			if err != nil {
				return cli.BadInput(err)
			}
			out := cmd.ErrOrStderr()
			p := &process{cfg: cfg, out: out, log: connect.Logger(out, cfg, cfg.LogLevel)}
			return p.run(cmd.Context())
		},
	}
	config.AddFlags(cmd.Flags())
	config.AddWorkerFlags(cmd.Flags())
	cmd.Flags().String("database-connections", "", "open at most `N` connections to Postgres (default 4)")
	cmd.Flags().String("listen", "", "serve metrics and health checks on `[HOST:]PORT`, or off (default 127.0.0.1:9464)")
	cmd.Flags().String("log-format", "", "log as `text` or json (default text)")
	cmd.Flags().String("log-level", "", "log from `LEVEL` on: debug, info, warn or error (default info)")
	return cmd
}

type process struct {
	cfg     config.Config
	out     io.Writer
	log     *slog.Logger
	monitor monitor
}

// run returns within stopTimeout of the end of ctx, whatever the services do.
func (p *process) run(ctx context.Context) error {
	if p.cfg.Listen != config.ListenOff {
		address, stop, err := p.monitor.listen(p.cfg.Listen)
		if err != nil {
			return err
		}
		defer stop()
		p.log.Info("serving /metrics, /healthz and /readyz", "listen", address)
	}
	ended := make(chan error, 1)
	go func() { ended <- p.serve(ctx) }()
	select {
	case err := <-ended:
		if ctx.Err() == nil {
			return err
		}
	case <-ctx.Done():
		p.log.Info("stopping: saving the runs in flight")
		select {
		case <-ended:
		case <-time.After(stopTimeout):
			p.log.Warn("a service does not answer; the runs in flight will move on from their last checkpoints")
		}
	}
	p.log.Info("stopped")
	return nil
}

// serve serves one `submit stack` after another, or the configured services.
func (p *process) serve(ctx context.Context) error {
	for {
		err := p.serveStack(ctx)
		if !errors.Is(err, stack.ErrStopped) {
			return err
		}
		p.log.Warn(err.Error())
	}
}

func (p *process) serveStack(ctx context.Context) (err error) {
	services, err := stack.Await(ctx, p.cfg, slog.NewLogLogger(p.log.Handler(), slog.LevelInfo).Writer())
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, services.Close()) }()
	if p.cfg.DatabaseURL == "" && p.cfg.TemporalAddress != "" {
		p.log.Warn("a Temporal is configured but no database, so this worker serves only the sweeps of its local one; "+
			"to join a fleet, set CONESWEEP_DATABASE_URL", "data_dir", p.cfg.DataDir)
	}
	ctx, cancel := services.Watch(ctx)
	defer cancel()
	policy := retry.Policy{
		Pause: firstPause, MaxPause: maxPause, Transient: connect.Transient,
		Notify: func(err error) { p.log.Warn("waiting for the services", "error", err) },
	}
	err = policy.Do(ctx, func() error { return p.work(ctx, services) })
	if ctx.Err() != nil {
		return context.Cause(ctx)
	}
	return err
}

// work connects, and computes until ctx ends or a service rejects the worker.
func (p *process) work(ctx context.Context, services *stack.Stack) error {
	clients, err := connect.Both(ctx, p.cfg, services, p.out)
	if err != nil {
		return err
	}
	defer clients.Close()

	worker := workflows.NewWorker(clients.Temporal, clients.Store, connect.WorkerOptions(p.cfg, p.log))
	p.monitor.serving.Store(&service{worker, clients.Temporal})
	defer p.monitor.serving.Store(nil)
	options := worker.Options()
	p.log.Info("ready", "worker", options.Name, "temporal", services.TemporalAddress, "task_queue", options.TaskQueue,
		"database", clients.Store.Database(), "slots", options.Slots, "memory", humanize.IBytes(uint64(options.Memory)),
		"allow_programs", options.AllowPrograms)
	return worker.Run(ctx)
}
