// Package scan contains helpers shared by the parsers of all text formats. It defines spaces,
// tokens and integers, and how an error message quotes its input. A space is an ASCII space or tab,
// and a token is a run of other bytes.
package scan

import "math"

// Text is input text: either the bytes that were read, or a string copied from them.
type Text interface{ string | []byte }

// IsSpace reports whether c is an ASCII space or tab. Other spaces are excluded on purpose: U+3000
// and the no-break space occur as words and inside words, and in other encodings their bytes mean
// something else. The first comparison rules out almost every byte.
func IsSpace(c byte) bool { return c <= ' ' && (c == ' ' || c == '\t') }

// IsDigit reports whether c is an ASCII digit.
func IsDigit(c byte) bool { return c-'0' <= 9 }

// IsBlank reports whether s has nothing but spaces.
func IsBlank[T Text](s T) bool { return len(TrimLeft(s)) == 0 }

// TrimLeft returns s without the spaces that it begins with.
func TrimLeft[T Text](s T) T {
	for len(s) > 0 && IsSpace(s[0]) {
		s = s[1:]
	}
	return s
}

// TrimRight returns s without the spaces that it ends in.
func TrimRight[T Text](s T) T {
	for len(s) > 0 && IsSpace(s[len(s)-1]) {
		s = s[:len(s)-1]
	}
	return s
}

// Trim returns s without the spaces at either end.
func Trim[T Text](s T) T { return TrimRight(TrimLeft(s)) }

// Token returns the first token of s, which is empty if there is none, and what follows it.
func Token[T Text](s T) (token, rest T) {
	s = TrimLeft(s)
	n := 0
	for n < len(s) && !IsSpace(s[n]) {
		n++
	}
	return s[:n], s[n:]
}

// AppendTokens appends the tokens of s to dst. The result is never nil.
func AppendTokens(dst []string, s string) []string {
	if dst == nil {
		dst = []string{}
	}
	for token, rest := Token(s); token != ""; token, rest = Token(rest) {
		dst = append(dst, token)
	}
	return dst
}

// Int parses a token that consists only of digits. ok is false for any other token, and if the
// number does not fit in an int64.
func Int[T Text](token T) (n int64, ok bool) {
	for i := range len(token) {
		digit := int64(token[i] - '0')
		if digit > 9 || n > (math.MaxInt64-digit)/10 {
			return 0, false
		}
		n = n*10 + digit
	}
	return n, len(token) > 0
}
