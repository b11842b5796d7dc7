// Package spelling percent-encodes labels, as in a URL. Each byte that a format forbids in a label
// is written as % and two hexadecimal digits, so any label can be written in any format.
package spelling

import "encoding/hex"

// A Ban reports whether a format would mistake byte i of a label for syntax. It is not called for
// an ASCII letter, digit or underscore that follows an allowed byte.
type Ban func(label string, i int) bool

// Append appends label to dst. It percent-encodes the bytes 0 to 32, %, and every banned byte.
func Append(dst []byte, label string, banned Ban) []byte {
	const digits = "0123456789ABCDEF"
	for start := 0; ; {
		i := index(label, start, banned)
		if dst = append(dst, label[start:i]...); i == len(label) {
			return dst
		}
		dst = append(dst, '%', digits[label[i]>>4], digits[label[i]&0xf])
		start = i + 1
	}
}

// harmless marks the bytes that no format forbids after the first byte of a label. A hashed virtual
// label consists only of these, so it can be written without calling the Ban for each byte.
var harmless = func() (set [256]uint8) {
	for _, c := range "0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZ_abcdefghijklmnopqrstuvwxyz" {
		set[c] = 1
	}
	return set
}()

// IsHarmless reports whether c is an ASCII letter, digit or underscore.
func IsHarmless(c byte) bool { return harmless[c] != 0 }

// IsPlain reports whether label needs no percent-encoding.
func IsPlain(label string, banned Ban) bool { return index(label, 0, banned) == len(label) }

// index returns the index of the first byte at or after i that must be encoded, or len(label).
func index(label string, i int, banned Ban) int {
	for i < len(label) {
		if c := label[i]; c <= ' ' || c == '%' || banned(label, i) {
			return i
		}
		i += 1 + harmlessLen(label[i+1:])
	}
	return i
}

// harmlessLen returns the number of harmless bytes that s starts with. It tests four bytes for each
// branch.
func harmlessLen(s string) int {
	rest := s
	for len(rest) >= 4 && harmless[rest[0]]&harmless[rest[1]]&harmless[rest[2]]&harmless[rest[3]] != 0 {
		rest = rest[4:]
	}
	for len(rest) > 0 && harmless[rest[0]] != 0 {
		rest = rest[1:]
	}
	return len(s) - len(rest)
}

// AppendPlain appends token with its percent-encoding undone. A % that is not followed by two
// hexadecimal digits is kept.
func AppendPlain(dst []byte, token string) []byte {
	for i := 0; i < len(token); i++ {
		c := [1]byte{token[i]}
		if c[0] == '%' && i+2 < len(token) {
			if _, err := hex.Decode(c[:], []byte(token[i+1:i+3])); err == nil {
				i += 2
			}
		}
		dst = append(dst, c[0])
	}
	return dst
}
