// Package columnar reads and writes Parquet a column at a time. Decoding rows
// into structs costs ten times as much as scanning the pages, so the readers
// here work on pages.
//
// [Open] reads a footer, and [File.Cut] divides a row group into ranges that can be read
// at once. [Column.ReadLists] and [Column.Scalars] read one column of a range. [Column.Cells] reads one
// of any type, for [Type.Value] to decode or a [Copier] to write again.
//
// The file is not trusted. parquet-go allocates whatever a number in it asks for,
// and running out of memory is no panic to recover from. So this package walks the
// pages itself, and checks each size before a decoder of that library sees it.
package columnar

import (
	"bytes"
	"cmp"
	"fmt"
	"io"
	"slices"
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
	root   *Type
	size   int64
}

// Open reads the footer of a file of the given size.
func Open(r io.ReaderAt, size int64) (*File, error) {
	footer, err := readFooter(r, size)
	if err != nil {
		return nil, err
	}
	elements := slices.Clone(footer.Metadata().Schema)
	elements[0].RepetitionType.V = format.Required // Writers differ on the root.
	root, _ := newType(elements, new(Type))
	nameApart(root.children)
	return &File{footer, root, size}, checkCounts(footer.Metadata(), size)
}

// nameApart numbers each column that has no name, or that of an earlier one, so that all can be found by name.
func nameApart(columns []*Type) {
	owners := map[string]*Type{"": nil}
	for _, t := range slices.Backward(columns) {
		if t.element.Name != "" {
			owners[t.element.Name] = t
		}
	}
	for i, t := range columns {
		for owner, taken := owners[t.element.Name]; taken && owner != t; owner, taken = owners[t.element.Name] {
			t.element.Name = fmt.Sprintf("%s_%d", cmp.Or(t.element.Name, "column"), i+1)
		}
		owners[t.element.Name] = t
	}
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

// IsOurs reports whether the file is as a [Writer] left it. Other programs may copy its metadata, but not the name of its
// creator. The first release left that to parquet-go.
func (f *File) IsOurs() bool {
	by := f.footer.Metadata().CreatedBy
	return by == creator || strings.HasPrefix(by, "github.com/parquet-go/") && f.Metadata("rulefold.schema") != ""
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

// Fields lists the top-level columns.
func (f *File) Fields() (fields []Field) {
	described := f.arrowFields()
	for i, t := range f.root.children {
		if len(t.leaves) > 0 {
			fields = append(fields, Field{t.element.Name, encodeType(t.appendElements(nil), described[i])})
		}
	}
	return fields
}

// A Column is one of a file, or a part of one. Where it has several leaves, only [Column.Cells] can read it.
type Column struct {
	*Type
	file *File
	// leaf is its first, and index the place of that among the file's.
	leaf  *Type
	index int
}

// Column finds a column by name, and reports whether there is one. A dot reaches into a struct.
func (f *File) Column(name string) (Column, bool) {
	whole := Column{Type: f.root, file: f}
	if c, ok := whole.child(name); ok {
		return c, true
	}
	ok := true
	for part := range strings.SplitSeq(name, ".") {
		if whole, ok = whole.child(part); !ok {
			break
		}
	}
	return whole, ok
}

func (c Column) child(name string) (Column, bool) {
	for _, t := range c.children {
		if t.element.Name == name && len(t.leaves) > 0 {
			return Column{t, c.file, t.leaves[0], c.index}, true
		}
		c.index += len(t.leaves)
	}
	return Column{}, false
}

// each returns a column for each of the leaves.
func (c Column) each() (leaves []Column) {
	for i, leaf := range c.leaves {
		leaves = append(leaves, Column{leaf, c.file, leaf, c.index + i})
	}
	return leaves
}

// flat reports whether the leaf has one entry in each row.
func (c Column) flat() bool { return c.leaf.repetition == 0 }
