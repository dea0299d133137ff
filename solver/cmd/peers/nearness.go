package main

import (
	"context"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strconv"

	"github.com/conesweep/conesweep/solver"
	"github.com/conesweep/conesweep/solver/internal/linalg/dense"
)

// compareNearness times submit solve on CSV files of correlations, from its start to its exit. The yardstick is
// OpenBLAS's eigendecomposition of the same matrix.
func (b *bench) compareNearness(ctx context.Context) error {
	ours, err := b.submitSolve()
	if err != nil {
		return err
	}
	n, file := b.order, filepath.Join(b.workDir, "correlations.csv")
	for _, kind := range []struct {
		name  string
		noise float64
	}{{"random entries", 1}, {"a factor model with errors", 0.1}} {
		a := estimate(n, kind.noise)
		if err := os.WriteFile(file, asCSV(a, n), 0o600); err != nil {
			return err
		}
		timing, err := b.buildTiming(ctx, a, 1)
		if err != nil {
			return err
		}
		status, seconds, eigen := "", math.Inf(1), math.Inf(1)
		for range b.repeats {
			output, err := b.command(ctx, append(timing, "eigen")...).Output()
			if err != nil {
				return fmt.Errorf("timing OpenBLAS: %w", err)
			}
			run, err := b.runOnce(ctx, ours, file)
			if err != nil {
				return err
			}
			status, seconds, eigen = run.status, min(seconds, run.seconds), min(eigen, number(after(string(output), "eigen")))
		}
		fmt.Fprintf(b.out, "%s, n = %d: %s in %.2f s; %.1f times OpenBLAS's eigendecomposition of %.3f s\n",
			kind.name, n, status, seconds, seconds/eigen, eigen)
	}
	return nil
}

// estimate mixes the correlations of a market and nine other factors with a share of uniform noise.
func estimate(n int, noise float64) []float64 {
	const factors = 10
	random := solver.NewRandom("nearness", 1)
	loadings, a := random.Vector(n*factors, -0.25, 0.25), make([]float64, n*n)
	for i := range n {
		loadings[i*factors] += 0.55
	}
	dense.SymMulNT(a, loadings, loadings, n, factors)
	dense.Blend(a, random.Vector(n*n, -1, 1), noise)
	dense.Mirror(a, n)
	for i := range n {
		a[i*n+i] = 1
	}
	return a
}

// asCSV writes a square matrix with all its digits.
func asCSV(a []float64, n int) (text []byte) {
	for k, v := range a {
		text = append(strconv.AppendFloat(text, v, 'g', -1, 64), ',')
		if (k+1)%n == 0 {
			text[len(text)-1] = '\n'
		}
	}
	return text
}
