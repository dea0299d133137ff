package submit

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"

	"github.com/spf13/cobra"

	"github.com/conesweep/conesweep/internal/cli"
	"github.com/conesweep/conesweep/internal/cli/display"
	"github.com/conesweep/conesweep/solver"
	"github.com/conesweep/conesweep/sweep"
)

// answer is a finished run, with the names of its variables.
type answer struct {
	run    sweep.Run
	names  []solver.Name
	result *solver.Result
}

var (
	answerFormats = map[string]func(answer, io.Writer) error{"text": answer.writeText, "json": answer.writeJSON}
	criteria      = map[string]solver.Criterion{"relative": solver.Relative, "absolute": solver.Absolute}
)

type solveFlags struct {
	request           sweep.Request
	criterion, format string
	trace             bool
}

func solveCommand() *cobra.Command {
	f := solveFlags{request: sweep.Request{Limits: solver.DefaultLimits(), Choose: defaultAlgorithm}}
	cmd := &cobra.Command{
		Use:   "solve FILE|FAMILY",
		Short: "Solve one problem, without any service",
		Long: `Solve one problem, from a file or a family, and print the checked answer.
It needs no service and stores nothing.

--set takes the parameters of the family and of the method. Where both have
one of a name, write algorithm.NAME for the method's.`,
		Example: `  submit solve nearest-correlation --set n=5 --seed 3
  submit solve problem.dat-s --tolerance 1e-8 --format json
  submit solve gaussian-channel --algorithm auglag-safeguarded --trace`,
		Args: one("a file or a family"),
		RunE: func(cmd *cobra.Command, arguments []string) error {
			f.request.Target = arguments[0]
			return f.solve(cmd)
		},
	}
	flags, limits := cmd.Flags(), &f.request.Limits
	flags.StringVar(&f.request.Algorithm, "algorithm", "", "use the method `NAME` (default: predictor-corrector where it applies, else stabilized-sqsdp)")
	flags.StringArrayVar(&f.request.Set, "set", nil, "set a parameter, as `KEY=VALUE`; may be repeated")
	flags.Int64Var(&f.request.Seed, "seed", 1, "draw a random instance from seed `N`")
	flags.Float64Var(&limits.Tolerance, "tolerance", limits.Tolerance, "stop at a KKT residual of `T`")
	flags.StringVar(&f.criterion, "criterion", string(limits.Criterion), "measure that residual as `relative` or absolute")
	flags.IntVar(&limits.Iterations, "iterations", limits.Iterations, "stop after `N` iterations")
	flags.DurationVar(&limits.Time, "time", limits.Time, "stop after this `duration`")
	flags.StringVar(&f.format, "format", "text", "write the answer as `text` or json")
	flags.BoolVar(&f.trace, "trace", false, "show each iteration on standard error")
	offer(cmd, "format", slices.Sorted(maps.Keys(answerFormats))...)
	offer(cmd, "criterion", slices.Sorted(maps.Keys(criteria))...)
	offer(cmd, "algorithm", algorithmsCommand().ValidArgs...)
	return cmd
}

// defaultAlgorithm is the method for a problem when the user names none. A run
// of no iterations asks predictor-corrector whether it applies.
func defaultAlgorithm(problem solver.Problem) string {
	trial := solver.Task{Algorithm: "predictor-corrector", Problem: problem, Limits: solver.DefaultLimits()}
	trial.Limits.Iterations = 0
	result, err := solver.Solve(context.Background(), trial, solver.Options{})
	if err == nil && result.Status != solver.StatusNotApplicable {
		return trial.Algorithm
	}
	return "stabilized-sqsdp"
}

func (f solveFlags) solve(cmd *cobra.Command) error {
	write, err := choose("format", f.format, answerFormats)
	if err != nil {
		return err
	}
	if f.request.Limits.Criterion, err = choose("criterion", f.criterion, criteria); err != nil {
		return err
	}
	if err := checkLimits(f.request.Limits); err != nil {
		return cli.BadInput(err)
	}
	run, problem, err := sweep.Single(f.request)
	if err != nil {
		return cli.BadInput(err)
	}
	var options solver.Options
	if f.trace {
		options.Observe = traceTo(cmd.ErrOrStderr())
	}
	result, err := solver.Solve(cmd.Context(), run.Task(problem), options)
	if err != nil {
		return err
	}
	if err := write(answer{run, problem.Structure().Names, result}, cmd.OutOrStdout()); err != nil {
		return err
	}
	if result.Status == solver.StatusError {
		return errors.New("the run ended in error")
	}
	return nil
}

func checkLimits(limits solver.Limits) error {
	switch {
	case !solver.Above(0).Contains(limits.Tolerance):
		return fmt.Errorf("--tolerance must be a positive number, not %g", limits.Tolerance)
	case limits.Iterations < 0:
		return fmt.Errorf("--iterations must be 0 or more, not %d", limits.Iterations)
	case limits.Time <= 0:
		return fmt.Errorf("--time must be positive, not %s", limits.Time)
	}
	return nil
}

func traceTo(out io.Writer) func(solver.Iterate) {
	fmt.Fprintf(out, "%5s  %16s  %9s  %9s  %9s\n", "iter", "objective", "violation", "residual", "step")
	return func(row solver.Iterate) {
		line := fmt.Sprintf("%5d  %16.9e  %9.2e  %9.2e  %9.2e", row.Iteration, row.Objective, row.Violation, row.KKTResidual, row.Step)
		for _, detail := range row.Details {
			line += "  " + detail.Name + "=" + cmp.Or(detail.Text, fmt.Sprintf("%.3g", detail.Number))
		}
		fmt.Fprintln(out, display.Escape(line))
	}
}
