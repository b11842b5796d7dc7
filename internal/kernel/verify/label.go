package verify

import (
	"encoding/binary"
	"encoding/hex"
)

// Virtual labels usually end in a long hash, and make up most of what is shuffled and indexed. If a
// name ends in 2*packedBytes lower-case hexadecimal digits, they are stored as packedBytes bytes.
const packedBytes = 12

// appendLabel appends an encoded label. It consists of a varint that has the fan-out and says whether
// the name is packed, then any packed bytes, and then the rest of the name. Because the fan-out is
// part of the label, a virtual rule that is found by label always has the right number of components.
func appendLabel(dst []byte, name string, fanOut int) []byte {
	if rest := len(name) - 2*packedBytes; rest >= 0 {
		var packed [packedBytes]byte
		var union byte
		for i := range packed {
			high, low := digits[name[rest+2*i]], digits[name[rest+2*i+1]]
			packed[i], union = high<<4|low, union|high|low
		}
		if union != noDigit {
			return append(append(binary.AppendUvarint(dst, uint64(fanOut<<1|1)), packed[:]...), name[:rest]...)
		}
	}
	return append(binary.AppendUvarint(dst, uint64(fanOut<<1)), name...)
}

func labelName(label []byte) string {
	head, name := cutNumber(label)
	if head&1 != 0 {
		return string(name[packedBytes:]) + hex.EncodeToString(name[:packedBytes])
	}
	return string(name)
}

const noDigit = 0xff

// digits maps each lower-case hexadecimal digit to its value, and every other byte to noDigit.
var digits = func() (values [256]byte) {
	for c := range values {
		values[c] = noDigit
	}
	for value, c := range "0123456789abcdef" {
		values[c] = byte(value)
	}
	return values
}()
