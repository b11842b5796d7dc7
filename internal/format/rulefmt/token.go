package rulefmt

import (
	"encoding/binary"
	"iter"
	"math"
	"math/bits"

	"github.com/rulefold/rulefold/internal/format/scan"
)

func hasPrefix(s []byte, prefix string) bool {
	return len(s) >= len(prefix) && string(s[:len(prefix)]) == prefix
}

// before returns the trimmed part of s that precedes its suffix rest.
func before(s, rest []byte) []byte { return scan.Trim(s[:len(s)-len(rest)]) }

// tokenLen returns the number of bytes before the first space of s.
func tokenLen(s []byte) int { return indexEither(s, 0, ' ', '\t') }

// indexEither returns the index of the first a or b in s at or after i, or len(s).
//
// It tests eight bytes at a time. The bytes that a parser looks for are so close together that
// calling bytes.IndexByte costs more than the search. They are also so irregularly spaced that a
// simple loop would end in a mispredicted branch.
func indexEither(s []byte, i int, a, b byte) int {
	const ones, highs = 0x0101010101010101, 0x8080808080808080
	for ; i+8 <= len(s); i += 8 {
		word := binary.LittleEndian.Uint64(s[i : i+8])
		// (x-ones)&^x sets the high bit of the lowest zero byte of x, and of no lower byte.
		x, y := word^uint64(a)*ones, word^uint64(b)*ones
		if found := ((x-ones)&^x | (y-ones)&^y) & highs; found != 0 {
			return i + bits.TrailingZeros64(found)/8
		}
	}
	for i < len(s) && s[i] != a && s[i] != b {
		i++
	}
	return i
}

// cutToken is a faster [scan.Token] that tests eight bytes at a time.
func cutToken(s []byte) (token, rest []byte) {
	s = scan.TrimLeft(s)
	n := tokenLen(s)
	return s[:n], s[n:]
}

// tokensIn yields the start and end in line of each token of field. The field must be a slice of
// line that shares its capacity. Searching the line lets even the last token be tested eight bytes
// at a time.
func tokensIn(line, field []byte) iter.Seq2[int, int] {
	return func(yield func(start, end int) bool) {
		start := cap(line) - cap(field)
		for limit := start + len(field); start < limit; start++ {
			end := min(indexEither(line, start, ' ', '\t'), limit)
			if end > start && !yield(start, end) {
				return
			}
			start = end
		}
	}
}

// cutLastToken returns the last token of a trimmed s, and the trimmed text
// before it.
func cutLastToken(s []byte) (rest, token []byte) {
	i := len(s)
	for i > 0 && !scan.IsSpace(s[i-1]) {
		i--
	}
	return scan.TrimRight(s[:i]), s[i:]
}

func firstToken(s []byte) []byte {
	token, _ := cutToken(s)
	return token
}

// isBracketed reports whether a token has the form [text].
func isBracketed(token []byte) bool {
	return len(token) >= 3 && token[0] == '[' && token[len(token)-1] == ']'
}

// inside returns a token without its first and last byte.
func inside(token []byte) []byte { return token[1 : len(token)-1] }

// tooLarge is what cutInt returns for any number from math.MaxInt32 up.
const tooLarge = math.MaxInt32

// cutInt reads the digits that s starts with. ok is false if there are none.
func cutInt(s []byte) (n int32, rest []byte, ok bool) {
	var v int64
	i := 0
	for ; i < len(s) && scan.IsDigit(s[i]); i++ {
		v = min(v*10+int64(s[i]-'0'), tooLarge)
	}
	return int32(v), s[i:], i > 0
}

// parseInt reads a token that is all digits.
func parseInt(token []byte) (n int32, ok bool) {
	n, rest, ok := cutInt(token)
	return n, ok && len(rest) == 0
}
