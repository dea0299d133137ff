package submit

import (
	"errors"
	"fmt"
	"io"
	"maps"
	"runtime"
	"slices"

	"github.com/spf13/cobra"

	"github.com/conesweep/conesweep/app/internal/cli"
	"github.com/conesweep/conesweep/app/internal/cli/answer"
	"github.com/conesweep/conesweep/app/internal/cli/pointfile"
	"github.com/conesweep/conesweep/solver"
	"github.com/conesweep/conesweep/sweep"
)

type checkFlags struct {
	problemFlags
	point, format string
}

var checkFormats = map[string]func(answer.Checked, io.Writer) error{"text": answer.Checked.WriteText, "json": answer.Checked.WriteJSON}

func checkCommand() *cobra.Command {
	var f checkFlags
	cmd := &cobra.Command{
		Use:   "check FILE|FAMILY --point POINT.json",
		Short: "Judge a point that came from elsewhere, without any service",
		Long: `Judge a point of a problem with the checker that judges every run. It needs no
service and stores nothing.

POINT.json is {"x": [1, 2, 3]}, or has the variables by name: {"P": [[1, 2], [2, 3]]}.
It may add the multipliers "y" and "z", as "submit solve --format json" prints
them; without them, the best ones are found.

The exit status is 0 whatever the verdict. A point that shows nothing has the
status no_verdict.`,
		Example: `  submit check examples/models/control.yaml --point mine.json
  submit solve problem.dat-s --format json | submit check problem.dat-s --point - --tolerance 1e-8`,
		Args: one("a file or a family"),
		RunE: func(cmd *cobra.Command, arguments []string) error {
			f.request.Target = arguments[0]
			return f.check(cmd)
		},
	}
	f.declareProblem(cmd)
	cmd.Flags().StringVar(&f.point, "point", "", "read the point from the JSON `FILE`, or with - from standard input")
	cmd.Flags().StringVar(&f.format, "format", "text", "print the verdict as `text` or json")
	offer(cmd, "format", slices.Sorted(maps.Keys(checkFormats))...)
	cobra.CheckErr(cmd.MarkFlagFilename("point", "json"))
	return cmd
}

func (f checkFlags) check(cmd *cobra.Command) error {
	write, err := choose("format", f.format, checkFormats)
	if err != nil {
		return err
	}
	if err := f.readLimits(); err != nil {
		return err
	}
	if f.point == "" {
		return cli.BadInput(errors.New(`check needs --point POINT.json, a file such as {"x": [1, 2, 3]}`))
	}
	run, problem, err := sweep.SingleProblem(f.request)
	if err != nil {
		return cli.BadInput(err)
	}
	if err := roomToCheck(run.Subject.Label, problem.Structure()); err != nil {
		return cli.BadInput(err)
	}
	point, err := pointfile.Read(f.point, cmd.InOrStdin(), problem.Structure())
	if err != nil {
		return cli.BadInput(err)
	}
	solver.SetThreads(runtime.GOMAXPROCS(0))
	defer solver.SetThreads(1)
	checked := answer.Checked{Run: answer.Posed(run, problem), Multipliers: "given"}
	if point.Y == nil {
		checked.Multipliers = "found"
		if err := roomToSolve("auto", run.Subject.Label, problem); err != nil {
			return cli.BadInput(fmt.Errorf(`%w; that run is to find the multipliers, so "y" and "z" in the point would spare it`, err))
		}
	}
	checked.Result, err = solver.Check(cmd.Context(), problem, point, run.Limits)
	if err != nil {
		if cmd.Context().Err() != nil {
			return err
		}
		return cli.BadInput(err)
	}
	return write(checked, cmd.OutOrStdout())
}
