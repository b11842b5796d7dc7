package alignfmt

import (
	"bytes"
	"math"
	"strconv"
)

// text is input as it arrives, or after it has been copied to make words of.
type text interface{ string | []byte }

// isSpace is narrow on purpose: U+3000 and the no-break space occur as words
// and inside them, and in other encodings their bytes mean something else.
func isSpace(c byte) bool { return c <= ' ' && (c == ' ' || c == '\t') }

func isDigit(c byte) bool { return c-'0' <= 9 }

func trimLeft[T text](s T) T {
	for len(s) > 0 && isSpace(s[0]) {
		s = s[1:]
	}
	return s
}

func isBlank[T text](s T) bool { return len(trimLeft(s)) == 0 }

// cutToken returns the first token of s, which is empty if there is none, and
// what follows it.
func cutToken[T text](s T) (token, rest T) {
	s = trimLeft(s)
	n := 0
	for n < len(s) && !isSpace(s[n]) {
		n++
	}
	return s[:n], s[n:]
}

// cutPhrase cuts a prefix off s, after any spaces. A space in it stands for any run of them.
func cutPhrase[T text](s T, prefix string) (rest T, found bool) {
	rest = trimLeft(s)
	for _, c := range []byte(prefix) {
		switch {
		case len(rest) > 0 && c == ' ' && isSpace(rest[0]):
			rest = trimLeft(rest)
		case len(rest) > 0 && c == rest[0]:
			rest = rest[1:]
		default:
			return s, false
		}
	}
	return rest, true
}

// appendTokens appends the tokens of s. The result is never nil, because nil
// stands for a sentence that is not known.
func appendTokens(dst []string, s string) []string {
	if dst == nil {
		dst = []string{}
	}
	for token, rest := cutToken(s); token != ""; token, rest = cutToken(rest) {
		dst = append(dst, token)
	}
	return dst
}

// cutAround cuts s around the first token that equals sep.
func cutAround(s []byte, sep string) (before, after []byte, found bool) {
	for i := 0; ; i++ {
		n := bytes.Index(s[i:], []byte(sep))
		if n < 0 {
			return s, nil, false
		}
		i += n
		if end := i + len(sep); (i == 0 || isSpace(s[i-1])) && (end == len(s) || isSpace(s[end])) {
			return s[:i], s[end:], true
		}
	}
}

// parseInt reads a token that is all digits, and fits.
func parseInt[T text](token T) (n int64, ok bool) {
	for i := range len(token) {
		digit := int64(token[i] - '0')
		if digit > 9 || n > (math.MaxInt64-digit)/10 {
			return 0, false
		}
		n = n*10 + digit
	}
	return n, len(token) > 0
}

// parseWeight reads a token that is a floating-point number without a sign.
func parseWeight(token []byte) (w float64, ok bool) {
	if len(token) == 0 || !isDigit(token[0]) && token[0] != '.' {
		return 0, false
	}
	w, err := strconv.ParseFloat(string(token), 64)
	return w, err == nil
}
