package columnar

import (
	"cmp"
	"errors"
	"io"
	"math"

	"github.com/parquet-go/parquet-go/encoding"
)

var errNoMore = errors.New("a row past the end of its range was asked for")

// Scalars reads a column of strings or numbers in one range, row by row. The
// caller asks for no more rows than the range has.
type Scalars struct {
	pages *pages
	// The page has left rows to go, and its next value is at index.
	left, index int
	rows        int64
	definition  byte // of the last entry
}

// Scalars returns a reader of the column's rows in a range, for [Finish] or for
// the caller to close. Of the pages before the range, it reads only the dictionary.
func (c Column) Scalars(r io.ReaderAt, in Range) *Scalars {
	return &Scalars{pages: c.pages(r, in)}
}

// Sparing returns a file whose columns are read a page at a time, for a caller that will stop early.
func Sparing(r io.ReaderAt) io.ReaderAt {
	return struct{ io.ReaderAt }{r} // which store.Buffered takes for a local file
}

// load has the page hold another entry, and reports whether there is one.
func (s *Scalars) load() (more bool, err error) {
	if more, err = s.pages.next(); more {
		s.left, s.index = s.pages.to-s.pages.from, s.pages.firstValue
	}
	return more, err
}

// next returns the next entry as the i'th of some values, or a null as none.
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

// Text returns the next row's string, which is valid until the next call. It is
// nil for a null, and only then.
func (s *Scalars) Text() ([]byte, error) {
	values, i, err := s.next()
	if values == nil {
		return nil, err
	}
	if values.Kind() != encoding.ByteArray {
		return nil, errors.New("a column that should hold text holds lists or numbers")
	}
	return s.text(values, i)
}

func (s *Scalars) text(values *encoding.Values, i int) (_ []byte, err error) {
	data, offsets := values.Data()
	start, end := offsets[i], offsets[i+1]
	if s.pages.indexed { // Every row could stand for one huge string.
		err = s.pages.spend(int64(end - start))
	} else {
		start += s.pages.gap
	}
	if start == end {
		return []byte{}, err
	}
	return data[start:end:end], err
}

// Whole returns the next row's number, and whether it is a whole one.
func (s *Scalars) Whole() (n int64, whole bool, err error) {
	values, i, err := s.next()
	if values == nil {
		return 0, false, err
	}
	var f float64
	switch values.Kind() {
	case encoding.Int32:
		if n = int64(values.Int32()[i]); n < 0 {
			n, _ = s.pages.integer(n).(int64) // It may be unsigned.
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

// Cells reads a column of any type, by its leaves.
type Cells []*Scalars

// Cells returns a reader as [Column.Scalars] does.
func (c Column) Cells(r io.ReaderAt, in Range) (leaves Cells) {
	for _, leaf := range c.each() {
		leaves = append(leaves, leaf.Scalars(r, in))
	}
	return leaves
}

// maxCellBytes keeps a batch of rows within the memory of a task.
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
			if s.left == 0 { // The row may go on in the next page.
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

// Finish closes some readers. Unless reading them has ended in an error, it checks that they have no more rows.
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
