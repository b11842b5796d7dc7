package tally

import (
	"cmp"
	"encoding/binary"

	"github.com/rulefold/rulefold/internal/format/scan"
	"github.com/rulefold/rulefold/internal/run/shuffle"
)

// maxExampleBytes is how much of a rule's text is kept as an example.
const maxExampleBytes = 1000

// Occurrences are some of the rules that have one permutation: how many, and
// the first of them.
type Occurrences struct {
	Count int64
	Item  int
	Line  int64 // in the item
	Text  []byte
}

func (o Occurrences) compare(other Occurrences) int {
	return cmp.Or(cmp.Compare(o.Item, other.Item), cmp.Compare(o.Line, other.Line))
}

// Merge adds other to o, copying its text if need be.
func (o *Occurrences) Merge(other Occurrences) {
	if o.Count == 0 || other.compare(*o) < 0 {
		o.Item, o.Line, o.Text = other.Item, other.Line, append(o.Text[:0], other.Text...)
	}
	o.Count += other.Count
}

// Append appends the encoding of o, with its text abridged. The count comes
// first, for shuffle.AddCounts.
func (o Occurrences) Append(dst []byte) []byte {
	dst = shuffle.AppendCount(dst, o.Count)
	dst = binary.AppendUvarint(dst, uint64(o.Item))
	dst = binary.AppendUvarint(dst, uint64(o.Line))
	return Abridge(dst, o.Text)
}

// DecodeOccurrences reverses Append. The result's text is part of b.
func DecodeOccurrences(b []byte) Occurrences {
	count, b := shuffle.CutCount(b)
	item, i := binary.Uvarint(b)
	line, j := binary.Uvarint(b[i:])
	return Occurrences{count, int(item), int64(line), b[i+j:]}
}

// Abridge appends as much of a rule's text as an example keeps.
func Abridge(dst, text []byte) []byte {
	if len(text) <= maxExampleBytes {
		return append(dst, text...)
	}
	return append(append(dst, scan.Prefix(text, maxExampleBytes)...), "…"...)
}
