// Package columnar reads and writes Parquet a column at a time. Decoding rows
// into structs costs ten times as much as scanning the pages, so the readers
// here work on pages.
//
// [Open] reads a footer, and [File.Cut] divides a row group into ranges that can be read
// at once. [Column.ReadLists] and [Column.Scalars] read one column of a range.
//
// The file is not trusted. parquet-go allocates whatever a number in it asks for,
// and running out of memory is no panic to recover from. So this package walks the
// pages itself, and checks each size before a decoder of that library sees it.
package columnar

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"strings"
	"unicode"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/format"
)

const magic = "PAR1"

// IsParquet reports whether a file that starts with head is Parquet. The magic
// number could begin a word, but then no control character would follow.
func IsParquet(head []byte) bool {
	return bytes.HasPrefix(head, []byte(magic)) && (len(head) == len(magic) || bytes.ContainsFunc(head, func(r rune) bool { return r < ' ' && !unicode.IsSpace(r) }))
}

// A File is the footer of a Parquet file. It holds no open file, and any
// number of goroutines may share it.
type File struct {
	footer *parquet.File
	size   int64
}

// Open reads the footer of a file of the given size.
func Open(r io.ReaderAt, size int64) (*File, error) {
	footer, err := readFooter(r, size)
	if err != nil {
		return nil, err
	}
	return &File{footer, size}, checkCounts(footer.Metadata(), size)
}

func damaged(cause error) error { return fmt.Errorf("the Parquet file is damaged: %w", cause) }

// tooLarge is the error for a part of the file that is past a limit.
func tooLarge(what string, n, limit int64) error {
	return fmt.Errorf("the Parquet file claims %d %s, and the limit is %d", n, what, limit)
}

// survive turns a panic into an error. The decoders index by the numbers in
// the file, and do not check them all.
func survive(err *error) {
	if r := recover(); r != nil {
		*err = damaged(fmt.Errorf("%v", r))
	}
}

// Metadata returns the value of a key in the footer, or "".
func (f *File) Metadata(key string) string {
	value, _ := f.footer.Lookup(key)
	return value
}

// A Group is the size of a row group.
type Group struct{ Rows, Bytes int64 }

// Groups lists the row groups.
func (f *File) Groups() []Group {
	var groups []Group
	for _, g := range f.footer.Metadata().RowGroups {
		groups = append(groups, sizeOf(&g))
	}
	return groups
}

func sizeOf(g *format.RowGroup) Group {
	group := Group{Rows: g.NumRows}
	for i := range g.Columns {
		group.Bytes += g.Columns[i].MetaData.TotalCompressedSize
	}
	return group
}

// Names lists the top-level columns.
func (f *File) Names() []string {
	var names []string
	for _, c := range f.footer.Root().Columns() {
		names = append(names, c.Name())
	}
	return names
}

// A Column holds, in each row, a list of integers, a string or a number.
type Column struct {
	file *File
	leaf *parquet.Column
	// emptyLevel is the definition level of an empty list. Below it the list
	// is null, and between it and the greatest level an element is.
	emptyLevel byte
}

// Column finds a column of lists of integers, or of strings.
func (f *File) Column(name string) (Column, error) {
	return f.find(name, "lists of integers or lines of text", holdsRecords)
}

// Numbers finds a column of integers or floating-point numbers.
func (f *File) Numbers(name string) (Column, error) { return f.find(name, "numbers", holdsNumbers) }

func holdsRecords(leaf *parquet.Column) bool {
	if leaf.MaxRepetitionLevel() == 0 {
		return leaf.Type().Kind() == parquet.ByteArray
	}
	// A writer that sees only empty lists gives their elements no type.
	return leaf.MaxRepetitionLevel() == 1 && leaf.MaxDefinitionLevel() < 128 && (isInteger(leaf) || leaf.Type().String() == "NULL")
}

func holdsNumbers(leaf *parquet.Column) bool {
	kind := leaf.Type().Kind()
	return leaf.MaxRepetitionLevel() == 0 && (isInteger(leaf) || kind == parquet.Float || kind == parquet.Double)
}

// isInteger leaves out dates and decimals, which are only stored as integers.
func isInteger(leaf *parquet.Column) bool {
	return strings.HasPrefix(leaf.Type().String(), "INT") && leaf.Type().Kind() != parquet.Int96
}

// find finds a column by name. A dot reaches into a struct. Any layout of list
// will do, since they differ only in the groups above the leaf.
func (f *File) find(name, wanted string, fits func(leaf *parquet.Column) bool) (Column, error) {
	leaf := f.footer.Root().Column(name)
	if leaf == nil {
		leaf = f.footer.Root()
		for part := range strings.SplitSeq(name, ".") {
			if leaf = leaf.Column(part); leaf == nil {
				return Column{}, fmt.Errorf("%w %q, among %q", ErrNoColumn, name, f.Names())
			}
		}
	}
	c := Column{file: f}
	for {
		if leaf.Repeated() {
			c.emptyLevel = byte(leaf.MaxDefinitionLevel() - 1)
		}
		if len(leaf.Columns()) != 1 {
			break
		}
		leaf = leaf.Columns()[0]
	}
	c.leaf = leaf

	holds := "structs"
	if leaf.Leaf() {
		if fits(leaf) {
			return c, nil
		}
		holds = strings.Repeat("lists of ", leaf.MaxRepetitionLevel()) + leaf.Type().String()
	}
	return Column{}, fmt.Errorf("column %q holds %s, not %s", name, holds, wanted)
}

// ErrNoColumn is wrapped by the error for a column that the file lacks.
var ErrNoColumn = errors.New("no column is named")

// IsText reports whether the column holds strings rather than lists.
func (c Column) IsText() bool { return c.leaf.MaxRepetitionLevel() == 0 }
