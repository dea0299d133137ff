package submit

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"time"

	"github.com/spf13/cobra"

	"github.com/conesweep/conesweep/activities"
	"github.com/conesweep/conesweep/app/internal/cli"
	"github.com/conesweep/conesweep/app/internal/cli/connect"
	"github.com/conesweep/conesweep/app/internal/cli/hint"
	"github.com/conesweep/conesweep/app/internal/cli/ownworker"
	"github.com/conesweep/conesweep/app/internal/cli/progress"
	"github.com/conesweep/conesweep/app/internal/config"
	"github.com/conesweep/conesweep/app/internal/stack"
	"github.com/conesweep/conesweep/internal/display"
	"github.com/conesweep/conesweep/internal/retry"
	"github.com/conesweep/conesweep/report"
	"github.com/conesweep/conesweep/storage"
	"github.com/conesweep/conesweep/workflows"
)

// Past exactOutcome runs, the closing table is of a sample, so that it takes little memory.
const exactOutcome = 200_000

// finalProgressTimeout bounds the last query for the progress of an interrupted sweep.
const finalProgressTimeout = 3 * time.Second

// submission is one `submit run`, `tune`, `resume` or `retry`, once its services are up.
type submission struct {
	*connect.Clients
	cfg      config.Config
	services *stack.Stack
	detach   bool
	grant    activities.Grant // the programs of the spec that the command was given
	again    string           // how to continue after an interruption, if not with resume
	out      io.Writer
	json     io.Writer       // takes the outcome of a tuning in place of the text, unless it is nil
	meter    *progress.Meter // standard error
	hints    hint.Commands
	began    time.Time
}

func addSubmissionFlags(cmd *cobra.Command) {
	cmd.Flags().Bool("detach", false, "leave the sweep to the workers, and return at once")
	config.AddSweepFlags(cmd.Flags())
}

// submit brings up the services, and runs or detaches the sweep that prepare returns.
func submit(cmd *cobra.Command, start stack.StartTemporal, prepare func(context.Context, *submission) (storage.Sweep, error)) (err error) {
	s := &submission{began: time.Now(), out: cmd.OutOrStdout(), meter: progress.NewMeter(cmd.ErrOrStderr()), hints: hint.For(cmd)}
	s.cfg, err = loadConfig(cmd)
	if err != nil {
		return err
	}
	s.detach, _ = cmd.Flags().GetBool("detach")
	if s.detach && !stack.HasTemporal(s.cfg) {
		return cli.BadInput(fmt.Errorf("--detach needs a Temporal that outlasts this command: "+
			"keep `%s` and a worker up, or set CONESWEEP_TEMPORAL_ADDRESS", s.hints.Command("stack")))
	}
	s.services, err = stack.Open(cmd.Context(), s.cfg, start, s.meter)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, s.services.Close()) }()
	ctx, cancel := s.services.Watch(cmd.Context())
	defer cancel()
	s.Clients, err = connect.Both(ctx, s.cfg, s.services, s.meter)
	if err != nil {
		return err
	}
	defer s.Close()
	registered, err := prepare(ctx, s)
	if err != nil {
		return err
	}
	return s.run(ctx, registered)
}

func (s *submission) run(ctx context.Context, registered storage.Sweep) error {
	standing, err := s.Store.Progress(ctx, registered)
	switch {
	case err != nil:
		return err
	case standing.Done():
	case s.detach:
		return s.leaveToWorkers(ctx, registered)
	default:
		fmt.Fprintf(s.meter, "To watch it in a browser: %s\n", s.hints.Command("serve"))
		if err := s.compute(ctx, registered); err != nil {
			return s.explain(ctx, registered, err)
		}
	}
	return s.conclude(ctx, registered)
}

func (s *submission) options() workflows.Options {
	return workflows.Options{TaskQueue: s.cfg.TaskQueue, HeartbeatTimeout: s.cfg.HeartbeatTimeout}
}

func (s *submission) leaveToWorkers(ctx context.Context, registered storage.Sweep) error {
	if _, err := workflows.Start(ctx, s.Temporal, registered, s.options()); err != nil {
		return err
	}
	if s.noWorkerPolls(ctx) {
		s.askForWorkers()
	}
	fmt.Fprintf(s.out, "Sweep %s is submitted. To see how far it is, here or in a browser:\n  %s\n  %s\n",
		display.Escape(registered.Name), s.hints.Command("status", registered.Name), s.hints.Command("serve"))
	return nil
}

// compute returns when every run is stored.
func (s *submission) compute(ctx context.Context, registered storage.Sweep) error {
	watched, stopWatching := s.watch(ctx, registered)
	wait := func(ctx context.Context) error { return workflows.Run(ctx, s.Temporal, registered, s.options()) }
	var err error
	if s.services.OwnsTemporal {
		worker := ownworker.Supervisor{Config: s.cfg, Services: s.services, Grant: s.grant, Stdout: s.out, Stderr: s.meter}
		defer worker.Stop()
		err = worker.Run(watched, wait, func(ctx context.Context) { s.abandon(ctx, registered) })
	} else {
		err = wait(watched)
	}
	if err != nil {
		err = cmp.Or(context.Cause(watched), err)
	}
	stopWatching()
	if err != nil && ctx.Err() != nil && s.services.OwnsTemporal {
		fmt.Fprintln(s.meter, "Stopping: saving the runs in flight. A second Ctrl-C stops at once.")
	}
	if err == nil || errors.Is(err, storage.ErrSuperseded) {
		return s.confirm(ctx, registered)
	}
	return err
}

// abandon ends the workflow of a worker that has crashed, so that a new one begins from
// what Postgres has. The old one would first wait for the dead worker's timeouts, which
// is also all that a failure here costs.
func (s *submission) abandon(ctx context.Context, registered storage.Sweep) {
	_ = s.Temporal.TerminateWorkflow(ctx, workflows.ID(registered), "", "its only worker crashed")
}

// confirm asks this command's own database whether the sweep is done or
// superseded. If it is neither, the worker that said so uses another database.
func (s *submission) confirm(ctx context.Context, registered storage.Sweep) error {
	var standing storage.Progress
	err := retry.Policy{Pause: progressInterval, Transient: storage.Transient}.Do(ctx, func() (err error) {
		standing, err = s.Store.Progress(ctx, registered)
		return err
	})
	if err != nil || standing.Done() {
		return err
	}
	return fmt.Errorf("a worker on %s uses another database than this command. "+
		"Give all of them the same CONESWEEP_DATABASE_URL, and run the sweep again", s.services.TemporalAddress)
}

// explain says what becomes of a sweep that is no longer waited for.
func (s *submission) explain(ctx context.Context, registered storage.Sweep, err error) error {
	resume := s.continuing().Command("resume", registered.Name)
	if errors.Is(err, storage.ErrCancelled) {
		return fmt.Errorf("%w. Its finished runs are stored. To continue:\n  %s", err, resume)
	}
	if ctx.Err() == nil {
		return err
	}
	stored := "The finished runs are stored"
	last, cancel := context.WithTimeout(context.WithoutCancel(ctx), finalProgressTimeout)
	defer cancel()
	if standing, err := s.Store.Progress(last, registered); err == nil {
		stored = fmt.Sprintf("%d of %d runs are stored", standing.Finished, standing.Total)
	}
	again := "use:\n  " + resume
	if s.again != "" {
		again = s.again + ", or " + again
	}
	cause := context.Cause(ctx)
	switch {
	case errors.Is(cause, stack.ErrStopped):
		return fmt.Errorf("%w. %s; to continue, %s", cause, stored, again)
	case s.services.OwnsTemporal:
		return fmt.Errorf("interrupted. %s, and nothing is running.\nTo continue, %s", stored, again)
	}
	return fmt.Errorf("interrupted. %s, and the sweep goes on with the workers.\nTo wait for it, %s\nTo see how far it is, or to stop it:\n  %s\n  %s",
		stored, again, s.hints.Command("status", registered.Name), s.hints.Command("cancel", registered.Name))
}

// conclude prints the outcome, and fails if runs ended in error.
func (s *submission) conclude(ctx context.Context, registered storage.Sweep) error {
	standing, err := s.Store.Progress(ctx, registered)
	if err != nil {
		return err
	}
	fmt.Fprintf(s.out, "Sweep %s is done: %s in %s, %d computed, %d reused.\n", display.Escape(standing.Name),
		display.Count(standing.Total, "run"), display.Duration(time.Since(s.began)), standing.Computed, standing.Reused)
	if standing.Imported {
		fmt.Fprintln(s.out, progress.ImportedNote)
	}
	summary, err := report.Summarize(ctx, s.Store, standing, exactOutcome)
	if err != nil {
		return err
	}
	warnings, err := s.Store.Warnings(ctx, registered)
	if err != nil {
		return err
	}
	if err := cmp.Or(summary.WriteText(s.out), progress.PrintWarnings(s.out, warnings)); err != nil {
		return err
	}
	if s.json != nil {
		if err := summary.WriteJSON(s.json); err != nil {
			return err
		}
	}
	fmt.Fprintf(s.out, "\nTo look further (the views are summary, results, outputs, variables, traces, solutions and diagnoses):\n  %s\n  %s\n  %s\n",
		s.hints.Command("serve"),
		s.hints.Query("select setting, instance, solved, runs, mean_iterations from summary", standing.Name, ""),
		s.hints.Command("show", "RUN_ID"))
	if standing.Errors > 0 && (standing.Steps == 0 || standing.Solved == 0) { // a search is expected to try settings that crash
		return fmt.Errorf("%s ended in error. To see why:\n  %s\nTo compute them again:\n  %s", display.Count(standing.Errors, "run"),
			s.hints.Query("select setting, instance, seed, message from results", standing.Name, " and status = 'error'"),
			s.continuing().Command("retry", standing.Name))
	}
	return nil
}
