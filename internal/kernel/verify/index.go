package verify

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"io"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/rulefold/rulefold/internal/record"
)

// residentBytes is how much of an index is kept in memory. That saves a system call for each
// lookup.
const residentBytes = 512 << 20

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
	return newIndex(residentBytes, g, ranges, rangeOf, open)
}

// newIndex returns an index that keeps the tables that it opens first in memory, up to room bytes.
func newIndex(room int64, g Grouping, ranges int, rangeOf func(partition int, key []byte) int, open func(number int) (File, error)) *Index {
	x := &Index{grouping: g, rangeOf: rangeOf}
	for n := range x.first {
		x.first[n] = rangeOf(g.partition(n), nil)
	}
	var resident atomic.Int64
	for number := range ranges {
		x.tables = append(x.tables, sync.OnceValues(func() (*openTable, error) {
			file, err := open(number)
			if err != nil {
				return nil, err
			}
			t := &openTable{file: file}
			return t, t.load(resident.Add(file.Size()) <= room)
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

func (t *openTable) load(resident bool) (err error) {
	size := int64(binary.Size(t.table))
	end := t.file.Size() - size
	if err := binary.Read(io.NewSectionReader(t.file, end, size), binary.LittleEndian, &t.table); err != nil {
		return fmt.Errorf("reading back a temporary file: %w", err)
	}
	if t.directory, err = t.read(nil, t.Size, end); err == nil && resident {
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

// A finder contains the state that one goroutine needs to search an index.
type finder struct {
	index *Index
	key   []byte
	one   lookup
	// touched is the sum of some bytes that are read only to get them into the processor's cache.
	touched byte
}

// A lookup is the search for one label. Its row is valid until the lookup is used again.
type lookup struct {
	label []byte
	row   row
	found bool

	table      *openTable // nil if no table can have the label
	entry      int        // the offset of the label's bucket in the table's directory
	start, end int64      // the bucket's rows
	buf        []byte
}

// has reports whether the index contains label.
func (f *finder) has(label []byte) (bool, error) {
	l := &f.one
	l.label, l.found = label, false
	if err := f.locate(l); l.table == nil {
		return false, err
	}
	l.readDirectory()
	err := l.scan()
	return l.found, err
}

// findAll completes the lookups that have not yet found a row. Reading the directory and reading the
// rows both miss the processor's cache. Each has a short loop of its own, so that the misses overlap.
func (f *finder) findAll(lookups []lookup) (err error) {
	for i := range lookups {
		if err := f.locate(&lookups[i]); err != nil {
			return err
		}
	}
	for i := range lookups {
		if l := &lookups[i]; l.table != nil {
			l.readDirectory()
		}
	}
	for i := range lookups {
		if l := &lookups[i]; l.table != nil && l.table.rows != nil && l.start < l.end {
			f.touched += l.table.rows[l.start] + l.table.rows[(l.start+l.end)/2] + l.table.rows[l.end-1]
		}
	}
	for i := 0; i < len(lookups) && err == nil; i++ {
		if l := &lookups[i]; l.table != nil {
			err = l.scan()
		}
	}
	return err
}

// locate sets l.table and l.entry.
func (f *finder) locate(l *lookup) error {
	if l.table = nil; l.found {
		return nil
	}
	x, hash := f.index, record.Hash(l.label)
	n := partitionOf(hash)
	number := x.first[n]
	if x.first[n+1] != number {
		f.key = appendKey(f.key[:0], l.label)
		number = x.rangeOf(x.grouping.partition(n), f.key)
	}
	t, err := x.tables[number]()
	if err == nil && int64(hash) >= t.First && int64(hash) < t.End {
		l.table, l.entry = t, t.bucket(int64(hash))*offsetBytes
	}
	return err
}

func (l *lookup) readDirectory() {
	offsets := l.table.directory[l.entry:]
	l.start, l.end = int64(binary.LittleEndian.Uint64(offsets)), int64(binary.LittleEndian.Uint64(offsets[offsetBytes:]))
}

// scan searches the rows of the label's bucket.
func (l *lookup) scan() (err error) {
	var rows []byte
	if l.table.rows != nil {
		rows = l.table.rows[l.start:l.end]
	} else {
		l.buf, err = l.table.read(l.buf, l.start, l.end)
		rows = l.buf
	}
	for len(rows) > 0 && !l.found {
		l.row, rows = cutRow(rows)
		l.found = bytes.Equal(l.row.label, l.label)
	}
	return err
}
