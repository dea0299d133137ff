package submit

import (
	"errors"
	"fmt"
	"runtime"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/conesweep/conesweep/app/internal/cli"
	"github.com/conesweep/conesweep/app/internal/cli/answer"
	"github.com/conesweep/conesweep/internal/display"
	"github.com/conesweep/conesweep/solver"
	"github.com/conesweep/conesweep/sweep"
)

type solveFlags struct {
	answerFlags
	problemFlags
	trace    bool
	diagnose bool
	threads  int
	sdpaPath string
}

func solveCommand() *cobra.Command {
	var f solveFlags
	cmd := &cobra.Command{
		Use:   "solve FILE|FAMILY",
		Short: "Solve one problem, without any service",
		Long: `Solve one problem, from a file or a family, and print the checked answer.
It needs no service and stores nothing. What a program or another solver
prints goes to standard error.

--set takes the parameters of the family and of the method. Where both have
one of a name, write algorithm.NAME for the method's. With --set scaling=auto,
the method runs on the equilibrated problem.

--set start=F=gain.csv begins at a file that --write wrote, and
--set start=answer.json at an answer that --format json printed.`,
		Example: `  submit solve nearest-correlation --set n=5 --seed 3 --write X=repaired.csv
  submit solve problem.dat-s --tolerance 1e-8 --format json
  submit solve gaussian-channel --algorithm auglag-safeguarded --trace`,
		Args: one("a file or a family"),
		RunE: func(cmd *cobra.Command, arguments []string) error {
			f.request.Target = arguments[0]
			return f.solve(cmd)
		},
	}
	f.declareProblem(cmd)
	flags, limits := cmd.Flags(), &f.request.Limits
	flags.StringVar(&f.request.Algorithm, "algorithm", "auto", "use the method `NAME`")
	flags.IntVar(&limits.Iterations, "iterations", limits.Iterations, "stop after `N` iterations")
	flags.DurationVar(&limits.Time, "time", limits.Time, "stop after this `duration`")
	flags.IntVar(&f.threads, "threads", runtime.GOMAXPROCS(0), "use up to `N` cores on a large problem; the answer is the same")
	flags.BoolVar(&f.trace, "trace", false, "show each iteration on standard error")
	flags.BoolVar(&f.diagnose, "diagnose", false, "also tell which regularity conditions hold at the answer, or which constraints conflict")
	flags.StringVar(&f.sdpaPath, "write-sdpa", "", "first write a linear problem to `FILE` in SDPA's sparse format, for other solvers")
	f.declare(cmd)
	offer(cmd, "algorithm", algorithmsCommand().ValidArgs...)
	return cmd
}

func (f solveFlags) solve(cmd *cobra.Command) error {
	output, err := f.parse(f.inputs()...)
	if err != nil {
		return err
	}
	if err := f.readLimits(); err != nil {
		return err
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
	if f.sdpaPath != "" {
		if err := writeSDPA(f.sdpaPath, problem, f.inputs(), cmd.ErrOrStderr()); err != nil {
			return err
		}
	}
	if err := roomToSolve(run.Setting.Algorithm, run.Subject.Label, problem); err != nil {
		return cli.BadInput(err)
	}
	a, err := answer.Unsolved(run, problem)
	if err != nil {
		return err
	}
	if err := output.CheckProblem(problem.Structure()); err != nil {
		return err
	}
	printed := display.NewStream(cmd.ErrOrStderr())
	options := solver.Options{Output: printed}
	if f.trace {
		options.Observe = answer.TraceTo(cmd.ErrOrStderr())
	}
	a.Result, err = solver.Solve(cmd.Context(), run.Task(problem), options)
	_ = printed.Flush() // the answer matters more
	if err == nil && f.diagnose {
		a.Result.Diagnosis, err = solver.Diagnose(cmd.Context(), problem, a.Result)
	}
	if err != nil {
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
		if key, value, _ := strings.Cut(assignment, "="); key != "start" { // an answer may replace its start
			words = append(words, value)
		}
	}
	for _, word := range words {
		if at := strings.LastIndexByte(word, ':'); at >= 0 { // plant.mat:B
			words = append(words, word[:at])
		}
	}
	return words
}
