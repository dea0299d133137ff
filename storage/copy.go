package storage

import (
	"bytes"
	"context"
	"encoding/binary"
	"math"
	"sync"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgtype"
)

// copyBuffer builds the input of COPY in Postgres's binary format. Traces are
// most of what a worker writes, and pgx would box and dispatch each number.
type copyBuffer struct{ data []byte }

// copyBuffers spare each flush the growing of some megabytes.
var copyBuffers = sync.Pool{New: func() any { return new(copyBuffer) }}

func newCopyBuffer() *copyBuffer {
	c := copyBuffers.Get().(*copyBuffer)
	c.data = c.data[:0]
	return c
}

const copyHeader = "PGCOPY\n\xff\r\n\x00" + "\x00\x00\x00\x00" + "\x00\x00\x00\x00"

// row begins a row of so many columns.
func (c *copyBuffer) row(columns int) {
	if len(c.data) == 0 {
		c.data = append(c.data, copyHeader...)
	}
	c.data = binary.BigEndian.AppendUint16(c.data, uint16(columns))
}

func (c *copyBuffer) word(v int) { c.data = binary.BigEndian.AppendUint32(c.data, uint32(v)) }

func (c *copyBuffer) null() { c.word(-1) }

func (c *copyBuffer) smallint(v int) {
	c.word(2)
	c.data = binary.BigEndian.AppendUint16(c.data, uint16(v))
}

func (c *copyBuffer) integer(v int) {
	c.word(4)
	c.word(v)
}

func (c *copyBuffer) float(v float64) {
	c.word(8)
	c.data = binary.BigEndian.AppendUint64(c.data, math.Float64bits(v))
}

func (c *copyBuffer) text(s string) {
	c.word(len(s))
	c.data = append(c.data, s...)
}

func (c *copyBuffer) jsonb(s string) {
	const formatVersion = "\x01"
	c.text(formatVersion + cleanJSON(s))
}

// array writes an array of n elements of a type; element writes each of them.
func (c *copyBuffer) array(elementType, n int, element func(i int)) {
	start := len(c.data)
	const dimensions, hasNulls, lowerBound = 1, 0, 1
	for _, w := range [...]int{0, dimensions, hasNulls, elementType, n, lowerBound} {
		c.word(w)
	}
	for i := range n {
		element(i)
	}
	binary.BigEndian.PutUint32(c.data[start:], uint32(len(c.data)-start-4))
}

func (c *copyBuffer) floats(values []float64) {
	c.array(pgtype.Float8OID, len(values), func(i int) { c.float(values[i]) })
}

// send copies the rows into a table, in the order of its columns. The buffer must not be used again.
func (c *copyBuffer) send(ctx context.Context, tx pgx.Tx, table string) error {
	if len(c.data) == 0 {
		return nil
	}
	c.row(-1) // the trailer
	_, err := tx.Conn().PgConn().CopyFrom(ctx, bytes.NewReader(c.data), `copy `+table+` from stdin (format binary)`)
	if err == nil { // or else pgx may still be reading it
		copyBuffers.Put(c)
	}
	return err
}
