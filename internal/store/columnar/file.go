// Package columnar reads and writes Parquet files one column at a time. It works directly on pages,
// because decoding rows into structs costs ten times as much as scanning the pages.
//
// [Open] reads a file's footer, and [File.Cut] divides a row group into ranges of rows that can be
// read concurrently. There are three ways to read a [Column] in a [Range]. [Column.ReadLists] reads
// lists of integers, and [Column.Scalars] reads strings or numbers. [Column.Cells] reads a column
// of any type as cells, which [Type.Value] decodes and a [Copier] writes to another file. A
// [Writer] writes a file, and [Join] concatenates the files of several writers.
//
// # Terms
//
// Most terms are Parquet's own. A file is a sequence of row groups, followed by a footer that
// describes them. A column's type is a tree, and only its leaves store values. A chunk is the data
// of one leaf in one row group. It consists of data pages, optionally preceded by a dictionary
// page. The optional page index records each data page's offset and first row.
//
// Every entry of a leaf has two levels. The definition level counts how many of the optional or
// repeated parts on the path to the leaf are present. The entry has a value only if all are. The
// repetition level is 0 if the entry begins a row, and otherwise says which enclosing list the
// entry continues.
//
// A cell is this package's encoding of one row's value in one column (see cell.go).
//
// # Untrusted files
//
// parquet-go allocates as much memory as the sizes in a file ask for, and a Go program cannot
// recover from running out of memory. So this package walks the pages itself, and checks each size
// before passing data to parquet-go's decoders.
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

// IsParquet reports whether a file that starts with head is a Parquet file. A text file could also
// begin with the magic number "PAR1", so if head is longer than the magic number, it must contain a
// control character too.
func IsParquet(head []byte) bool {
	return bytes.HasPrefix(head, []byte(magic)) && (len(head) == len(magic) || bytes.ContainsFunc(head, func(r rune) bool { return r < ' ' && !unicode.IsSpace(r) }))
}

// A File is the parsed footer of a Parquet file. It does not keep the file open, and it is safe for
// concurrent use.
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
	elements[0].RepetitionType.V = format.Required // Writers disagree on the root's repetition.
	root, _ := newType(elements, new(Type))
	nameApart(root.children)
	return &File{footer, root, size}, checkCounts(footer.Metadata(), size)
}

// nameApart renames each column whose name is empty or duplicates an earlier one, so that every
// column can be found by name. It appends the column's position, as in "column_1" or "a_3".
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

// tooLarge returns the error for a file that declares n of something, where only limit are allowed.
func tooLarge(what string, n, limit int64) error {
	return fmt.Errorf("the Parquet file declares %d %s, but the limit is %d", n, what, limit)
}

// survive, when deferred, turns a panic into an error in *err. It is needed because the decoders
// use numbers from the file as indexes without checking them all.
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

// IsOurs reports whether rulefold wrote the file and no other program has rewritten it. Other
// programs may copy the file's metadata, but they replace the name of its creator. rulefold's first
// release used parquet-go's default creator name, so that name is accepted too if the file has
// rulefold's metadata.
func (f *File) IsOurs() bool {
	by := f.footer.Metadata().CreatedBy
	return by == creator || strings.HasPrefix(by, "github.com/parquet-go/") && f.Metadata("rulefold.schema") != ""
}

// A Group is the size of a row group, in rows and in compressed bytes.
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

// A Column is a column of a file, or a nested part of a column. If it has several leaves, only
// [Column.Cells] can read it.
type Column struct {
	*Type
	file *File
	// leaf is the column's first leaf, and index is that leaf's position among the file's leaves.
	leaf  *Type
	index int
}

// Column finds a column by name, and reports whether it exists. A name with dots, such as
// "rule.text", selects a member of a struct.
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

// each returns a Column for each leaf of c.
func (c Column) each() (leaves []Column) {
	for i, leaf := range c.leaves {
		leaves = append(leaves, Column{leaf, c.file, leaf, c.index + i})
	}
	return leaves
}

// flat reports whether the leaf is outside any list, and so has exactly one entry in each row.
func (c Column) flat() bool { return c.leaf.repetition == 0 }
