package peers

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"time"

	"github.com/conesweep/conesweep/solver"
	"github.com/conesweep/conesweep/solver/external/internal/process"
	"github.com/conesweep/conesweep/solver/internal/bind"
)

// The files in the folder of a solver's process.
const (
	problemFile  = "problem.dat-s"
	solutionFile = "solution"
)

// An executable is a solver that reads a file in the format of SDPA.
type executable struct {
	name, title, summary string
	variable, command    string // the variable of the environment that may name it, and else its name on the PATH
	debian               string // its package
	versionArguments     []string
	versionLine          *regexp.Regexp // nil if it prints no version
	sparseSchur          bool           // it can do without a dense matrix over the variables
	newOptions           func() options
	// readReport reads the end of what it printed. The phrase is empty if that has no verdict.
	readReport   func(output string) report
	readSolution func(from *bufio.Reader, into *solver.Point) error
}

// options are the parameters of an executable.
type options interface {
	declare(b *bind.Binder)
	// command returns its arguments, and the text of the files with its settings by their names.
	command(limits solver.Limits) (arguments []string, files map[string]string)
}

func (x *executable) algorithm() solver.Algorithm {
	declare := func(margin *float64, o options) func(*bind.Binder) {
		return func(b *bind.Binder) {
			declareMargin(b, margin)
			o.declare(b)
		}
	}
	a := solver.Algorithm{
		Name: x.name, Summary: x.summary, Params: bind.Params(declare(new(float64), x.newOptions())),
		New: func(problem *solver.Evaluator, params solver.Settings) (solver.Method, error) {
			margin, o := 0.0, x.newOptions()
			bind.Fill(declare(&margin, o), params)
			return newMethod(x.title, margin, problem, &fileRun{executable: x, options: o, problem: problem})
		},
		Memory:    func(s solver.Structure) int64 { return plus(executableMemory(s), schurBytes(s)) },
		Installed: x.installed,
	}
	if x.sparseSchur {
		a.Memory = func(s solver.Structure) int64 { return plus(executableMemory(s), unlessSparse(schurBytes(s))) }
		a.LeastMemory = executableMemory
	}
	return a
}

func (x *executable) find() (string, error) {
	path, err := process.Find(x.variable, x.command)
	if err != nil {
		return "", fmt.Errorf("%w (Debian's package is %s)", err, x.debian)
	}
	return path, nil
}

// fileRun is the engine of an executable. Each solve has a process of its own.
type fileRun struct {
	*executable
	options options
	problem *solver.Evaluator

	path      string
	limits    solver.Limits
	memory    int64
	echo      io.Writer
	converted *conversion
	child     *process.Process // not yet started
	arguments []string
	output    string
}

func (r *fileRun) Open(ctx context.Context, limits solver.Limits, memory int64, echo io.Writer) (err error) {
	r.limits, r.memory, r.echo = limits, memory, echo
	r.path, err = r.find()
	if err != nil {
		return err
	}
	r.converted, err = convert(ctx, r.problem)
	if err != nil {
		return err
	}
	return r.prepare()
}

// prepare writes the files for the next process.
func (r *fileRun) prepare() (err error) {
	r.child, err = process.New()
	if err != nil {
		return err
	}
	arguments, files := r.options.command(r.limits)
	r.arguments = arguments
	for name, text := range files {
		if err := os.WriteFile(filepath.Join(r.child.Dir, name), []byte(text), 0o600); err != nil {
			return err
		}
	}
	file, err := os.Create(filepath.Join(r.child.Dir, problemFile))
	if err != nil {
		return err
	}
	return errors.Join(r.converted.file.Write(file), file.Close())
}

func (r *fileRun) solve(ctx context.Context) (answer, error) {
	if r.child == nil {
		clear(r.converted.file.Cost)
		if err := r.prepare(); err != nil {
			return answer{}, err
		}
	}
	defer r.finish()
	said, err := r.execute(ctx)
	if err != nil {
		return answer{report: said}, err
	}
	file, err := os.Open(filepath.Join(r.child.Dir, solutionFile))
	if err != nil {
		return answer{report: said}, fmt.Errorf("%s says %q, and wrote no solution", r.title, said.phrase)
	}
	defer file.Close()
	solution := r.converted.newSolution()
	if err := r.readSolution(bufio.NewReader(file), solution); err != nil {
		return answer{report: said}, fmt.Errorf("the solution that %s wrote cannot be read: %w", r.title, err)
	}
	return r.converted.restore(solution, said), nil
}

// execute runs the process to its end.
func (r *fileRun) execute(ctx context.Context) (report, error) {
	began := time.Now()
	if err := r.child.Start(r.path, r.arguments...); err != nil {
		return report{}, fmt.Errorf("%s is %w: %w", r.title, solver.ErrUnavailable, err)
	}
	clock := &stopwatch{echo: r.echo}
	release := r.child.Watch(r.memory, clock)
	defer r.child.KillWith(ctx)()
	state, err := r.child.Wait()
	whole := time.Since(began)
	release()
	r.output = r.child.TakeOutput()
	said := r.readReport(r.output)
	if err == nil && (!state.Exited() || said.phrase == "") { // the exit code is no guide: CSDP's tells its verdict
		err = fmt.Errorf("%s ended with %v, before it had an answer", r.title, state)
	}
	if err != nil {
		return report{elapsed: whole}, err
	}
	if said.elapsed <= 0 {
		said.elapsed = clock.last.Sub(clock.first)
	}
	if said.elapsed <= 0 { // its lines came all at once
		said.elapsed = state.UserTime() + state.SystemTime()
	}
	return said, nil
}

func (r *fileRun) finish() string {
	if r.child != nil {
		r.child.Close()
		r.child = nil
	}
	return r.output
}

// A stopwatch times a solver that has no clock of its own, by when it prints its iterations.
type stopwatch struct {
	first, last time.Time
	echo        io.Writer
}

func (s *stopwatch) Write(printed []byte) (int, error) {
	if bytes.Contains(printed, []byte("Iter:")) {
		s.last = time.Now()
		if s.first.IsZero() {
			s.first = s.last
		}
	}
	if s.echo == nil {
		return len(printed), nil
	}
	return s.echo.Write(printed)
}
