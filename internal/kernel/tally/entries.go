package tally

import (
	"encoding/binary"
	"slices"

	"github.com/rulefold/rulefold/algo/strategy"
	"github.com/rulefold/rulefold/schemas"
)

// This file encodes the keys and values that pass through a grouping.

// appendNumbers appends numbers, which must not be negative, to dst as varints.
func appendNumbers(dst []byte, numbers []int32) []byte {
	for _, n := range numbers {
		dst = binary.AppendUvarint(dst, uint64(n))
	}
	return dst
}

func decodeNumbers(dst []int32, b []byte) []int32 {
	for len(b) > 0 {
		n, size := binary.Uvarint(b)
		dst, b = append(dst, int32(n)), b[size:]
	}
	return dst
}

// lineKey encodes a line number as a key, such that keys sort in line order.
func lineKey(line int64) []byte { return binary.BigEndian.AppendUint64(nil, uint64(line)) }

func appendComplexity(dst []byte, costs []strategy.Comparison) []byte {
	for _, cost := range costs {
		c := Complexity(cost.Complexity)
		dst = appendNumbers(dst, []int32{int32(c.Optimal), int32(c.Unproven), int32(c.CKYMin)})
	}
	return dst
}

func decodeComplexity(b []byte) []schemas.Complexity {
	var complexity []schemas.Complexity
	for c := range slices.Chunk(decodeNumbers(nil, b), 3) {
		complexity = append(complexity, schemas.Complexity{Optimal: int(c[0]), Unproven: int(c[1]), CKYMin: int(c[2])})
	}
	return complexity
}
