package submit

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/conesweep/conesweep/app/internal/cli"
	"github.com/conesweep/conesweep/app/internal/cli/answer"
	"github.com/conesweep/conesweep/app/internal/cli/hint"
	"github.com/conesweep/conesweep/storage"
)

func showCommand() *cobra.Command {
	var flags answerFlags
	cmd := &cobra.Command{
		Use:   "show RUN",
		Short: "Show a stored run: its result, its trace and its solution",
		Long: `Show a stored run: its result, its trace, and its solution under the names of
its variables. For a program or another solver, it also shows the end of what
that printed. RUN is a run_id of the view results, or a unique beginning of one.`,
		Example: `  submit sql "select run_id, setting, instance, seed from results"
  submit show 3fa9c1
  submit show 3fa9c1 --format json --write X=repaired.csv`,
		Args: one("the id of a run"),
		RunE: func(cmd *cobra.Command, arguments []string) error {
			output, err := flags.parse()
			if err != nil {
				return err
			}
			prefix, err := runPrefix(arguments[0])
			if err != nil {
				return err
			}
			return withStore(cmd, func(ctx context.Context, store *storage.Store) error {
				a, err := findRun(ctx, store, prefix, hint.For(cmd), cmd.ErrOrStderr())
				if err == nil && a.Result.Point != nil {
					err = output.Check(a)
				}
				if err != nil {
					return err
				}
				return output.deliver(cmd, a)
			})
		},
	}
	flags.declare(cmd)
	return cmd
}

// runPrefix reads the beginning of a run's id.
func runPrefix(argument string) (string, error) {
	prefix := strings.ToLower(strings.TrimSpace(argument))
	if prefix == "" {
		return "", cli.BadInput(errors.New("the id of the run is empty"))
	}
	return prefix, nil
}

// findRun also finds an imported run by the id that it had. Of several with that id it takes the
// first, which is the local one if there is one, and tells notices of the others.
func findRun(ctx context.Context, store *storage.Store, prefix string, hints hint.Commands, notices io.Writer) (answer.Run, error) {
	const mostCopies = 100
	ids, err := store.RunIDs(ctx, prefix, mostCopies)
	other := slices.IndexFunc(ids, func(id string) bool { return originalID(id) != originalID(ids[0]) })
	switch {
	case err != nil:
		return answer.Run{}, err
	case len(ids) == 0:
		return answer.Run{}, cli.BadInput(fmt.Errorf("no run has an id that begins with %q. To list the ids:\n  %s",
			prefix, hints.Command("sql", "select run_id, sweep, setting, instance, seed from results")))
	case other > 0:
		return answer.Run{}, cli.BadInput(fmt.Errorf("several runs have an id that begins with %q, such as %s and %s; give more of it",
			prefix, ids[0], ids[other]))
	case len(ids) > 1:
		fmt.Fprintf(notices, "An imported sweep has a run of this id too: %s\n", strings.Join(ids[1:], ", "))
	}
	run, err := store.LoadRun(ctx, ids[0])
	if err != nil {
		return answer.Run{}, err
	}
	return answer.Run(*run), nil
}

func originalID(id string) string {
	original, _ := storage.OriginalID(id)
	return original
}
