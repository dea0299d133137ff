package storage

import (
	"context"

	"github.com/jackc/pgx/v5"
)

// Span is the positions of a sweep from From up to, but without, To.
type Span struct{ From, To int }

// Len is the number of positions.
func (s Span) Len() int { return s.To - s.From }

// Contains reports whether a position is in the span.
func (s Span) Contains(position int) bool { return s.From <= position && position < s.To }

// Unfinished returns the stretches of a span that have no stored run, in order.
// If there are more than limit, the last one returned reaches to the end.
func (s *Store) Unfinished(ctx context.Context, ref Ref, within Span, limit int) (gaps []Span, err error) {
	var batch pgx.Batch
	batch.Queue(`
		select start, position
		from (select position, lag(position + 1, 1, $2::integer) over (order by position) as start
		      from (select position from conesweep_data.links where sweep_id = $1 and position >= $2 and position < $3
		            union all select $3) finished) neighbours
		where start < position order by position limit $4`, ref.ID, within.From, within.To, limit+1).
		Query(func(rows pgx.Rows) (err error) {
			gaps, err = pgx.CollectRows(rows, pgx.RowToStructByPos[Span])
			return err
		})
	requireCurrent(&batch, ref)
	if err := s.pool.SendBatch(ctx, &batch).Close(); err != nil {
		return nil, err
	}
	if len(gaps) > limit {
		gaps = gaps[:limit]
		gaps[limit-1].To = within.To
	}
	return gaps, nil
}

// FinishedBySetting counts the finished runs of each of a sweep's settings, which take turns in its
// positions. With lasting, it leaves out those that [Store.Retry] would delete.
func (s *Store) FinishedBySetting(ctx context.Context, ref Ref, settings int, lasting bool) ([]int, error) {
	rows, _ := s.pool.Query(ctx, `
		select position % $2, count(*) from conesweep_data.links l
		where sweep_id = $1 and not ($3 and exists (
		    select from conesweep_data.runs where run_id = l.run_id and (status in ('error', 'time_limit') or $4 = any(warnings))))
		group by 1`, ref.ID, settings, lasting, ProvisionalWarning)
	finished := make([]int, settings)
	var setting, n int
	_, err := pgx.ForEachRow(rows, []any{&setting, &n}, func() error {
		finished[setting] = n
		return nil
	})
	return finished, err
}

// Tidy deletes what a complete sweep no longer needs: the claims of crashed workers, notices,
// and the checkpoints of runs that are no longer in its plan.
func (s *Store) Tidy(ctx context.Context, ref Ref) error {
	return s.write(ctx, ref, func(tx pgx.Tx) error {
		var batch pgx.Batch
		for _, table := range []string{"checkpoints", "claims", "notices"} {
			batch.Queue(`delete from conesweep_data.`+table+` where sweep_id = $1`, ref.ID)
		}
		return tx.SendBatch(ctx, &batch).Close()
	})
}
