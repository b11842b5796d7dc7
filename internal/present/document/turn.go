package document

import (
	"slices"
	"strings"
)

// Turned transposes a table that compares too many items side by side. In t, each item is a top
// heading with its own columns below it. For each of those columns, Turned returns a table with one
// row for each item. The argument what is the heading of the column that names the items.
//
// For example, suppose t has a row for each rank, and the columns "rules" and "share" for each
// language. Turned returns a "rules" table and a "share" table, each with a row for each language
// and a column for each rank.
//
// A column of t that is under no heading becomes an extra row in the table of the column before it.
// Columns that end up entirely blank are removed.
func (t *Table) Turned(what string) (tables []*Table) {
	heads := []Column{{Name: what, Left: true}}
	for _, row := range t.Rows {
		head := Column{Name: strings.ReplaceAll(row[0].Text, ", ", ",\n")}
		if name := t.Columns[0].label(); name != "" && row[0].Number != "" {
			head.Groups = []string{name}
		}
		heads = append(heads, head)
	}
	var turned *Table
	for i, c := range t.Columns[1:] {
		row := []Cell{{Text: unbreak(c.Name)}}
		if len(c.Groups) > 0 {
			row[0].Text, c.Groups = c.Groups[0], c.Groups[1:]
			title := t.Title + ": " + c.under(unbreak(c.Name))
			at := slices.IndexFunc(tables, func(t *Table) bool { return t.Title == title })
			if at < 0 {
				at, tables = len(tables), append(tables, &Table{Title: title, Wrapped: true, Columns: slices.Clone(heads)})
			}
			turned = tables[at]
		}
		for _, cells := range t.Rows {
			row = append(row, cells[1+i])
		}
		turned.Rows = append(turned.Rows, row)
	}
	for _, turned := range tables {
		turned.dropBlankColumns()
	}
	return tables
}

func (t *Table) dropBlankColumns() {
	for i := len(t.Columns) - 1; i > 0; i-- {
		if slices.ContainsFunc(t.Rows, func(row []Cell) bool { return row[i].Text != "" }) {
			continue
		}
		t.Columns = slices.Delete(t.Columns, i, i+1)
		for j, row := range t.Rows {
			t.Rows[j] = slices.Delete(row, i, i+1)
		}
	}
}
