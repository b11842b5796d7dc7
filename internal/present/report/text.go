// Package report says what results mean to a person. It describes each table once, and
// package document writes that for a terminal or as a file.
//
// Any text from a user, or from a saved result, goes through [wording.Escape] on its way there.
package report

import (
	"fmt"
	"unicode/utf8"
)

// abridge cuts s to at most n characters.
func abridge(s string, n int) string {
	if utf8.RuneCountInString(s) <= n {
		return s
	}
	return string([]rune(s)[:n-1]) + "…"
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

func percentOf(part, whole int64) string { return shareOf(part, whole).Text }
