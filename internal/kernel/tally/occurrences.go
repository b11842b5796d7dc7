package tally

import (
	"cmp"
	"encoding/binary"

	"github.com/rulefold/rulefold/internal/format/scan"
	"github.com/rulefold/rulefold/internal/record"
)

// maxExampleBytes is how much of a rule's text is kept as an example.
const maxExampleBytes = 1000

// Occurrences are some of the rules that have one permutation: how many, and
// the first of them.
type Occurrences struct {
	Count int64
	Split int
	Line  int64 // in the split
	Text  []byte
}

func (o Occurrences) compare(other Occurrences) int {
	return cmp.Or(cmp.Compare(o.Split, other.Split), cmp.Compare(o.Line, other.Line))
}

// Merge adds other to o, copying its text if need be.
func (o *Occurrences) Merge(other Occurrences) {
	if o.Count == 0 || other.compare(*o) < 0 {
		o.Split, o.Line, o.Text = other.Split, other.Line, append(o.Text[:0], other.Text...)
	}
	o.Count += other.Count
}

// Append appends the encoding of o, with its text abridged. The count comes
// first, for record.AddCounts.
func (o Occurrences) Append(dst []byte) []byte {
	dst = record.AppendCount(dst, o.Count)
	dst = binary.AppendUvarint(dst, uint64(o.Split))
	dst = binary.AppendUvarint(dst, uint64(o.Line))
	return Abridge(dst, o.Text)
}

// DecodeOccurrences reverses Append. The result's text is part of b.
func DecodeOccurrences(b []byte) Occurrences {
	count, b := record.CutCount(b)
	split, i := binary.Uvarint(b)
	line, j := binary.Uvarint(b[i:])
	return Occurrences{count, int(split), int64(line), b[i+j:]}
}

// Abridge appends as much of a rule's text as an example keeps.
func Abridge(dst, text []byte) []byte {
	if len(text) <= maxExampleBytes {
		return append(dst, text...)
	}
	return append(append(dst, scan.Prefix(text, maxExampleBytes)...), "…"...)
}
