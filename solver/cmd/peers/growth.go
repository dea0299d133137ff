package main

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
)

// compareGrowth says how much more time and memory our method takes on a large problem than on a small
// one. Each problem is an SDPA file, or a family and its n.
func (b *bench) compareGrowth(ctx context.Context, small, large []string) error {
	ours, err := b.ours(b.algorithm)
	if err != nil {
		return err
	}
	best, err := b.race(ctx, entrant{ours, small}, entrant{ours, large})
	if err != nil {
		return err
	}
	for i, name := range []string{"small", "large"} {
		fmt.Fprintf(b.out, "%s: %s after %.0f iterations, in %.1f ms and %.0f MiB\n",
			name, best[i].status, best[i].iterations, 1e3*best[i].seconds, best[i].peakMiB)
	}
	growth := best[1].seconds / best[0].seconds
	fmt.Fprintf(b.out, "growth: time %.1f, time of an iteration %.1f, memory %.1f\n",
		growth, growth*best[0].iterations/best[1].iterations, best[1].peakMiB/best[0].peakMiB)
	return nil
}

func (b *bench) compareGrowthOfFiles(ctx context.Context, small, large string) error {
	files := []string{small, large}
	for i, file := range files {
		if _, err := os.Stat(file); err != nil {
			return err
		}
		var err error
		if files[i], err = filepath.Abs(file); err != nil { // the solver runs in another directory
			return err
		}
	}
	return b.compareGrowth(ctx, files[:1], files[1:])
}
