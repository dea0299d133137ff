package main

import (
	"context"
	"fmt"
	"os"
	"strconv"

	"github.com/conesweep/conesweep/internal/textfile"
	"github.com/conesweep/conesweep/solver"
	_ "github.com/conesweep/conesweep/solver/families" // registers them
	_ "github.com/conesweep/conesweep/solver/methods"  // registers them
)

// solveWord makes this program our solver: "solve FILE" or "solve FAMILY N". As
// a process of its own, it is timed in the same way as CSDP.
const solveWord = "solve"

func (b *bench) ours(algorithm string) (*program, error) {
	self, err := os.Executable()
	if err != nil {
		return nil, err
	}
	if _, err := solver.FindAlgorithm(algorithm); err != nil {
		return nil, err
	}
	return &program{
		name:    algorithm,
		command: []string{self, "-algorithm", algorithm, "-criterion", b.criterion, "-time", b.limit.String(), solveWord},
	}, nil
}

func (b *bench) solve(ctx context.Context, target string, size []string) error {
	instance, err := instanceOf(target, size)
	if err != nil {
		return err
	}
	task := solver.Task{Algorithm: b.algorithm, Limits: solver.DefaultLimits()}
	task.Limits.Criterion, task.Limits.Time = solver.Criterion(b.criterion), b.limit
	task.Problem, err = instance.Build()
	if err != nil {
		return err
	}
	result, err := solver.Solve(ctx, task, solver.Options{})
	if err != nil {
		return err
	}
	status, _ := os.ReadFile("/proc/self/status") // Only Linux has it.
	fmt.Fprintf(b.out, "status: %s\niterations: %d\npeak memory: %s\n", result.Status, result.Iterations, after(string(status), "VmHWM"))
	return nil
}

func instanceOf(target string, size []string) (solver.Instance, error) {
	if len(size) > 0 {
		n, err := strconv.Atoi(size[0])
		return solver.Instance{Family: target, Params: solver.Settings{"n": solver.Number(float64(n))}, Seed: 1}, err
	}
	text, err := textfile.Read(target, 1<<30)
	file := solver.FileValue(&solver.File{Name: target, Text: text})
	return solver.Instance{Family: "sdpa", Params: solver.Settings{"file": file}}, err
}
