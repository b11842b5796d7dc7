package columnar

import (
	"cmp"
	"errors"
	"io"
	"math"

	"github.com/parquet-go/parquet-go/encoding"
)

var errNoMore = errors.New("tried to read past the last row of a Parquet range")

// Scalars reads a column of strings or numbers in one range, row by row. The caller must not ask
// for more rows than the range contains.
type Scalars struct {
	pages *pages
	// left is the number of entries that remain in the current page, and index is the position of
	// the page's next value.
	left, index int
	rows        int64
	definition  byte // the definition level of the last entry read
}

// Scalars returns a reader of the column's rows in the range in. The caller must close the reader,
// either directly or with [Finish]. The reader skips the pages before the range, except for the
// dictionary.
func (c Column) Scalars(r io.ReaderAt, in Range) *Scalars {
	return &Scalars{pages: c.pages(r, in)}
}

// Sparing wraps r to turn off prefetching, so that columns are fetched one page at a time. Use it
// when only the first few rows will be read.
func Sparing(r io.ReaderAt) io.ReaderAt {
	return struct{ io.ReaderAt }{r} // store.Buffered does not prefetch through a wrapper.
}

// load advances to the next page with entries in the range, and reports whether there is one.
func (s *Scalars) load() (more bool, err error) {
	if more, err = s.pages.next(); more {
		s.left, s.index = s.pages.to-s.pages.from, s.pages.firstValue
	}
	return more, err
}

// next reads the next entry, whose value is element i of values. values is nil for a null, and
// after an error.
func (s *Scalars) next() (values *encoding.Values, i int, err error) {
	p := s.pages
	if s.left == 0 {
		if more, err := s.load(); !more {
			return nil, 0, cmp.Or(err, p.finish(s.rows), errNoMore)
		}
	}
	entry := p.to - s.left
	if s.left--; p.flat() || p.repetition[entry] == 0 {
		s.rows++
	}
	if len(p.definition) > 0 {
		if s.definition = p.definition[entry]; s.definition != p.leaf.definition {
			return nil, 0, nil
		}
	}
	s.index++
	if p.indexed {
		return &p.dictionary, int(p.indexes[s.index-1]), nil
	}
	return &p.values, s.index - 1, nil
}

// Text returns the next row's string, which is valid until the next call. It returns nil for a
// null, and a non-nil empty slice for an empty string.
func (s *Scalars) Text() ([]byte, error) {
	values, i, err := s.next()
	if values == nil {
		return nil, err
	}
	if values.Kind() != encoding.ByteArray {
		return nil, errors.New("a column that should contain text contains lists or numbers")
	}
	return s.text(values, i)
}

func (s *Scalars) text(values *encoding.Values, i int) (_ []byte, err error) {
	data, offsets := values.Data()
	start, end := offsets[i], offsets[i+1]
	if s.pages.indexed { // Count the bytes, since every row could refer to one huge dictionary entry.
		err = s.pages.spend(int64(end - start))
	} else {
		start += s.pages.gap
	}
	if start == end {
		return []byte{}, err
	}
	return data[start:end:end], err
}

// Whole returns the next row's number, and reports whether it is an integer that n represents
// exactly. whole is false for a null.
func (s *Scalars) Whole() (n int64, whole bool, err error) {
	values, i, err := s.next()
	if values == nil {
		return 0, false, err
	}
	var f float64
	switch values.Kind() {
	case encoding.Int32:
		if n = int64(values.Int32()[i]); n < 0 {
			n, _ = s.pages.integer(n).(int64) // The column may be unsigned.
		}
		return n, true, nil
	case encoding.Int64:
		n = values.Int64()[i]
		return n, n >= 0 || s.pages.FitsInt64(), nil
	case encoding.Float:
		f = float64(values.Float()[i])
	case encoding.Double:
		f = values.Double()[i]
	default:
		return 0, false, nil
	}
	return int64(f), f == math.Trunc(f) && math.Abs(f) < 1<<53, nil
}

// Cells reads a column of any type as cells. It contains one reader for each of the column's
// leaves.
type Cells []*Scalars

// Cells returns a reader of the column's cells in the range in. As with [Column.Scalars], the
// caller must close the readers, for example with [Finish].
func (c Column) Cells(r io.ReaderAt, in Range) (leaves Cells) {
	for _, leaf := range c.each() {
		leaves = append(leaves, leaf.Scalars(r, in))
	}
	return leaves
}

// maxCellBytes limits the size of a cell, so that a batch of rows fits in a task's memory.
const maxCellBytes = 64 << 20

// Append appends the cell of the next row.
func (c Cells) Append(dst []byte) (_ []byte, err error) {
	limit := len(dst) + maxCellBytes
	for _, s := range c {
		p, row := s.pages, s.rows+1
		for repetition := byte(1); repetition > 0; {
			if dst, err = s.appendEntry(dst); err != nil || p.flat() {
				break
			}
			if s.left == 0 { // The row may continue in the next page.
				_, err = s.load()
			}
			if repetition = 0; s.left > 0 {
				repetition = p.repetition[p.to-s.left]
			}
			if dst = append(dst, repetition); len(dst) > limit {
				return nil, tooLarge("bytes in one cell", int64(len(dst)-limit+maxCellBytes), maxCellBytes)
			}
		}
		if err != nil {
			return nil, err
		}
		if s.rows != row {
			return nil, errMidList
		}
	}
	return dst, nil
}

func (s *Scalars) appendEntry(dst []byte) ([]byte, error) {
	values, i, err := s.next()
	if dst = append(dst, s.definition); values == nil {
		return dst, err
	}
	if values.Kind() == encoding.ByteArray {
		text, err := s.text(values, i)
		return appendBytes(dst, text), err
	}
	data, _ := values.Data()
	width := s.pages.leaf.width
	return append(dst, data[i*width:(i+1)*width]...), nil
}

// Finish closes the readers in columns. err is the error from reading them, and Finish returns it
// if it is not nil. Otherwise Finish checks that no reader has rows left.
func Finish(columns []*Scalars, err error) error {
	for _, s := range columns {
		if rows := s.rows; err == nil {
			if _, _, end := s.next(); !errors.Is(end, errNoMore) {
				err = cmp.Or(end, s.pages.finish(rows+1))
			}
		}
		s.Close()
	}
	return err
}

// Close releases the reader's buffers.
func (s *Scalars) Close() { s.pages.close() }
