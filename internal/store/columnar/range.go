package columnar

import "errors"

// A Range is a run of consecutive rows in one row group, returned by [File.Whole] or [File.Cut]. It
// is plain data, so it can be sent to any process that opens the same file. Ranges can be read in
// any order, and concurrently.
type Range struct {
	Group int
	// First is the number of the group's rows before the range, and Rows is the number in it.
	First, Rows int64
	// Bytes is the range's share of [Group.Bytes]. The shares of a group's ranges add up exactly.
	Bytes int64

	// The remaining fields are used only by the readers in this package.

	Parts int    // the number of ranges that the group was cut into
	Spans []Span // one for each leaf of the columns that were passed to Cut
}

// A Span is the location of a [Range] in one leaf's chunk. Offsets count from the chunk's start.
//
// One range's To is the next range's From, and each reader checks that it reaches To after the
// expected number of rows. So if every range is read without error, together they contain exactly
// the rows of the group, even if the file's page index is wrong.
type Span struct {
	Column   int   // the leaf's position among the leaves of the schema
	Data     int64 // the offset of the first data page, which follows any dictionary page
	From, To Place
	End      int64 // the end of the bytes that a reader expects to need
}

// A Place identifies the start of a row. To find the row, start at the page whose offset is Page
// and skip the first Skip rows that begin there or in later pages.
type Place struct{ Page, Skip int64 }

// Whole returns the range of all the rows in a row group.
func (f *File) Whole(group int) Range {
	g := sizeOf(&f.footer.Metadata().RowGroups[group])
	return Range{Group: group, Rows: g.Rows, Bytes: g.Bytes, Parts: 1}
}

var errMisplaced = damaged(errors.New("a column's rows are not where its page index or page headers say they are"))
