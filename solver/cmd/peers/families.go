package main

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"strconv"
)

// compareFamilies times built-in problems, at the default tolerance. The yardstick of each is CSDP's time on a
// problem of SDPLIB.
func (b *bench) compareFamilies(ctx context.Context, dir string) error {
	csdp, err := findCSDP(ctx)
	if err != nil {
		return err
	}
	for _, c := range []struct {
		algorithm, family string
		n                 int
		yardstick         string
	}{
		{"stabilized-sqsdp", "nearest-correlation", 20, "qap6"},
		{b.algorithm, "nearest-correlation", 100, "theta3"},
		{b.algorithm, "gaussian-channel", 1000, "theta3"},
	} {
		file, err := filepath.Abs(filepath.Join(dir, c.yardstick+extension)) // the solvers run in another directory
		if err != nil {
			return err
		}
		if _, err := os.Stat(file); err != nil {
			return err
		}
		ours, err := b.ours(c.algorithm)
		if err != nil {
			return err
		}
		best, err := b.race(ctx, entrant{ours, []string{c.family, strconv.Itoa(c.n)}}, entrant{csdp, []string{file}})
		if err != nil {
			return err
		}
		fmt.Fprintf(b.out, "%s on %s, n = %d: %s in %.1f ms and %.0f MiB; %.2f times csdp's %.1f ms on %s\n",
			c.algorithm, c.family, c.n, best[0].status, 1e3*best[0].seconds, best[0].peakMiB,
			best[0].seconds/best[1].seconds, 1e3*best[1].seconds, c.yardstick)
	}
	return nil
}
