package storage

import (
	"context"
	"fmt"
	"unique"

	"github.com/jackc/pgx/v5"

	"github.com/conesweep/conesweep/solver"
)

// Outcome is what statistics need of a finished run.
type Outcome struct {
	Position       int
	Status         solver.Status
	Objective      float64
	Residual       float64 // kkt_residual
	MultiplierNorm float64
	Seconds        float64
	Iterations     int
	Maximize       bool
	Hardware       string
	Version        string
	Global         bool                // the verdict holds for the whole problem
	Evaluations    *solver.Evaluations // nil if they were not counted
	Claim          solver.Status       // as in [solver.Result]
	// Conditions is empty without a diagnosis. Otherwise it has t, f or ? for each of Robinson's condition,
	// nondegeneracy, strict complementarity and the second-order condition.
	Conditions string
}

// stillCurrent holds for as long as the revision of sweep $1 is $2.
const stillCurrent = `exists (select from conesweep_data.sweeps where id = $1 and revision = $2)`

// chosenLinks are the links l of sweep $1 at the positions $3. Here and below, "offset 0" keeps
// the planner to the indexes, even before it has statistics on a sweep that is still growing.
const chosenLinks = `
	unnest($3::integer[]) wanted, lateral (
	    select position, run_id from conesweep_data.links
	    where sweep_id = $1 and position = wanted and ` + stillCurrent + ` offset 0) l`

// Outcomes streams the finished runs of a revision by position, as they stood
// at one moment. A superseded revision has none.
func (s *Store) Outcomes(ctx context.Context, ref Ref, each func(Outcome)) error {
	return s.outcomes(ctx, each, allRuns+` and `+stillCurrent, ref.ID, ref.Revision)
}

// OutcomesAt is Outcomes for some distinct positions.
func (s *Store) OutcomesAt(ctx context.Context, ref Ref, positions []int, each func(Outcome)) error {
	const source = chosenLinks + `, lateral (select * from conesweep_data.runs where run_id = l.run_id offset 0) r`
	return s.outcomes(ctx, each, source, ref.ID, ref.Revision, positions)
}

// Reached returns the position after the last finished one.
func (s *Store) Reached(ctx context.Context, ref Ref) (position int, err error) {
	err = s.readRevision(ctx, ref, `(select coalesce(max(position) + 1, 0) from conesweep_data.links where sweep_id = $1)`, &position)
	return position, err
}

func (s *Store) outcomes(ctx context.Context, each func(Outcome), source string, arguments ...any) error {
	rows, _ := s.pool.Query(ctx, `
		select position, status, objective, kkt_residual, multiplier_norm, solve_seconds, iterations, maximize, hardware, solver_version,
		       scope is not distinct from 'global', `+countColumns+`, coalesce(claim, ''), `+conditionLetters+`
		from `+source+` order by position`, arguments...)
	var o Outcome
	var status, claim string
	var c storedCounts
	shared := func(text string) string { return unique.Make(text).Value() } // a few texts recur in every row
	_, err := pgx.ForEachRow(rows, []any{&o.Position, &status, &o.Objective, &o.Residual, &o.MultiplierNorm,
		&o.Seconds, &o.Iterations, &o.Maximize, &o.Hardware, &o.Version, &o.Global, &c.functions, &c.derivatives, &c.hessians, &claim, &o.Conditions}, func() error {
		o.Status, o.Hardware, o.Version = solver.Status(shared(status)), shared(o.Hardware), shared(o.Version)
		o.Evaluations, o.Claim, o.Conditions = c.evaluations(), solver.Status(shared(claim)), shared(o.Conditions)
		each(o)
		return nil
	})
	if err != nil {
		return fmt.Errorf("read the results: %w", err)
	}
	return nil
}

// Remark holds the details of a run that a report shows and [Outcome] lacks.
type Remark struct {
	RunID     string
	Message   string
	Variables int // 0 if the method never started
}

// Remarks returns a Remark for each finished run among some positions.
func (s *Store) Remarks(ctx context.Context, ref Ref, positions []int) (map[int]Remark, error) {
	rows, _ := s.pool.Query(ctx, `
		select position, run_id, message, coalesce((select cardinality(x) from conesweep_data.points p where p.run_id = l.run_id), 0)
		from `+chosenLinks+`, lateral (select message from conesweep_data.runs where run_id = l.run_id offset 0) r`, ref.ID, ref.Revision, positions)
	remarks := map[int]Remark{}
	var position int
	var r Remark
	_, err := pgx.ForEachRow(rows, []any{&position, &r.RunID, &r.Message, &r.Variables}, func() error {
		remarks[position] = r
		return nil
	})
	return remarks, err
}

// Curve holds the columns of a trace that a report plots.
type Curve struct {
	Iteration []int32
	Residual  []float64
	DualNorm  []float64
	Seconds   []float64
}

// Curves returns the stored traces of some positions. With endsOnly it may
// leave out all but the last few rows of each, and keeps at least three.
func (s *Store) Curves(ctx context.Context, ref Ref, positions []int, endsOnly bool) (map[int]Curve, error) {
	rows, _ := s.pool.Query(ctx, `
		select position, c.iteration, c.kkt_residual, c.dual_norm, c.seconds
		from `+chosenLinks+`, lateral (
		    select chunk, iteration, kkt_residual, dual_norm, seconds from conesweep_data.trace_chunks where run_id = l.run_id
		    order by chunk desc limit case when $4 then 3 end) c
		order by position, chunk`, ref.ID, ref.Revision, positions, endsOnly)
	curves := map[int]Curve{}
	var position int
	var chunk Curve
	_, err := pgx.ForEachRow(rows, []any{&position, &chunk.Iteration, &chunk.Residual, &chunk.DualNorm, &chunk.Seconds}, func() error {
		c := curves[position]
		curves[position] = Curve{
			append(c.Iteration, chunk.Iteration...), append(c.Residual, chunk.Residual...),
			append(c.DualNorm, chunk.DualNorm...), append(c.Seconds, chunk.Seconds...),
		}
		return nil
	})
	return curves, err
}
