package input

import (
	"encoding/json"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/rulefold/rulefold/internal/format/alignfmt"
	"github.com/rulefold/rulefold/internal/record"
	"github.com/rulefold/rulefold/internal/store/columnar"
)

// This file reads the data that accompanies a record in its row: the weight, the group key and the
// carried columns.

// maxWeight is the largest weight allowed. It is small enough that millions of such weights can be
// added without overflowing an int64.
const maxWeight = 1_000_000_000_000

var errWeight = fmt.Errorf("the weight is not a whole number from 1 to %d", maxWeight)

// FileColumn and RowColumn record where a row came from. Their cells follow those of the carried
// columns. Their names begin with NUL, so they cannot clash with the columns of a real table.
var (
	FileColumn = record.Column{Name: "\x00file", Type: columnar.String}
	RowColumn  = record.Column{Name: "\x00row", Type: columnar.Int64}
)

// A beside holds the cursors for a record's weight, group key and carried columns, and their values
// in the current row.
type beside struct {
	weights *cursor
	// weight is 1 if there is no weight column, and 0 if the row's weight is invalid.
	weight int64

	// keyParts has one element for each name in GroupBy.
	keyParts []keyPart
	key      []byte
	labelled []byte
	keys     record.Numberer

	carried []*cursor
	// columns describes the cells that are attached to each record. It is nil if none are attached.
	columns []record.Column
	cells   []byte
}

// A keyPart is one component of a group key. Either its value is fixed for the whole file, or it is
// read from a column.
type keyPart struct {
	name   string
	fixed  []byte
	column *cursor
}

// beginBeside initializes the weight, the group key and the carried columns before the first row is
// read.
func (s *reading) beginBeside() {
	f := s.source
	s.weight, s.keys.Shared = 1, &s.reader.keys
	for _, name := range f.GroupBy {
		part := keyPart{name: name}
		switch key := f.key(name); {
		case name == ByLHS && f.ByLabel:
			part.fixed = record.AppendValue(nil, record.Label, "")
		case name == ByFile && !f.OwnFiles:
			part.fixed = record.AppendValue(nil, record.Text, f.Name)
		case key != nil && !f.IsParquet():
			part.fixed = appendKeyValue(nil, key.value())
		}
		s.keyParts, s.key = append(s.keyParts, part), append(s.key, part.fixed...)
	}
	if s.Cells && (f.IsParquet() || s.Origins || len(f.Carried) > 0) {
		s.columns = append(slices.Clip(f.Carried), FileColumn, RowColumn)
	}
}

// openBeside opens the cursors for the weight, the group key and the carried columns on rows. It
// returns rows.
func (s *reading) openBeside(rows *parquetRange) *parquetRange {
	s.weights, s.carried = rows.open(s.source.Weight, nil), s.carried[:0]
	for i, part := range s.keyParts {
		if part.fixed == nil {
			s.keyParts[i].column = rows.open(part.name, nil)
		}
	}
	for i := 0; s.Cells && i < len(s.source.Carried); i++ {
		s.carried = append(s.carried, rows.open(s.source.Carried[i].Name, nil))
	}
	return rows
}

// nextRow reads the weight, the group key and the carried cells of the next Parquet row.
func (s *reading) nextRow() (err error) {
	if s.weights != nil {
		var whole bool
		if s.weight, whole, err = s.weights.whole(); !whole || s.weight < 1 || s.weight > maxWeight {
			s.weight = 0
		}
	}
	s.key, s.cells = s.key[:0], s.cells[:0]
	for i := 0; i < len(s.keyParts) && err == nil; i++ {
		s.key, err = s.keyParts[i].appendNext(s.key)
	}
	for i := 0; i < len(s.carried) && err == nil; i++ {
		s.cells, err = s.carried[i].appendCell(s.cells)
	}
	return err
}

func (p *keyPart) appendNext(key []byte) ([]byte, error) {
	switch c := p.column; {
	case c == nil:
		return append(key, p.fixed...), nil
	case c.plain == nil:
		value, err := c.value()
		return appendKeyValue(key, value), err
	}
	text, err := p.column.plain.Text()
	if text == nil {
		return record.AppendValue(key, record.Null, ""), err
	}
	return record.AppendValue(key, record.Text, text), err
}

// nextLine computes the group key for the current line of l. The parts of the key may come from the
// cells of a sheet or the members of a JSON object.
func (s *reading) nextLine(l *lineReader) {
	s.key = s.key[:0]
	for _, part := range s.keyParts {
		if s.key = append(s.key, part.fixed...); part.fixed == nil {
			s.key = appendKeyValue(s.key, l.value(part.name))
		}
	}
}

// value returns the value of the named column if the current line is a row of a sheet, or of the
// named member if it is a JSON object. It returns nil if there is no such value.
func (l *lineReader) value(name string) any {
	if l.sheet == nil {
		return alignfmt.Member(l.text, name)
	}
	column := findColumn(l.sheet.Header, name)
	if column < 0 || cell(l.sheet.cells, column) == "" {
		return nil
	}
	if n, whole := integer(l.sheet.cells[column]); whole {
		return n
	}
	return l.sheet.cells[column]
}

func appendKeyValue(key []byte, value any) []byte {
	sort, text := keyOf(value)
	return record.AppendValue(key, sort, text)
}

// keyOf converts a scalar value to its representation in a group key: its sort (null, text, number
// or boolean) and its text.
func keyOf(value any) (record.Sort, string) {
	switch v := value.(type) {
	case nil:
		return record.Null, ""
	case string:
		return record.Text, v
	case []byte:
		return record.Text, string(v)
	case bool:
		return record.Truth, strconv.FormatBool(v)
	case int64:
		return record.Number, strconv.FormatInt(v, 10)
	case uint64, json.Number:
		return record.Number, fmt.Sprint(v)
	case float32, float64:
		if text, err := json.Marshal(v); string(text) == "-0" {
			return record.Number, "0"
		} else if err == nil { // Marshal fails for infinity and NaN, which are treated as text.
			return record.Number, string(text)
		}
	case time.Time:
		if v.Equal(v.Truncate(24 * time.Hour)) {
			return record.Text, v.Format(time.DateOnly)
		}
		return record.Text, v.Format(time.RFC3339Nano)
	case time.Duration:
		return record.Text, time.Time{}.Add(v).Format("15:04:05.999999999")
	}
	return record.Text, fmt.Sprint(value)
}

// wholeNumber converts a result of keyOf to an int64, and reports whether the value is an integer.
func wholeNumber(sort record.Sort, text string) (int64, bool) {
	if sort != record.Number {
		return 0, false
	}
	return integer(text)
}

// group returns the group key of the current row's record, whose left-hand side is lhs.
func (s *reading) group(lhs []byte) (record.Key, error) {
	if len(s.key) == 0 {
		return "", nil
	}
	key := s.key
	if s.source.ByLabel {
		s.labelled = record.AppendLabelled(s.labelled[:0], key, lhs)
		key = s.labelled
	}
	return s.keys.Key(key)
}

// row returns the group key and the carried cells for a record in the current row. lhs is the
// record's left-hand side, and line is its line number within the split.
func (s *reading) row(lhs []byte, line int64) (r record.Row, err error) {
	if r.Group, err = s.group(lhs); s.columns == nil {
		return r, err
	}
	f, cells := s.source, s.cells
	if !f.IsParquet() {
		for _, key := range f.Keys {
			cells = append(cells, key.Cell...)
		}
	}
	if cells = columnar.AppendString(cells, f.Name); line >= 0 && (f.IsParquet() || s.Origins) {
		cells = columnar.AppendInt64(cells, s.LinesBefore+line+1)
	} else {
		cells = columnar.AppendNull(cells)
	}
	s.cells = cells[:len(s.cells)] // A line may have several records.
	return record.Row{Group: r.Group, Cells: cells, Columns: s.columns}, err
}

// Value returns the value of the named column in r, and reports whether r has that column. A name
// with dots, such as "meta.lang", selects a member of a struct. r may be nil.
func Value(r *record.Row, name string) (any, bool) {
	if r == nil || len(r.Cells) == 0 {
		return nil, false
	}
	cells := r.Cells
	for _, c := range r.Columns {
		t := columnar.TypeOf(c)
		if c.Name == name {
			return t.Value(cells), true
		}
		_, cells = t.Cut(cells)
	}
	dot := strings.LastIndexByte(name, '.')
	if dot < 0 {
		return nil, false
	}
	outer, ok := Value(r, name[:dot])
	members, _ := outer.(map[string]any)
	value, found := members[name[dot+1:]]
	return value, found || ok && outer == nil
}

// checkGroups returns an error unless the file can supply every name in f.GroupBy. It calls require
// for each name that has to be a column.
func (f *inspection) checkGroups(require func(name string) error) error {
	labelled := f.Kind == record.LCFRS || f.Kind == record.Rules && f.Format != record.PermutationFormat && (!f.IsParquet() || f.TextColumn)
	f.ByLabel = labelled && slices.Contains(f.GroupBy, ByLHS)
	for _, name := range f.GroupBy {
		if name == ByFile && !f.OwnFiles || name == ByLHS && labelled {
			continue
		}
		if err := require(name); err != nil {
			return fmt.Errorf("--group-by: %w", err)
		}
	}
	return nil
}

// inspectBeside finds the columns of a text file, and checks f.GroupBy against them. The columns of
// a text file are its Hive keys, plus the header of a sheet or the member names of JSON Lines.
func (f *inspection) inspectBeside(s sample) error {
	var names []string
	if f.Sheet != nil {
		names = slices.Clone(f.Sheet.Header)
	}
	for i := 0; f.Format == alignfmt.JSONLines && len(f.GroupBy) > 0 && i < len(s.lines); i++ {
		for _, name := range alignfmt.MemberNames(s.lines[i]) {
			if !slices.Contains(names, name) && len(names) < maxColumns {
				names = append(names, name)
			}
		}
	}
	for _, key := range f.Keys {
		f.Carried, names = append(f.Carried, key.Column), append(names, key.Column.Name)
	}
	return f.checkGroups(func(name string) error {
		switch {
		case slices.Contains(names, name) || f.Sheet != nil && findColumn(f.Sheet.Header, name) >= 0 || f.Blank:
			return nil
		case names == nil:
			return fmt.Errorf("no column is named %q; a text file can be grouped only by %s, by the key of a key=value folder, or by %s if its records have a left-hand side", name, ByFile, ByLHS)
		}
		return errNoColumn(name, names)
	})
}
