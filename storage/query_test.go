package storage

import (
	"slices"
	"testing"
)

func TestQueryCannotWrite(t *testing.T) {
	s, ctx := open(t), t.Context()
	must(s.Register(ctx, registration("a", 1)))
	for _, sql := range []string{
		`delete from conesweep_data.sweeps`,
		`delete from conesweep_data.sweeps returning id`,
		`with gone as (delete from conesweep_data.sweeps returning id) select * from gone`,
		`commit; delete from conesweep_data.sweeps returning id`,
		`select 1; select 2`,
		`do $$ begin commit; delete from conesweep_data.sweeps; end $$`,
		`select set_config('transaction_read_only', 'off', false)`,
		`select 1 into copied`,
		`copy results to stdout`,
		``,
	} {
		rows, err := s.Query(ctx, sql)
		if err == nil {
			for rows.Next() {
			}
			err = rows.Err()
			rows.Close()
		}
		if err == nil {
			t.Errorf("accepted %q", sql)
		}
	}
	expect(t, s, `select name from conesweep_data.sweeps`, "a")
}

func TestQueryStreamsTypedColumns(t *testing.T) {
	// The result is far too large to hold, or to wait for.
	rows := must(open(t).Query(t.Context(), `
		select generate_series(1, 1e12::bigint) as n, null::text as a, '' as b, array[0.5::float8] as x, '{}'::jsonb as j;`))
	defer rows.Close()
	if want := []Column{{"n", "int8"}, {"a", "text"}, {"b", "text"}, {"x", "float8[]"}, {"j", "jsonb"}}; !slices.Equal(rows.Columns, want) {
		t.Errorf("the columns are %v", rows.Columns)
	}
	if want := []Value{{Text: "1"}, {Null: true}, {}, {Text: "{0.5}"}, {Text: "{}"}}; !rows.Next() || !slices.Equal(rows.Values(), want) {
		t.Errorf("the first row is %v (%v)", rows.Values(), rows.Err())
	}
}
