package rulefmt

import (
	"bytes"
	"encoding/binary"
	"math"
	"math/bits"
	"strconv"
	"strings"

	"github.com/rulefold/rulefold/internal/format/scan"
)

// skipDigits returns the place of the first byte of s from i on that is no digit, or
// len(s). Scores are most of a table's bytes, so it tests eight at once.
func skipDigits(s []byte, i int) int {
	const ones = 0x0101010101010101
	for ; i+8 <= len(s); i += 8 {
		// The digits become 0 to 9, to which 0x76 can be added without setting the high bit.
		x := binary.LittleEndian.Uint64(s[i:i+8]) ^ '0'*ones
		if others := (x + 0x76*ones | x) & (0x80 * ones); others != 0 {
			return i + bits.TrailingZeros64(others)/8
		}
	}
	for i < len(s) && scan.IsDigit(s[i]) {
		i++
	}
	return i
}

func skipSign(s []byte, i int) int {
	if i < len(s) && (s[i] == '-' || s[i] == '+') {
		return i + 1
	}
	return i
}

// numberLen measures the floating-point number that s starts with, or returns 0.
func numberLen(s []byte) int {
	start := skipSign(s, 0)
	i := start
	for i < len(s) && scan.IsDigit(s[i]) { // Seldom more than one comes before the point.
		i++
	}
	digits := i - start
	if i < len(s) && s[i] == '.' {
		end := skipDigits(s, i+1)
		digits, i = digits+end-i-1, end
	}
	if digits == 0 {
		return wordNumberLen(s, start)
	}
	if i < len(s) && s[i]|' ' == 'e' {
		start = skipSign(s, i+1)
		if end := skipDigits(s, start); end > start {
			return end
		}
	}
	return i
}

// wordNumberLen is numberLen for one that is spelled in letters from start on.
func wordNumberLen(s []byte, start int) int {
	for _, word := range [...]string{"infinity", "inf", "nan"} {
		if end := start + len(word); end <= len(s) && s[start]|' ' == word[0] && bytes.EqualFold(s[start:end], []byte(word)) {
			return end
		}
	}
	return 0
}

// wholeToken returns n if the first n bytes of s are a token, and otherwise 0.
func wholeToken(s []byte, n int) int {
	if n < len(s) && !scan.IsSpace(s[n]) {
		return 0
	}
	return n
}

// startsWithNumber reports whether the first token of a trimmed field is a number.
func startsWithNumber(field []byte) bool { return numberItem(field) > 0 }

// isFeature reports whether a token has the form name=number.
func isFeature(token []byte) bool {
	i := bytes.LastIndexByte(token, '=')
	return i > 0 && isNumber(token[i+1:])
}

// isNumber reports whether a field is one number.
func isNumber(field []byte) bool { return len(field) > 0 && numberLen(field) == len(field) }

// isDecimal reports whether every decoder reads text as a number. cdec is the
// strictest, and wants a digit first.
func isDecimal(text string) bool {
	digits := strings.TrimPrefix(text, "-")
	return digits != "" && scan.IsDigit(digits[0]) && isNumber([]byte(text))
}

// cutPower takes off the e^ or 10^ that ISI and Tiburon may put before a logarithm, and
// returns the natural logarithm of that base, or 0 if there is none.
func cutPower(text string) (exponent string, logBase float64) {
	if exponent, ok := strings.CutPrefix(text, "e^"); ok {
		return exponent, 1
	}
	if exponent, ok := strings.CutPrefix(text, "10^"); ok {
		return exponent, math.Ln10
	}
	return text, 0
}

// leastNormal is the float64 below which digits are lost.
const leastNormal = 0x1p-1022

// logOfZero is where Moses floors a probability of 0. Not every decoder can read
// an infinity.
const logOfZero = -100

// logOfProbability returns the logarithm of a number, which need not fit a float64
// itself. It is NaN for a negative number, and for any other text.
func logOfProbability(text string) float64 {
	v, err := strconv.ParseFloat(text, 64)
	if err == nil && v >= leastNormal {
		return math.Log(v)
	}
	var exponent float64
	if i := strings.IndexAny(text, "eE"); i > 0 {
		if v, err = strconv.ParseFloat(text[:i], 64); err == nil {
			exponent, err = strconv.ParseFloat(text[i+1:], 64)
		}
	}
	switch {
	case err != nil:
		return math.NaN()
	case v == 0:
		return logOfZero
	}
	fraction, power := math.Frexp(v) // On amd64, math.Log is wrong below leastNormal.
	return math.Log(fraction) + float64(power)*math.Ln2 + exponent*math.Ln10
}
