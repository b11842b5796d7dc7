package record

import (
	"context"
	"encoding/binary"
	"hash/crc32"
	"iter"
)

// Data that has to be grouped by key is passed as entries. An entry has a partition, a key and a
// value, and the key and value are bytes. Entries are sorted by partition and then by key, and the
// sorted sequence is cut into ranges. Each range is one work item, and may contain several small
// partitions or a piece of a large one.

// Partitions is the number of partitions that [Partition] hashes keys into. It is large enough that
// one partition of a sorted run fits in the processor's cache.
const Partitions = 64

// Partition returns the hash partition of a key. The result is the same in every process.
func Partition(key []byte) int { return int(Hash(key) % Partitions) }

// Hash returns the hash of a key.
func Hash(key []byte) uint32 { return crc32.Checksum(key, castagnoli) }

var castagnoli = crc32.MakeTable(crc32.Castagnoli)

// Entries receives the entries that a kernel wants grouped. Add copies the key and the value.
type Entries interface {
	Add(ctx context.Context, partition int, key, value []byte) error
	// Count adds n to the named total, which [Groups.Total] returns. Every range receives all the
	// totals, so there should be few of them.
	Count(name string, n int64)
}

// A Combine merges two values that have the same key, and returns the result. It may modify
// earlier. A grouping may combine any of a key's values, or none of them.
type Combine func(earlier, later []byte) []byte

// Groups iterates over the entries of one range in sorted order. Entries with the same key are in
// input order. A key or value is valid only until the iterator advances.
type Groups interface {
	// Next moves to the next entry. It returns false after the last one, or on an error.
	Next() bool
	Key() []byte
	Value() []byte
	Err() error
	// Keys is an alternative to Next. It yields each distinct key, and the body of the loop can range
	// over [Values]. InKey reports whether the current entry has the key that was last yielded.
	Keys(yield func(key []byte) bool)
	InKey() bool
	// Total returns the sum of all calls of [Entries.Count] with the given name. name may also be a
	// key prefix whose entries are spread over several ranges. Total then returns the sum of the
	// counts of those entries.
	Total(name []byte) int64
}

// Values yields the remaining values of the key that g.Keys last yielded. It is not a method of the
// interface, because the body of every loop over it would then have to be allocated for each key.
func Values(g Groups) iter.Seq[[]byte] {
	return func(yield func([]byte) bool) {
		for g.InKey() && yield(g.Value()) {
			g.Next()
		}
	}
}

// AppendField appends the length of field as a varint, followed by its bytes.
func AppendField[T string | []byte](dst []byte, field T) []byte {
	return append(binary.AppendUvarint(dst, uint64(len(field))), field...)
}

// CutField reads a field written by [AppendField] from the start of b, and returns the rest of b.
func CutField(b []byte) (field, rest []byte) {
	size := 0
	for i := 0; ; i++ { // Without the checks of binary.Uvarint, the function can be inlined.
		if size |= int(b[i]&0x7f) << (7 * i); b[i] < 0x80 {
			return b[i+1:][:size], b[i+1+size:]
		}
	}
}

// AppendCount appends a count in eight bytes. The fixed width lets the count be updated in place.
func AppendCount(dst []byte, n int64) []byte { return binary.LittleEndian.AppendUint64(dst, uint64(n)) }

// CutCount reads a count written by [AppendCount] from the start of b, and returns the rest of b.
func CutCount(b []byte) (n int64, rest []byte) { return int64(binary.LittleEndian.Uint64(b)), b[8:] }

// AddCounts is a [Combine] for values that begin with a count. It adds the counts, and keeps the
// rest of the earlier value.
func AddCounts(earlier, later []byte) []byte {
	a, _ := CutCount(earlier)
	b, _ := CutCount(later)
	AppendCount(earlier[:0], a+b)
	return earlier
}
