package lcfrsfmt

import (
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/rulefold/rulefold/internal/format/scan"
)

// ParseCount returns the numeric value of an [Entry.Count]. An empty count is 1. For a fraction
// such as 2/3 it returns the numerator, which is all that disco-dop reads.
func ParseCount(text string) (float64, error) {
	if text == "" {
		return 1, nil
	}
	numerator, denominator, fraction := strings.Cut(text, "/")
	v, ok := parseNumber(numerator)
	if d, valid := parseNumber(denominator); !ok || v < 0 || fraction && (!valid || d <= 0) {
		return 0, fmt.Errorf("the weight %.40q is not a non-negative number or a fraction such as 2/3", text)
	}
	return v, nil
}

// parseNumber parses a finite floating-point number. It rejects underscores, which only Go allows,
// and a nonzero number so small that it would round to 0.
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

// maxWholeCount is the largest whole count. Millions of such counts can be summed without overflow.
const maxWholeCount = 1_000_000_000_000

// MaxCount returns the largest count that can be written in f and read back by [Entry.WholeCount].
func (f *Format) MaxCount() int64 {
	if f.tool != nil && f.tool.maxCount > 0 {
		return min(f.tool.maxCount, maxWholeCount)
	}
	return maxWholeCount
}

// WholeCount returns the entry's count, and whether it has one that is a whole number. 2, 2.0 and
// 2/3 all give 2.
func (e *Entry) WholeCount() (int64, bool) {
	v, _ := ParseCount(e.Count)
	if e.Count == "" || v != math.Trunc(v) || v > maxWholeCount {
		return 0, false
	}
	return int64(v), true
}

// LosesTotal reports whether the count of e is a fraction, of which f can write only the numerator.
func (f *Format) LosesTotal(e *Entry) bool {
	return f.tool != nil && f.tool.maxCount > 0 && strings.Contains(e.Count, "/")
}

// appendWholeCount appends the entry's count as an integer, for a tool that has a maxCount.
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
