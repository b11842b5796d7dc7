package columnar

import (
	"bufio"
	"cmp"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"sync"

	"github.com/parquet-go/parquet-go/encoding"
	"github.com/parquet-go/parquet-go/format"

	"github.com/rulefold/rulefold/internal/store"
	"github.com/rulefold/rulefold/internal/store/compression"
)

// A page is decoded whole. Most writers end one at 1 MiB, and DuckDB at 100 MiB.
const (
	maxPageBytes  = 256 << 20
	maxPageValues = 1 << 26
)

// pages reads one column of one row group.
type pages struct {
	Column
	*page
	dictionary encoding.Values
	entries    int // of the dictionary

	chunk *format.ColumnChunk
	// source has the chunk's bytes, and r is what remains of them.
	source *io.SectionReader
	r      *bufio.Reader
	// rows is what the footer promises, and levels what remains of its promise.
	rows, levels int64
	allowance    int64 // the bytes that it may still expand to
}

var idlePages = sync.Pool{New: func() any { return new(page) }}

func (c Column) pages(r io.ReaderAt, group int) *pages {
	g := &c.file.footer.Metadata().RowGroups[group]
	chunk := &g.Columns[c.leaf.Index()]
	start, size := cmp.Or(chunk.MetaData.DictionaryPageOffset, chunk.MetaData.DataPageOffset), chunk.MetaData.TotalCompressedSize
	if !c.file.holds(start, size) || g.NumRows == 0 {
		start, size = 0, 0 // Any rows will be missed.
	}
	source := io.NewSectionReader(store.Buffered(r, start+size), start, size)
	return &pages{
		Column: c, page: idlePages.Get().(*page), chunk: chunk, source: source, r: bufio.NewReader(source),
		rows: g.NumRows, levels: chunk.MetaData.NumValues, allowance: compression.Allowance(c.file.size),
	}
}

// holds reports whether a range of bytes is within the file.
func (f *File) holds(start, size int64) bool {
	return start >= 0 && size >= 0 && size <= f.size-start
}

// next moves to the following data page, and reports whether there is one.
func (p *pages) next() (bool, error) {
	for {
		if _, err := p.r.Peek(1); errors.Is(err, io.EOF) {
			return false, nil
		} else if err != nil {
			return false, err
		}
		if err := p.read(); err != nil || p.length > 0 {
			return err == nil, err
		}
	}
}

// read reads a page. That of a dictionary has no length.
func (p *pages) read() (err error) {
	defer survive(&err)
	var h format.PageHeader
	if err := readStruct(p.r, &h); err != nil {
		return damaged(fmt.Errorf("a page's header: %w", err))
	}
	if err := p.admit(&h); err != nil {
		return err
	}
	p.stored = resize(p.stored, int(h.CompressedPageSize))
	if _, err := io.ReadFull(p.r, p.stored); err != nil {
		return damaged(fmt.Errorf("a page's body: %w", err))
	}
	if h.CRC != 0 && uint32(h.CRC) != crc32.ChecksumIEEE(p.stored) {
		return damaged(errors.New("a page does not match its checksum"))
	}
	if err := p.decode(&h); err != nil {
		return damaged(err)
	}
	return nil
}

// admit checks a header's numbers, and counts them against what the column has left.
func (p *pages) admit(h *format.PageHeader) error {
	var levels int64
	switch h.Type {
	case format.DataPage:
		levels = int64(h.DataPageHeader.V.NumValues)
	case format.DataPageV2:
		levels = int64(h.DataPageHeaderV2.V.NumValues)
	}
	stored, plain, entries := int64(h.CompressedPageSize), int64(h.UncompressedPageSize), int64(h.DictionaryPageHeader.V.NumValues)
	switch {
	case min(stored, plain, levels, entries) < 0:
		return damaged(errors.New("a page has a negative size"))
	case stored > p.source.Size():
		return damaged(errors.New("a page is larger than its column"))
	case levels > p.levels:
		return errValueCount
	case max(stored, plain) > maxPageBytes:
		return tooLarge("bytes in a page", max(stored, plain), maxPageBytes)
	case max(levels, entries) > maxPageValues:
		return tooLarge("values in a page", max(levels, entries), maxPageValues)
	}
	p.length, p.levels = int(levels), p.levels-levels
	return p.spend(plain)
}

// spend counts n bytes against the allowance.
func (p *pages) spend(n int64) error {
	if p.allowance -= n; p.allowance < 0 {
		return errBomb
	}
	return nil
}

// seek moves, if the file has an index of the pages, to before the one that
// holds a row. It returns how many rows that passes over.
func (p *pages) seek(file io.ReaderAt, row int64) (int64, error) {
	var index format.OffsetIndex
	at, size := p.chunk.OffsetIndexOffset, int64(p.chunk.OffsetIndexLength)
	if !p.file.holds(at, size) || readStruct(bufio.NewReaderSize(io.NewSectionReader(file, at, size), int(min(size, 1<<20))), &index) != nil {
		return 0, nil // Reading from the start does as well.
	}
	var target format.PageLocation
	for _, l := range index.PageLocations {
		if l.FirstRowIndex <= row {
			target = l
		}
	}
	if target.FirstRowIndex <= 0 {
		return 0, nil
	}
	_, start, _ := p.source.Outer()
	if index.PageLocations[0].Offset > start { // A dictionary comes first.
		if err := p.read(); err != nil {
			return 0, err
		}
	}
	if _, err := p.source.Seek(target.Offset-start, io.SeekStart); err != nil {
		return 0, damaged(errors.New("its index of pages points outside their column"))
	}
	p.r.Reset(p.source)
	return target.FirstRowIndex, nil
}

var errValueCount = damaged(errors.New("a column does not have the number of values that the footer gives"))

// finish is called after the last page, with the rows found.
func (p *pages) finish(rows int64) error {
	switch {
	case rows != p.rows:
		return damaged(fmt.Errorf("a row group of %d rows has a column of %d", p.rows, rows))
	case p.levels != 0:
		return errValueCount
	}
	return nil
}

func (p *pages) close() {
	idlePages.Put(p.page)
	p.page = nil
}
