package submit

import (
	"context"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/conesweep/conesweep/app/internal/cli/hint"
	"github.com/conesweep/conesweep/app/internal/stack"
	"github.com/conesweep/conesweep/internal/display"
	"github.com/conesweep/conesweep/storage"
)

func cancelCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "cancel SWEEP",
		Short: "Stop computing a sweep, and keep all that it has",
		Long: `Stop computing a sweep. Within seconds its workers store the runs that they have
finished and checkpoint the others, so that "submit resume" loses nothing.`,
		Example: "  submit cancel quickstart",
		Args:    one("the name of a sweep"),
		RunE: func(cmd *cobra.Command, arguments []string) error {
			return withSweep(cmd, arguments[0], func(ctx context.Context, store *storage.Store, sweep storage.Sweep) error {
				out, name := cmd.OutOrStdout(), display.Escape(sweep.Name)
				standing, err := store.Progress(ctx, sweep)
				if err != nil {
					return err
				}
				if standing.Done() {
					fmt.Fprintf(out, "Sweep %s is done; there is nothing to cancel.\n", name)
					return nil
				}
				if err := store.Cancel(ctx, sweep); err != nil {
					return err
				}
				fmt.Fprintf(out, "Sweep %s is cancelled, with %d of %s stored. To continue:\n  %s\n",
					name, standing.Finished, display.Count(standing.Total, "run"), hint.For(cmd).Command("resume", sweep.Name))
				return nil
			})
		},
	}
}

func resumeCommand(start stack.StartTemporal) *cobra.Command {
	return continuing(&cobra.Command{
		Use:   "resume SWEEP",
		Short: "Continue a sweep, or wait for one that is running",
		Long: `Continue a sweep that was cancelled, interrupted or lost by Temporal, or wait for
one that is running. The spec and its files are not needed: the database has them.`,
		Example: `  submit resume quickstart
  submit resume overnight --detach`,
	}, start, func(ctx context.Context, s *submission, sweep storage.Sweep) (storage.Sweep, error) {
		if err := s.checkPermission(ctx, sweep, false); err != nil {
			return sweep, err
		}
		return s.Store.Resume(ctx, sweep)
	})
}

func retryCommand(start stack.StartTemporal) *cobra.Command {
	return continuing(&cobra.Command{
		Use:   "retry SWEEP",
		Short: "Compute again the runs that ended in error or time_limit",
		Long: `Compute again, from their start, the runs that ended in error or time_limit. Every
other result stays as it is. An unfinished sweep also continues, as with resume.`,
		Example: "  submit retry quickstart",
	}, start, func(ctx context.Context, s *submission, sweep storage.Sweep) (storage.Sweep, error) {
		if err := s.checkPermission(ctx, sweep, true); err != nil {
			return sweep, err
		}
		sweep, forgotten, err := s.Store.Retry(ctx, sweep)
		if err == nil {
			fmt.Fprintf(s.meter, "Sweep %s: retrying %s\n", sweep.Name, display.Count(forgotten, "run"))
		}
		return sweep, err
	})
}

// continuing makes a command call reopen on a stored sweep, and then submit it.
func continuing(cmd *cobra.Command, start stack.StartTemporal,
	reopen func(context.Context, *submission, storage.Sweep) (storage.Sweep, error),
) *cobra.Command {
	cmd.Args = one("the name of a sweep")
	cmd.RunE = func(cmd *cobra.Command, arguments []string) error {
		return submit(cmd, start, func(ctx context.Context, s *submission) (storage.Sweep, error) {
			found, err := findSweep(ctx, s.Store, arguments[0])
			if err != nil {
				return found, err
			}
			return reopen(ctx, s, found)
		})
	}
	addSubmissionFlags(cmd)
	return cmd
}
