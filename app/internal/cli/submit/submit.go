// Package submit holds the commands of the submit program, each in a file of its name.
package submit

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/conesweep/conesweep/app/internal/cli"
	"github.com/conesweep/conesweep/app/internal/config"
	"github.com/conesweep/conesweep/app/internal/stack"
	"github.com/conesweep/conesweep/internal/suggest"
	"github.com/conesweep/conesweep/storage"
)

// New returns the program's root command. With start it runs Temporal, when no
// other is to be had.
func New(start stack.StartTemporal) *cobra.Command {
	root := &cobra.Command{
		Use:   "submit",
		Short: "Sweep solvers of nonlinear semidefinite programs over methods, parameters, problems and seeds",
		Long: `Sweep solvers of nonlinear semidefinite programs over methods, parameters,
problems and seeds, and keep the checked results in Postgres.

With no address configured, submit runs the services that it needs by itself.
Exit status: 0 done, whatever the verdicts; 1 a failure, or runs in error;
2 bad input.`,
		Example: `  submit run examples/quickstart.yaml
  submit sql "select setting, instance, solved, runs from summary"
  submit solve nearest-correlation --set n=5`,
	}
	config.AddFlags(root.PersistentFlags())
	root.AddCommand(
		runCommand(start), tuneCommand(start), listCommand(), statusCommand(), serveCommand(), showCommand(), sqlCommand(),
		reportCommand(), compareCommand(), replayCommand(), diagnoseCommand(), exportCommand(), importCommand(),
		solveCommand(), checkCommand(), algorithmsCommand(), familiesCommand(), stackCommand(start),
		cancelCommand(), resumeCommand(start), retryCommand(start), deleteCommand(), grantCommand(),
		backupCommand(), restoreCommand(),
	)
	for _, cmd := range root.Commands() {
		completeArguments(cmd)
	}
	return root
}

// one accepts exactly one argument, and names it if it is missing.
func one(what string) cobra.PositionalArgs {
	return func(cmd *cobra.Command, arguments []string) error {
		switch len(arguments) {
		case 0:
			return fmt.Errorf("%s needs %s", cmd.Name(), what)
		case 1:
			return nil
		}
		return fmt.Errorf("%s takes one argument, %s, and got %d: %q", cmd.Name(), what, len(arguments), arguments)
	}
}

// choose looks up the value of a flag among its choices.
func choose[T any](flag, value string, choices map[string]T) (T, error) {
	choice, ok := choices[strings.ToLower(value)]
	if !ok {
		hint := suggest.Hint(value, slices.Sorted(maps.Keys(choices)))
		return choice, cli.BadInput(fmt.Errorf("--%s cannot be %q; %s", flag, value, hint))
	}
	return choice, nil
}

func loadConfig(cmd *cobra.Command) (config.Config, error) {
	cfg, err := config.Load(cmd.Flags())
	return cfg, cli.BadInput(err)
}

// withStore gives work the database, and starts no Temporal.
func withStore(cmd *cobra.Command, work func(context.Context, *storage.Store) error) (err error) {
	cfg, err := loadConfig(cmd)
	if err != nil {
		return err
	}
	ctx := cmd.Context()
	services, err := stack.Open(ctx, cfg, nil, cmd.ErrOrStderr())
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, services.Close()) }()
	store, err := storage.OpenPool(ctx, services.DatabaseURL, cfg.DatabaseConnections)
	if err != nil {
		return err
	}
	defer store.Close()
	return work(ctx, store)
}
