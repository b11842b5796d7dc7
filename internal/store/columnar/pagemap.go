package columnar

import (
	"bufio"
	"cmp"
	"io"
	"runtime"
	"sort"

	"github.com/parquet-go/parquet-go/format"
)

// A pageMap records where a leaf's data pages are in one row group.
type pageMap struct {
	Column
	whole Range
	// starts has an entry for each page, and a final entry for the end of the chunk.
	starts []pageStart
}

type pageStart struct {
	offset int64
	before int64 // the number of rows that begin in earlier pages
}

// total returns the number of rows in all the pages.
func (m *pageMap) total() int64 { return m.starts[len(m.starts)-1].before }

// find returns the index of the page in which the given row begins.
func (m *pageMap) find(row int64) int {
	return sort.Search(len(m.starts), func(i int) bool { return m.starts[i].before > row }) - 1
}

// span returns the location of the rows in [from, to).
func (m *pageMap) span(from, to int64) Span {
	first, last := m.starts[m.find(from)], m.find(to)
	s := Span{Column: m.index, Data: m.starts[0].offset, End: m.starts[min(last+1, len(m.starts)-1)].offset}
	s.To = Place{m.starts[last].offset, to - m.starts[last].before}
	if from > 0 {
		s.From = Place{first.offset, from - first.before}
	}
	return s
}

// fill locates the pages as cheaply as it can. It uses the page index if there is one, and
// otherwise reads the page headers. It decodes repetition levels only if the headers do not give
// the number of rows in each page.
func (m *pageMap) fill(r io.ReaderAt) error {
	if m.readIndex(r) {
		return nil
	}
	p := m.pages(r, m.whole)
	defer p.close()
	var before, levels int64
	for p.offset() < p.size {
		at := p.offset()
		h, err := p.header()
		if err != nil {
			return err
		}
		p.moveTo(p.offset() + int64(h.CompressedPageSize))
		if p.length == 0 {
			continue
		}
		m.starts = append(m.starts, pageStart{at, before})
		if levels += int64(p.length); !m.flat() {
			before += int64(min(max(int(h.DataPageHeaderV2.V.NumRows), 0), p.length))
		} else {
			before = levels
		}
	}
	m.starts = append(m.starts, pageStart{p.size, before})
	switch {
	case m.flat() || levels == 0:
	case len(m.starts) == 2: // The only page contains all the rows.
		m.starts[1].before = m.whole.Rows
	case before != m.whole.Rows: // Version 1 headers lack row counts; some version 2 headers count levels.
		if err := m.countRows(r); err != nil {
			return err
		}
	}
	return p.finish(m.total())
}

// readIndex fills m from the file's page index, and reports whether it found a plausible index. A
// missing or damaged index is not an error, because fill can locate the pages without it.
func (m *pageMap) readIndex(r io.ReaderAt) bool {
	chunk, start, size := m.chunk(m.whole.Group)
	at, length := chunk.OffsetIndexOffset, int64(chunk.OffsetIndexLength)
	var index format.OffsetIndex
	if !m.file.holds(at, length) || readStruct(bufio.NewReaderSize(io.NewSectionReader(r, at, length), int(min(length, 1<<20))), &index) != nil {
		return false
	}
	var starts []pageStart
	for _, l := range index.PageLocations {
		starts = append(starts, pageStart{l.Offset - start, l.FirstRowIndex})
	}
	starts = append(starts, pageStart{size, m.whole.Rows})
	for i, next := range starts[1:] {
		if next.offset <= starts[i].offset || next.before < starts[i].before {
			return false
		}
	}
	if starts[0].offset < 0 || starts[0].before != 0 {
		return false
	}
	m.starts = starts
	return true
}

// countRows counts the rows that begin in each page of a list column, by decoding the pages'
// repetition levels in parallel.
func (m *pageMap) countRows(r io.ReaderAt) error {
	rows := make([]int, len(m.starts)-1)
	cores := min(runtime.GOMAXPROCS(0), len(rows))
	err := atOnce(cores, func(core int) (err error) {
		defer survive(&err)
		from, to := len(rows)*core/cores, len(rows)*(core+1)/cores
		in := m.whole
		in.Spans = []Span{{Column: m.index, From: Place{Page: m.starts[from].offset}, End: m.starts[to].offset}}
		p := m.pages(r, in)
		defer p.close()
		p.source = cmp.Or(p.rest, p.source)
		for i := from; i < to; i++ {
			p.moveTo(m.starts[i].offset)
			if err := p.load(); err != nil {
				return err
			}
			if err := p.decodeRepetition(); err != nil {
				return damaged(err)
			}
			rows[i] = count(p.repetition, 0)
		}
		return nil
	})
	for i, n := range rows {
		m.starts[i+1].before = m.starts[i].before + int64(n)
	}
	return err
}
