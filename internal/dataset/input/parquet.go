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

// A parquetTable has the columns of a file, and the keys of its folders as more of them.
type parquetTable struct {
	stored *Stored
	data   io.ReaderAt
	footer *columnar.File
}

// columns lists those of the file, and then the keys that it has no column for.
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

// typeOf returns that of a column, or nil if there is none of that name.
func (t parquetTable) typeOf(name string) *columnar.Type {
	if c, ok := t.footer.Column(name); ok && name != "" {
		return c.Type
	} else if k := t.stored.key(name); k != nil {
		return columnar.TypeOf(k.Column)
	}
	return nil
}

// has reports whether there is a column whose type passes a test.
func (t parquetTable) has(name string, fits func(*columnar.Type) bool) bool {
	return t.typeOf(name) != nil && fits(t.typeOf(name))
}

// require returns an error unless there is one.
func (t parquetTable) require(name, wanted string, fits func(*columnar.Type) bool) error {
	switch found := t.typeOf(name); {
	case found == nil:
		return errNoColumn(name, t.names())
	case !fits(found):
		return fmt.Errorf("column %q holds %s, not %s", name, found, wanted)
	}
	return nil
}

func errNoColumn(name string, among []string) error {
	return fmt.Errorf("no column is named %q, among %q", name, among)
}

// A parquetRange is some rows of a table. Each reader that it opens has to be asked for every one of them.
type parquetRange struct {
	parquetTable
	columnar.Range
	opened []*columnar.Scalars
}

// read calls a function that opens readers and reads them, and then checks and closes those.
func (r *parquetRange) read(read func() error) error {
	err := read()
	return columnar.Finish(r.opened, err)
}

// A cursor reads one column of a range, a row at a time. A nil one stands for a column that
// is not there, and reads as nulls.
type cursor struct {
	*columnar.Type
	leaves   columnar.Cells
	constant []byte // is the cell of a key, which has no leaves
	// plain is the one leaf of a column of strings. Any other column is spelled, if it is read as text.
	plain      *columnar.Scalars
	spell      speller
	cell, line []byte
}

// open returns the cursor of a column, or nil.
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

// appendCell appends that of the next row.
func (c *cursor) appendCell(dst []byte) ([]byte, error) {
	return c.leaves.Append(append(dst, c.constant...))
}

// value returns that of the next row.
func (c *cursor) value() (_ any, err error) {
	if c.cell, err = c.appendCell(c.cell[:0]); err != nil {
		return nil, err
	}
	return c.Value(c.cell), nil
}

// text returns the next row as text, or nil for a null. If the row has none, it sets the first fault.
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

// whole returns the next row's number, and whether it is a whole one.
func (c *cursor) whole() (int64, bool, error) {
	if c.constant == nil {
		return c.leaves[0].Whole()
	}
	n, whole := c.Value(c.constant).(int64)
	return n, whole, nil
}

// readTexts reads the next row of each of some columns.
func readTexts(texts [][]byte, columns []*cursor) (fault, err error) {
	for i, c := range columns {
		if texts[i], err = c.text(&fault); err != nil {
			return nil, err
		}
	}
	return fault, nil
}

// asLine returns the text of a row without any line ending, and why it could not be a line.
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

// eachRange calls read with each range of a Parquet split. For each row, that has to call [reading.nextRow].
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
	// One small read of a file can hold millions of rows.
	if s.receipt.Lines++; s.receipt.Lines%64 == 0 {
		return s.ctx.Err()
	}
	return nil
}

// sample calls visit with the first rows of some columns, for as long as that wants more. Open
// returns it, once for each row group.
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

// StoredTexts finds the text of single rules, in files whose Ours is set. It is quickest if it is asked
// in the order of the files and rows, and has to be closed.
type StoredTexts struct {
	path   string
	file   *store.File
	finder *columnar.Finder
}

// At returns the text in a row, counting from 0.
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
		if !ok { // It is a key of the file's folder.
			return "", nil
		}
		t.path, t.finder = f.Path, column.Finder(t.file)
	}
	return t.finder.At(row)
}

// Close releases the last file.
func (t *StoredTexts) Close() {
	if t.finder != nil {
		t.finder.Close()
	}
	if t.file != nil {
		t.file.Close()
	}
	*t = StoredTexts{}
}
