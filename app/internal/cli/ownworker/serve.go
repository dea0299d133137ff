package ownworker

import (
	"bufio"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"log/slog"
	"os"
	"os/signal"
	"syscall"
	"time"

	"github.com/conesweep/conesweep/app/internal/cli"
	"github.com/conesweep/conesweep/app/internal/cli/connect"
	"github.com/conesweep/conesweep/internal/retry"
	"github.com/conesweep/conesweep/workflows"
)

const (
	firstPause = 250 * time.Millisecond
	maxPause   = 5 * time.Second
)

// ServeIfChild returns at once, unless a [Supervisor] started this process. It then
// works as that one's worker, and exits.
func ServeIfChild() {
	if os.Getenv(childVariable) == "" {
		return
	}
	os.Unsetenv(childVariable) // a method may run programs of its own
	// A terminal or a batch system signals both processes, and the parent decides what follows.
	signal.Notify(make(chan os.Signal, 1), os.Interrupt, syscall.SIGTERM, syscall.SIGHUP, syscall.SIGPIPE)

	input := bufio.NewReader(os.Stdin)
	var work job
	if line, err := input.ReadBytes('\n'); err != nil || json.Unmarshal(line, &work) != nil || work.Services == nil {
		fmt.Fprintf(os.Stderr, "%s is for submit's own use; unset it\n", childVariable)
		os.Exit(cli.ExitBadInput)
	}
	ctx, stop := context.WithCancel(context.Background())
	go func() {
		_, _ = input.ReadByte()
		stop()
		_, _ = io.Copy(io.Discard, input)
		os.Exit(cli.ExitFailure)
	}()
	if err := serve(ctx, work); err != nil {
		report{Failure: err.Error()}.send()
		os.Exit(cli.ExitFailure)
	}
	os.Exit(cli.ExitDone)
}

func serve(ctx context.Context, work job) error {
	var clients *connect.Clients
	logger := connect.Logger(os.Stderr, work.Config, max(slog.LevelWarn, work.Config.LogLevel))
	policy := retry.Policy{
		Pause: firstPause, MaxPause: maxPause, Transient: connect.Transient,
		Notify: func(err error) { logger.Warn("the worker is waiting for the services", "error", err) },
	}
	err := policy.Do(ctx, func() (err error) {
		clients, err = connect.Both(ctx, work.Config, work.Services, os.Stderr)
		return err
	})
	if err != nil {
		return err
	}
	defer clients.Close()
	options := connect.WorkerOptions(work.Config, logger)
	options.Grant = work.Grant
	worker := workflows.NewWorker(clients.Temporal, clients.Store, options)
	report{}.send()
	return worker.Run(ctx)
}

func (r report) send() {
	encoded, _ := json.Marshal(r) // a string cannot fail
	fmt.Fprintf(os.Stderr, "%s%s\n", reportPrefix, encoded)
}
