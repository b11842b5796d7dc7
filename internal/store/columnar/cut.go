package columnar

import (
	"cmp"
	"io"
	"math/bits"
	"sync"
)

// A page that two ranges share is decoded by both, as a dictionary is by all. So a range
// is about minPages of the largest pages long, or longer, though any group may have minParts.
const (
	minPages = 2
	minParts = 2
)

// Cut divides a row group into ranges for reading the named columns, in order. There are
// at most parts of them, and fewer if the pages are too large for so many to pay. They
// depend only on the file and the arguments. A name that is no column of the file
// is passed over.
//
// If parts is 1 or less, Cut reads nothing, and returns [File.Whole]. Otherwise it makes
// one read for each column, if the file has an index of its pages. If not, it reads each
// page's header, which in Cloud Storage fetches the whole column, and for lists in
// pages of version 1 it decodes the repetition levels, on every core.
//
// A column that was not named can be read in the ranges too, but then the reader of each has
// to find its pages.
//
// Damage may show here, or only as a range is read. That includes a false index of pages,
// which the reader of a whole group never looks at.
func (f *File) Cut(r io.ReaderAt, group, parts int, columns []string) ([]Range, error) {
	whole := f.Whole(group)
	var maps []pageMap
	for _, name := range columns {
		if c, ok := f.Column(name); ok {
			for _, leaf := range c.each() {
				maps = append(maps, pageMap{Column: leaf, whole: whole})
			}
		}
	}
	if min(int64(parts), whole.Rows) <= 1 || len(maps) == 0 {
		return []Range{whole}, nil
	}

	if err := atOnce(len(maps), func(i int) error { return maps[i].fill(r) }); err != nil {
		return nil, err
	}
	n := min(int64(parts), whole.Rows, worthwhileParts(maps))
	ranges := make([]Range, n)
	for i := range n {
		from, to := scale(whole.Rows, i, n), scale(whole.Rows, i+1, n)
		bytes := scale(whole.Bytes, to, whole.Rows) - scale(whole.Bytes, from, whole.Rows)
		ranges[i] = Range{Group: group, First: from, Rows: to - from, Bytes: bytes, Parts: len(ranges)}
		for _, m := range maps {
			ranges[i].Spans = append(ranges[i].Spans, m.span(from, to))
		}
	}
	return ranges, nil
}

// worthwhileParts returns the most ranges that columns should be cut into. A page costs
// about as much to decode for each row as for each byte.
func worthwhileParts(maps []pageMap) int64 {
	var all, shared int64
	for _, m := range maps {
		var largest int64
		for i, next := range m.starts[1:] {
			cost := next.offset - m.starts[i].offset + next.before - m.starts[i].before
			all, largest = all+cost, max(largest, cost)
		}
		shared += m.starts[0].offset + largest
	}
	return max((all/shared+1)/minPages, minParts)
}

// scale returns n * part / whole, for a part that is no more than the whole.
func scale(n, part, whole int64) int64 {
	high, low := bits.Mul64(uint64(n), uint64(part))
	quotient, _ := bits.Div64(high, low, uint64(whole))
	return int64(quotient)
}

// atOnce calls f with each number below n, and returns the error of the least.
func atOnce(n int, f func(i int) error) error {
	errs := make([]error, n)
	var running sync.WaitGroup
	for i := range n {
		running.Go(func() { errs[i] = f(i) })
	}
	running.Wait()
	return cmp.Or(errs...)
}
