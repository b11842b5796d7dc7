package columnar

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/encoding/thrift"
	"github.com/parquet-go/parquet-go/format"

	"github.com/rulefold/rulefold/internal/store/compression"
)

// parquet-go stores the whole path of every field in a schema, so its memory use is proportional to
// the product of these two limits. For scale, a list of integers takes three fields and has a depth
// of three.
const (
	maxFields      = 1 << 16
	maxSchemaDepth = 100
)

// readFooter reads and checks the footer of r. The file that it returns contains only the footer,
// so it cannot be used to read pages.
func readFooter(r io.ReaderAt, size int64) (_ *parquet.File, err error) {
	defer survive(&err)
	var tail [8]byte // the footer's length, and the magic number
	room := size - int64(len(magic)+len(tail))
	if room > 0 {
		if _, err := r.ReadAt(tail[:], size-int64(len(tail))); err != nil {
			return nil, err
		}
	}
	length := int64(binary.LittleEndian.Uint32(tail[:]))
	switch {
	case string(tail[4:]) != magic:
		return nil, errors.New("the Parquet file is cut short: it has no footer")
	case length > room:
		return nil, damaged(fmt.Errorf("it declares a footer of %d bytes, but is only %d bytes long", length, size))
	case length > maxThriftBytes:
		return nil, tooLarge("bytes of footer", length, maxThriftBytes)
	}

	file := append([]byte(magic), make([]byte, length)...)
	footer := file[len(magic):]
	if _, err := r.ReadAt(footer, size-int64(len(tail))-length); err != nil {
		return nil, err
	}
	if err := checkStruct(protocol.NewReaderFromBytes(footer)); err != nil {
		return nil, damaged(err)
	}
	if err := checkSchema(footer); err != nil {
		return nil, err
	}
	file = append(file, tail[:]...)
	f, err := parquet.OpenFile(bytes.NewReader(file), int64(len(file)), parquet.SkipPageIndex(true), parquet.SkipBloomFilters(true))
	if err != nil {
		return nil, damaged(err)
	}
	return f, nil
}

// checkSchema rejects a footer for which parquet-go would allocate too much memory when it opens
// the file.
func checkSchema(footer []byte) error {
	var outline struct {
		Fields []struct {
			Children int32 `thrift:"5,optional"`
		} `thrift:"2,required"`
		Groups []struct {
			Rows int64 `thrift:"3,optional"`
		} `thrift:"4,optional"`
	}
	if err := thrift.NewDecoder(protocol.NewReaderFromBytes(footer)).Decode(&outline); err != nil {
		return damaged(err)
	}
	fields := int64(len(outline.Fields))
	if fields > maxFields {
		return tooLarge("fields", fields, maxFields)
	}
	if fields*int64(len(outline.Groups)) > int64(len(footer)) {
		return damaged(errors.New("its row groups lack columns"))
	}
	var open []int32 // for each field on the current path, the children not yet seen
	for _, field := range outline.Fields {
		for len(open) > 0 && open[len(open)-1] <= 0 {
			open = open[:len(open)-1]
		}
		if len(open) > maxSchemaDepth {
			return fmt.Errorf("the Parquet file's schema is nested deeper than the limit of %d", maxSchemaDepth)
		}
		if len(open) > 0 {
			open[len(open)-1]--
		}
		open = append(open, field.Children)
	}
	return nil
}

// checkCounts checks that the footer's counts of rows and values are consistent, and plausible for
// a file of the given size. A run of equal values takes only a few bytes however long it is, so
// each value is counted as one byte against the file's [compression.Allowance].
func checkCounts(meta *format.FileMetaData, size int64) error {
	allowance := compression.Allowance(size)
	var rows int64
	values := map[int]int64{} // by column
	for _, g := range meta.RowGroups {
		for i := range g.Columns {
			n := g.Columns[i].MetaData.NumValues
			if g.NumRows < 0 || n < g.NumRows {
				return damaged(fmt.Errorf("a row group of %d rows has a column of %d values", g.NumRows, n))
			}
			if n > allowance-values[i] {
				return errBomb
			}
			values[i] += n
		}
		rows += g.NumRows
	}
	if rows != meta.NumRows {
		return damaged(fmt.Errorf("its row groups hold %d rows, but its footer says %d", rows, meta.NumRows))
	}
	return nil
}

var errBomb = fmt.Errorf("cannot read the Parquet file: %w", compression.ErrBomb)
