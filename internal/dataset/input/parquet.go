package input

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/rulefold/rulefold/internal/progress"
	"github.com/rulefold/rulefold/internal/record"
	"github.com/rulefold/rulefold/internal/store"
	"github.com/rulefold/rulefold/internal/store/columnar"
)

var (
	errNull = errors.New("the row is null")
	newline = []byte("\n")
)

// A parquetTable gives access to the columns of a Parquet file. It treats the Hive keys in the
// file's path as additional columns.
type parquetTable struct {
	stored *Stored
	data   io.ReaderAt
	footer *columnar.File
}

// columns returns the file's columns, followed by any Hive keys that do not share a name with one
// of them.
func (t parquetTable) columns() []record.Column {
	columns := t.footer.Fields()
	for _, k := range t.stored.Keys {
		if _, ok := t.footer.Column(k.Column.Name); !ok {
			columns = append(columns, k.Column)
		}
	}
	return columns
}

func (t parquetTable) names() []string { return namesOf(t.columns()) }

func namesOf(columns []record.Column) (names []string) {
	for _, c := range columns {
		names = append(names, c.Name)
	}
	return names
}

// typeOf returns the type of the named column, or nil if there is no such column.
func (t parquetTable) typeOf(name string) *columnar.Type {
	if c, ok := t.footer.Column(name); ok && name != "" {
		return c.Type
	} else if k := t.stored.key(name); k != nil {
		return columnar.TypeOf(k.Column)
	}
	return nil
}

// has reports whether the named column exists and its type satisfies fits.
func (t parquetTable) has(name string, fits func(*columnar.Type) bool) bool {
	return t.typeOf(name) != nil && fits(t.typeOf(name))
}

// require returns an error unless the named column exists and its type satisfies fits. wanted
// describes the acceptable types, for the error message.
func (t parquetTable) require(name, wanted string, fits func(*columnar.Type) bool) error {
	switch found := t.typeOf(name); {
	case found == nil:
		return errNoColumn(name, t.names())
	case !fits(found):
		return fmt.Errorf("column %q contains %s, not %s", name, found, wanted)
	}
	return nil
}

func errNoColumn(name string, among []string) error {
	return fmt.Errorf("no column is named %q (the columns are %q)", name, among)
}

// A parquetRange is a range of rows in a table. Every cursor opened on it must be advanced once for
// each row, so that the columns stay in step.
type parquetRange struct {
	parquetTable
	columnar.Range
	opened []*columnar.Scalars
}

// read calls the function read, which opens cursors on r and reads from them. It then checks and
// closes those cursors.
func (r *parquetRange) read(read func() error) error {
	err := read()
	return columnar.Finish(r.opened, err)
}

// A cursor reads one column of a range, one row at a time. A nil cursor represents a missing
// column, and its text method returns null for every row.
type cursor struct {
	*columnar.Type
	leaves   columnar.Cells
	constant []byte // the cell of a Hive key, which has no leaves to read
	// plain is the only leaf of a string column, and is nil for other types. To be read as text, a
	// value of another type is converted by spell.
	plain      *columnar.Scalars
	spell      speller
	cell, line []byte
}

// open returns a cursor for the named column, or nil if there is no such column.
func (r *parquetRange) open(name string, spell speller) *cursor {
	c := &cursor{Type: r.typeOf(name), spell: spell}
	if c.Type == nil {
		return nil
	}
	column, ok := r.footer.Column(name)
	if !ok {
		c.constant = r.stored.key(name).Cell
		return c
	}
	c.leaves = column.Cells(r.data, r.Range)
	if r.opened = append(r.opened, c.leaves...); c.IsText() {
		c.plain = c.leaves[0]
	}
	return c
}

// appendCell appends the encoded cell of the next row to dst.
func (c *cursor) appendCell(dst []byte) ([]byte, error) {
	return c.leaves.Append(append(dst, c.constant...))
}

// value returns the decoded value of the next row.
func (c *cursor) value() (_ any, err error) {
	if c.cell, err = c.appendCell(c.cell[:0]); err != nil {
		return nil, err
	}
	return c.Value(c.cell), nil
}

// text returns the next row as text, or nil for a null. If the value cannot be converted to text,
// it stores the reason in *fault, unless *fault is already set.
func (c *cursor) text(fault *error) ([]byte, error) {
	if c == nil {
		return nil, nil
	} else if c.plain != nil {
		return c.plain.Text()
	}
	value, err := c.value()
	if value == nil {
		return nil, err
	}
	if text, isText := value.(string); isText {
		c.line = append(c.line[:0], text...)
	} else if c.line, err = c.spell(c.line[:0], value); err != nil {
		c.line, *fault = fmt.Appendf(c.line[:0], "%v", value), cmp.Or(*fault, err)
	}
	if c.line == nil {
		c.line = []byte{}
	}
	return c.line, nil
}

// whole returns the number in the next row, and reports whether it is an integer.
func (c *cursor) whole() (int64, bool, error) {
	if c.constant == nil {
		return c.leaves[0].Whole()
	}
	n, whole := c.Value(c.constant).(int64)
	return n, whole, nil
}

// readTexts reads the next row of each of columns into the corresponding element of texts. fault is
// the first reason that a value could not be converted to text.
func readTexts(texts [][]byte, columns []*cursor) (fault, err error) {
	for i, c := range columns {
		if texts[i], err = c.text(&fault); err != nil {
			return nil, err
		}
	}
	return fault, nil
}

// asLine removes any final line ending from row. It returns a fault if row cannot be used as a
// line, because it is null, is too long or contains a line break.
func asLine(row []byte) (_ []byte, fault error) {
	switch text, _ := cutLineEnding(row); {
	case row == nil:
		return nil, errNull
	case len(text) > MaxLineBytes:
		return text[:keptBytes], errTooLong
	case bytes.IndexByte(text, '\n') >= 0 || bytes.IndexByte(text, '\r') >= 0:
		return text, errMixedEndings
	default:
		return text, nil
	}
}

// eachRange calls read with each range of a Parquet split. read must call [reading.nextRow] once
// for each row.
func (s *reading) eachRange(read func(*parquetRange) error) error {
	footer, err := s.reader.open(s.file, s.source.Path)
	if err != nil {
		return err
	}
	for _, in := range s.Ranges {
		rows := &parquetRange{parquetTable: parquetTable{&s.source.Stored, s.file, footer}, Range: in}
		if err := rows.read(func() error { return read(s.openBeside(rows)) }); err != nil {
			return err
		}
		progress.Advance(s.ctx, s.Phase, in.Bytes)
	}
	return nil
}

// eachRow calls visit for each row of a range.
func (s *reading) eachRow(rows *parquetRange, visit func() error) error {
	for range rows.Rows {
		if err := s.visitRow(visit); err != nil {
			return err
		}
	}
	return nil
}

func (s *reading) visitRow(visit func() error) error {
	if err := s.nextRow(); err != nil {
		return err
	}
	if err := visit(); err != nil {
		return err
	}
	// Check for cancellation here, because one small read from the file can decode to millions of
	// rows.
	if s.receipt.Lines++; s.receipt.Lines%64 == 0 {
		return s.ctx.Err()
	}
	return nil
}

// sample iterates over the first rows of the table. For each row group it calls open, which opens
// the cursors that it needs and returns a visit function. sample then calls visit once for each
// row, until visit returns false.
func (t parquetTable) sample(open func(*parquetRange) (visit func() (more bool, _ error))) error {
	t.data = columnar.Sparing(t.data)
	for group := range t.footer.Groups() {
		rows := &parquetRange{parquetTable: t, Range: t.footer.Whole(group)}
		if err := rows.read(func() error {
			visit := open(rows)
			for range rows.Rows {
				if more, err := visit(); !more || err != nil {
					return cmp.Or(err, errEnough)
				}
			}
			return nil
		}); errors.Is(err, errEnough) {
			break
		} else if err != nil {
			return err
		}
	}
	return nil
}

// sampleTexts returns the first rows of a column that are not null or blank.
func (t parquetTable) sampleTexts(name string, spell speller) (s sample, err error) {
	err = t.sample(func(rows *parquetRange) func() (bool, error) {
		column := rows.open(name, spell)
		return func() (bool, error) {
			text, err := column.text(new(error))
			text, _ = cutLineEnding(text)
			return s.add(text), err
		}
	})
	return s, err
}

// firstText returns the first row of a column of words that is not null or empty, or "" if there is none.
func (t parquetTable) firstText(name string) (first string, err error) {
	if !t.has(name, holdsWords) {
		return "", nil
	}
	err = t.sample(func(rows *parquetRange) func() (bool, error) {
		column := rows.open(name, spellWords)
		return func() (bool, error) {
			text, err := column.text(new(error))
			first = string(text)
			return first == "", err
		}
	})
	return first, err
}

// StoredTexts looks up the text of individual rules in Parquet files for which [Columns.Ours] is
// set. Lookups are fastest in order of file and row. The caller must call Close.
type StoredTexts struct {
	path   string
	file   *store.File
	finder *columnar.Finder
}

// At returns the text of the rule in the given row of f, counting rows from 0.
func (t *StoredTexts) At(ctx context.Context, f *Stored, row int64) (_ string, err error) {
	if t.finder == nil || t.path != f.Path {
		t.Close()
		if t.file, err = f.open(ctx); err != nil {
			return "", err
		}
		footer, err := columnar.Open(t.file, f.Size)
		if err != nil {
			return "", err
		}
		column, ok := footer.Column(storedColumns[storedText])
		if !ok { // The column is a Hive key, and is not stored in the file.
			return "", nil
		}
		t.path, t.finder = f.Path, column.Finder(t.file)
	}
	return t.finder.At(row)
}

// Close closes the file that was used most recently.
func (t *StoredTexts) Close() {
	if t.finder != nil {
		t.finder.Close()
	}
	if t.file != nil {
		t.file.Close()
	}
	*t = StoredTexts{}
}
