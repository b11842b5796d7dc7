package verify

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"io"

	"github.com/rulefold/rulefold/internal/record"
)

// A bucket is what one look-up reads. Past maxBuckets, buckets grow and the
// directory does not, so that those of all partitions stay within 128 MB.
const (
	bucketRows = 4
	maxBuckets = 1 << 18
)

// A table is a file of one partition's labels, each with a value, in order of
// their hashes. After the rows comes a directory, with the offset at which each
// bucket of hashes begins, and then this.
type table struct {
	// Size is that of the rows.
	Buckets, Rows, Size int64
}

func (t *table) bucket(hash uint32) int { return int(uint64(hash) * uint64(t.Buckets) >> 32) }

// A row is a label, its number in its table, and its value.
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

// WriteLabels writes a partition of the [Labels] grouping, which has so many entries, as a table.
func WriteLabels(w io.Writer, r record.Groups, entries int64) error {
	_, err := writeTable(w, r, entries, func(row, []byte) {})
	return err
}

// WriteRules does the same for the [Virtual] grouping. Of a label's rules it keeps the first,
// and any other is a difference.
func WriteRules(w io.Writer, r record.Groups, entries int64, f *Findings) error {
	t, err := writeTable(w, r, entries, func(first row, value []byte) {
		earlier, _ := cutPlace(first.value)
		at, _ := cutPlace(value)
		f.add(Difference{Kind: ambiguous, Place: at, Other: []Place{earlier}, Subject: labelName(first.label)}, 1)
		f.Virtual++
	})
	f.Virtual += t.Rows
	return err
}

// writeTable makes a row of each label's first entry, and gives repeat the rest.
func writeTable(w io.Writer, r record.Groups, entries int64, repeat func(first row, value []byte)) (table, error) {
	t := table{Buckets: min(entries/bucketRows+1, maxBuckets)}
	var directory, encoded []byte
	begin := func(bucket int) {
		for len(directory) <= bucket*offsetBytes {
			directory = binary.LittleEndian.AppendUint64(directory, uint64(t.Size))
		}
	}
	var last row
	for r.Next() {
		label := r.Key()[hashBytes:]
		if t.Rows > 0 && bytes.Equal(label, last.label) {
			repeat(last, r.Value())
			continue
		}
		begin(t.bucket(binary.BigEndian.Uint32(r.Key())))
		encoded = row{label, r.Value(), uint64(t.Rows)}.append(encoded[:0])
		if _, err := w.Write(encoded); err != nil {
			return t, err
		}
		last, _ = cutRow(encoded)
		t.Rows, t.Size = t.Rows+1, t.Size+int64(len(encoded))
	}
	begin(int(t.Buckets))
	_, err := w.Write(directory)
	return t, cmp.Or(r.Err(), err, binary.Write(w, binary.LittleEndian, t))
}

const offsetBytes = 8
