package columnar

import (
	"bytes"
	"errors"
	"io"
	"math"
	"slices"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/encoding"
)

// Marks that stand in a list for what an int32 cannot hold.
const (
	NullList    = math.MinInt32 + iota // as the list's only element
	NullElement                        // in place of the element
	Overflow                           // in place of a larger integer
)

// Lists holds consecutive rows of a list column, end to end.
type Lists struct {
	Values []int32
	// Row i is Values[Offsets[i]:Offsets[i+1]].
	Offsets []int32
}

// Len returns the number of rows.
func (l Lists) Len() int { return len(l.Offsets) - 1 }

// Row returns row i.
func (l Lists) Row(i int) []int32 { return l.Values[l.Offsets[i]:l.Offsets[i+1]] }

// stride is how many levels are decoded at a time: few enough to stay in the
// processor's cache until they are visited, however large a page is.
const stride = 8 << 10

// ReadLists calls visit with all the rows of a row group, some at a time. The
// lists are valid until it returns. A list longer than limit may be cut short,
// but stays longer than limit.
func (c Column) ReadLists(r io.ReaderAt, group, limit int, visit func(Lists) error) error {
	p := c.pages(r, group)
	defer p.close()
	d := listDecoder{empty: c.emptyLevel, present: byte(c.leaf.MaxDefinitionLevel())}
	var rows int64
	for {
		more, err := p.next()
		if err != nil {
			return err
		}
		if !more {
			break
		}
		if err := d.load(p.page); err != nil {
			return err
		}
		for len(d.repetition) > 0 {
			if err := d.decode(); err != nil {
				return err
			}
			// The last row begun may go on in the next stride, or the next page.
			if err := visit(d.lists); err != nil {
				return err
			}
			rows += int64(d.lists.Len())
			d.keepLast(limit + 1)
		}
	}
	if len(d.lists.Offsets) == 0 {
		return p.finish(0)
	}
	if err := p.finish(rows + 1); err != nil {
		return err
	}
	return visit(Lists{d.lists.Values, append(d.lists.Offsets, int32(len(d.lists.Values)))})
}

// A listDecoder turns a page's levels and values into lists.
type listDecoder struct {
	empty, present byte // definition levels
	// lists has an offset for each row begun, so its last row is not visible.
	lists Lists

	// What remains of the page.
	repetition, definition []byte
	values                 []int32 // indexes into dictionary, if indexed
	indexed                bool

	dictionary []int32
	narrowed   []int32 // backs values, for a page of 64-bit integers
}

func (d *listDecoder) load(page parquet.Page) error {
	d.repetition, d.definition = page.RepetitionLevels(), page.DefinitionLevels()
	d.values = asInt32(&d.narrowed, page.Data())
	// A row group has one dictionary, though its later pages may not use it.
	if d.indexed = page.Dictionary() != nil; d.indexed && d.dictionary == nil {
		d.dictionary = asInt32(new([]int32), page.Dictionary().Page().Data())
	}
	if len(d.repetition) != len(d.definition) || count(d.definition, d.present) != len(d.values) ||
		count(d.repetition, 0)+count(d.repetition, 1) != len(d.repetition) {
		return damaged(errors.New("a page's levels do not match its values"))
	}
	return nil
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

// decode moves one stride of the page into d.lists.
func (d *listDecoder) decode() error {
	n := min(stride, len(d.repetition))
	repetition, definition := d.repetition[:n], d.definition[:n]
	if len(d.lists.Offsets) == 0 && repetition[0] != 0 {
		return damaged(errors.New("a row group starts in the middle of a list"))
	}
	values := d.values[:count(definition, d.present)]
	d.repetition, d.definition, d.values = d.repetition[n:], d.definition[n:], d.values[len(values):]

	if len(values)+count(definition, d.empty) == n {
		d.appendOffsets(repetition, definition)
		d.appendValues(values)
		return nil
	}
	// There are nulls, which are bad records and need not be quick.
	for i, level := range definition {
		if repetition[i] == 0 {
			d.lists.Offsets = append(d.lists.Offsets, int32(len(d.lists.Values)))
		}
		switch {
		case level == d.present:
			d.appendValues(values[:1])
			values = values[1:]
		case level > d.empty:
			d.lists.Values = append(d.lists.Values, NullElement)
		case level < d.empty:
			d.lists.Values = append(d.lists.Values, NullList)
		}
	}
	return nil
}

// appendOffsets records where each row begins. Ranks vary from row to row, so
// a branch here would be mispredicted about once a row. The loop has none: it
// stores an offset for every level, and keeps it only if the level opens a row.
func (d *listDecoder) appendOffsets(repetition, definition []byte) {
	rows, offset := len(d.lists.Offsets), int32(len(d.lists.Values))
	offsets := slices.Grow(d.lists.Offsets, len(repetition))[:rows+len(repetition)]
	definition, empty := definition[:len(repetition)], int32(d.empty)
	for i, level := range repetition {
		offsets[rows] = offset
		rows += int(level ^ 1)
		offset -= (empty - int32(definition[i])) >> 31 // -1 if the level has a value
	}
	d.lists.Offsets = offsets[:rows]
}

func (d *listDecoder) appendValues(values []int32) {
	start := len(d.lists.Values)
	d.lists.Values = append(d.lists.Values, values...)
	if d.indexed {
		added, dictionary := d.lists.Values[start:], d.dictionary
		for i, index := range added {
			added[i] = dictionary[index] // The page reader has checked the range.
		}
	}
}

// keepLast drops the finished rows, and all but limit values of the last.
func (d *listDecoder) keepLast(limit int) {
	last := d.lists.Values[d.lists.Offsets[d.lists.Len()]:]
	d.lists.Offsets = append(d.lists.Offsets[:0], 0)
	d.lists.Values = append(d.lists.Values[:0], last[:min(len(last), limit)]...)
}
