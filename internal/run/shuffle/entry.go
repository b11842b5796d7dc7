package shuffle

import "encoding/binary"

// An entry is two fields, the key and the value.
func appendEntry(dst, key, value []byte) []byte { return AppendField(AppendField(dst, key), value) }

// AppendField appends a field's length, as a varint, and its bytes.
func AppendField[T string | []byte](dst []byte, field T) []byte {
	return append(binary.AppendUvarint(dst, uint64(len(field))), field...)
}

// CutField returns the field that b begins with, and what follows it.
func CutField(b []byte) (field, rest []byte) {
	size, n := binary.Uvarint(b)
	return b[n : n+int(size)], b[n+int(size):]
}

// AppendCount appends a count at a fixed width, so that it can be raised in place.
func AppendCount(dst []byte, n int64) []byte { return binary.LittleEndian.AppendUint64(dst, uint64(n)) }

// CutCount returns the count that b begins with, and what follows it.
func CutCount(b []byte) (n int64, rest []byte) { return int64(binary.LittleEndian.Uint64(b)), b[8:] }

// AddCounts is the Combine of values that begin with a count. The rest of the
// earlier value is kept.
func AddCounts(earlier, later []byte) []byte {
	a, _ := CutCount(earlier)
	b, _ := CutCount(later)
	AppendCount(earlier[:0], a+b)
	return earlier
}

// prefixOf returns a key's first bytes as a number, which settles most comparisons.
func prefixOf(key []byte) uint64 {
	var prefix [8]byte
	if len(key) >= len(prefix) {
		return binary.BigEndian.Uint64(key)
	}
	copy(prefix[:], key)
	return binary.BigEndian.Uint64(prefix[:])
}
