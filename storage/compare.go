package storage

import (
	"context"
	"fmt"

	"github.com/jackc/pgx/v5"
)

// Comparison is how one method setting did over all instances of a sweep.
type Comparison struct {
	Algorithm string
	Setting   string // a short label for the method and its parameters
	Params    string // all its parameters, as a JSON object

	Runs          int // finished
	Solved        int // kkt, infeasible or unbounded
	NotApplicable int
	Errors        int

	// These leave out not_applicable and error runs, and are NaN if no other is left.
	MedianIterations float64
	MedianSeconds    float64
	MeanSeconds      float64
	MedianResidual   float64 // of kkt_residual
}

// Compare returns a row for each method setting with a finished run: first
// those that solved most, and among equals the fastest on average.
func (s *Store) Compare(ctx context.Context, sweep Sweep) ([]Comparison, error) {
	rows, _ := s.pool.Query(ctx, `
		select algorithm, setting, params::text,
		       count(*),
		       count(*) filter (where solved) as solved,
		       count(*) filter (where status = 'not_applicable'),
		       count(*) filter (where status = 'error'),
		       coalesce(percentile_cont(0.5) within group (order by iterations) filter (where ran), 'NaN'),
		       coalesce(percentile_cont(0.5) within group (order by solve_seconds) filter (where ran), 'NaN'),
		       coalesce(avg(solve_seconds) filter (where ran), 'NaN') as mean_seconds,
		       coalesce(percentile_cont(0.5) within group (order by kkt_residual) filter (where ran), 'NaN')
		from (select *, status not in ('not_applicable', 'error') as ran from results where sweep = $1) r
		group by algorithm, setting, params
		order by solved desc, mean_seconds, min(position)`, sweep.Name)
	table, err := pgx.CollectRows(rows, pgx.RowToStructByPos[Comparison])
	if err != nil {
		return nil, fmt.Errorf("compare the methods of sweep %q: %w", sweep.Name, err)
	}
	return table, nil
}
