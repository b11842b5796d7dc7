package columnar

import (
	"encoding/binary"
	"errors"
	"io"
	"math/bits"
	"slices"
)

var errTooDeep = errors.New("a page is nested deeper than its schema")

// decodeLevels decodes n levels from src, reusing dst. It fails if any level exceeds top.
//
// The levels of a list column form a run for every few rows. parquet-go's decoder calls a function
// for each run, and needs its input checked in a pass of its own. This one does neither.
func decodeLevels(dst, src []byte, n, top int) ([]byte, error) {
	const ones, stride = 0x0101010101010101, 32
	width, room := bits.Len(uint(top)), n+maxPadding
	dst = slices.Grow(dst[:0], room+stride)[:room+stride]
	done := 0
	for at := 0; at < len(src); {
		header, size := uint64(src[at]), 1
		if header >= 0x80 {
			if header, size = binary.Uvarint(src[at:]); size <= 0 {
				return nil, io.ErrUnexpectedEOF
			}
		}
		count, packed := int(min(header>>1, uint64(room+1))), header&1 != 0
		values, length := count, min(count, 1)
		if packed { // The header counts groups of eight values.
			values, length = 8*count, width*count
		}
		if at += size; values > room-done {
			return nil, errTooMany
		} else if length > len(src)-at {
			return nil, io.ErrUnexpectedEOF
		}
		if run := src[at : at+length]; packed {
			unpackLevels(dst[done:], run, width)
		} else if count > 0 {
			if int(run[0]) > top && done < n {
				return nil, errTooDeep
			}
			for i, word := 0, ones*uint64(run[0]); i < count; i += stride { // Later runs overwrite the excess.
				to := (*[stride]byte)(dst[done+i:])
				binary.LittleEndian.PutUint64(to[0:], word)
				binary.LittleEndian.PutUint64(to[8:], word)
				binary.LittleEndian.PutUint64(to[16:], word)
				binary.LittleEndian.PutUint64(to[24:], word)
			}
		}
		at, done = at+length, done+values
	}
	if done < n {
		return nil, errTooFew
	}
	for level := top + 1; level < 1<<width; level++ { // Only a bit-packed run can still contain these.
		if count(dst[:n], byte(level)) > 0 {
			return nil, errTooDeep
		}
	}
	return dst[:n], nil
}

// unpackLevels unpacks groups of eight levels, of width bits each, to the start of dst.
func unpackLevels(dst, src []byte, width int) {
	switch width {
	case 1:
		for i, b := range src {
			binary.LittleEndian.PutUint64(dst[8*i:], unpacked[0][b])
		}
	case 2:
		for i, b := range src {
			binary.LittleEndian.PutUint32(dst[4*i:], uint32(unpacked[1][b]))
		}
	default:
		for i := range 8 * len(src) / width {
			at := i * width
			pair := uint(src[at/8]) | uint(src[min(at/8+1, len(src)-1)])<<8
			dst[i] = byte(pair >> (at % 8) & (1<<width - 1))
		}
	}
}

// unpacked[width-1][b] contains the levels that are packed in the byte b, one in each byte.
var unpacked = func() (tables [2][256]uint64) {
	for width := 1; width <= len(tables); width++ {
		for b := range uint64(256) {
			for i := range 8 / width {
				tables[width-1][b] |= b >> (i * width) & (1<<width - 1) << (8 * i)
			}
		}
	}
	return tables
}()

// beginsRow reports whether the first repetition level in src is certainly 0, without decoding the
// levels. In both repeated and bit-packed runs, the first level is in the lowest bits of the byte
// after the run's header.
func beginsRow(src []byte, top byte) bool {
	header, size := binary.Uvarint(src)
	return header>>1 > 0 && size < len(src) && src[size]&(1<<bits.Len8(top)-1) == 0
}
