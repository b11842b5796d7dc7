package columnar

import (
	"cmp"
	"io"
	"math/bits"
	"sync"
)

// A page that two ranges share is decoded twice, and the dictionary is decoded once for every
// range. To limit this waste, a range is at least about minPages times as long as the largest page.
// Any row group may still be cut into minParts ranges.
const (
	minPages = 2
	minParts = 2
)

// Cut divides a row group into consecutive ranges for reading the named columns. It returns at most
// parts ranges, and fewer if the pages are so large that more ranges would mostly repeat work. The
// result depends only on the file and the arguments. Names that are not columns of the file are
// ignored.
//
// If parts is 1 or less, Cut reads nothing and returns [File.Whole]. Otherwise it has to locate the
// pages. If the file has a page index, that takes one read for each column. If not, Cut reads every
// page header, which in Cloud Storage fetches the whole column. For lists in version 1 pages, it
// also decodes the repetition levels, using all cores.
//
// A column that was not named can also be read in the ranges, but then each range's reader has to
// locate the pages for itself.
//
// Damage to the file may be reported by Cut, or only when a range is read. This includes an
// incorrect page index, which would go unnoticed if the group were read whole.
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

// worthwhileParts returns the largest number of ranges that the columns in maps are worth cutting
// into. It estimates the cost of decoding a page as its bytes plus its rows, since a row costs
// about as much as a byte.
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

// scale returns n * part / whole without overflow. It requires part <= whole.
func scale(n, part, whole int64) int64 {
	high, low := bits.Mul64(uint64(n), uint64(part))
	quotient, _ := bits.Div64(high, low, uint64(whole))
	return int64(quotient)
}

// atOnce calls f(0) to f(n-1) concurrently. It returns the error of the lowest-numbered call that
// failed.
func atOnce(n int, f func(i int) error) error {
	errs := make([]error, n)
	var running sync.WaitGroup
	for i := range n {
		running.Go(func() { errs[i] = f(i) })
	}
	running.Wait()
	return cmp.Or(errs...)
}
