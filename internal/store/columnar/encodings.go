package columnar

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/encoding"
	"github.com/parquet-go/parquet-go/format"
)

// maxPadding is how many extra values a page may encode beyond the count in its header. Writers pad
// the last run; DuckDB pads it to 256 values.
const maxPadding = 4 << 10

var (
	errTooMany = errors.New("a page encodes more values than its header declares")
	errStrings = errors.New("a string runs past the end of its page")
	errTooFew  = errors.New("a page encodes fewer values than its header declares")
)

// decodeIndexes decodes part of the n dictionary indexes in src, reusing dst. It decodes whole
// runs, so the result starts at or before position first, and ends just before position end. It
// fails unless every index is less than size, the length of the dictionary.
func decodeIndexes(dst []int32, src []byte, first, end, n, size int) ([]int32, error) {
	if len(src) > 0 {
		runs, skipped, err := findRuns(src[1:], int(src[0]), first, end, n)
		if err != nil {
			return nil, err
		}
		if end -= skipped; len(runs) < len(src)-1 {
			src = append(src[:1:1], runs...)
		}
	}
	dst, err := parquet.RLEDictionary.DecodeInt32(slices.Grow(dst[:0], end+maxPadding), src)
	if err != nil {
		return nil, err
	}
	// Some writers omit a final run of zeros.
	dst = append(dst, make([]int32, max(end-len(dst), 0))...)[:end]
	// Bounds is a fast way to find the largest index, because it uses vector instructions.
	_, top, _ := parquet.Uint(32).Type().NewPage(0, end, encoding.Int32Values(dst)).Bounds()
	if int64(top.Uint32()) >= int64(size) {
		return nil, errors.New("a page refers past the end of its dictionary")
	}
	return dst, nil
}

// physicalTypes maps physical types to parquet-go's types. A type that is not listed, other than
// boolean, is decoded as fixed-length byte arrays.
var physicalTypes = map[format.Type]parquet.Type{
	format.Int32: parquet.Int32Type, format.Int64: parquet.Int64Type, format.Float: parquet.FloatType, format.Double: parquet.DoubleType, format.ByteArray: parquet.ByteArrayType,
}

// A valueBuffer is the storage for a page's decoded values. It is reused for the next page.
type valueBuffer struct {
	data    []byte
	offsets []uint32
}

// decode decodes src, which uses the encoding e, and returns exactly n values.
func (b *valueBuffer) decode(leaf *Type, e format.Encoding, src []byte, n int) (v encoding.Values, err error) {
	t := physicalTypes[leaf.element.Type.V]
	switch width := leaf.width; {
	case leaf.has(format.Boolean):
		return b.decodeTruths(e, src, n)
	case t == nil && (width <= 0 || n > maxPageBytes/width):
		return v, errPageSize
	case t == nil:
		t = parquet.FixedLenByteArrayType(width)
	}
	switch e {
	case format.Plain, format.ByteStreamSplit:
	case format.DeltaBinaryPacked, format.DeltaLengthByteArray:
		_, err = skipDeltas(src, n)
	case format.DeltaByteArray:
		err = checkPrefixes(src, n)
	default:
		err = fmt.Errorf("the encoding %v is not supported", e)
	}
	if err != nil {
		return v, err
	}
	if v, err = t.Decode(t.NewValues(b.data[:0], b.offsets[:0]), src, parquet.LookupEncoding(e)); err != nil {
		return v, err
	}
	b.data, b.offsets = v.Data()
	if t.Kind() != parquet.ByteArray {
		if size := t.EstimateSize(n); size <= len(b.data) {
			return t.NewValues(b.data[:size], nil), nil
		}
		return v, errTooFew
	}
	if len(b.offsets) <= n {
		return v, errTooFew
	}
	if !slices.IsSorted(b.offsets) || int(b.offsets[n]) > len(b.data) {
		return v, errStrings
	}
	return t.NewValues(b.data, b.offsets[:n+1]), nil
}

// lengthBytes is the size of the length that precedes each string in the PLAIN encoding.
const lengthBytes = 4

// findStrings locates n PLAIN-encoded strings in src without copying them. Each returned value
// still includes its length prefix.
func (b *valueBuffer) findStrings(src []byte, n int) (encoding.Values, error) {
	if n > len(src)/lengthBytes {
		return encoding.Values{}, errTooFew
	}
	b.offsets = slices.Grow(b.offsets[:0], n+1)[:n+1]
	var at int
	for i := range n {
		if b.offsets[i] = uint32(at); len(src)-at < lengthBytes {
			return encoding.Values{}, errTooFew
		}
		if at += lengthBytes + int(binary.LittleEndian.Uint32(src[at:])); at > len(src) {
			return encoding.Values{}, errStrings
		}
	}
	b.offsets[n] = uint32(at)
	return encoding.ByteArrayValues(src, b.offsets), nil
}

// decodeTruths decodes n booleans into one byte each.
func (b *valueBuffer) decodeTruths(e format.Encoding, src []byte, n int) (_ encoding.Values, err error) {
	switch {
	case e == format.RLE && len(src) >= 4:
		b.data, err = decodeLevels(b.data, src[4:], n, 1) // Skip the length prefix.
	case e == format.Plain && 8*len(src) >= n:
		b.data = resize(b.data, n)
		for i := range b.data {
			b.data[i] = src[i/8] >> (i % 8) & 1
		}
	default:
		err = fmt.Errorf("a page of booleans is truncated, or its encoding (%v) is not supported", e)
	}
	return encoding.FixedLenByteArrayValues(b.data, 1), err
}

// findRuns scans the run-length encoded values in src, which are width bits each. It checks that
// every run is complete and that the runs contain at most n+maxPadding values. It returns the runs
// that cover the values from first up to end, and the number of values before those runs.
func findRuns(src []byte, width, first, end, n int) (runs []byte, skipped int, err error) {
	var start, stop int
	for at, seen := 0, 0; at < len(src); {
		header, size := binary.Uvarint(src[at:])
		if size <= 0 {
			return nil, 0, io.ErrUnexpectedEOF
		}
		values := int(min(header>>1, uint64(n+maxPadding+1)))
		if header&1 != 0 { // A bit-packed run: the header counts groups of eight values.
			size += values * width
			values *= 8
		} else if values > 0 {
			size += (width + 7) / 8
		}
		if values > n+maxPadding-seen {
			return nil, 0, errTooMany
		}
		if at += size; at > len(src) {
			return nil, 0, io.ErrUnexpectedEOF
		}
		if seen < end {
			stop = at
		}
		if seen += values; seen <= first {
			start, skipped = at, seen
		}
	}
	return src[start:stop], skipped, nil
}

// skipDeltas checks that src begins with at most n delta-packed integers, and returns the bytes
// that follow them.
func skipDeltas(src []byte, n int) (rest []byte, err error) {
	next := func() uint64 {
		v, size := binary.Uvarint(src)
		if size <= 0 {
			err = io.ErrUnexpectedEOF
		}
		src = src[max(size, 0):]
		return v
	}
	block, parts, total, _ := next(), next(), next(), next()
	if total > uint64(n) {
		return nil, errTooMany
	}
	errBlock := errors.New("a page has a malformed block of deltas")
	for done := uint64(1); done < total && err == nil; {
		next() // the block's minimum delta
		if parts == 0 || parts > block || block > maxPageValues || parts > uint64(len(src)) {
			return nil, errBlock
		}
		widths := src[:parts]
		src = src[parts:]
		for ; len(widths) > 0 && done < total; widths, done = widths[1:], done+block/parts {
			if widths[0] > 64 {
				return nil, errBlock
			}
			src = src[min(block/parts*uint64(widths[0])/8, uint64(len(src))):]
		}
	}
	return src, err
}

// checkPrefixes checks that n strings in the DELTA_BYTE_ARRAY encoding are safe to decode. Each
// string reuses a prefix of the previous one, so a small page could otherwise expand hugely.
func checkPrefixes(src []byte, n int) error {
	suffixes, err := skipDeltas(src, n)
	if err != nil {
		return err
	}
	if _, err := skipDeltas(suffixes, n); err != nil {
		return err
	}
	prefixes, err := parquet.DeltaBinaryPacked.DecodeInt32(nil, src)
	var total int64
	for _, length := range prefixes {
		total += int64(uint32(length))
	}
	if total > maxPageBytes {
		return fmt.Errorf("a page's strings are longer than the limit of %d bytes", maxPageBytes)
	}
	return err
}
