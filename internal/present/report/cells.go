package report

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/rulefold/rulefold/internal/format/wording"
	"github.com/rulefold/rulefold/internal/present/document"
)

type cell = document.Cell

// columns returns a column for each name. A name that begins with "<" makes a left-aligned column.
// A name in parentheses makes a quiet column, whose heading appears only in CSV.
func columns(names ...string) []document.Column { return columnsUnder(nil, names...) }

func columnsUnder(groups []string, names ...string) []document.Column {
	list := make([]document.Column, len(names))
	for i, name := range names {
		name, left := strings.CutPrefix(name, "<")
		list[i] = document.Column{Groups: groups, Name: strings.Trim(name, "()"), Left: left, Quiet: strings.HasPrefix(name, "(")}
	}
	return list
}

func count(n int64) cell {
	return cell{Text: wording.Count(n), Number: strconv.FormatInt(n, 10)}
}

// countOrBlank is like count, but displays zero as a blank so that a sparse table is easy to read.
func countOrBlank(n int64) cell {
	if n == 0 {
		return cell{Number: "0"}
	}
	return count(n)
}

func countAndShare(n, of int64) cell {
	c := count(n)
	if n > 0 {
		c.Text += fmt.Sprintf(" (%s)", percentOf(n, of))
	}
	return c
}

func share(s float64) cell {
	return cell{Text: percent(s), Number: strconv.FormatFloat(s, 'g', -1, 64)}
}

func shareOf(part, whole int64) cell {
	if whole == 0 {
		return cell{}
	}
	return share(float64(part) / float64(whole))
}

func shareOrBlank(part, whole int64) cell {
	if part == 0 {
		return countOrBlank(0)
	}
	return shareOf(part, whole)
}
