package storage

import (
	"context"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/conesweep/conesweep/solver"
)

// Extend gives a tuning its next plan, which keeps every position of the last. It does nothing if the
// tuning has taken another step since it was read.
func (s *Store) Extend(ctx context.Context, tuning Sweep, plan []byte, total int) error {
	return s.write(ctx, tuning.Ref, func(tx pgx.Tx) error {
		_, err := tx.Exec(ctx, `
			update conesweep_data.sweeps set steps = steps + 1, first_plan = coalesce(first_plan, plan), plan = $3, total = $4
			where id = $1 and steps = $2`, tuning.ID, tuning.Steps, plan, total)
		return err
	})
}

// firstSteps is [Sweep.Steps] for a new revision.
func (r Registration) firstSteps() int {
	if r.Tuning {
		return 1
	}
	return 0
}

// Costs returns the run with only its status, its scope and what it cost, which is what a tuning goes by.
func (o Outcome) Costs() *solver.Result {
	r := &solver.Result{Status: o.Status, Iterations: o.Iterations, Elapsed: time.Duration(o.Seconds * 1e9), Evaluations: o.Evaluations}
	if o.Global {
		r.Scope = solver.Global
	}
	return r
}
