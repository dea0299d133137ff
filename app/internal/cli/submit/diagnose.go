package submit

import (
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"

	"github.com/spf13/cobra"

	"github.com/conesweep/conesweep/app/internal/cli/answer"
	"github.com/conesweep/conesweep/app/internal/cli/hint"
	"github.com/conesweep/conesweep/internal/display"
	"github.com/conesweep/conesweep/solver"
	"github.com/conesweep/conesweep/storage"
)

var diagnosisFormats = map[string]func(answer.Run, io.Writer) error{"text": answer.Run.WriteDiagnosis, "json": answer.Run.WriteJSON}

func diagnoseCommand() *cobra.Command {
	var format string
	cmd := &cobra.Command{
		Use:   "diagnose RUN",
		Short: "Tell which regularity conditions hold at a stored run's answer",
		Long: `Tell the ranks of X and Z at a stored run's answer, whether it is a minimum or a
saddle point, and which of four conditions hold there: Robinson's, nondegeneracy,
strict complementarity and second-order sufficiency. For an infeasible problem,
name a small set of constraints that conflict.

RUN is a run_id of the view results, or a unique beginning of one. The diagnosis
is stored, and the view diagnoses then has it. The method is not run again.`,
		Example: `  submit diagnose 3fa9c1
  submit diagnose 3fa9c1 --format json`,
		Args: one("the id of a run"),
		RunE: func(cmd *cobra.Command, arguments []string) error {
			write, err := choose("format", format, diagnosisFormats)
			if err != nil {
				return err
			}
			prefix, err := runPrefix(arguments[0])
			if err != nil {
				return err
			}
			return withStore(cmd, func(ctx context.Context, store *storage.Store) error {
				a, err := findRun(ctx, store, prefix, hint.For(cmd), cmd.ErrOrStderr())
				if err == nil && a.Result.Diagnosis == nil {
					err = diagnoseStored(ctx, store, a, cmd.ErrOrStderr())
				}
				if err != nil {
					return err
				}
				return write(a, cmd.OutOrStdout())
			})
		},
	}
	cmd.Flags().StringVar(&format, "format", "text", "print the diagnosis as `text`, or the whole run as json")
	offer(cmd, "format", slices.Sorted(maps.Keys(diagnosisFormats))...)
	return cmd
}

// diagnoseStored gives a run its diagnosis. If that cannot be stored, as for a reader's role, it only tells notices.
func diagnoseStored(ctx context.Context, store *storage.Store, a answer.Run, notices io.Writer) error {
	run, err := plannedRun(ctx, store, a)
	if err != nil {
		return err
	}
	problem, err := run.Instance().Build()
	if err != nil {
		return fmt.Errorf("build %s: %w", run.Subject.Label, err)
	}
	a.Result.Diagnosis, err = solver.Diagnose(ctx, problem, a.Result)
	if err != nil {
		return err
	}
	if err := store.AddDiagnosis(ctx, a.ID, a.Result.Diagnosis); errors.Is(err, context.Canceled) {
		return err
	} else if err != nil {
		fmt.Fprintln(notices, display.Escape(err.Error()))
	}
	return nil
}
