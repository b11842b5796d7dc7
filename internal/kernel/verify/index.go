package verify

import (
	"bytes"
	"context"
	"encoding/binary"
	"fmt"
	"slices"

	"github.com/rulefold/rulefold/internal/run/shuffle"
	"github.com/rulefold/rulefold/internal/store"
)

// residentBytes is the size up to which a table is kept in memory, which spares
// each look-up a system call. All partitions together then take 256 MB.
const residentBytes = 4 << 20

// An Index is a set of tables that are open for looking labels up, from any
// number of goroutines.
type Index struct {
	tables [shuffle.Partitions]*openTable
}

type openTable struct {
	Table
	file      *store.File
	directory []byte
	rows      []byte // nil unless they are resident
}

// Open opens tables, of which each partition has at most one, and any copies.
func Open(ctx context.Context, tables []Table) (*Index, error) {
	x := new(Index)
	for _, t := range tables {
		if x.tables[t.Partition] != nil {
			continue
		}
		file, err := t.open(ctx)
		if err == nil {
			x.tables[t.Partition] = &openTable{Table: t, file: file}
			err = x.tables[t.Partition].load()
		}
		if err != nil {
			x.Close()
			return nil, err
		}
	}
	return x, nil
}

// open copies a table that is in Cloud Storage, where a look-up would be a request.
func (t *Table) open(ctx context.Context) (*store.File, error) {
	if store.IsRemote(t.Path) {
		return store.Fetch(ctx, []store.Part{{Path: t.Path, Size: t.Size + int64(t.Buckets+1)*offsetBytes}})
	}
	return store.Open(ctx, t.Path)
}

// Close releases the files.
func (x *Index) Close() {
	for _, t := range x.tables {
		if t != nil {
			t.file.Close()
		}
	}
}

func (t *openTable) load() (err error) {
	if t.directory, err = t.read(nil, t.Size, t.file.Size()); err == nil && t.Size <= residentBytes {
		t.rows, err = t.read(nil, 0, t.Size)
	}
	return err
}

func (t *openTable) read(buf []byte, start, end int64) ([]byte, error) {
	buf = slices.Grow(buf[:0], int(end-start))[:end-start]
	if _, err := t.file.ReadAt(buf, start); err != nil {
		return nil, fmt.Errorf("reading back temporary file %s: %w", t.Path, err)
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
	t := f.index.tables[shuffle.Partition(label)]
	if t == nil {
		return row{}, false, nil
	}
	bucket := t.bucket(hash(label))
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
	for first := 0; first < t.Buckets; first += stride {
		rows, err := f.buckets(t, first, min(first+stride, t.Buckets))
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
