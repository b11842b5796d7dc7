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

// residentBytes is the size up to which an index is kept in memory. That saves a system call for
// each lookup.
const residentBytes = 256 << 20

// An Index looks up labels in the tables that were written for the ranges of one grouping. It is
// safe for concurrent use.
type Index struct {
	grouping Grouping
	rangeOf  func(partition int, key []byte) int
	tables   []func() (*openTable, error)
	// first[n] is the range in which partition n begins. In a small index, most partitions lie
	// within one range, so most lookups need not call rangeOf.
	first [record.Partitions + 1]int
}

// A File is an open file that contains one table.
type File interface {
	io.ReaderAt
	Size() int64
}

// NewIndex returns the index for the grouping g, which has the given number of ranges. The function
// rangeOf must return the range that contains a key. The index calls open for the table of a range
// when it first needs that table.
func NewIndex(g Grouping, ranges int, rangeOf func(partition int, key []byte) int, open func(number int) (File, error)) *Index {
	x := &Index{grouping: g, rangeOf: rangeOf}
	for n := range x.first {
		x.first[n] = rangeOf(g.partition(n), nil)
	}
	for number := range ranges {
		x.tables = append(x.tables, sync.OnceValues(func() (*openTable, error) {
			file, err := open(number)
			if err != nil {
				return nil, err
			}
			t := &openTable{file: file}
			return t, t.load(residentBytes / int64(ranges))
		}))
	}
	return x
}

type openTable struct {
	table
	file      File
	directory []byte
	rows      []byte // nil unless the rows are kept in memory
}

func (t *openTable) load(room int64) (err error) {
	size := int64(binary.Size(t.table))
	end := t.file.Size() - size
	if err := binary.Read(io.NewSectionReader(t.file, end, size), binary.LittleEndian, &t.table); err != nil {
		return fmt.Errorf("reading back a temporary file: %w", err)
	}
	if t.directory, err = t.read(nil, t.Size, end); err == nil && t.Size <= room {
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

// A finder contains the buffers that one goroutine needs to search an index. A row that it returns
// is valid until its next use.
type finder struct {
	index    *Index
	key, buf []byte
}

// bucket returns the encoded rows in the bucket of t that covers hash.
func (f *finder) bucket(t *openTable, hash int64) (rows []byte, err error) {
	if hash < t.First || hash >= t.End {
		return nil, nil
	}
	offsets := t.directory[t.bucket(hash)*offsetBytes:]
	start, end := int64(binary.LittleEndian.Uint64(offsets)), int64(binary.LittleEndian.Uint64(offsets[offsetBytes:]))
	if t.rows != nil {
		return t.rows[start:end], nil
	}
	f.buf, err = t.read(f.buf, start, end)
	return f.buf, err
}

func (f *finder) find(label []byte) (r row, found bool, err error) {
	x, hash := f.index, record.Hash(label)
	n := partitionOf(hash)
	number := x.first[n]
	if x.first[n+1] != number {
		f.key = appendKey(f.key[:0], label)
		number = x.rangeOf(x.grouping.partition(n), f.key)
	}
	t, err := x.tables[number]()
	if err != nil {
		return row{}, false, err
	}
	rows, err := f.bucket(t, int64(hash))
	for len(rows) > 0 {
		if r, rows = cutRow(rows); bytes.Equal(r.label, label) {
			return r, true, nil
		}
	}
	return row{}, false, err
}
