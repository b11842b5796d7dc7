package columnar

import (
	"bytes"
	"errors"
	"io"
	"math"
	"slices"

	"github.com/parquet-go/parquet-go/encoding"
)

// Sentinel values that replace what a list of int32 cannot represent.
const (
	NullList    = math.MinInt32 + iota // the only element of a null list
	NullElement                        // replaces a null element
	Overflow                           // replaces an integer that does not fit in an int32
)

// Lists contains consecutive rows of a list column, concatenated as they are in a page.
type Lists struct {
	// Codes contains the values themselves if Dictionary is nil, and otherwise indexes into
	// Dictionary.
	Codes, Dictionary []int32
	// Row i is Codes[Offsets[i]:Offsets[i+1]].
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

// Stride is the maximum number of codes in a [Lists] that contains several rows. It is small enough
// for the codes to stay in the processor's cache until they are visited, however large the page is.
const Stride = 4 << 10

// ReadLists reads the rows of the range in, and calls visit with one batch of rows after another. A
// batch is valid only until visit returns. A list with more than limit elements may be truncated,
// but it keeps more than limit elements, so the caller can still tell that it is too long.
//
// The column must contain lists of integers. ReadLists fails if it finds a different number of rows
// than in.Rows. It skips the pages before the range, except for the dictionary.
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
// Each pair of levels represents either a list element, or a list without elements. The repetition
// level is 0 if the pair begins a row, and otherwise 1. The definition level tells a value from a
// null element, an empty list and a null list.
type listDecoder struct {
	empty, present byte // the definition levels of an empty list and of a value
	limit          int
	visit          func(Lists) error
	rows           int64 // rows visited so far

	// What remains of the page.
	repetition, definition []byte
	codes                  []int32
	dictionary             []int32 // nil unless the page uses it

	// row is the row that levelByLevel is building, if open is true. It may continue in the next
	// page.
	open bool
	row  []int32

	offsets         offsetBuffer
	groupDictionary []int32
	narrowed        []int32 // storage for codes, if the page has 64-bit integers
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

// asInt32 returns 32-bit or 64-bit integers as a []int32. It converts 64-bit integers into *buf,
// and replaces any that do not fit with [Overflow].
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

// step decodes the next part of the page, normally up to [Stride] levels. Complete rows without
// nulls, which make up nearly all of a real file, are visited without being copied.
func (d *listDecoder) step() error {
	n := bytes.LastIndexByte(d.repetition[:min(Stride, len(d.repetition))], 0)
	if n <= 0 || d.repetition[0] != 0 {
		// These levels may be only part of a row, so take the slow path until the next row begins.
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

// levelByLevel decodes the next n levels one at a time. It is the slow path, and handles nulls and
// rows that span pages.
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
