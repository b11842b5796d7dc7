package columnar

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"math"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/encoding/thrift"
	"github.com/parquet-go/parquet-go/format"
)

// A forgery builds a malformed file. The file has one optional column, with an optional dictionary
// page and one data page. A test can change any of the parts before bytes assembles them.
type forgery struct {
	meta             format.FileMetaData
	chunk            *format.ColumnMetaData
	header           format.PageHeader
	page             *format.DataPageHeader
	dictionary       []byte // one value
	levels, values   []byte
	rawPage, rawMeta []byte // if set, written instead of header and meta
}

func newForgery() *forgery {
	f := &forgery{levels: run(1, 1), values: []byte("\x01\x00\x00\x00a")}
	f.meta = format.FileMetaData{
		Schema: []format.SchemaElement{
			{Name: "root", NumChildren: thrift.New[int32](1)},
			{Name: "c", Type: thrift.New(format.ByteArray), RepetitionType: thrift.New(format.Optional)},
		},
		RowGroups: []format.RowGroup{{Columns: []format.ColumnChunk{{MetaData: format.ColumnMetaData{Type: format.ByteArray, DataPageOffset: 4}}}}},
	}
	f.header.DataPageHeader = thrift.New(format.DataPageHeader{DefinitionLevelEncoding: format.RLE})
	f.chunk, f.page = &f.meta.RowGroups[0].Columns[0].MetaData, &f.header.DataPageHeader.V
	f.claim(1)
	return f
}

// claim sets the number of rows in the footer and in the page header.
func (f *forgery) claim(rows int64) {
	f.meta.NumRows, f.meta.RowGroups[0].NumRows, f.chunk.NumValues, f.page.NumValues = rows, rows, rows, int32(rows)
}

func (f *forgery) bytes(t *testing.T) []byte {
	t.Helper()
	encode := func(raw []byte, v any) []byte {
		b, err := thrift.Marshal(&protocol, v)
		if err != nil {
			t.Fatal(err)
		}
		if raw != nil {
			return raw
		}
		return b
	}
	var pages []byte
	if size := int32(len(f.dictionary)); size > 0 {
		pages = append(encode(nil, &format.PageHeader{
			Type: format.DictionaryPage, CompressedPageSize: size, UncompressedPageSize: size,
			DictionaryPageHeader: thrift.New(format.DictionaryPageHeader{NumValues: 1}),
		}), f.dictionary...)
		f.page.Encoding = format.RLEDictionary
	}
	body := f.values
	if f.levels != nil {
		body = append(counted(f.levels), body...)
	}
	f.header.CompressedPageSize = cmp.Or(f.header.CompressedPageSize, int32(len(body)))
	f.header.UncompressedPageSize = cmp.Or(f.header.UncompressedPageSize, int32(len(body)))
	pages = slices.Concat(pages, encode(f.rawPage, &f.header), body)
	f.chunk.TotalCompressedSize = cmp.Or(f.chunk.TotalCompressedSize, int64(len(pages)))
	footer := encode(f.rawMeta, &f.meta)
	return slices.Concat([]byte(magic), pages, footer, counted(footer)[:4], []byte(magic))
}

func counted(b []byte) []byte {
	return append(binary.LittleEndian.AppendUint32(nil, uint32(len(b))), b...)
}

func run(n uint64, value byte) []byte { return append(binary.AppendUvarint(nil, n<<1), value) }

func uvarints(values ...uint64) (b []byte) {
	for _, v := range values {
		b = binary.AppendUvarint(b, v)
	}
	return b
}

// Every file with a false size, count or offset must be rejected before much memory is allocated.
func TestLies(t *testing.T) {
	const huge = math.MaxInt32
	nested := bytes.Repeat([]byte{0xfc}, 1<<20) // structs, each nested in an unknown field of the previous one
	type lie struct {
		name, want string
		tell       func(*forgery)
	}
	lies := []lie{
		{"none", "", func(*forgery) {}},
		{"none, with a dictionary", "", func(f *forgery) { f.dictionary, f.values = f.values, append([]byte{1}, run(1, 0)...) }},
		{"rows of the file", "its footer says", func(f *forgery) { f.meta.NumRows = 1 << 40 }},
		{"rows throughout", "compression bomb", func(f *forgery) { f.claim(1 << 40) }},
		{"negative rows", "negative", func(f *forgery) { f.claim(-1) }},
		{"values of a column", "number of values", func(f *forgery) { f.chunk.NumValues = 2 }},
		{"size of a column", "has a column of 0", func(f *forgery) { f.chunk.TotalCompressedSize = 1 << 40 }},
		{"offset of a column", "has a column of 0", func(f *forgery) { f.chunk.DataPageOffset = -9 }},
		{"nested footer", "nested more than", func(f *forgery) { f.rawMeta = nested }},
		{"list in a footer", "MiB of memory", func(f *forgery) { f.rawMeta = append(uvarints(0x49), append([]byte{0xfc}, uvarints(1<<21)...)...) }},
		{"nested schema", "nested deeper", func(f *forgery) {
			f.meta.Schema = append(slices.Repeat(f.meta.Schema[:1], 20_000), f.meta.Schema[1])
		}},
		{"groups without columns", "lack columns", func(f *forgery) {
			f.meta.Schema = append(f.meta.Schema, slices.Repeat(f.meta.Schema[1:], 10_000)...)
			f.meta.RowGroups = make([]format.RowGroup, 10_000)
		}},
		{"nested page header", "nested more than", func(f *forgery) { f.rawPage = nested }},
		{"stored size", "larger than its column", func(f *forgery) { f.header.CompressedPageSize = huge }},
		{"negative size", "negative size", func(f *forgery) { f.header.CompressedPageSize = -1 }},
		{"plain size", "bytes in a page", func(f *forgery) { f.chunk.Codec, f.header.UncompressedPageSize = format.Zstd, huge }},
		{"checksum", "checksum", func(f *forgery) { f.header.CRC = 1 }},
		{"values of a page", "number of values", func(f *forgery) { f.page.NumValues = huge }},
		{"values throughout", "values in a page", func(f *forgery) { f.claim(1 << 29) }},
		{"run of levels", "more values", func(f *forgery) { f.levels = run(huge, 1) }},
		{"too few levels", "fewer values", func(f *forgery) { f.claim(2) }},
		{"too few strings", "fewer values", func(f *forgery) { f.claim(2); f.levels = run(2, 1) }},
		{"run of indexes", "more values", func(f *forgery) { f.dictionary, f.values = f.values, append([]byte{1}, run(huge, 0)...) }},
		{"index", "end of its dictionary", func(f *forgery) { f.dictionary, f.values = f.values, append([]byte{1}, run(1, 1)...) }},
		{"count of lengths", "more values", func(f *forgery) {
			f.page.Encoding, f.values = format.DeltaLengthByteArray, uvarints(128, 4, huge, 0)
		}},
		{"count of suffixes", "more values", func(f *forgery) {
			f.page.Encoding, f.values = format.DeltaByteArray, uvarints(128, 4, 1, 0, 128, 4, huge, 0)
		}},
		{"prefixes", "strings are longer", func(f *forgery) {
			f.page.Encoding, f.values = format.DeltaByteArray, uvarints(128, 4, 1, 2*huge, 128, 4, 1, 0)
		}},
	}
	zeros := make([]byte, 32<<20)
	for _, codec := range []format.CompressionCodec{format.Snappy, format.Gzip, format.Brotli, format.Zstd, format.Lz4Raw} {
		bomb, err := parquet.LookupCompressionCodec(codec).Encode(nil, zeros)
		if err != nil {
			t.Fatal(err)
		}
		lies = append(lies, lie{"bomb of " + codec.String(), "damaged", func(f *forgery) {
			f.chunk.Codec, f.levels, f.values, f.header.UncompressedPageSize = codec, nil, bomb, 100
		}})
	}

	for _, l := range lies {
		t.Run(l.name, func(t *testing.T) {
			f := newForgery()
			l.tell(f)
			data := f.bytes(t)
			var before, after runtime.MemStats
			runtime.ReadMemStats(&before)
			file, err := Open(bytes.NewReader(data), int64(len(data)))
			if err == nil {
				_, err = readColumn(file, data, "c", 10)
			}
			runtime.ReadMemStats(&after)
			if (err == nil) != (l.want == "") || err != nil && !strings.Contains(err.Error(), l.want) {
				t.Errorf("got %v, want %q", err, l.want)
			}
			if used := after.TotalAlloc - before.TotalAlloc; used > 24<<20 {
				t.Errorf("it allocated %d bytes", used)
			}
		})
	}
}

func TestOneStringForEveryRowIsABomb(t *testing.T) {
	const rows = 10_000
	f := newForgery()
	f.claim(rows)
	f.dictionary, f.levels, f.values = counted(make([]byte, 1<<20)), run(rows, 1), append([]byte{1}, run(rows, 0)...)
	data := f.bytes(t)
	file, err := Open(bytes.NewReader(data), int64(len(data)))
	if err != nil {
		t.Fatal(err)
	}
	c, _ := file.Column("c")
	if _, err := c.Finder(bytes.NewReader(data)).At(rows - 1); err != errBomb { //nolint:errorlint // It is not wrapped.
		t.Errorf("got %v", err)
	}
}

func TestHadoopLZ4(t *testing.T) {
	want := bytes.Repeat([]byte("abc"), 100)
	block, err := parquet.Lz4Raw.Encode(nil, want)
	if err != nil {
		t.Fatal(err)
	}
	framed := append(binary.BigEndian.AppendUint32(binary.BigEndian.AppendUint32(nil, uint32(len(want))), uint32(len(block))), block...)
	for copies, src := range map[int][]byte{1: block, 2: slices.Concat(framed, framed)} {
		got := make([]byte, copies*len(want))
		if err := decompress(format.Lz4, got, src); err != nil || !bytes.Equal(got, bytes.Repeat(want, copies)) {
			t.Errorf("%d blocks: %q, %v", copies, got, err)
		}
	}
}
