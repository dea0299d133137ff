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

// These join the links of sweep $1, as l, with their runs, as r.
const (
	allRuns = `conesweep_data.links l join conesweep_data.runs r using (run_id) where sweep_id = $1`
	// One position from each of $2 equal stretches, at an offset that a hash chooses: a fixed
	// offset could fall in step with the methods. "offset 0" keeps the planner to the indexes.
	sampledRuns = `
		(select distinct floor((k + (hashint4(k) & 65535) / 65536.0::float8) * reached / $2)::integer as drawn
		 from generate_series(0, $2::integer - 1) k,
		      (select max(position) + 1 as reached from conesweep_data.links where sweep_id = $1) last) sample,
		lateral (select * from conesweep_data.links where sweep_id = $1 and position = drawn offset 0) l,
		lateral (select * from conesweep_data.runs where run_id = l.run_id offset 0) r`
)

// Compare returns a row for each method setting with a finished run: first
// those that solved most, and among equals the fastest on average. It takes each verdict
// as it is stored; the ranking of package report also knows which are refuted.
func (s *Store) Compare(ctx context.Context, sweep Sweep) ([]Comparison, error) {
	return s.compare(ctx, sweep, allRuns)
}

// CompareSample is Compare on at most so many positions, drawn from the part of
// the sweep that is reached. Its cost does not grow with the sweep.
func (s *Store) CompareSample(ctx context.Context, sweep Sweep, size int) ([]Comparison, error) {
	return s.compare(ctx, sweep, sampledRuns, size)
}

// compare aggregates over source, which is allRuns or sampledRuns.
func (s *Store) compare(ctx context.Context, sweep Sweep, source string, arguments ...any) ([]Comparison, error) {
	rows, _ := s.pool.Query(ctx, `
		select name, title, params::text, runs, solved, not_applicable, errors, iterations, seconds, mean_seconds, residual
		from (select method_label, min(position) as first, count(*) as runs,
		             count(*) filter (where status in ('kkt', 'infeasible', 'unbounded')) as solved,
		             count(*) filter (where status = 'not_applicable') as not_applicable,
		             count(*) filter (where status = 'error') as errors,
		             coalesce(percentile_cont(0.5) within group (order by iterations) filter (where ran), 'NaN') as iterations,
		             coalesce(percentile_cont(0.5) within group (order by solve_seconds) filter (where ran), 'NaN') as seconds,
		             coalesce(avg(solve_seconds) filter (where ran), 'NaN') as mean_seconds,
		             coalesce(percentile_cont(0.5) within group (order by kkt_residual) filter (where ran), 'NaN') as residual
		      from (select l.method_label, l.position, r.status, r.iterations, r.solve_seconds, r.kkt_residual,
		                   r.status not in ('not_applicable', 'error') as ran
		            from `+source+`) finished
		      group by method_label) settings
		join conesweep_data.labels on (sweep_id, id) = ($1, method_label)
		order by solved desc, mean_seconds, first`, append([]any{sweep.ID}, arguments...)...)
	table, err := pgx.CollectRows(rows, pgx.RowToStructByPos[Comparison])
	if err != nil {
		return nil, fmt.Errorf("compare the methods of sweep %q: %w", sweep.Name, err)
	}
	return table, nil
}
