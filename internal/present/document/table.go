package document

import (
	"fmt"
	"iter"
	"slices"
	"strings"
)

// A Table is a titled grid of cells. Every row has one cell for each column, and its first cell
// names the row.
type Table struct {
	Title string
	// Untitled hides the title on a terminal, for a table that is clear without it.
	Untitled bool
	// Numbered means that CSV identifies each row by its number instead of its first cell.
	Numbered bool
	// Wrapped splits a table with too many columns into several tables on a terminal. LaTeX always
	// does so.
	Wrapped bool
	Columns []Column
	Rows    [][]Cell
}

// A Column describes the heading and alignment of one column of a table.
type Column struct {
	// Groups are the headings above Name, from the top down. Neighbouring columns share a heading
	// if it is equal.
	Groups []string
	// Name may contain a newline, which marks where to break the heading on a terminal.
	Name string
	// Quiet hides the name in every format except CSV, for a column whose content is obvious.
	Quiet bool
	// Left aligns the column on the left, which suits text. The default suits numbers.
	Left bool
}

// A Cell is one value in a table. Text is what people see. If the value is a number, Number is its
// exact form for CSV, without rounding or commas.
type Cell struct{ Text, Number string }

// Add appends a row. Each value is a [Cell], an int, or any other value, which is shown as text.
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

// partColumns is the greatest number of columns in one part of a split table. It does not count the
// first column, which every part repeats.
const partColumns = 12

// parts splits the table into tables of at most height rows and partColumns columns.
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

// label returns the heading that people see, which is empty for a quiet column.
func (c Column) label() string {
	if c.Quiet {
		return ""
	}
	return c.Name
}

// under prefixes name with the column's groups, for formats that have only one row of headings.
func (c Column) under(name string) string {
	if name == "" {
		return strings.Join(c.Groups, ", ")
	}
	return strings.Join(append(slices.Clip(c.Groups), name), ", ")
}

// A span is a heading that covers one or more columns.
type span struct {
	Text    string // may contain the newlines of Column.Name
	Columns int
	Left    bool
	// Group is set if there are other headings below this one.
	Group bool
}

// header returns the rows of headings: a row for each level of groups, and then a row of column
// names unless they are all hidden.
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
