package storage

import (
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/binary"

	"github.com/jackc/pgx/v5"
)

// Label is what a sweep calls a method setting or an instance setting.
type Label struct {
	Name   string // of the method or the family
	Title  string // for people
	Params string // a JSON object
}

func (l Label) id() int64 {
	sum := sha256.Sum256([]byte(l.Name + "\x00" + l.Params + "\x00" + l.Title))
	return int64(binary.BigEndian.Uint64(sum[:]))
}

// Entry is one position of a sweep, as a worker sees it.
type Entry struct {
	Position int
	Key      string // the run's content, whatever code computes it
	Within   Within
	Version  string // of the worker's solver code for this run
	Method   Label
	Instance Label
	Seed     *int64 // nil if nothing is random
	// Undiagnosed is set by [Store.Reuse] to the id of a stored run that lacks only a diagnosis.
	Undiagnosed string
}

// collectSet reads one column of text.
func collectSet(rows pgx.Rows) (map[string]bool, error) {
	set := map[string]bool{}
	var member string
	_, err := pgx.ForEachRow(rows, []any{&member}, func() error {
		set[member] = true
		return nil
	})
	return set, err
}

// linkRows collects links as one array a column.
type linkRows struct {
	positions          []int32
	methods, instances []int64
	seeds              []*int64
	runIDs, keys       []string
	labels             map[Label]int64
}

func (l *linkRows) add(e Entry, runID string) {
	l.positions = append(l.positions, int32(e.Position))
	l.methods = append(l.methods, l.labelID(e.Method))
	l.instances = append(l.instances, l.labelID(e.Instance))
	l.seeds = append(l.seeds, e.Seed)
	l.runIDs = append(l.runIDs, runID)
	l.keys = append(l.keys, e.Key)
}

func (l *linkRows) labelID(label Label) int64 {
	if l.labels == nil {
		l.labels = map[Label]int64{}
	}
	id, known := l.labels[label]
	if !known {
		id = label.id()
		l.labels[label] = id
	}
	return id
}

// insert finishes the positions that are not finished yet, counts them, and
// drops their checkpoints. Like every write, it takes its rows in the order of
// their keys, so that two writers cannot deadlock.
func (l *linkRows) insert(ctx context.Context, tx pgx.Tx, sweepID int, computed bool) error {
	var ids []int64
	var names, titles, params []string
	for label, id := range l.labels {
		ids = append(ids, id)
		names = append(names, cleanText(label.Name))
		titles = append(titles, cleanText(label.Title))
		params = append(params, cleanJSON(cmp.Or(label.Params, "{}")))
	}
	var batch pgx.Batch
	batch.Queue(`
		insert into conesweep_data.labels
		select $1, id, name, title, params::jsonb
		from unnest($2::bigint[], $3::text[], $4::text[], $5::text[]) l (id, name, title, params)
		order by id on conflict do nothing`, sweepID, ids, names, titles, params)
	batch.Queue(`
		with linked as (
		    insert into conesweep_data.links
		    select $1, * from unnest($2::integer[], $3::bigint[], $4::bigint[], $5::bigint[], $6::text[])
		    order by 2 on conflict do nothing returning run_id)
		insert into conesweep_data.tallies as t
		select $1, pg_backend_pid() % 32, (select status from conesweep_data.runs r where r.run_id = linked.run_id),
		       count(*), count(*) filter (where $7)
		from linked group by 3 order by 3
		on conflict (sweep_id, shard, status) do update
		set finished = t.finished + excluded.finished, computed = t.computed + excluded.computed`,
		sweepID, l.positions, l.methods, l.instances, l.seeds, l.runIDs, computed)
	batch.Queue(`delete from conesweep_data.checkpoints where sweep_id = $1 and content_key = any($2)`, sweepID, l.keys)
	return tx.SendBatch(ctx, &batch).Close()
}
