package columnar

import "errors"

// A Range is some consecutive rows of one row group, from [File.Whole] or [File.Cut].
// It is plain data, to be sent to any process that opens the same file. Ranges can be
// read in any order, and at once.
type Range struct {
	Group int
	// First is how many rows of the group come before the range, and Rows how many it has.
	First, Rows int64
	// Bytes is its share of [Group.Bytes]. The shares add up exactly.
	Bytes int64

	// The rest is for the readers in this package.

	Parts int    // the ranges that the group was cut into
	Spans []Span // one for each column that it was cut for
}

// A Span is where a [Range] lies in one column. Offsets count from the column's start
// in the row group.
//
// One range's To is the next one's From, and each reader checks that it has arrived there
// after the right number of rows. So if all can be read, they have the rows of the whole
// group, whatever the file's index of pages says.
type Span struct {
	Column   int   // among the leaves of the schema
	Data     int64 // the offset of the first data page, before which is any dictionary
	From, To Place
	End      int64 // of the bytes that a reader expects to need
}

// A Place is the start of a row: the first to begin in the page at an offset, or in a
// later page, once Skip of them have been passed over.
type Place struct{ Page, Skip int64 }

// Whole returns the range of all the rows in a row group.
func (f *File) Whole(group int) Range {
	g := sizeOf(&f.footer.Metadata().RowGroups[group])
	return Range{Group: group, Rows: g.Rows, Bytes: g.Bytes, Parts: 1}
}

var errMisplaced = damaged(errors.New("a column's rows are not in the pages that the file gives for them"))
