package lcfrsfmt

import (
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/rulefold/rulefold/internal/scan"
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

func parseNumber(text string) (float64, bool) {
	if text == "" {
		return 0, false
	}
	v, err := strconv.ParseFloat(text, 64)
	return v, err == nil && !math.IsNaN(v) && !math.IsInf(v, 0)
}

// MaxWholeCount leaves room for millions of such counts in a sum.
const MaxWholeCount = 1_000_000_000_000

// WholeCount returns the count, if it is written as a whole number or a fraction.
func (e *Entry) WholeCount() (int64, bool) {
	numerator, _, _ := strings.Cut(e.Count, "/")
	n, err := strconv.ParseInt(numerator, 10, 64)
	return n, err == nil && n <= MaxWholeCount
}

// LosesTotal reports whether the format would write only the numerator of a fraction.
func (f *Format) LosesTotal(e *Entry) bool { return f == rcg && strings.Contains(e.Count, "/") }

// appendWholeCount is for rparse and treetools, which read nothing else.
func appendWholeCount(dst []byte, count string) ([]byte, error) {
	v, _ := ParseCount(count)
	if v != math.Trunc(v) || v >= 1<<53 {
		return nil, fmt.Errorf("the weight %s, which is not a whole count below 2^53", count)
	}
	return strconv.AppendInt(dst, int64(v), 10), nil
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
