package verify

import (
	"bytes"
	"cmp"
	"context"
	"encoding/binary"
	"io"

	"github.com/rulefold/rulefold/internal/run/shuffle"
	"github.com/rulefold/rulefold/internal/store"
)

// A bucket is what one look-up reads. Past maxBuckets, buckets grow and the
// directory does not, so that those of all partitions stay within 128 MB.
const (
	bucketRows = 4
	maxBuckets = 1 << 18
)

// A Table is a file of one partition's labels, each with a value, in order of
// their hashes. After the rows comes a directory, with the offset at which each
// bucket of hashes begins.
type Table struct {
	Partition int
	Path      string
	Buckets   int
	// Size leaves out the directory.
	Rows, Size int64
}

func (t *Table) bucket(hash uint32) int { return int(uint64(hash) * uint64(t.Buckets) >> 32) }

// A row is a label, its number in its table, and its value.
type row struct {
	label, value []byte
	number       uint64
}

func (r row) append(dst []byte) []byte {
	return shuffle.AppendField(binary.AppendUvarint(shuffle.AppendField(dst, r.label), r.number), r.value)
}

func cutRow(b []byte) (r row, rest []byte) {
	r.label, b = shuffle.CutField(b)
	r.number, b = cutNumber(b)
	r.value, b = shuffle.CutField(b)
	return r, b
}

// IndexLabels writes a partition of the [Labels] lane to a table in dir.
func IndexLabels(ctx context.Context, dir string, partition int, segments []shuffle.Segment) (Table, error) {
	return writeTable(ctx, dir, partition, segments, func(row, []byte) {})
}

// IndexRules writes a partition of the [Virtual] lane to a table in dir. Of a
// label's rules it keeps the first, and any other is a difference.
func IndexRules(ctx context.Context, dir string, partition int, segments []shuffle.Segment, f *Findings) (Table, error) {
	t, err := writeTable(ctx, dir, partition, segments, func(first row, value []byte) {
		earlier, _ := cutPlace(first.value)
		at, _ := cutPlace(value)
		f.add(Difference{Kind: ambiguous, Place: at, Other: []Place{earlier}, Subject: labelName(first.label)}, 1)
		f.Virtual++
	})
	f.Virtual += t.Rows
	return t, err
}

// writeTable makes a row of each label's first entry, and gives repeat the rest.
func writeTable(ctx context.Context, dir string, partition int, segments []shuffle.Segment, repeat func(first row, value []byte)) (Table, error) {
	file, err := store.CreateIn(ctx, dir, "table")
	if err != nil {
		return Table{}, err
	}
	t := Table{Partition: partition, Path: file.Path(), Buckets: int(min(entriesIn(segments)/bucketRows+1, maxBuckets))}
	err = file.Fill(func(w io.Writer) error {
		var directory, encoded []byte
		begin := func(bucket int) {
			for len(directory) <= bucket*offsetBytes {
				directory = binary.LittleEndian.AppendUint64(directory, uint64(t.Size))
			}
		}
		var last row
		r := shuffle.NewReader(ctx, segments)
		for r.Next() {
			label := r.Key()[hashBytes:]
			if t.Rows > 0 && bytes.Equal(label, last.label) {
				repeat(last, r.Value())
				continue
			}
			begin(t.bucket(binary.BigEndian.Uint32(r.Key())))
			encoded = row{label, r.Value(), uint64(t.Rows)}.append(encoded[:0])
			if _, err := w.Write(encoded); err != nil {
				return err
			}
			last, _ = cutRow(encoded)
			t.Rows, t.Size = t.Rows+1, t.Size+int64(len(encoded))
		}
		begin(t.Buckets)
		_, err := w.Write(directory)
		return cmp.Or(r.Err(), err)
	})
	return t, err
}

const offsetBytes = 8

func entriesIn(segments []shuffle.Segment) (n int64) {
	for _, s := range shuffle.Distinct(segments) {
		n += s.Entries
	}
	return n
}
