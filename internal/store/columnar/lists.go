package columnar

import (
	"bytes"
	"errors"
	"io"
	"math"
	"slices"

	"github.com/parquet-go/parquet-go/encoding"
)

// Marks that stand in a list for what an int32 cannot hold.
const (
	NullList    = math.MinInt32 + iota // as the list's only element
	NullElement                        // in place of the element
	Overflow                           // in place of a larger integer
)

// Lists holds consecutive rows of a list column, end to end, as its page does.
type Lists struct {
	// Codes are the values or, if there is a Dictionary, indexes into it.
	Codes, Dictionary []int32
	// Row i has the codes from Offsets[i] up to Offsets[i+1].
	Offsets []int32
}

// Len returns the number of rows.
func (l Lists) Len() int { return len(l.Offsets) - 1 }

// AppendRow appends the values of row i to dst.
func (l Lists) AppendRow(dst []int32, i int) []int32 {
	return appendValues(dst, l.Codes[l.Offsets[i]:l.Offsets[i+1]], l.Dictionary)
}

func appendValues(dst, codes, dictionary []int32) []int32 {
	if dictionary == nil {
		return append(dst, codes...)
	}
	for _, code := range codes {
		dst = append(dst, dictionary[code]) // The page reader has checked the range.
	}
	return dst
}

// Stride is the most codes that [Lists] of several rows have: few enough to stay
// in the processor's cache until they are visited, however large a page is.
const Stride = 4 << 10

// ReadLists calls visit with all the rows of a range, some at a time. The
// lists are valid until it returns. A list longer than limit may be cut short,
// but stays longer than limit.
//
// The column has to hold lists of integers. It fails if the rows are not as many as the range gives. Of the pages before the range,
// it reads only the dictionary.
func (c Column) ReadLists(r io.ReaderAt, in Range, limit int, visit func(Lists) error) error {
	p := c.pages(r, in)
	defer p.close()
	d := listDecoder{empty: c.leaf.listed - 1, present: c.leaf.definition, limit: limit, visit: visit}
	for {
		more, err := p.next()
		if err != nil {
			return err
		}
		if !more {
			if err := d.closeRow(); err != nil {
				return err
			}
			return p.finish(d.rows)
		}
		d.load(p)
		for len(d.repetition) > 0 {
			if err := d.step(); err != nil {
				return err
			}
		}
	}
}

// A listDecoder turns a page's levels and values into lists.
//
// A level belongs to an element, or stands for a list that has none. Its
// repetition level is 0 if it begins a row, and otherwise 1. Its definition
// level says whether it has a value.
type listDecoder struct {
	empty, present byte // definition levels
	limit          int
	visit          func(Lists) error
	rows           int64 // visited

	// What remains of the page.
	repetition, definition []byte
	codes                  []int32
	dictionary             []int32 // nil unless the page uses it

	// A row that has been begun level by level. It may go on in the next page.
	open bool
	row  []int32

	offsets         offsetBuffer
	groupDictionary []int32
	narrowed        []int32 // backs codes, for a page of 64-bit integers
}

func (d *listDecoder) load(p *pages) {
	d.repetition, d.definition = p.repetition[p.from:p.to], p.definition[p.from:p.to]
	d.codes, d.dictionary = asInt32(&d.narrowed, p.values)[p.firstValue:], nil
	// A row group has one dictionary, though its later pages may not use it.
	if p.indexed {
		if d.groupDictionary == nil {
			d.groupDictionary = asInt32(new([]int32), p.dictionary)
		}
		d.dictionary = d.groupDictionary
	}
}

func count(levels []byte, level byte) int { return bytes.Count(levels, []byte{level}) }

// asInt32 returns integers of either width, using buf if it has to copy.
func asInt32(buf *[]int32, data encoding.Values) []int32 {
	switch data.Kind() {
	case encoding.Int32:
		return data.Int32()
	case encoding.Int64:
		wide := data.Int64()
		narrow := slices.Grow((*buf)[:0], len(wide))[:len(wide)]
		for i, v := range wide {
			narrow[i] = int32(v)
			if int64(int32(v)) != v {
				narrow[i] = Overflow
			}
		}
		*buf = narrow
		return narrow
	}
	return nil
}

// step decodes up to a stride of the page. Whole rows without nulls, which is
// nearly all of any real file, are visited in place.
func (d *listDecoder) step() error {
	n := bytes.LastIndexByte(d.repetition[:min(Stride, len(d.repetition))], 0)
	if n <= 0 || d.repetition[0] != 0 {
		// The levels up to the next row's are not known to be a whole row.
		if n = bytes.IndexByte(d.repetition[1:], 0) + 1; n == 0 {
			n = len(d.repetition)
		}
		return d.levelByLevel(n)
	}
	values := count(d.definition[:n], d.present)
	if values+count(d.definition[:n], d.empty) < n {
		return d.levelByLevel(n)
	}
	if err := d.closeRow(); err != nil {
		return err
	}
	lists := Lists{d.codes[:values], d.dictionary, d.offsets.fill(d.repetition[:n], d.definition[:n], d.empty)}
	d.repetition, d.definition, d.codes = d.repetition[n:], d.definition[n:], d.codes[values:]
	d.rows += int64(lists.Len())
	return d.visit(lists)
}

var errMidList = damaged(errors.New("a row group starts in the middle of a list"))

// levelByLevel decodes n levels of any kind, slowly.
func (d *listDecoder) levelByLevel(n int) error {
	for i, level := range d.definition[:n] {
		if d.repetition[i] == 0 {
			if err := d.closeRow(); err != nil {
				return err
			}
			d.open = true
		}
		switch {
		case !d.open:
			return errMidList
		case level == d.present:
			d.row, d.codes = appendValues(d.row, d.codes[:1], d.dictionary), d.codes[1:]
		case level > d.empty:
			d.row = append(d.row, NullElement)
		case level < d.empty:
			d.row = append(d.row, NullList)
		}
		d.row = d.row[:min(len(d.row), d.limit+1)]
	}
	d.repetition, d.definition = d.repetition[n:], d.definition[n:]
	return nil
}

// closeRow visits the open row, if there is one.
func (d *listDecoder) closeRow() error {
	if !d.open {
		return nil
	}
	row := d.row
	d.open, d.row = false, d.row[:0]
	d.rows++
	return d.visit(Lists{Codes: row, Offsets: append(d.offsets[:0], 0, int32(len(row)))})
}
