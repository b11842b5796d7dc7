// Package report turns the results of jobs into text, tables and figures for people to read.
//
// Each job has a function that prints its result for a terminal, such as [Analysis] or
// [Binarization], and [Of] picks the function for a result. [Write] writes analyses as a report
// file, and [Decode] reads a saved result back. This package decides what each table contains.
// Package document lays the tables out in each format, and package figure draws the pictures.
//
// In the tables of an analysis, the titles, row names and column names are also the labels of CSV
// reports. Programs depend on those labels, so they must not change.
//
// All text that comes from a user or from a saved result must pass through [wording.Escape] before
// it is printed or added to a document.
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

// percent formats a share between 0 and 1. It prints 0.00% and 100.00% only if they are exact.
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
