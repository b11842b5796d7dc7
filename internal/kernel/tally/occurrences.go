package tally

import (
	"cmp"
	"encoding/binary"
	"iter"

	"github.com/rulefold/rulefold/internal/format/scan"
	"github.com/rulefold/rulefold/internal/record"
)

// maxExampleBytes is the maximum number of bytes of a rule's text that an example keeps.
const maxExampleBytes = 1000

// Occurrences summarizes some rules that have the same permutation (or productions that have the
// same yield). It stores their number, and the position and text of the first.
type Occurrences struct {
	Count int64
	Split int
	Line  int64 // relative to the split
	Text  []byte
}

func (o Occurrences) compare(other Occurrences) int {
	return cmp.Or(cmp.Compare(o.Split, other.Split), cmp.Compare(o.Line, other.Line))
}

// Merge adds other to o. If other comes first in the input, Merge copies its position and text.
func (o *Occurrences) Merge(other Occurrences) {
	if o.Count == 0 || other.compare(*o) < 0 {
		o.Split, o.Line, o.Text = other.Split, other.Line, append(o.Text[:0], other.Text...)
	}
	o.Count += other.Count
}

// Append appends the encoding of o to dst, abridging a long text. The count is encoded first, so
// that [record.AddCounts] can combine the values.
func (o Occurrences) Append(dst []byte) []byte {
	dst = record.AppendCount(dst, o.Count)
	dst = binary.AppendUvarint(dst, uint64(o.Split))
	dst = binary.AppendUvarint(dst, uint64(o.Line))
	if len(o.Text) > maxExampleBytes {
		o.Text = Abridge(nil, o.Text)
	}
	return record.AppendField(dst, o.Text)
}

// DecodeOccurrences reverses [Occurrences.Append]. The Text of the result shares memory with b.
func DecodeOccurrences(b []byte) Occurrences {
	o, _ := cutOccurrences(b)
	return o
}

func cutOccurrences(b []byte) (o Occurrences, rest []byte) {
	count, b := record.CutCount(b)
	split, i := binary.Uvarint(b)
	line, j := binary.Uvarint(b[i:])
	text, rest := record.CutField(b[i+j:])
	return Occurrences{count, int(split), int64(line), text}, rest
}

// KeepLines combines two encoded [Occurrences] as [record.AddCounts] does, and also appends the
// line number of later. Both must come from the same split, and later must be a single rule.
// Storing only a few bytes for each rule lets even the most frequent permutation fit in one range.
func KeepLines(earlier, later []byte) []byte {
	return binary.AppendUvarint(record.AddCounts(earlier, later), uint64(DecodeOccurrences(later).Line))
}

// linesOf yields all the line numbers in b, a value that [KeepLines] may have combined.
func linesOf(b []byte) iter.Seq[int64] {
	return func(yield func(int64) bool) {
		o, rest := cutOccurrences(b)
		for line := uint64(o.Line); yield(int64(line)) && len(rest) > 0; {
			var n int
			line, n = binary.Uvarint(rest)
			rest = rest[n:]
		}
	}
}

// Abridge appends text to dst. A text that is too long for an example is truncated, and ends in an
// ellipsis.
func Abridge(dst, text []byte) []byte {
	if len(text) <= maxExampleBytes {
		return append(dst, text...)
	}
	return append(append(dst, scan.Prefix(text, maxExampleBytes)...), "…"...)
}
