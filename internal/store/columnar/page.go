package columnar

import (
	"cmp"
	"encoding/binary"
	"errors"
	"io"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/encoding"
	"github.com/parquet-go/parquet-go/format"
)

// A page is a data page, decoded. Its buffers serve the pages that follow.
type page struct {
	// There are length levels of each sort that the column has.
	length                 int
	repetition, definition []byte
	// values has one for each level that is fully defined. If the page is indexed,
	// they are 32-bit indexes into the dictionary, and within it.
	values  encoding.Values
	indexed bool

	stored, plain []byte // the body, and that decompressed
	indexes       []int32
	buffer        valueBuffer
}

// decode takes in the page whose body is p.stored.
func (p *pages) decode(h *format.PageHeader) error {
	switch {
	case h.Type == format.DictionaryPage && h.DictionaryPageHeader.Valid:
		return p.decodeDictionary(&h.DictionaryPageHeader.V, int(h.UncompressedPageSize))
	case h.Type == format.DataPage && h.DataPageHeader.Valid:
		return p.decodeV1(&h.DataPageHeader.V, int(h.UncompressedPageSize))
	case h.Type == format.DataPageV2 && h.DataPageHeaderV2.Valid:
		return p.decodeV2(&h.DataPageHeaderV2.V, int(h.UncompressedPageSize))
	}
	return errors.New("a page is of no known type")
}

// decompress returns the size bytes that src stands for.
func (p *pages) decompress(src []byte, size int) ([]byte, error) {
	if p.chunk.MetaData.Codec == format.Uncompressed || size == 0 {
		return src[:min(size, len(src))], nil
	}
	p.plain = resize(p.plain, size)
	return p.plain, decompress(p.chunk.MetaData.Codec, p.plain, src)
}

// resize leaves room after the bytes, without which decoders take slower paths.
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
	p.dictionary, err = new(valueBuffer).decode(p.valueType(), format.Plain, data, p.entries)
	return err
}

// decodeV1 decodes a page that is compressed whole, and has the length of each sort
// of levels before them.
func (p *pages) decodeV1(h *format.DataPageHeader, size int) error {
	data, err := p.decompress(p.stored, size)
	cut := func(top int, e format.Encoding) (levels []byte) {
		switch {
		case top == 0 || err != nil:
		case e != format.RLE:
			err = errors.New("levels are supported only in the encoding RLE")
		case len(data) < 4 || int64(binary.LittleEndian.Uint32(data)) > int64(len(data)-4):
			err = io.ErrUnexpectedEOF
		default:
			end := 4 + binary.LittleEndian.Uint32(data)
			levels, data = data[4:end], data[end:]
		}
		return levels
	}
	repetition := cut(p.leaf.MaxRepetitionLevel(), h.RepetitionLevelEncoding)
	definition := cut(p.leaf.MaxDefinitionLevel(), h.DefinitionLevelEncoding)
	if err != nil {
		return err
	}
	return p.decodeData(repetition, definition, data, h.Encoding)
}

// decodeV2 decodes a page whose levels are never compressed.
func (p *pages) decodeV2(h *format.DataPageHeaderV2, size int) (err error) {
	middle := int(h.RepetitionLevelsByteLength)
	end := middle + int(h.DefinitionLevelsByteLength)
	if middle < 0 || end < middle || end > min(size, len(p.stored)) {
		return errPageSize
	}
	data := p.stored[end:]
	if !h.IsCompressed.Valid || h.IsCompressed.V {
		if data, err = p.decompress(data, size-end); err != nil {
			return err
		}
	}
	return p.decodeData(p.stored[:middle], p.stored[middle:end], data, h.Encoding)
}

func (p *pages) decodeData(repetition, definition, data []byte, e format.Encoding) (err error) {
	p.repetition, p.definition = p.repetition[:0], p.definition[:0]
	if top := p.leaf.MaxRepetitionLevel(); top > 0 {
		if p.repetition, err = decodeLevels(p.repetition, repetition, p.length, top); err != nil {
			return err
		}
		if count(p.repetition, 0)+count(p.repetition, 1) != p.length {
			return errors.New("a page's lists are nested deeper than its schema")
		}
	}
	n := p.length
	if top := p.leaf.MaxDefinitionLevel(); top > 0 {
		if p.definition, err = decodeLevels(p.definition, definition, p.length, top); err != nil {
			return err
		}
		n = count(p.definition, byte(top))
	}

	switch p.indexed = n > 0 && (e == format.RLEDictionary || e == format.PlainDictionary); { //nolint:staticcheck // Deprecated, but still written.
	case n == 0:
		p.values = encoding.Values{}
	case p.indexed:
		p.indexes, err = decodeIndexes(p.indexes, data, n, p.entries)
		p.values = encoding.Int32Values(p.indexes)
	default:
		p.values, err = p.buffer.decode(p.valueType(), e, data, n)
	}
	return err
}

// valueType returns the column's physical type. One of nulls is as good as any.
func (p *pages) valueType() parquet.Type {
	return cmp.Or(physicalTypes[p.leaf.Type().Kind()], parquet.Int32Type)
}

var physicalTypes = map[parquet.Kind]parquet.Type{
	parquet.Int32: parquet.Int32Type, parquet.Int64: parquet.Int64Type,
	parquet.Float: parquet.FloatType, parquet.Double: parquet.DoubleType,
	parquet.ByteArray: parquet.ByteArrayType,
}
