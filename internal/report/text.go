// Package report renders results for a person at a terminal.
package report

import (
	"fmt"
	"io"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/jedib0t/go-pretty/v6/table"
	"github.com/jedib0t/go-pretty/v6/text"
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

// countOrBlank leaves zeros out of a sparse table.
func countOrBlank(n int64) string {
	if n == 0 {
		return ""
	}
	return Count(n)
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

// A grid is a titled table.
type grid struct {
	title  string
	header []table.Row
	rows   []table.Row
	// align has a letter for each column, l or r, and the last one repeats.
	align string
}

func (g *grid) add(cells ...any) { g.rows = append(g.rows, cells) }

func (g *grid) write(w io.Writer) {
	t := table.NewWriter()
	style := table.StyleLight
	style.Format.Header = text.FormatDefault
	style.Options = table.Options{SeparateHeader: true}
	t.SetStyle(style)
	t.SuppressTrailingSpaces()
	for _, row := range g.header {
		t.AppendHeader(row)
	}
	t.AppendRows(g.rows)
	var columns []table.ColumnConfig
	for i := range g.rows[0] {
		align := text.AlignLeft
		if g.align[min(i, len(g.align)-1)] == 'r' {
			align = text.AlignRight
		}
		columns = append(columns, table.ColumnConfig{Number: i + 1, Align: align, AlignHeader: align})
	}
	t.SetColumnConfigs(columns)
	if g.title != "" {
		fmt.Fprintf(w, "\n%s\n", g.title)
	}
	fmt.Fprintln(w, t.Render())
}
