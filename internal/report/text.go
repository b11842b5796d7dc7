// Package report says what results mean to a person. It describes each table once, and
// package document writes that for a terminal or as a file.
//
// Any text from a user, or from a saved result, goes through [Escape] on its way there.
package report

import (
	"fmt"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
)

// Escape makes a user's text safe to show. Bytes that are not UTF-8, and
// characters that would command a terminal, are spelled as in a Go string.
func Escape(s string) string {
	var b strings.Builder
	for len(s) > 0 {
		r, size := utf8.DecodeRuneInString(s)
		if r == utf8.RuneError && size == 1 || r != '\t' && unicode.In(r, unicode.Cc, unicode.Bidi_Control) {
			b.WriteString(strings.Trim(strconv.QuoteToASCII(s[:size]), `"`))
		} else {
			b.WriteString(s[:size])
		}
		s = s[size:]
	}
	return b.String()
}

// abridge cuts s to at most n characters.
func abridge(s string, n int) string {
	if utf8.RuneCountInString(s) <= n {
		return s
	}
	return string([]rune(s)[:n-1]) + "…"
}

// Count returns n with its thousands set apart.
func Count(n int64) string {
	s := strconv.FormatInt(n, 10)
	for i := len(s) - 3; i > 0; i -= 3 {
		s = s[:i] + "," + s[i:]
	}
	return s
}

// Counted returns a count and a noun that agrees with it.
func Counted(n int64, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return Count(n) + " " + noun
}

// percent formats a share, which is never rounded to none or to all.
func percent(share float64) string {
	switch s := fmt.Sprintf("%.2f%%", 100*share); {
	case share > 0 && s == "0.00%":
		return "<0.01%"
	case share < 1 && s == "100.00%":
		return ">99.99%"
	default:
		return s
	}
}

func percentOf(part, whole int64) string {
	if whole == 0 {
		return ""
	}
	return percent(float64(part) / float64(whole))
}
