package columnar

import (
	"encoding/binary"
	"errors"
	"io"

	"github.com/parquet-go/parquet-go/encoding"
	"github.com/parquet-go/parquet-go/format"
)

// A page is a decoded data page. Its buffers are reused for later pages.
type page struct {
	// length is the number of entries in the page. repetition and definition contain a level for
	// each entry, if the column has levels of that kind.
	length                 int
	repetition, definition []byte
	// The entries in [from, to) belong to the range that is being read.
	from, to int
	// Starting at firstValue, values contains one value for each non-null entry in [from, to). If
	// indexed is true, the values are 32-bit dictionary indexes that have been checked to be in
	// bounds.
	values     encoding.Values
	firstValue int
	indexed    bool
	// gap is the number of bytes to skip at the start of each string in values. It is nonzero if
	// the strings were left in the page's body, with their length prefixes.
	gap uint32

	stored, plain []byte // the page's body, before and after decompression
	encoded       sections
	indexes       []int32
	buffer        valueBuffer
}

// sections are the parts of a data page's body, decompressed.
type sections struct {
	repetition, definition, values []byte
	encoding                       format.Encoding // of the values
}

// unpack decompresses the page whose header is h and whose body is in p.stored. It decodes a
// dictionary page at once, but only splits a data page into its sections.
func (p *pages) unpack(h *format.PageHeader) error {
	switch {
	case h.Type == format.DictionaryPage && h.DictionaryPageHeader.Valid:
		return p.decodeDictionary(&h.DictionaryPageHeader.V, int(h.UncompressedPageSize))
	case h.Type == format.DataPage && h.DataPageHeader.Valid:
		return p.unpackV1(&h.DataPageHeader.V, int(h.UncompressedPageSize))
	case h.Type == format.DataPageV2 && h.DataPageHeaderV2.Valid:
		return p.unpackV2(&h.DataPageHeaderV2.V, int(h.UncompressedPageSize))
	}
	return errors.New("a page has an unknown type")
}

// decompress decompresses src, which should expand to size bytes.
func (p *pages) decompress(src []byte, size int) ([]byte, error) {
	if p.codec == format.Uncompressed || size == 0 {
		return src[:min(size, len(src))], nil
	}
	p.plain = resize(p.plain, size)
	return p.plain, decompress(p.codec, p.plain, src)
}

// resize returns a slice of size bytes, reusing b if it can. It leaves spare capacity at the end,
// without which the decoders take slower paths.
func resize(b []byte, size int) []byte {
	const slack = 64
	if cap(b) < size+slack {
		return make([]byte, size, size+size/8+slack)
	}
	return b[:size]
}

func (p *pages) decodeDictionary(h *format.DictionaryPageHeader, size int) error {
	if p.entries > 0 {
		return errors.New("a column has two dictionaries")
	}
	data, err := p.decompress(p.stored, size)
	if err != nil || h.NumValues == 0 {
		return err
	}
	p.entries = int(h.NumValues)
	p.dictionary, err = new(valueBuffer).decode(p.leaf, format.Plain, data, p.entries)
	return err
}

// unpackV1 unpacks a version 1 data page. The whole body is compressed, and each section of levels
// is preceded by its length.
func (p *pages) unpackV1(h *format.DataPageHeader, size int) error {
	data, err := p.decompress(p.stored, size)
	cut := func(top int, e format.Encoding) (levels []byte) {
		switch {
		case top == 0 || err != nil:
		case e != format.RLE:
			err = errors.New("a page's levels use an encoding other than RLE, which is not supported")
		case len(data) < 4 || int64(binary.LittleEndian.Uint32(data)) > int64(len(data)-4):
			err = io.ErrUnexpectedEOF
		default:
			end := 4 + binary.LittleEndian.Uint32(data)
			levels, data = data[4:end], data[end:]
		}
		return levels
	}
	repetition := cut(int(p.leaf.repetition), h.RepetitionLevelEncoding)
	definition := cut(int(p.leaf.definition), h.DefinitionLevelEncoding)
	p.encoded = sections{repetition, definition, data, h.Encoding}
	return err
}

// unpackV2 unpacks a version 2 data page. Only the values can be compressed, and the header
// contains the lengths of the sections of levels.
func (p *pages) unpackV2(h *format.DataPageHeaderV2, size int) (err error) {
	middle := int(h.RepetitionLevelsByteLength)
	end := middle + int(h.DefinitionLevelsByteLength)
	if middle < 0 || end < middle || end > min(size, len(p.stored)) {
		return errPageSize
	}
	data := p.stored[end:]
	if !h.IsCompressed.Valid || h.IsCompressed.V {
		data, err = p.decompress(data, size-end)
	}
	p.encoded = sections{p.stored[:middle], p.stored[middle:end], data, h.Encoding}
	return err
}

// decodeRepetition decodes the repetition levels of a page of lists.
func (p *pages) decodeRepetition() (err error) {
	p.repetition, err = decodeLevels(p.repetition, p.encoded.repetition, p.length, int(p.leaf.repetition))
	return err
}

// decode decodes the data page that was just unpacked. If the page contains dictionary indexes,
// decode skips most of those outside the range, because one page may contain a whole chunk.
func (p *pages) decode() (err error) {
	if !p.flat() {
		if err := p.decodeRepetition(); err != nil {
			return err
		}
	}
	p.trim()
	first, end, n := p.from, p.to, p.length // counted in non-null values
	p.definition = p.definition[:0]
	if top := int(p.leaf.definition); top > 0 {
		if p.definition, err = decodeLevels(p.definition, p.encoded.definition, p.length, top); err != nil {
			return err
		}
		first = count(p.definition[:p.from], byte(top))
		end = first + count(p.definition[p.from:p.to], byte(top))
		n = end + count(p.definition[p.to:], byte(top))
	}

	data, e := p.encoded.values, p.encoded.encoding
	switch p.indexed = first < end && (e == format.RLEDictionary || e == format.PlainDictionary); { //nolint:staticcheck // Deprecated, but still written.
	case first == end:
		p.values, p.firstValue = encoding.Values{}, 0
	case p.indexed:
		p.indexes, err = decodeIndexes(p.indexes, data, first, end, n, p.entries)
		p.values, p.firstValue = encoding.Int32Values(p.indexes), len(p.indexes)-(end-first)
	case e == format.Plain && p.leaf.has(format.ByteArray):
		p.firstValue, p.gap = first, lengthBytes
		p.values, err = p.buffer.findStrings(data, n)
	default:
		p.firstValue, p.gap = first, 0
		p.values, err = p.buffer.decode(p.leaf, e, data, n)
	}
	return err
}

// trim sets p.from and p.to to the entries of the page that belong to the range.
func (p *pages) trim() {
	p.from, p.to = 0, p.length
	if !p.begun {
		p.from = p.skipRows(&p.span.From.Skip)
		p.begun = p.from < p.length
	}
	if p.ending {
		p.to = max(p.skipRows(&p.span.To.Skip), p.from)
		p.ended = p.to < p.length
	}
}

// skipRows skips up to *n of the rows that begin in the page, and subtracts the number skipped from
// *n. It returns the position of the entry that begins the next row, or the page's length if that
// row begins in a later page.
func (p *pages) skipRows(n *int64) (level int) {
	for level < p.length && *n > 0 {
		// Each entry begins at most one row, so advancing by *n entries cannot skip too many rows.
		step := int(min(*n, int64(p.length-level)))
		rows := step
		if !p.flat() {
			rows = count(p.repetition[level:level+step], 0)
		}
		level, *n = level+step, *n-int64(rows)
	}
	for !p.flat() && level < p.length && p.repetition[level] != 0 {
		level++
	}
	return level
}
