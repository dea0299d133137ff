package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"time"
)

// A program is a solver that runs as a process, on a problem that its last arguments name.
type program struct {
	name    string
	command []string
}

// findCSDP refuses a CSDP on the reference BLAS, which is several times slower and would flatter us.
func findCSDP(ctx context.Context) (*program, error) {
	path, err := exec.LookPath("csdp")
	if err != nil {
		return nil, fmt.Errorf("this comparison needs csdp: %w", err)
	}
	probe := exec.CommandContext(ctx, path)
	probe.Env = append(os.Environ(), "OPENBLAS_VERBOSE=2")
	said, _ := probe.CombinedOutput() // Without a problem, CSDP ends with an error.
	if after(string(said), "Core") == "" {
		return nil, fmt.Errorf("%s does not run on OpenBLAS, so the comparison would be unfair; Debian's package is libopenblas0-pthread", path)
	}
	return &program{name: "csdp", command: []string{path}}, nil
}

// An answer is what a program says of a problem, and the time that it took.
type answer struct {
	status     string  // for ours alone
	peakMiB    float64 // for ours alone
	iterations float64 // for ours alone
	seconds    float64
	startUp    float64 // seconds, not counted in the others
}

const extension = ".dat-s"

// trivialProblem is "minimize x subject to x >= 1". Its time counts as a program's start-up.
const trivialProblem = "1\n1\n1\n1\n0 1 1 1 1\n1 1 1 1 1\n"

// An entrant is a program with its problem.
type entrant struct {
	*program
	problem []string
}

// race returns each entrant's fastest run, less its fastest start-up. All take turns, and each
// start-up is measured beside its run, so that other load disturbs them alike.
func (b *bench) race(ctx context.Context, entrants ...entrant) ([]answer, error) {
	trivial := filepath.Join(b.workDir, "trivial"+extension)
	if err := os.WriteFile(trivial, []byte(trivialProblem), 0o600); err != nil {
		return nil, err
	}
	best := slices.Repeat([]answer{{seconds: math.Inf(1), startUp: math.Inf(1)}}, len(entrants))
	for range b.repeats {
		for i, e := range entrants {
			idle, err := b.runOnce(ctx, e.program, trivial)
			if err != nil {
				return nil, err
			}
			a, err := b.runOnce(ctx, e.program, e.problem...)
			if err != nil {
				return nil, err
			}
			a.seconds, a.startUp = min(a.seconds, best[i].seconds), min(idle.seconds, best[i].startUp)
			best[i] = a
		}
	}
	for i := range best {
		best[i].seconds = max(best[i].seconds-best[i].startUp, 0)
	}
	return best, nil
}

// runOnce measures processor time, user and system. On one core that is the
// time on the clock, less any wait for other processes.
func (b *bench) runOnce(ctx context.Context, p *program, problem ...string) (answer, error) {
	limited, cancel := context.WithTimeout(ctx, b.limit+time.Second)
	defer cancel()
	cmd := b.command(limited, slices.Concat(p.command, problem)...)
	output, err := cmd.Output()
	if _, exited := errors.AsType[*exec.ExitError](err); (err != nil && !exited) || ctx.Err() != nil {
		return answer{}, fmt.Errorf("%s: %w", p.name, cmp.Or(ctx.Err(), err))
	}
	a := answer{status: after(string(output), "status"), peakMiB: number(after(string(output), "peak memory")) / 1024}
	a.iterations = number(after(string(output), "iterations"))
	if limited.Err() != nil {
		a = answer{status: "time_limit", peakMiB: math.NaN()}
	}
	a.status = cmp.Or(a.status, "failed")
	a.seconds = (cmd.ProcessState.UserTime() + cmd.ProcessState.SystemTime()).Seconds()
	return a, nil
}

// command prepares a process that keeps to one core.
func (b *bench) command(ctx context.Context, words ...string) *exec.Cmd {
	cmd := exec.CommandContext(ctx, words[0], words[1:]...)
	cmd.Dir = b.workDir
	cmd.Env = append(os.Environ(), "GOMAXPROCS=1", "OMP_NUM_THREADS=1", "OPENBLAS_NUM_THREADS=1")
	if b.openBLASCore != detectedCore {
		cmd.Env = append(cmd.Env, "OPENBLAS_CORETYPE="+b.openBLASCore)
	}
	return cmd
}
