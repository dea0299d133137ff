package table

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/parquet-go/parquet-go/format"
)

// The library allocates whatever a file declares, and no recover helps once memory is out.
// So this file holds each declared size against the bytes that are there.

const (
	magic          = "PAR1"
	maxFooterBytes = 32 << 20
)

var (
	errForeign = errors.New("its pages are not in the form that `submit export` writes")
	errSizes   = errors.New("it is damaged: it declares sizes that its content does not have")
)

func readFooter(file *io.SectionReader) (*format.FileMetaData, error) {
	var trailer [8]byte
	end := file.Size() - int64(len(trailer))
	if n, _ := file.ReadAt(trailer[:], end); n < len(trailer) || string(trailer[4:]) != magic {
		return nil, errors.New("it is not Parquet, or is cut short")
	}
	size := int64(binary.LittleEndian.Uint32(trailer[:]))
	if size > min(end, maxFooterBytes) {
		return nil, fmt.Errorf("it declares a footer of %d bytes, which is more than it has or than the limit of %d MiB", size, maxFooterBytes>>20)
	}
	encoded := make([]byte, size)
	if _, err := file.ReadAt(encoded, end-size); err != nil {
		return nil, err
	}
	footer := new(format.FileMetaData)
	_, err := decodeThrift(encoded, footer)
	return footer, err
}

func checkFile(file *io.SectionReader, columns []format.SchemaElement, maxGroupBytes int64) error {
	footer, err := readFooter(file)
	if err != nil {
		return err
	}
	if len(footer.Schema) > 0 {
		footer.Schema[0].Name = columns[0].Name // the root is no column, and its name is that of a Go type
	}
	if !slices.EqualFunc(footer.Schema, columns, sameColumn) {
		return errors.New("its columns are not those of this version of the format")
	}
	leaves := slices.DeleteFunc(slices.Clone(columns), func(e format.SchemaElement) bool { return !e.Type.Valid })
	c := checker{file: file, next: int64(len(magic))}
	for _, group := range footer.RowGroups {
		if group.NumRows < 1 || group.NumRows > groupBytes/valueBytes || len(group.Columns) != len(leaves) {
			return errSizes
		}
		c.limit, c.used = maxGroupBytes, 0
		for i := range group.Columns {
			if err := c.checkChunk(&group.Columns[i].MetaData, leaves[i].Type.V, group.NumRows); err != nil {
				return err
			}
		}
	}
	return nil
}

func sameColumn(a, b format.SchemaElement) bool {
	return a.Name == b.Name && a.Type == b.Type && a.RepetitionType == b.RepetitionType && a.NumChildren.V == b.NumChildren.V
}

// checker walks the pages of a file.
type checker struct {
	file        *io.SectionReader
	next        int64 // no chunk may begin before this, so no byte is read twice
	limit, used int64 // bytes of the current row group, decompressed
	buffer      []byte
}

func (c *checker) errTooLarge() error {
	return fmt.Errorf("it declares a row group above the limit of %d MiB", c.limit>>20)
}

func (c *checker) checkChunk(chunk *format.ColumnMetaData, kind format.Type, rows int64) error {
	start, size := chunk.DataPageOffset, chunk.TotalCompressedSize
	switch {
	case chunk.Codec != format.Snappy || chunk.DictionaryPageOffset != 0 || chunk.Type != kind:
		return errForeign
	case size > c.limit:
		return c.errTooLarge()
	case start < c.next || size < 1 || start > c.file.Size()-size:
		return errSizes
	}
	c.next, c.buffer = start+size, slices.Grow(c.buffer[:0], int(size))[:size]
	if _, err := c.file.ReadAt(c.buffer, start); err != nil {
		return err
	}
	for rest := c.buffer; len(rest) > 0; {
		var header format.PageHeader
		n, err := decodeThrift(rest, &header)
		if err != nil {
			return err
		}
		end := n + int(header.CompressedPageSize)
		if end < n || end > len(rest) {
			return errSizes
		}
		c.used += int64(header.UncompressedPageSize)
		if c.used > c.limit {
			return c.errTooLarge()
		}
		if err := checkPage(&header, rest[n:end], kind); err != nil {
			return err
		}
		rows, rest = rows-int64(header.DataPageHeaderV2.V.NumRows), rest[end:]
	}
	if rows != 0 {
		return errSizes
	}
	return nil
}

// leastBits is what a plain value takes. For a text, that is its length.
var leastBits = map[format.Type]int64{format.Boolean: 1, format.Int32: 32, format.ByteArray: 32, format.Int64: 64, format.Double: 64}

func checkPage(header *format.PageHeader, body []byte, kind format.Type) error {
	page := header.DataPageHeaderV2.V
	if header.Type != format.DataPageV2 || !header.DataPageHeaderV2.Valid || page.Encoding != format.Plain {
		return errForeign
	}
	// A row has at most one value that takes no bytes: a null, or an empty list.
	if page.NumRows < 1 || page.NumRows > page.NumValues || page.NumNulls < 0 || page.NumNulls > page.NumRows {
		return errSizes
	}
	size := int64(header.UncompressedPageSize)
	for _, length := range []int32{page.RepetitionLevelsByteLength, page.DefinitionLevelsByteLength} {
		if length < 0 || int(length) > len(body) || !levelsFit(body[:length], uint64(page.NumValues)) {
			return errSizes
		}
		body, size = body[length:], size-int64(length)
	}
	actual := uint64(len(body))
	if !page.IsCompressed.Valid || page.IsCompressed.V {
		const bestRatio = 22             // Snappy copies at most 64 bytes for 3
		actual, _ = binary.Uvarint(body) // its block begins with the decompressed size
		if actual > bestRatio*uint64(len(body)) {
			return errSizes
		}
	}
	if size != int64(actual) || int64(page.NumValues-page.NumNulls)*leastBits[kind] > 8*size {
		return errSizes
	}
	return nil
}

// levelsFit reports whether run-length encoded levels of one bit stand for no more than a page's values.
func levelsFit(levels []byte, values uint64) bool {
	const packed = 8 // values in a group of bits; the last group may be padded
	for room := values + packed; len(levels) > 0; {
		header, n := binary.Uvarint(levels)
		count, size := header>>1, uint64(1)
		if n <= 0 || count == 0 || count > room {
			return false
		}
		if header&1 == 1 {
			count, size = packed*count, count
		}
		if count > room || size > uint64(len(levels)-n) {
			return false
		}
		room, levels = room-count, levels[n+int(size):]
	}
	return true
}
