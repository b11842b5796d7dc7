// Package spelling writes the bytes that a format forbids in a label as % and two
// hexadecimal digits, as in a URL, so that any label can go in any format.
package spelling

import "encoding/hex"

// A Ban reports whether a format would take byte i of a label for syntax. It is not
// asked about a letter, digit or _ that follows another byte which is allowed.
type Ban func(label string, i int) bool

// Append appends a label, with spaces, control characters, % and whatever is banned
// spelled out.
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

// harmless marks the bytes that no format forbids after the first of a label.
// They are all that a hashed label has, so it is written without a call for each.
var harmless = func() (set [256]uint8) {
	for _, c := range "0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZ_abcdefghijklmnopqrstuvwxyz" {
		set[c] = 1
	}
	return set
}()

// IsPlain reports whether a label is written as it is.
func IsPlain(label string, banned Ban) bool { return index(label, 0, banned) == len(label) }

// index returns the place of the first byte from i on that has to be
// spelled, or len(label).
func index(label string, i int, banned Ban) int {
	for i < len(label) {
		if c := label[i]; c <= ' ' || c == '%' || banned(label, i) {
			return i
		}
		i += 1 + harmlessLen(label[i+1:])
	}
	return i
}

// harmlessLen counts the harmless bytes that s starts with, four to a branch.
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

// AppendPlain undoes [Append]. A % without two digits stands for itself.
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
