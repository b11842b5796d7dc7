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

// skipDigits returns the index of the first non-digit in s at or after i, or len(s). It tests eight
// bytes at a time, because scores are most of a table's bytes.
func skipDigits(s []byte, i int) int {
	const ones = 0x0101010101010101
	for ; i+8 <= len(s); i += 8 {
		// The XOR maps digits to 0-9, the only values whose high bit stays clear when 0x76 is
		// added.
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

// numberLen returns the length of the floating-point number that s starts with, or 0.
func numberLen(s []byte) int {
	start := skipSign(s, 0)
	i := start
	for i < len(s) && scan.IsDigit(s[i]) { // Usually one digit, so skipDigits would not help.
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

// wordNumberLen is numberLen for "infinity", "inf" and "nan". start is the index after the sign.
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

// isDecimal reports whether text is a number that every tool can read. cdec is the strictest, and
// requires a digit before the decimal point.
func isDecimal(text string) bool {
	digits := strings.TrimPrefix(text, "-")
	return digits != "" && scan.IsDigit(digits[0]) && isNumber([]byte(text))
}

// cutPower removes the prefix e^ or 10^ that ISI and Tiburon may write before an exponent. logBase
// is the natural logarithm of the base, or 0 if text has no such prefix.
func cutPower(text string) (exponent string, logBase float64) {
	if exponent, ok := strings.CutPrefix(text, "e^"); ok {
		return exponent, 1
	}
	if exponent, ok := strings.CutPrefix(text, "10^"); ok {
		return exponent, math.Ln10
	}
	return text, 0
}

// leastNormal is the smallest normal float64. Smaller numbers lose precision.
const leastNormal = 0x1p-1022

// logOfZero is used as the logarithm of a probability of 0, because not every tool can read an
// infinity. Moses uses the same value.
const logOfZero = -100

// logOfProbability returns the natural logarithm of the number in text. It works even if the number
// is outside the range of a float64, as 1e-400 is. It returns NaN if the number is negative or text
// is not a number.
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
