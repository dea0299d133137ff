package submit

import (
	"context"
	"fmt"
	"strconv"

	"github.com/spf13/cobra"

	"github.com/conesweep/conesweep/app/internal/cli/hint"
	"github.com/conesweep/conesweep/app/internal/cli/progress"
	"github.com/conesweep/conesweep/internal/display"
	"github.com/conesweep/conesweep/storage"
)

func listCommand() *cobra.Command {
	return &cobra.Command{
		Use:     "list",
		Short:   "List the sweeps, the latest first",
		Example: "  submit list",
		Args:    cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			return withStore(cmd, func(ctx context.Context, store *storage.Store) error {
				sweeps, err := store.List(ctx)
				if err != nil {
					return err
				}
				if len(sweeps) == 0 {
					fmt.Fprintf(cmd.ErrOrStderr(), "There are no sweeps yet. Start one with: %s\n", hint.For(cmd).Command("run", "SPEC"))
					return nil
				}
				table := display.NewTable(cmd.OutOrStdout(), display.Left("sweep"), display.Left("state"), display.Right("runs"),
					display.Right("finished"), display.Right("solved"), display.Right("errors"), display.Left("submitted"))
				for _, p := range sweeps {
					state := p.State()
					if p.Imported {
						state += ", imported"
					}
					table.Row(p.Name, state, strconv.Itoa(p.Total), strconv.Itoa(p.Finished),
						strconv.Itoa(p.Solved), strconv.Itoa(p.Errors), progress.LocalTime(p.SubmittedAt))
				}
				return table.Flush()
			})
		},
	}
}
