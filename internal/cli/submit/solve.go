package submit

import (
	"errors"
	"fmt"
	"maps"
	"runtime"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/conesweep/conesweep/internal/cli"
	"github.com/conesweep/conesweep/internal/hardware"
	"github.com/conesweep/conesweep/solver"
	"github.com/conesweep/conesweep/storage"
	"github.com/conesweep/conesweep/sweep"
)

var criteria = map[string]solver.Criterion{"relative": solver.Relative, "absolute": solver.Absolute}

type solveFlags struct {
	answerFlags
	request   sweep.Request
	criterion string
	trace     bool
	threads   int
}

func solveCommand() *cobra.Command {
	f := solveFlags{request: sweep.Request{Limits: solver.DefaultLimits()}}
	cmd := &cobra.Command{
		Use:   "solve FILE|FAMILY",
		Short: "Solve one problem, without any service",
		Long: `Solve one problem, from a file or a family, and print the checked answer.
It needs no service and stores nothing.

--set takes the parameters of the family and of the method. Where both have
one of a name, write algorithm.NAME for the method's.`,
		Example: `  submit solve nearest-correlation --set n=5 --seed 3 --write X=repaired.csv
  submit solve problem.dat-s --tolerance 1e-8 --format json
  submit solve gaussian-channel --algorithm auglag-safeguarded --trace`,
		Args: one("a file or a family"),
		RunE: func(cmd *cobra.Command, arguments []string) error {
			f.request.Target = arguments[0]
			return f.solve(cmd)
		},
	}
	flags, limits := cmd.Flags(), &f.request.Limits
	flags.StringVar(&f.request.Algorithm, "algorithm", "auto", "use the method `NAME`")
	flags.StringArrayVar(&f.request.Set, "set", nil, "set a parameter, as `KEY=VALUE`; may be repeated")
	flags.Int64Var(&f.request.Seed, "seed", 1, "draw a random instance from seed `N`")
	flags.Float64Var(&limits.Tolerance, "tolerance", limits.Tolerance, "stop at a KKT residual of `T`")
	flags.StringVar(&f.criterion, "criterion", string(limits.Criterion), "measure that residual as `relative` or absolute")
	flags.IntVar(&limits.Iterations, "iterations", limits.Iterations, "stop after `N` iterations")
	flags.DurationVar(&limits.Time, "time", limits.Time, "stop after this `duration`")
	flags.IntVar(&f.threads, "threads", runtime.GOMAXPROCS(0), "use up to `N` cores on a large problem; the answer is the same")
	flags.BoolVar(&f.trace, "trace", false, "show each iteration on standard error")
	f.declare(cmd)
	offer(cmd, "criterion", slices.Sorted(maps.Keys(criteria))...)
	offer(cmd, "algorithm", algorithmsCommand().ValidArgs...)
	return cmd
}

func (f solveFlags) solve(cmd *cobra.Command) error {
	output, err := f.parse(f.inputs()...)
	if err != nil {
		return err
	}
	if f.request.Limits.Criterion, err = choose("criterion", f.criterion, criteria); err != nil {
		return err
	}
	if err := checkLimits(f.request.Limits); err != nil {
		return cli.BadInput(err)
	}
	if f.threads < 1 {
		return cli.BadInput(fmt.Errorf("--threads must be 1 or more, not %d", f.threads))
	}
	solver.SetThreads(min(f.threads, runtime.GOMAXPROCS(0)))
	defer solver.SetThreads(1)
	run, problem, err := sweep.Single(f.request)
	if err != nil {
		return cli.BadInput(err)
	}
	a, err := unsolved(run, problem)
	if err != nil {
		return err
	}
	if err := output.check(namesOrX(a.Names, problem.Structure().Variables)); err != nil {
		return err
	}
	var options solver.Options
	if f.trace {
		options.Observe = traceTo(cmd.ErrOrStderr())
	}
	if a.Result, err = solver.Solve(cmd.Context(), run.Task(problem), options); err != nil {
		return err
	}
	a.FinishedAt = time.Now()
	if err := output.deliver(cmd, a); err != nil {
		return err
	}
	if a.Result.Status == solver.StatusError {
		return errors.New("the run ended in error")
	}
	return nil
}

// inputs lists the words of the command line that may name an input file.
func (f solveFlags) inputs() []string {
	words := []string{f.request.Target}
	for _, assignment := range f.request.Set {
		_, value, _ := strings.Cut(assignment, "=")
		words = append(words, value)
	}
	return words
}

// unsolved is an answer that lacks only its result.
func unsolved(run sweep.Run, problem solver.Problem) (a answer, err error) {
	setting, subject := run.Setting, run.Subject
	a.Method = storage.Label{Name: setting.Algorithm, Title: setting.Label, Params: string(setting.ParamsJSON())}
	a.Instance = storage.Label{Name: subject.Family, Title: subject.Label, Params: string(subject.ParamsJSON())}
	a.Names, a.Attempts, a.Hardware = problem.Structure().Names, 1, hardware.Describe()
	if subject.Seeded {
		a.Seed = &run.Seed
	}
	a.Version, err = solver.Version(setting.Algorithm, subject.Family)
	return a, err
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
