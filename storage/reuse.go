package storage

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/conesweep/conesweep/solver"
)

// Within names a run without its limits on iterations and time. A run that ends within those is stored under
// this name, and serves for any other limits that it is within.
type Within struct {
	Key        string // empty if the run has no such name
	Iterations int
	Time       time.Duration
	// SeesLimits says that the method may give up because of the limits, before it has reached them.
	SeesLimits bool
}

func (w Within) holds(r *solver.Result) bool {
	return w.Key != "" && r.Iterations < w.Iterations && r.Elapsed < w.Time &&
		r.Status != solver.StatusIterationLimit && (r.Status != solver.StatusStalled || !w.SeesLimits)
}

// sharedID is the id of a run that any sweep with the same limits may reuse.
func (e Entry) sharedID() string { return hashID(e.Key + "\x00" + e.Version) }

func (e Entry) withinID() string { return hashID(e.Within.Key + "\x00" + e.Version) }

// privateID is the id of a run that is not [Reproducible]. It depends on
// the sweep, so that no other sweep reuses or replaces the run.
func (e Entry) privateID(sweep Sweep) string {
	return hashID(e.Key + "\x00" + e.Version + "\x00" + sweep.Name)
}

func (r *Run) id(sweep Sweep) string {
	switch {
	case !Reproducible(r.Result):
		return r.privateID(sweep)
	case r.Within.holds(r.Result):
		return r.withinID()
	}
	return r.sharedID()
}

func hashID(content string) string {
	sum := sha256.Sum256([]byte(content))
	return hex.EncodeToString(sum[:16])
}

// Reuse finishes the entries whose runs are stored already, and returns the
// others. A run with a thinner trace than the sweep asks for does not count.
func (s *Store) Reuse(ctx context.Context, sweep Sweep, entries []Entry) (remaining []Entry, err error) {
	const each = 3
	candidates := make([]string, 0, each*len(entries))
	for _, e := range entries {
		candidates = append(candidates, e.privateID(sweep), e.sharedID(), e.withinID())
	}
	err = s.write(ctx, sweep.Ref, func(tx pgx.Tx) error { // so that no run is removed before it is linked
		stored, err := lookUp(ctx, tx, sweep, candidates)
		if err != nil || len(stored) == 0 {
			remaining = entries
			return err
		}
		var links linkRows
		for i, e := range entries {
			ids := candidates[each*i : each*(i+1)]
			if run := stored[ids[2]]; run != nil && !e.Within.holds(&run.result) {
				e.Within.Key, ids = "", ids[:2] // that run must stay as it is, whatever this one takes
			}
			switch run := firstUsable(stored, ids); {
			case run != nil && (run.diagnosed || !sweep.Diagnose):
				links.add(e, run.id)
			case run != nil:
				e.Undiagnosed = run.id
				fallthrough
			default:
				remaining = append(remaining, e)
			}
		}
		return links.insert(ctx, tx, sweep.ID, false)
	})
	return remaining, err
}

// candidate is a stored run that an entry may be.
type candidate struct {
	id                string
	result            solver.Result // only its costs
	usable, diagnosed bool
}

func firstUsable(stored map[string]*candidate, ids []string) *candidate {
	for _, id := range ids {
		if run := stored[id]; run != nil && run.usable {
			return run
		}
	}
	return nil
}

func lookUp(ctx context.Context, tx pgx.Tx, sweep Sweep, ids []string) (map[string]*candidate, error) {
	rows, _ := tx.Query(ctx, `
		select run_id, iterations, round(solve_seconds * 1e9)::bigint, trace_stride <= $3, diagnosis is not null
		from conesweep_data.runs where run_id = any($1) and finished_at >= coalesce($2::timestamptz, '-infinity')`,
		ids, sweep.freshSince, sweep.traceStride)
	stored := map[string]*candidate{}
	var c candidate
	_, err := pgx.ForEachRow(rows, []any{&c.id, &c.result.Iterations, (*int64)(&c.result.Elapsed), &c.usable, &c.diagnosed}, func() error {
		stored[c.id] = new(c)
		return nil
	})
	return stored, err
}
