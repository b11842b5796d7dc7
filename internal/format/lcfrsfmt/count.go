package lcfrsfmt

import (
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/rulefold/rulefold/internal/format/scan"
)

// ParseCount returns the value of an entry's Count. Of a fraction it is the
// numerator, which is all that disco-dop reads.
func ParseCount(text string) (float64, error) {
	if text == "" {
		return 1, nil
	}
	numerator, denominator, fraction := strings.Cut(text, "/")
	v, ok := parseNumber(numerator)
	if d, valid := parseNumber(denominator); !ok || v < 0 || fraction && (!valid || d <= 0) {
		return 0, fmt.Errorf("the weight %.40q is not a count, a fraction or a number from 0 up", text)
	}
	return v, nil
}

// parseNumber refuses what only Go takes for a number, and one too small to be told from 0.
func parseNumber(text string) (float64, bool) {
	if text == "" || strings.Contains(text, "_") {
		return 0, false
	}
	v, err := strconv.ParseFloat(text, 64)
	if v == 0 && strings.ContainsAny(text[:strings.IndexAny(text+"e", "eEpP")], digits[1:]) {
		return 0, false
	}
	return v, err == nil && !math.IsNaN(v) && !math.IsInf(v, 0)
}

// maxWholeCount leaves room for millions of such counts in a sum.
const maxWholeCount = 1_000_000_000_000

// MaxCount returns the greatest count that f can hold and [Entry.WholeCount] read back.
func (f *Format) MaxCount() int64 {
	if f.tool != nil && f.tool.maxCount > 0 {
		return min(f.tool.maxCount, maxWholeCount)
	}
	return maxWholeCount
}

// WholeCount returns the count, if one is written and is whole, as 2, 2.0 and 2/3 are.
func (e *Entry) WholeCount() (int64, bool) {
	v, _ := ParseCount(e.Count)
	if e.Count == "" || v != math.Trunc(v) || v > maxWholeCount {
		return 0, false
	}
	return int64(v), true
}

// LosesTotal reports whether the format would write only the numerator of a fraction.
func (f *Format) LosesTotal(e *Entry) bool {
	return f.tool != nil && f.tool.maxCount > 0 && strings.Contains(e.Count, "/")
}

// appendWholeCount is for a tool that has a maxCount.
func appendWholeCount(dst []byte, e *Entry) []byte {
	v, _ := ParseCount(e.Count)
	return strconv.AppendInt(dst, int64(v), 10)
}

// EachScore yields the name and logarithm of each of the entry's Scores.
func (e *Entry) EachScore(yield func(name string, log float64) bool) {
	for token, rest := scan.Token(e.Scores); token != ""; token, rest = scan.Token(rest) {
		if name, log, _ := cutScore(token); !yield(name, log) {
			return
		}
	}
}

func cutScore(token string) (name string, log float64, ok bool) {
	i := strings.LastIndexByte(token, '=')
	log, ok = parseNumber(token[i+1:])
	return token[:max(i, 0)], log, ok && i > 0
}
