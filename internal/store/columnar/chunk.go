package columnar

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"hash/crc32"
	"math/bits"
	"slices"
	"sync"

	"github.com/klauspost/compress/zstd"
	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/encoding/rle"
	"github.com/parquet-go/parquet-go/encoding/thrift"
	"github.com/parquet-go/parquet-go/format"
)

const (
	// pageBytes is the target size of a page. It is small enough for the page to be compressed
	// while it is still in the core's cache.
	pageBytes = 256 << 10
	// dictionaryBytes is the size at which a chunk abandons its dictionary and writes plain values.
	// It is small because every reader of a range has to decode the whole dictionary.
	dictionaryBytes = 32 << 10
)

var zstdEncoder = sync.OnceValue(func() *zstd.Encoder {
	e, _ := zstd.NewWriter(nil, zstd.WithEncoderLevel(zstd.SpeedFastest), zstd.WithEncoderCRC(false), zstd.WithZeroFrames(true))
	return e
})

// A chunk buffers the values of one leaf for the row group that is being written. It writes version
// 1 data pages with only the basic encodings, which every Parquet reader supports.
type chunk struct {
	leaf *Type
	path []string

	// The page that is being filled. Its values go into indexes while the dictionary is in use
	// (while indexing is true), and into values after that.
	repetition, definition, values []byte
	indexes                        []int32
	count                          int // non-null values in the page
	firstRow                       int64

	indexing bool
	dictionary
	// The pages that are complete.
	pages     []byte
	locations []format.PageLocation
	meta      format.ColumnMetaData
	body      []byte
	scratch   []byte
}

// A dictionary assigns a number to each distinct value of a chunk.
type dictionary struct {
	plain   []byte
	numbers map[string]int32
	// Two caches avoid the map lookup for most values. Short values go in a hash table. Long values
	// often come in runs, so only the last one is remembered.
	short [1 << cacheBits]cached
	last  cached
	long  []byte // the value whose number is in last
}

const cacheBits = 10

// A cached is a cache entry. Its number is the value's dictionary number plus 1, or 0 if the entry
// is empty.
type cached struct {
	value  uint64
	number int32
}

func (d *dictionary) number(value []byte) int32 {
	known := &d.last
	if word, ok := asWord(value); ok {
		if known = &d.short[word*0x9e3779b97f4a7c15>>(64-cacheBits)]; known.value != word {
			*known = cached{value: word}
		}
	} else if string(value) != string(d.long) {
		d.last, d.long = cached{}, append(d.long[:0], value...)
	}
	if known.number == 0 {
		n, ok := d.numbers[string(value)]
		if !ok {
			n = int32(len(d.numbers))
			d.numbers[string(value)], d.plain = n, append(d.plain, value...)
		}
		known.number = n + 1
	}
	return known.number - 1
}

// asWord packs a value of 4 to 8 bytes into a uint64. The values of a leaf either have a fixed
// width or begin with their length, so different values produce different words.
func asWord(value []byte) (word uint64, ok bool) {
	switch n := len(value); {
	case n == 8:
		return binary.LittleEndian.Uint64(value), true
	case n >= 4 && n < 8:
		return uint64(binary.LittleEndian.Uint32(value)) | uint64(binary.LittleEndian.Uint32(value[n-4:]))<<32, true
	}
	return 0, false
}

func (c *chunk) reset() {
	c.dictionary = dictionary{plain: c.plain[:0], numbers: map[string]int32{}}
	c.indexing, c.firstRow, c.pages, c.locations = !c.leaf.has(format.Boolean), 0, c.pages[:0], nil
	c.meta = format.ColumnMetaData{Type: c.leaf.element.Type.V, PathInSchema: c.path, Codec: format.Zstd, Encoding: []format.Encoding{format.Plain, format.RLE}}
}

// put adds an entry to the current page. The value is encoded as it would be in a cell.
func (c *chunk) put(repetition, definition byte, value []byte) {
	if c.definition = append(c.definition, definition); c.leaf.repetition > 0 {
		c.repetition = append(c.repetition, repetition)
	}
	if definition != c.leaf.definition {
		return
	}
	if c.count++; c.indexing {
		c.indexes = append(c.indexes, c.number(value))
	} else {
		c.values = append(c.values, value...)
	}
}

// putString is like put, for a non-null string s that has no length prefix.
func (c *chunk) putString(s []byte) {
	if c.indexing {
		c.scratch = appendBytes(c.scratch[:0], s)
		c.put(0, c.leaf.definition, c.scratch)
		return
	}
	c.definition, c.values, c.count = append(c.definition, c.leaf.definition), appendBytes(c.values, s), c.count+1
}

// settle ends the current page if the page is full or the dictionary has grown too large. It must
// be called between rows, with the number of rows in the row group so far.
func (c *chunk) settle(rows int64) (err error) {
	overgrown := c.indexing && len(c.plain) > dictionaryBytes
	if overgrown || len(c.definition)+len(c.values)+4*len(c.indexes) >= pageBytes {
		err = c.endPage(rows)
	}
	c.indexing = c.indexing && !overgrown
	return err
}

func (c *chunk) endPage(rows int64) error {
	if len(c.definition) == 0 {
		return nil
	}
	nulls := int64(len(c.definition) - c.count)
	h := format.DataPageHeader{
		NumValues: int32(len(c.definition)), RepetitionLevelEncoding: format.RLE, DefinitionLevelEncoding: format.RLE, Statistics: format.Statistics{NullCount: nulls},
	}
	c.body = c.body[:0]
	err := cmp.Or(c.addLevels(c.repetition, c.leaf.repetition), c.addLevels(c.definition, c.leaf.definition))
	switch {
	case err != nil:
		return err
	case len(c.indexes) > 0:
		c.scratch, err = parquet.RLEDictionary.EncodeInt32(c.scratch[:0], c.indexes)
		c.body, h.Encoding = append(c.body, c.scratch...), format.RLEDictionary
	case c.leaf.has(format.Boolean):
		c.body = appendBits(c.body, c.values)
	default:
		c.bound(c.values)
		c.body = append(c.body, c.values...)
	}
	start := len(c.pages)
	c.pages = c.appendPage(c.pages, &format.PageHeader{Type: format.DataPage, DataPageHeader: thrift.New(h)}, c.body)
	c.locations = append(c.locations, format.PageLocation{Offset: int64(start), CompressedPageSize: int32(len(c.pages) - start), FirstRowIndex: c.firstRow})
	c.meta.NumValues += int64(len(c.definition))
	c.meta.Statistics.NullCount += nulls
	c.repetition, c.definition, c.values, c.indexes, c.count, c.firstRow = c.repetition[:0], c.definition[:0], c.values[:0], c.indexes[:0], 0, rows
	return err
}

// addLevels encodes levels and appends them to the page's body. It appends nothing if top, the
// maximum possible level, is 0.
func (c *chunk) addLevels(levels []byte, top byte) (err error) {
	if top > 0 {
		c.scratch, err = (&rle.Encoding{BitWidth: bits.Len8(top)}).EncodeLevels(c.scratch[:0], levels)
		c.body = appendBytes(c.body, c.scratch)
	}
	return err
}

func appendBits(dst, truths []byte) []byte {
	for eight := range slices.Chunk(truths, 8) {
		var packed byte
		for i, truth := range eight {
			packed |= truth << i
		}
		dst = append(dst, packed)
	}
	return dst
}

func (c *chunk) appendPage(dst []byte, h *format.PageHeader, body []byte) []byte {
	c.scratch = zstdEncoder().EncodeAll(body, c.scratch[:0])
	h.UncompressedPageSize, h.CompressedPageSize, h.CRC = int32(len(body)), int32(len(c.scratch)), int32(crc32.ChecksumIEEE(c.scratch))
	header := marshal(h)
	c.meta.TotalUncompressedSize += int64(len(header) + len(body))
	return append(append(dst, header...), c.scratch...)
}

// bound extends the chunk's minimum and maximum to cover values. These statistics let a query skip
// a row group. They are kept only for the columns that queries usually filter on: signed integers,
// and strings with few distinct values.
func (c *chunk) bound(values []byte) {
	compare, head := compareIntegers, 0
	if c.indexing && means[*format.StringType](c.leaf) {
		compare, head = bytes.Compare, 4
	} else if !c.leaf.has(format.Int32, format.Int64) || means[*format.IntType](c.leaf) {
		return
	}
	least, most := c.meta.Statistics.MinValue, c.meta.Statistics.MaxValue
	for size := c.leaf.width; len(values) > 0; values = values[size:] {
		if head > 0 {
			size = head + int(binary.LittleEndian.Uint32(values))
		}
		value := values[head:size]
		if least == nil || compare(value, least) < 0 {
			least = value
		}
		if most == nil || compare(value, most) > 0 {
			most = value
		}
	}
	c.meta.Statistics.MinValue, c.meta.Statistics.MaxValue = bytes.Clone(least), bytes.Clone(most)
}

func compareIntegers(a, b []byte) int {
	if len(a) == 4 {
		return cmp.Compare(int32(binary.LittleEndian.Uint32(a)), int32(binary.LittleEndian.Uint32(b)))
	}
	return cmp.Compare(int64(binary.LittleEndian.Uint64(a)), int64(binary.LittleEndian.Uint64(b)))
}

// end completes the chunk, which will be written at the given offset in the file. It returns the
// dictionary page, if there is one, which the caller must write before c.pages.
func (c *chunk) end(rows, offset int64) (first []byte, _ error) {
	if err := c.endPage(rows); err != nil {
		return nil, err
	}
	if len(c.numbers) > 0 {
		h := format.DictionaryPageHeader{NumValues: int32(len(c.numbers))}
		first = c.appendPage(nil, &format.PageHeader{Type: format.DictionaryPage, DictionaryPageHeader: thrift.New(h)}, c.plain)
		c.meta.DictionaryPageOffset, c.meta.Encoding = offset, append(c.meta.Encoding, format.RLEDictionary)
		c.bound(c.plain)
	}
	c.meta.DataPageOffset, c.meta.TotalCompressedSize = offset+int64(len(first)), int64(len(first)+len(c.pages))
	for i := range c.locations {
		c.locations[i].Offset += c.meta.DataPageOffset
	}
	return first, nil
}
