package columnar

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"
	"reflect"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/encoding/thrift"
	"github.com/parquet-go/parquet-go/format"

	"github.com/rulefold/rulefold/internal/store"
	"github.com/rulefold/rulefold/internal/testutil/fakegcs"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func open(data []byte) *File { return must(Open(bytes.NewReader(data), int64(len(data)))) }

// unindexed removes the page indexes from the footer of f, and returns f.
func unindexed(f *File) *File {
	for _, g := range f.footer.Metadata().RowGroups {
		for i := range g.Columns {
			g.Columns[i].OffsetIndexLength = 0
		}
	}
	return f
}

// readCut is like readColumn, but first cuts each row group into ranges for the given columns.
func readCut(f *File, r io.ReaderAt, name string, parts int, columns []string) (all []any, err error) {
	for group, g := range f.Groups() {
		ranges, err := f.Cut(r, group, parts, columns)
		if err != nil {
			return nil, err
		}
		var sent []Range
		if err := json.Unmarshal(must(json.Marshal(ranges)), &sent); err != nil {
			return nil, err
		}
		rows, err := readRanges(f, r, name, int(min(g.Rows, 1<<20)), sent...)
		if err != nil {
			return nil, err
		}
		all = append(all, rows...)
	}
	return all, nil
}

// checkCuts cuts a file in several ways, and checks that every column has the same rows as when it
// is read whole.
func checkCuts(t *testing.T, data []byte) {
	t.Helper()
	r := bytes.NewReader(data)
	for i, f := range []*File{open(data), unindexed(open(data))} {
		names := names(f)
		for _, name := range names {
			want, refused := readColumn(f, data, name, math.MaxInt)
			for _, parts := range []int{2, 3, 1000} {
				for _, columns := range [][]string{{name}, names, {names[len(names)-1], names[len(names)-1], "missing"}} {
					got, err := readCut(f, r, name, parts, columns)
					if (err == nil) != (refused == nil) || err == nil && !reflect.DeepEqual(got, want) {
						t.Errorf("%s differs in %d parts for %q, with the index %v: %v", name, parts, columns, i == 0, err)
					}
				}
			}
		}
	}
}

func TestCutEveryLayout(t *testing.T) {
	for layout, data := range everyLayout(t, randomRows(600)) {
		if !testing.Short() || strings.HasPrefix(layout, "SNAPPY") {
			t.Run(layout, func(t *testing.T) { checkCuts(t, data) })
		}
	}
}

func TestCutOwnFile(t *testing.T) {
	var file bytes.Buffer
	w := NewWriter(&file, FieldsOf(struct {
		List []int32 `parquet:"list,list,dict"`
		Text *string `parquet:"text"`
	}{}), nil)
	for i := range 20_000 {
		w.List(make([]int32, i%20))
		w.StringOrNull(bytes.Repeat([]byte{byte('a' + i%26)}, i%100))
		if err := w.EndRow(); err != nil {
			t.Fatal(err)
		}
	}
	if err := w.Close(); err != nil {
		t.Fatal(err)
	}
	checkCuts(t, file.Bytes())
}

// chopped returns a file that contains the rows' lists. Each page ends after size entries, even in
// the middle of a row. edit can modify the page index before it is written.
func chopped(tb testing.TB, rows []row, size int, v2 bool, edit func(*format.OffsetIndex)) []byte {
	tb.Helper()
	type level struct {
		repetition, definition byte
		value                  int64
	}
	var levels []level
	for _, r := range rows {
		for i, v := range r.List {
			levels = append(levels, level{byte(min(i, 1)), 1, v})
		}
		if len(r.List) == 0 {
			levels = append(levels, level{})
		}
	}
	file, begun := []byte(magic), int64(0)
	var index format.OffsetIndex
	for page := range slices.Chunk(levels, size) {
		var repetition, definition []byte
		var values []int64
		var starts int32
		for _, l := range page {
			repetition, definition = append(repetition, run(1, l.repetition)...), append(definition, run(1, l.definition)...)
			if starts += int32(1 - l.repetition); l.definition == 1 {
				values = append(values, l.value)
			}
		}
		h := format.PageHeader{Type: format.DataPageV2}
		if n := int32(len(page)); v2 {
			h.DataPageHeaderV2 = thrift.New(format.DataPageHeaderV2{
				NumValues: n, NumRows: starts, RepetitionLevelsByteLength: 2 * n, DefinitionLevelsByteLength: 2 * n,
			})
		} else {
			h.Type, repetition, definition = format.DataPage, counted(repetition), counted(definition)
			h.DataPageHeader = thrift.New(format.DataPageHeader{NumValues: n, RepetitionLevelEncoding: format.RLE, DefinitionLevelEncoding: format.RLE})
		}
		body := slices.Concat(repetition, definition, must(parquet.Plain.EncodeInt64(nil, values)))
		h.CompressedPageSize, h.UncompressedPageSize = int32(len(body)), int32(len(body))
		index.PageLocations = append(index.PageLocations, format.PageLocation{Offset: int64(len(file)), FirstRowIndex: begun})
		file, begun = append(append(file, must(thrift.Marshal(&protocol, &h))...), body...), begun+int64(starts)
	}
	edit(&index)
	encoded := must(thrift.Marshal(&protocol, &index))
	footer := must(thrift.Marshal(&protocol, &format.FileMetaData{
		NumRows: begun,
		Schema: []format.SchemaElement{
			{Name: "root", NumChildren: thrift.New[int32](1)},
			{Name: "list", Type: thrift.New(format.Int64), RepetitionType: thrift.New(format.Repeated)},
		},
		RowGroups: []format.RowGroup{{NumRows: begun, Columns: []format.ColumnChunk{{
			OffsetIndexOffset: int64(len(file)), OffsetIndexLength: int32(len(encoded)),
			MetaData: format.ColumnMetaData{Type: format.Int64, NumValues: int64(len(levels)), DataPageOffset: 4, TotalCompressedSize: int64(len(file) - 4)},
		}}}},
	}))
	return slices.Concat(file, encoded, footer, counted(footer)[:4], []byte(magic))
}

func TestCutRowsThatSpanPages(t *testing.T) {
	rows := randomRows(150)
	rows[0].List, rows[70].List, rows[149].List = make([]int64, 60), make([]int64, 90), make([]int64, 60)
	for _, size := range []int{1, 2, 3, 7, 50, 1000} {
		for _, v2 := range []bool{false, true} {
			t.Run(fmt.Sprint(size, v2), func(t *testing.T) { checkCuts(t, chopped(t, rows, size, v2, func(*format.OffsetIndex) {})) })
		}
	}
}

// A wrong page index must never produce wrong rows. It may be ignored, cause an error, or have no
// effect.
func TestCutByFalseIndex(t *testing.T) {
	rows := randomRows(40)
	honest := chopped(t, rows, 5, false, func(*format.OffsetIndex) {})
	want := must(readColumn(open(honest), honest, "list", len(rows)))
	var refused int
	for page := range 15 {
		for _, lie := range []format.PageLocation{{Offset: 1}, {Offset: -1}, {Offset: math.MinInt64}, {FirstRowIndex: 1}, {FirstRowIndex: -1}, {FirstRowIndex: 1 << 60}} {
			data := chopped(t, rows, 5, false, func(index *format.OffsetIndex) {
				index.PageLocations[page].Offset += lie.Offset
				index.PageLocations[page].FirstRowIndex += lie.FirstRowIndex
			})
			for _, columns := range [][]string{{"list"}, {"list", "list"}} {
				if got, err := readCut(open(data), bytes.NewReader(data), "list", 4, columns); err != nil {
					refused++
				} else if !reflect.DeepEqual(got, want) {
					t.Errorf("page %d, off by %+v, gives other rows", page, lie)
				}
			}
		}
	}
	if refused == 0 {
		t.Error("no lie was where a cut is")
	}
}

// If the file has a page index, nothing checks a chunk's total number of entries before they are
// decoded. So each range must be limited to its share of the allowance.
func TestCutSharesOutTheAllowance(t *testing.T) {
	data := chopped(t, randomRows(100), 5, false, func(*format.OffsetIndex) {})
	f, r := open(data), bytes.NewReader(data)
	in := must(f.Cut(r, 0, 2, []string{"list"}))[0]
	in.Parts = 1 << 28
	if _, err := readRanges(f, r, "list", 100, in); !errors.Is(err, errBomb) {
		t.Errorf("got %v", err)
	}
}

// oneGroup returns a file of one row group, with many pages and a dictionary in each column.
func oneGroup(rows int) []byte {
	var file bytes.Buffer
	if err := parquet.Write(&file, randomRows(rows), parquet.DataPageVersion(1), parquet.PageBufferSize(4<<10), parquet.DefaultEncoding(&parquet.RLEDictionary)); err != nil {
		panic(err)
	}
	return file.Bytes()
}

func TestRangesTile(t *testing.T) {
	data := oneGroup(100_000)
	f, r := unindexed(open(data)), bytes.NewReader(data)
	if got := must(f.Cut(nil, 0, 1, names(f))); !reflect.DeepEqual(got, []Range{f.Whole(0)}) {
		t.Errorf("one part is %+v", got)
	}
	var sum Group
	ranges := must(f.Cut(r, 0, 5, names(f)))
	for _, in := range ranges {
		if in.First != sum.Rows || in.Rows != 20_000 {
			t.Errorf("after %d rows comes %+v", sum.Rows, in)
		}
		sum.Rows, sum.Bytes = sum.Rows+in.Rows, sum.Bytes+in.Bytes
	}
	if sum != f.Groups()[0] {
		t.Errorf("the ranges add up to %+v", sum)
	}
}

func TestRangeReadsOnlyItsPages(t *testing.T) {
	data, server := oneGroup(200_000), fakegcs.Start(t)
	server.Put("a", string(data))
	object := func() *store.File { return must(store.Open(t.Context(), "gs://"+fakegcs.Bucket+"/a")) } // with an empty cache
	indexed := open(data)
	for _, f := range []*File{indexed, unindexed(open(data))} {
		for _, name := range names(f) {
			server.Traffic()
			ranges := must(f.Cut(object(), 0, 8, []string{name}))
			cut := server.Traffic()
			must(readRanges(f, object(), name, math.MaxInt, ranges[len(ranges)-2]))
			read := server.Traffic()
			c, _ := f.Column(name)
			_, _, size := c.chunk(0)
			most := 1
			if name == "list" && f != indexed { // Each core also fetches its share of the repetition levels.
				most += runtime.GOMAXPROCS(0)
			}
			if n := cut.Downloads; n > most {
				t.Errorf("cutting %s took %d requests", name, n)
			}
			if n, got := read.Downloads, int64(read.Bytes); n > 2 || got > size/4+2*readAhead {
				t.Errorf("a range of %s took %d requests for %d bytes of %d", name, n, got, size)
			}
		}
	}
}

func TestNeighbouringColumnsShareARequest(t *testing.T) {
	data, server := oneGroup(200_000), fakegcs.Start(t)
	server.Put("a", string(data))
	object := must(store.Open(t.Context(), "gs://"+fakegcs.Bucket+"/a"))
	f := must(Open(object, object.Size()))
	footer := server.Traffic().Downloads
	var texts []*Scalars
	for _, name := range names(f) {
		if c, _ := f.Column(name); c.IsScalar() {
			texts = append(texts, c.Scalars(object, f.Whole(0)))
		}
	}
	err := readScalars(texts, func() (err error) {
		for i := 0; err == nil && i < 200_000*len(texts); i++ {
			_, _, err = texts[i%len(texts)].next()
		}
		return err
	})
	if rows := server.Traffic().Downloads; err != nil || len(texts) < 2 || footer != 1 || rows != 1 {
		t.Errorf("the footer took %d requests and %d columns took %d, with the error %v", footer, len(texts), rows, err)
	}
}
