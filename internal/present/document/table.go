package document

import (
	"fmt"
	"iter"
	"slices"
	"strings"
)

// A Table has a cell in each row for each column. The first cell names the row.
type Table struct {
	Title string
	// Untitled tables are too plain to need their title on a terminal.
	Untitled bool
	// Numbered tables have rows that are known by their place, not their first cell.
	Numbered bool
	// Wrapped tables go on in another, on a terminal too, if they have too many columns.
	Wrapped bool
	Columns []Column
	Rows    [][]Cell
}

// A Column is the head of one.
type Column struct {
	// Groups are headings that it shares with its neighbours, from the top down.
	Groups []string
	// Name may have a newline where a terminal is to break it.
	Name string
	// Quiet columns show no name to a person, who can see what they hold.
	Quiet bool
	// Left is set for text. Numbers align on the right.
	Left bool
}

// A Cell is text for a person and, if it stands for a number, that number in full.
type Cell struct{ Text, Number string }

// Add appends a row. Each value is a [Cell], an int, or else text.
func (t *Table) Add(values ...any) {
	row := make([]Cell, len(values))
	for i, value := range values {
		switch v := value.(type) {
		case Cell:
			row[i] = v
		case int:
			row[i] = Cell{Text: fmt.Sprint(v), Number: fmt.Sprint(v)}
		default:
			row[i] = Cell{Text: fmt.Sprint(v)}
		}
	}
	t.Rows = append(t.Rows, row)
}

// partColumns is the most in a part of a table, beside the first, which is repeated.
const partColumns = 12

// parts yields tables that each fit a page of some height.
func (t *Table) parts(height int) iter.Seq[*Table] {
	return func(yield func(*Table) bool) {
		for from := 1; from == 1 || from < len(t.Columns); from += partColumns {
			to := min(from+partColumns, len(t.Columns))
			for rows := range slices.Chunk(t.Rows, height) {
				part := &Table{Title: t.Title, Columns: slices.Concat(t.Columns[:1], t.Columns[from:to])}
				for _, row := range rows {
					part.Rows = append(part.Rows, slices.Concat(row[:1], row[from:to]))
				}
				if !yield(part) {
					return
				}
			}
		}
	}
}

var unbreak = strings.NewReplacer("-\n", "-", "\n", " ").Replace

// label returns the name that a person sees.
func (c Column) label() string {
	if c.Quiet {
		return ""
	}
	return c.Name
}

// under returns a name with the column's groups, for a format with one row of headings.
func (c Column) under(name string) string {
	if name == "" {
		return strings.Join(c.Groups, ", ")
	}
	return strings.Join(append(slices.Clip(c.Groups), name), ", ")
}

// A span is a heading over some columns.
type span struct {
	Text    string // with any newlines of a name
	Columns int
	Left    bool
	// Group is set if other headings come under it.
	Group bool
}

// header returns the rows of headings: the groups, and then the names if any is shown.
func (t *Table) header() (rows [][]span) {
	for depth := 0; slices.ContainsFunc(t.Columns, func(c Column) bool { return len(c.Groups) > depth }); depth++ {
		var row []span
		var previous []string
		for _, c := range t.Columns {
			switch {
			case len(c.Groups) <= depth:
				row, previous = append(row, span{Columns: 1}), nil
			case slices.Equal(c.Groups[:depth+1], previous):
				row[len(row)-1].Columns++
			default:
				row, previous = append(row, span{Text: c.Groups[depth], Columns: 1, Group: true}), c.Groups[:depth+1]
			}
		}
		rows = append(rows, row)
	}
	names := make([]span, len(t.Columns))
	for i, c := range t.Columns {
		names[i] = span{Text: c.label(), Columns: 1, Left: c.Left}
	}
	if slices.ContainsFunc(names, func(s span) bool { return s.Text != "" }) {
		rows = append(rows, names)
	}
	return rows
}
