package verify

import (
	"cmp"
	"context"
	"encoding/binary"
	"io"

	"github.com/rulefold/rulefold/internal/record"
)

// A lookup reads one bucket of a table, and a bucket normally contains one row on average. An index
// has at most about maxBuckets buckets in all. Beyond that the buckets get larger instead, so that
// the directories stay within 128 MB.
const (
	maxBuckets  = 1 << 24
	offsetBytes = 8
)

// A table is the trailer of a file that stores the labels of one range. The file contains the rows
// in order of hash, then a directory with the offset at which each bucket of hashes begins, and
// finally this struct.
type table struct {
	// Size is the size of the rows in bytes. Their hashes range from First up to, but not
	// including, End. Density is the number of buckets for each 2³² hashes.
	Size, First, End, Density int64
}

func (t *table) bucket(hash int64) int { return int((hash - t.First) * t.Density >> 32) }

// A row is one label in a table. For a virtual rule, the row also stores the rule's number, and a
// value that consists of the rule's place and body.
type row struct {
	label, value []byte
	number       uint64
}

func (r row) append(dst []byte) []byte {
	return record.AppendField(binary.AppendUvarint(record.AppendField(dst, r.label), r.number), r.value)
}

func cutRow(b []byte) (r row, rest []byte) {
	r.label, b = record.CutField(b)
	r.number, b = cutNumber(b)
	r.value, b = record.CutField(b)
	return r, b
}

// A Range provides the entries of one range of a grouping. Number is its index, and Of is the total
// number of ranges.
type Range struct {
	record.Groups
	Number, Of int
}

// WriteLabels writes one range of the [Labels] grouping to w as a table.
func WriteLabels(w io.Writer, r Range) error {
	return writeTable(w, r, func(dst, label []byte) ([]byte, error) { return row{label: label}.append(dst), nil })
}

// WriteRules writes one range of the [Virtual] grouping to w as a table. The range's entries must
// come from a [Sorter] or from [Keep].
func WriteRules(ctx context.Context, w io.Writer, r Range, entries record.Entries, f *Findings) error {
	g := newRegistrar(r, entries, f)
	return cmp.Or(writeTable(w, r, func(dst, label []byte) ([]byte, error) {
		_, err := g.gather(ctx, label)
		return appendRows(dst, g.bundle.rows...), err
	}), g.passRoll(ctx))
}

// writeTable writes a table to w, calling appendRow to encode the row of each label in r.
func writeTable(w io.Writer, r Range, appendRow func(dst, label []byte) ([]byte, error)) (err error) {
	type start struct{ hash, offset int64 }
	var t table
	var starts []start
	var encoded, directory []byte
	for key := range r.Keys {
		label, _ := cutKey(key)
		if encoded, err = appendRow(encoded[:0], label); err != nil {
			return err
		}
		if _, err := w.Write(encoded); err != nil {
			return err
		}
		starts = append(starts, start{int64(hashOf(key)), t.Size})
		t.Size, t.First, t.End = t.Size+int64(len(encoded)), starts[0].hash, int64(hashOf(key))+1
	}
	buckets := min(len(starts), maxBuckets/r.Of) + 1
	t.Density = int64(buckets) << 32 / max(t.End-t.First, 1)
	begin := func(bucket int, offset int64) {
		for len(directory) <= bucket*offsetBytes {
			directory = binary.LittleEndian.AppendUint64(directory, uint64(offset))
		}
	}
	for _, s := range starts {
		begin(t.bucket(s.hash), s.offset)
	}
	begin(buckets, t.Size)
	_, err = w.Write(directory)
	return cmp.Or(r.Err(), err, binary.Write(w, binary.LittleEndian, t))
}
