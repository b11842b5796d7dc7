package verify

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"io"
	"slices"
	"sync"

	"github.com/rulefold/rulefold/internal/record"
)

// residentBytes is the size up to which a table is kept in memory, which spares
// each look-up a system call. All partitions together then take 256 MB.
const residentBytes = 4 << 20

// An Index looks labels up in the tables of all partitions, from any number of goroutines.
type Index struct {
	tables [record.Partitions]func() (*openTable, error)
}

// A File holds a table.
type File interface {
	io.ReaderAt
	Size() int64
}

// NewIndex returns an index that opens each table when that is first needed.
func NewIndex(open func(partition int) (File, error)) *Index {
	x := new(Index)
	for partition := range x.tables {
		x.tables[partition] = sync.OnceValues(func() (*openTable, error) {
			file, err := open(partition)
			if err != nil {
				return nil, err
			}
			t := &openTable{file: file}
			return t, t.load()
		})
	}
	return x
}

type openTable struct {
	table
	file      File
	directory []byte
	rows      []byte // nil unless they are resident
}

func (t *openTable) load() (err error) {
	size := int64(binary.Size(t.table))
	end := t.file.Size() - size
	if err := binary.Read(io.NewSectionReader(t.file, end, size), binary.LittleEndian, &t.table); err != nil {
		return fmt.Errorf("reading back a temporary file: %w", err)
	}
	if t.directory, err = t.read(nil, t.Size, end); err == nil && t.Size <= residentBytes {
		t.rows, err = t.read(nil, 0, t.Size)
	}
	return err
}

func (t *openTable) read(buf []byte, start, end int64) ([]byte, error) {
	buf = slices.Grow(buf[:0], int(end-start))[:end-start]
	if _, err := t.file.ReadAt(buf, start); err != nil {
		return nil, fmt.Errorf("reading back a temporary file: %w", err)
	}
	return buf, nil
}

// A finder is one goroutine's way into an index. The rows that it gives are
// valid until it is next used.
type finder struct {
	index *Index
	buf   []byte
}

// buckets returns the rows of a table's buckets from first up to last.
func (f *finder) buckets(t *openTable, first, last int) (rows []byte, err error) {
	start := int64(binary.LittleEndian.Uint64(t.directory[first*offsetBytes:]))
	end := int64(binary.LittleEndian.Uint64(t.directory[last*offsetBytes:]))
	if t.rows != nil {
		return t.rows[start:end], nil
	}
	f.buf, err = t.read(f.buf, start, end)
	return f.buf, err
}

func (f *finder) find(label []byte) (r row, found bool, err error) {
	t, err := f.index.tables[record.Partition(label)]()
	if err != nil {
		return row{}, false, err
	}
	bucket := t.bucket(record.Hash(label))
	rows, err := f.buckets(t, bucket, bucket+1)
	for len(rows) > 0 {
		if r, rows = cutRow(rows); bytes.Equal(r.label, label) {
			return r, true, nil
		}
	}
	return row{}, false, err
}

// each calls visit with every row of a table.
func (f *finder) each(t *openTable, visit func(row)) error {
	const stride = 256 // buckets to a read
	for first := 0; first < int(t.Buckets); first += stride {
		rows, err := f.buckets(t, first, min(first+stride, int(t.Buckets)))
		if err != nil {
			return err
		}
		for len(rows) > 0 {
			var r row
			r, rows = cutRow(rows)
			visit(r)
		}
	}
	return nil
}
