package document

import (
	"cmp"
	"encoding/csv"
	"io"
	"strconv"
	"strings"
)

// writeCSV writes one line for each cell, with the fields table, row, column and value. This layout
// lets tables of different shapes share one file that any program can load.
func writeCSV(w io.Writer, d *Document) {
	out := csv.NewWriter(w)
	add := func(table, row, column string, c Cell) {
		if value := cmp.Or(c.Number, inert(c.Text)); value != "" {
			_ = out.Write([]string{inert(table), inert(row), inert(column), value}) // w stores the error.
		}
	}
	add("table", "row", "column", Cell{Text: "value"})
	notes := 0
	for block := range d.text {
		switch b := block.(type) {
		case Note:
			notes++
			add("Notes", strconv.Itoa(notes), "text", Cell{Text: b.Text})
		case *Table:
			for i, row := range b.Rows {
				name, first := row[0].Text, 1
				if b.Numbered {
					name, first = strconv.Itoa(i+1), 0
				}
				for j, c := range b.Columns[first:] {
					add(b.Title, name, c.under(unbreak(c.Name)), row[first+j])
				}
			}
		case *Gallery:
			for i, e := range b.Examples {
				add(b.Title, strconv.Itoa(i+1), "summary", Cell{Text: e.summary()})
				for j, line := range e.Lines {
					add(b.Title, strconv.Itoa(i+1), "line "+strconv.Itoa(j+1), Cell{Text: line})
				}
			}
		}
	}
	out.Flush()
}

// inert prefixes s with an apostrophe if a spreadsheet would treat it as a formula. CSV quoting
// alone does not prevent that.
func inert(s string) string {
	if start := strings.TrimSpace(s); len(start) > 1 && strings.ContainsRune("=+-@", rune(start[0])) {
		return "'" + s
	}
	return s
}
