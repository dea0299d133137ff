package submit

import (
	"context"
	"fmt"
	"strings"
	"unicode"

	"github.com/spf13/cobra"

	"github.com/conesweep/conesweep/activities"
	"github.com/conesweep/conesweep/app/internal/cli"
	"github.com/conesweep/conesweep/app/internal/cli/hint"
	"github.com/conesweep/conesweep/app/internal/cli/progress"
	"github.com/conesweep/conesweep/app/internal/stack"
	"github.com/conesweep/conesweep/storage"
	"github.com/conesweep/conesweep/sweep"
)

const maxNameBytes = 200

type runFlags struct {
	name          string
	dryRun, fresh bool
	json          bool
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
			if err == nil && plan.Tuning != nil {
				err = fmt.Errorf("%s has the key search or tune, so it is a tuning. To run it:\n  %s", arguments[0], hint.For(cmd).Command("tune", arguments[0]))
			}
			if err != nil {
				return cli.BadInput(err)
			}
			return flags.submit(cmd, start, plan)
		},
	}
	flags.declare(cmd)
	return cmd
}

func (f *runFlags) declare(cmd *cobra.Command) {
	cmd.Flags().StringVar(&f.name, "name", "", "call the sweep `NAME` (default: the spec's name, or else its file's)")
	cmd.Flags().BoolVar(&f.dryRun, "dry-run", false, "check the spec and count its runs, without any service")
	cmd.Flags().BoolVar(&f.fresh, "fresh", false, "compute every run again, and replace the stored ones")
	addSubmissionFlags(cmd)
}

func (f *runFlags) submit(cmd *cobra.Command, start stack.StartTemporal, plan *sweep.Plan) error {
	if f.dryRun {
		return progress.PrintAxes(cmd.OutOrStdout(), plan)
	}
	return submit(cmd, start, func(ctx context.Context, s *submission) (storage.Sweep, error) {
		s.again = "run the same command again"
		if f.fresh {
			s.again += ", without --fresh"
		}
		if f.json {
			s.json, s.out = s.out, s.meter
		}
		registered, err := s.register(ctx, plan, f.fresh)
		if err == nil {
			s.grant = activities.GrantFor(registered.Ref, plan)
			fmt.Fprintf(s.meter, "Sweep %s: %s\n", registered.Name, progress.DescribeSize(plan))
		}
		return registered, err
	})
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
