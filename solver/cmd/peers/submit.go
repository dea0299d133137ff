package main

import (
	"context"
	"fmt"
	"math"
	"os/exec"
	"path/filepath"
	"strings"
)

// submitSolve returns the command that users run, at the accuracy of the peers.
func (b *bench) submitSolve() (*program, error) {
	path, err := exec.LookPath(b.submit)
	if err == nil {
		path, err = filepath.Abs(path) // the solvers run in another directory
	}
	if err != nil {
		return nil, fmt.Errorf("this comparison needs the program submit; install it, or name it with -submit: %w", err)
	}
	return &program{name: "submit", command: []string{
		path, "solve", "--algorithm", b.algorithm, "--criterion", b.criterion, "--tolerance", "1e-7", "--time", b.limit.String(),
	}}, nil
}

// compareSubmit times submit solve and CSDP on the SDPA files of a directory.
func (b *bench) compareSubmit(ctx context.Context, dir string) error {
	const shift = 0.01 // seconds, so that the noise of the shortest runs counts for little
	ours, err := b.submitSolve()
	if err != nil {
		return err
	}
	csdp, err := findCSDP(ctx)
	if err != nil {
		return err
	}
	dir, err = filepath.Abs(dir)
	if err != nil {
		return err
	}
	files, err := filepath.Glob(filepath.Join(dir, "*"+extension))
	if len(files) == 0 || err != nil {
		return fmt.Errorf("%s has no files that end in %s", dir, extension)
	}
	fmt.Fprintf(b.out, "%-12s %-16s %10s %10s\n", "problem", "status", "submit, ms", "csdp, ms")
	var means, startUps [2]float64
	for _, file := range files {
		best, err := b.race(ctx, entrant{ours, []string{file}}, entrant{csdp, []string{file}})
		if err != nil {
			return err
		}
		fmt.Fprintf(b.out, "%-12s %-16s %10.1f %10.1f\n",
			strings.TrimSuffix(filepath.Base(file), extension), best[0].status, 1e3*best[0].seconds, 1e3*best[1].seconds)
		for i, a := range best {
			means[i] += math.Log(a.seconds+shift) / float64(len(files))
			startUps[i] += a.startUp / float64(len(files))
		}
	}
	for i, mean := range means {
		means[i] = math.Exp(mean) - shift
	}
	fmt.Fprintf(b.out, "%-29s %10.1f %10.1f\n", "start-up, not counted", 1e3*startUps[0], 1e3*startUps[1])
	fmt.Fprintf(b.out, "%-29s %10.1f %10.1f\n", "shifted geometric mean", 1e3*means[0], 1e3*means[1])
	fmt.Fprintf(b.out, "submit over csdp: %.2f\n", means[0]/means[1])
	return nil
}
