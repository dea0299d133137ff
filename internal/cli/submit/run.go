package submit

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"strings"
	"time"
	"unicode"

	"github.com/spf13/cobra"

	"github.com/conesweep/conesweep/internal/cli"
	"github.com/conesweep/conesweep/internal/cli/connect"
	"github.com/conesweep/conesweep/internal/cli/display"
	"github.com/conesweep/conesweep/internal/config"
	"github.com/conesweep/conesweep/internal/stack"
	"github.com/conesweep/conesweep/storage"
	"github.com/conesweep/conesweep/sweep"
	"github.com/conesweep/conesweep/workflows"
)

const (
	maxNameBytes = 200
	// farewellTimeout bounds the last look at the progress of an interrupted sweep.
	farewellTimeout = 3 * time.Second
)

type runFlags struct {
	name                  string
	dryRun, fresh, detach bool
}

func runCommand(start stack.StartTemporal) *cobra.Command {
	var flags runFlags
	cmd := &cobra.Command{
		Use:   "run SPEC",
		Short: "Run a sweep, and compare its methods",
		Long: `Run the sweep that a YAML or JSON spec describes, and compare its methods.

Runs that are stored already are reused, so the same command continues an
interrupted sweep, and after an edit computes only what is new.`,
		Example: `  submit run examples/quickstart.yaml
  submit run sweep.yaml --dry-run
  submit run sweep.yaml --name overnight --detach`,
		Args: one("a spec file"),
		RunE: func(cmd *cobra.Command, arguments []string) error {
			plan, err := loadPlan(arguments[0], flags.name, cmd.Flags().Changed("name"))
			if err != nil {
				return cli.BadInput(err)
			}
			if flags.dryRun {
				return printAxes(cmd.OutOrStdout(), plan)
			}
			return submit(cmd, plan, flags, start)
		},
	}
	cmd.Flags().StringVar(&flags.name, "name", "", "call the sweep `NAME` (default: the spec's name, or else its file's)")
	cmd.Flags().BoolVar(&flags.dryRun, "dry-run", false, "check the spec and count its runs, without any service")
	cmd.Flags().BoolVar(&flags.fresh, "fresh", false, "compute every run again, and replace the stored ones")
	cmd.Flags().BoolVar(&flags.detach, "detach", false, "leave the sweep to the workers, and return at once")
	config.AddSlotsFlag(cmd.Flags())
	return cmd
}

func loadPlan(path, name string, named bool) (*sweep.Plan, error) {
	name = strings.TrimSpace(name)
	if named && (name == "" || len(name) > maxNameBytes || strings.ContainsFunc(name, unicode.IsControl)) {
		return nil, fmt.Errorf("--name must be one line of 1 to %d bytes", maxNameBytes)
	}
	plan, err := sweep.Load(path)
	if err == nil && named {
		plan.Name = name
	}
	return plan, err
}

// submission is one `submit run`, once its services are up.
type submission struct {
	*connect.Clients
	runFlags
	services *stack.Stack
	slots    int
	out      io.Writer
	meter    *display.Meter // standard error
	hints    hints
	began    time.Time
}

func submit(cmd *cobra.Command, plan *sweep.Plan, flags runFlags, start stack.StartTemporal) (err error) {
	settings, err := loadSettings(cmd)
	if err != nil {
		return err
	}
	s := &submission{
		runFlags: flags, slots: settings.Slots, began: time.Now(),
		out: cmd.OutOrStdout(), meter: display.NewMeter(cmd.ErrOrStderr()), hints: newHints(cmd),
	}
	if flags.detach && !stack.HasTemporal(settings) {
		return cli.BadInput(fmt.Errorf("--detach needs a Temporal that outlasts this command: "+
			"keep `%s` and a worker up, or set CONESWEEP_TEMPORAL_ADDRESS", s.hints.command("stack")))
	}
	if s.services, err = stack.Open(cmd.Context(), settings, start, s.meter); err != nil {
		return err
	}
	defer func() { err = errors.Join(err, s.services.Close()) }()
	ctx, cancel := s.services.Watch(cmd.Context())
	defer cancel()
	if s.Clients, err = connect.Both(ctx, s.services, s.meter); err != nil {
		return err
	}
	defer s.Close()
	return s.run(ctx, plan)
}

func (s *submission) run(ctx context.Context, plan *sweep.Plan) error {
	registered, err := workflows.Register(ctx, s.Store, plan, s.fresh)
	if err != nil {
		return err
	}
	fmt.Fprintf(s.meter, "Sweep %s: %s\n", registered.Name, describeSize(plan))
	progress, err := s.Store.Progress(ctx, registered)
	switch {
	case err != nil:
		return err
	case progress.Done():
	case s.detach:
		return s.leaveToWorkers(ctx, registered)
	default:
		if err := s.compute(ctx, registered); err != nil {
			return s.explain(ctx, registered, err)
		}
	}
	return s.conclude(ctx, registered)
}

func (s *submission) leaveToWorkers(ctx context.Context, registered storage.Sweep) error {
	if _, err := workflows.Start(ctx, s.Temporal, registered, workflows.Options{}); err != nil {
		return err
	}
	if s.unattended(ctx) {
		s.askForWorkers()
	}
	fmt.Fprintf(s.out, "Sweep %s is submitted. To see how far it is:\n  %s\n",
		display.Escape(registered.Name), s.hints.command("status", registered.Name))
	return nil
}

// compute returns when every run is stored.
func (s *submission) compute(ctx context.Context, registered storage.Sweep) error {
	if s.services.OwnsTemporal {
		options := workflows.WorkerOptions{Slots: s.slots, Logger: connect.Logger(s.meter, slog.LevelWarn)}
		worker := workflows.NewWorker(s.Temporal, s.Store, options)
		if err := worker.Start(); err != nil {
			return fmt.Errorf("start the worker: %w", err)
		}
		defer worker.Stop()
	}
	stopWatching := s.watch(ctx, registered)
	err := workflows.Run(ctx, s.Temporal, registered, workflows.Options{})
	stopWatching()
	if err != nil && ctx.Err() != nil && s.services.OwnsTemporal {
		fmt.Fprintln(s.meter, "Stopping: saving the runs in flight. A second Ctrl-C stops at once.")
	}
	if err == nil || errors.Is(err, storage.ErrSuperseded) {
		return s.confirm(ctx, registered)
	}
	return err
}

// confirm asks this command's own database whether the sweep is done or
// superseded. Workers that say so of an unfinished sweep have looked in another.
func (s *submission) confirm(ctx context.Context, registered storage.Sweep) error {
	progress, err := s.Store.Progress(ctx, registered)
	if err != nil || progress.Done() {
		return err
	}
	return fmt.Errorf("a worker on %s uses another database than this command. "+
		"Give all of them the same CONESWEEP_DATABASE_URL, and run the sweep again", s.services.TemporalAddress)
}

// explain says what becomes of a sweep that is no longer waited for.
func (s *submission) explain(ctx context.Context, registered storage.Sweep, err error) error {
	if ctx.Err() == nil {
		return err
	}
	stored := "The finished runs are stored"
	last, cancel := context.WithTimeout(context.WithoutCancel(ctx), farewellTimeout)
	defer cancel()
	if progress, err := s.Store.Progress(last, registered); err == nil {
		stored = fmt.Sprintf("%d of %d runs are stored", progress.Finished, progress.Total)
	}
	again := "run the same command again"
	if s.fresh {
		again += ", without --fresh"
	}
	cause := context.Cause(ctx)
	switch {
	case errors.Is(cause, stack.ErrStopped):
		return fmt.Errorf("%w. %s; to continue, %s", cause, stored, again)
	case s.services.OwnsTemporal:
		return fmt.Errorf("interrupted. %s, and nothing is running.\nTo continue, %s", stored, again)
	}
	return fmt.Errorf("interrupted. %s, and the sweep goes on with the workers.\nTo wait for it, %s. To see how far it is:\n  %s",
		stored, again, s.hints.command("status", registered.Name))
}

// conclude prints the outcome, and fails if runs ended in error.
func (s *submission) conclude(ctx context.Context, registered storage.Sweep) error {
	progress, err := s.Store.Progress(ctx, registered)
	if err != nil {
		return err
	}
	fmt.Fprintf(s.out, "Sweep %s is done: %s in %s, %d computed, %d reused.\n", display.Escape(progress.Name),
		display.Count(progress.Total, "run"), display.Duration(time.Since(s.began)), progress.Computed, progress.Reused)
	if err := printOutcome(ctx, s.out, s.Store, progress); err != nil {
		return err
	}
	fmt.Fprintf(s.out, "\nTo look further (the views are summary, results, traces and solutions):\n  %s\n  %s\n",
		s.hints.query("select setting, instance, solved, runs, mean_iterations from summary", progress.Name, ""),
		s.hints.command("show", "RUN_ID"))
	if progress.Errors > 0 {
		return fmt.Errorf("%s ended in error. To see why:\n  %s", display.Count(progress.Errors, "run"),
			s.hints.query("select setting, instance, seed, message from results", progress.Name, " and status = 'error'"))
	}
	return nil
}
