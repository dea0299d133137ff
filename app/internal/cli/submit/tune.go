package submit

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/conesweep/conesweep/app/internal/cli"
	"github.com/conesweep/conesweep/app/internal/stack"
)

func tuneCommand(start stack.StartTemporal) *cobra.Command {
	var flags runFlags
	var format string
	cmd := &cobra.Command{
		Use:   "tune SPEC",
		Short: "Search for the best settings on a budget, and test them on held-out instances",
		Long: `Race settings from the spec's search against the defaults, within the budget of its
key tune. Instances that the races never saw then say whether the winner is better.

A tuning is a sweep: status, cancel, resume, report and export work on it. The same
command continues it, also with a larger budget.`,
		Example: `  submit tune examples/tune.yaml
  submit tune spec.yaml --name overnight --format json`,
		Args: one("a spec file"),
		RunE: func(cmd *cobra.Command, arguments []string) (err error) {
			flags.json, err = choose("format", format, map[string]bool{"text": false, "json": true})
			if err != nil {
				return err
			}
			plan, err := loadPlan(arguments[0], flags.name, cmd.Flags().Changed("name"))
			if err == nil && plan.Tuning == nil {
				err = fmt.Errorf("%s has nothing to tune; give an algorithm entry a key search, as in search: {sigma0: {from: 1e-3, to: 1, scale: log}}", arguments[0])
			}
			if err != nil {
				return cli.BadInput(err)
			}
			return flags.submit(cmd, start, plan)
		},
	}
	flags.declare(cmd)
	cmd.Flags().StringVar(&format, "format", "text", "`text`, or json: an object on one line")
	offer(cmd, "format", "text", "json")
	return cmd
}
