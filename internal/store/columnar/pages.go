package columnar

import (
	"bufio"
	"cmp"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"math/bits"
	"slices"
	"sync"

	"github.com/parquet-go/parquet-go/encoding"
	"github.com/parquet-go/parquet-go/format"

	"github.com/rulefold/rulefold/internal/store"
	"github.com/rulefold/rulefold/internal/store/compression"
)

// These limits bound the memory for one page, which is decoded whole. Most writers end a page at 1
// MiB, and DuckDB at 100 MiB.
const (
	maxPageBytes  = 256 << 20
	maxPageValues = 1 << 26
)

// pages iterates over the pages of one leaf that overlap one range.
type pages struct {
	Column
	*page
	pool       *sync.Pool // where page is returned on close
	dictionary encoding.Values
	entries    int // the length of the dictionary
	codec      format.CompressionCodec

	data        io.ReaderAt // the file
	start, size int64       // the chunk's position and size in the file
	source      *io.SectionReader
	rest        *io.SectionReader // replaces source after the dictionary, to skip to the range
	r           *bufio.Reader     // buffers source

	in   Range
	span Span  // its Skip fields count down as rows are skipped
	err  error // any error from locating the span
	// begun is set when the reader reaches span.From, ending when it reaches the page of span.To,
	// and ended when it reaches span.To itself.
	begun, ending, ended bool

	levels    int64 // the footer's count of the chunk's entries, minus those read
	allowance int64 // how many more bytes the chunk may expand to
	// share is how many more entries this range may decode. The reader of one range cannot check
	// the footer's count for the whole chunk, so each range is limited to an equal share of the
	// largest count that a footer may declare.
	share int64
}

// idlePages contains pools of page buffers, one for each class of chunk size. With a single pool,
// every buffer would eventually grow to the size of the largest page.
var idlePages [33]sync.Pool

func poolFor(chunk *format.ColumnChunk) *sync.Pool {
	return &idlePages[bits.Len64(uint64(chunk.MetaData.TotalUncompressedSize))/2]
}

// chunk returns the metadata of the leaf's chunk in a row group, and the chunk's position and size
// in the file.
func (c Column) chunk(group int) (chunk *format.ColumnChunk, start, size int64) {
	g := &c.file.footer.Metadata().RowGroups[group]
	chunk = &g.Columns[c.index]
	start, size = cmp.Or(chunk.MetaData.DictionaryPageOffset, chunk.MetaData.DataPageOffset), chunk.MetaData.TotalCompressedSize
	if !c.file.holds(start, size) || g.NumRows == 0 {
		return chunk, 0, 0 // Read nothing. If the group should have rows, finish reports an error.
	}
	return chunk, start, size
}

// holds reports whether a range of bytes is within the file.
func (f *File) holds(start, size int64) bool {
	return start >= 0 && size >= 0 && size <= f.size-start
}

func (c Column) pages(r io.ReaderAt, in Range) *pages {
	chunk, start, size := c.chunk(in.Group)
	allowance := compression.Allowance(c.file.size)
	p := &pages{
		Column: c, pool: poolFor(chunk), codec: chunk.MetaData.Codec,
		data: r, start: start, size: size, r: bufio.NewReaderSize(nil, readAhead), in: in,
		levels: chunk.MetaData.NumValues, allowance: allowance, share: allowance,
	}
	if p.page, _ = p.pool.Get().(*page); p.page == nil {
		p.page = new(page)
	}
	p.span = Span{To: Place{Page: size}, End: size}
	if i := slices.IndexFunc(in.Spans, func(s Span) bool { return s.Column == c.index }); i >= 0 {
		p.span, p.share = in.Spans[i], allowance/int64(in.Parts)
	} else if in.Parts > 1 {
		m := pageMap{Column: c, whole: c.file.Whole(in.Group)}
		if p.err = m.fill(r); p.err == nil {
			p.span, p.share = m.span(in.First, in.First+in.Rows), allowance/int64(in.Parts)
		}
	}
	p.begun = p.span.From == Place{}
	// Create both readers before reading, so that they can share Cloud Storage requests with the
	// readers of other columns.
	if p.span.From.Page > p.span.Data {
		p.source, p.rest = p.section(0, p.span.Data), p.section(p.span.From.Page, p.span.End)
	} else {
		p.source = p.section(0, p.span.End)
	}
	p.moveTo(0)
	return p
}

// readAhead is the size of the buffer through which page headers are read, and so the most that is
// read beyond the bytes needed.
const readAhead = 4 << 10

// section returns a reader of the whole chunk that, in Cloud Storage, prefetches the bytes from
// offset start to offset end.
func (p *pages) section(start, end int64) *io.SectionReader {
	if start < end {
		end = min(end+readAhead, p.size)
	}
	return io.NewSectionReader(store.Buffered(p.data, p.start+start, p.start+end), p.start, p.size)
}

// offset returns the reader's current offset in the chunk.
func (p *pages) offset() int64 {
	read, _ := p.source.Seek(0, io.SeekCurrent)
	return read - int64(p.r.Buffered())
}

// moveTo seeks to an offset in the chunk. The offset must not be negative.
func (p *pages) moveTo(offset int64) {
	_, _ = p.source.Seek(offset, io.SeekStart)
	p.r.Reset(p.source)
}

// next decodes the next page that contains part of the range, and reports whether there is one.
func (p *pages) next() (more bool, err error) {
	defer survive(&err)
	if p.err != nil {
		return false, p.err
	}
	for !p.ended {
		at := p.offset()
		if at >= p.span.Data && at < p.span.From.Page { // Past the dictionary: skip to the range's first page.
			p.source = p.rest
			p.moveTo(p.span.From.Page)
			continue
		}
		if p.ending = p.ending || at == p.span.To.Page; !p.ending && at > p.span.To.Page {
			return false, errMisplaced
		}
		// If the next range starts with this page's first row, the page is needed only to finish a
		// list that began in an earlier page.
		last := p.ending && p.span.To.Skip == 0
		if at == p.size || last && (p.flat() || !p.begun) {
			break
		}
		if err := p.load(); err != nil {
			return false, err
		}
		switch {
		case p.length == 0:
			continue
		case at < p.span.Data:
			return false, errMisplaced
		case last && beginsRow(p.encoded.repetition, p.leaf.repetition):
			p.ended = true
			continue
		}
		if err := p.decode(); err != nil {
			return false, damaged(err)
		}
		if p.from < p.to {
			return true, nil
		}
	}
	return false, nil
}

// header reads and checks a page header. It sets p.length, which is 0 for a dictionary page.
func (p *pages) header() (*format.PageHeader, error) {
	if _, err := p.r.Peek(1); err != nil && !errors.Is(err, io.EOF) {
		return nil, err
	}
	h := new(format.PageHeader)
	if err := readStruct(p.r, h); err != nil {
		return nil, damaged(fmt.Errorf("reading a page header: %w", err))
	}
	return h, p.admit(h)
}

// load reads a page, and decompresses it.
func (p *pages) load() error {
	h, err := p.header()
	if err != nil {
		return err
	}
	p.stored = resize(p.stored, int(h.CompressedPageSize))
	if _, err := io.ReadFull(p.r, p.stored); err != nil {
		return damaged(fmt.Errorf("reading a page: %w", err))
	}
	if h.CRC != 0 && uint32(h.CRC) != crc32.ChecksumIEEE(p.stored) {
		return damaged(errors.New("a page does not match its checksum"))
	}
	if err := p.unpack(h); err != nil {
		return damaged(err)
	}
	return nil
}

// admit checks the sizes and counts in a page header against the limits, and subtracts them from
// p.levels, p.share and p.allowance.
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
	case stored > p.size:
		return damaged(errors.New("a page is larger than its column"))
	case levels > p.levels:
		return errValueCount
	case max(stored, plain) > maxPageBytes:
		return tooLarge("bytes in a page", max(stored, plain), maxPageBytes)
	case max(levels, entries) > maxPageValues:
		return tooLarge("values in a page", max(levels, entries), maxPageValues)
	case p.share < 0:
		return errBomb
	}
	p.length, p.levels, p.share = int(levels), p.levels-levels, p.share-levels
	return p.spend(plain)
}

// spend counts n bytes against the allowance.
func (p *pages) spend(n int64) error {
	if p.allowance -= n; p.allowance < 0 {
		return errBomb
	}
	return nil
}

var errValueCount = damaged(errors.New("a column does not have the number of values that the footer declares"))

// finish checks, after the last page, that the right numbers of rows and values were read. rows is
// the number of rows that the caller found.
func (p *pages) finish(rows int64) error {
	switch {
	case p.in.Parts > 1 && rows != p.in.Rows:
		return errMisplaced
	case p.in.Parts > 1:
		return nil
	case rows != p.in.Rows:
		return damaged(fmt.Errorf("a row group of %d rows has a column of %d rows", p.in.Rows, rows))
	case p.levels != 0:
		return errValueCount
	}
	return nil
}

func (p *pages) close() {
	p.pool.Put(p.page)
	p.page = nil
}
