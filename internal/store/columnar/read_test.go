package columnar

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"reflect"
	"strings"
	"testing"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/compress"
	"github.com/parquet-go/parquet-go/encoding"
	"github.com/parquet-go/parquet-go/format"
)

type row struct {
	List   []int64 `parquet:"list,list"`
	Text   *string `parquet:"text"`
	Number int32   `parquet:"number"`
}

func randomRows(n int) []row {
	r := rand.New(rand.NewPCG(1, 2))
	rows := make([]row, n)
	for i := range rows {
		for _, v := range r.Perm(r.IntN(5)) {
			rows[i].List = append(rows[i].List, int64(v))
		}
		if r.IntN(5) > 0 {
			rows[i].Text = new(strings.Repeat("ab", r.IntN(9)))
		}
		rows[i].Number = r.Int32N(1000) - 500
	}
	return rows
}

// everyLayout has parquet-go write the rows in each codec, encoding and version.
func everyLayout(tb testing.TB, rows []row) map[string][]byte {
	tb.Helper()
	files := map[string][]byte{}
	for _, codec := range []compress.Codec{&parquet.Uncompressed, &parquet.Snappy, &parquet.Gzip, &parquet.Brotli, &parquet.Zstd, &parquet.Lz4Raw} {
		for _, e := range []struct{ numbers, strings encoding.Encoding }{
			{&parquet.Plain, &parquet.Plain},
			{&parquet.RLEDictionary, &parquet.RLEDictionary},
			{&parquet.DeltaBinaryPacked, &parquet.DeltaByteArray},
			{&parquet.ByteStreamSplit, &parquet.DeltaLengthByteArray},
		} {
			for version := 1; version <= 2; version++ {
				var file bytes.Buffer
				err := parquet.Write(&file, rows, parquet.Compression(codec), parquet.DataPageVersion(version),
					parquet.PageBufferSize(512), parquet.MaxRowsPerRowGroup(400),
					parquet.DefaultEncodingFor(parquet.Int32, e.numbers), parquet.DefaultEncodingFor(parquet.Int64, e.numbers),
					parquet.DefaultEncodingFor(parquet.ByteArray, e.strings))
				if err != nil {
					tb.Fatal(err)
				}
				files[fmt.Sprint(codec, " ", e.numbers, " ", version)] = file.Bytes()
			}
		}
	}
	return files
}

var errEnough = errors.New("enough has been read")

// readColumn returns the rows of a column of any type. It stops with errEnough if there are more
// than limit rows.
func readColumn(f *File, data []byte, name string, limit int) (rows []any, err error) {
	var ranges []Range
	for group := range f.Groups() {
		ranges = append(ranges, f.Whole(group))
	}
	return readRanges(f, bytes.NewReader(data), name, limit, ranges...)
}

func readRanges(f *File, r io.ReaderAt, name string, limit int, ranges ...Range) (rows []any, err error) {
	keep := func(row any, err error) error {
		if rows = append(rows, row); err == nil && len(rows) > limit {
			return errEnough
		}
		return err
	}
	c, ok := f.Column(name)
	if !ok {
		return nil, errors.New("no such column")
	}
	numbers := c.IsNumber()
	for _, in := range ranges {
		if err != nil {
			break
		}
		if !c.IsText() && !numbers && !c.IsIntegers() {
			cells := c.Cells(r, in)
			err = readScalars(cells, func() (err error) {
				for i := int64(0); i < in.Rows && err == nil; i++ {
					cell, failed := cells.Append(nil)
					if failed == nil {
						c.Value(cell)
					}
					err = keep(cell, failed)
				}
				return err
			})
			continue
		}
		if c.IsIntegers() {
			err = c.ReadLists(r, in, 100, func(l Lists) (err error) {
				for i := 0; i < l.Len() && err == nil; i++ {
					err = keep(l.AppendRow(nil, i), nil)
				}
				return err
			})
			continue
		}
		s := c.Scalars(r, in)
		err = readScalars([]*Scalars{s}, func() (err error) {
			for i := int64(0); i < in.Rows && err == nil; i++ {
				if numbers {
					n, _, failed := s.Whole()
					err = keep(n, failed)
				} else {
					text, failed := s.Text()
					err = keep(bytes.Clone(text), failed)
				}
			}
			return err
		})
	}
	return rows, err
}

func readScalars(columns []*Scalars, read func() error) error { return Finish(columns, read()) }

func names(f *File) (names []string) {
	for _, field := range f.Fields() {
		names = append(names, field.Name)
	}
	return names
}

func TestEveryLayout(t *testing.T) {
	rows := randomRows(1000)
	want := map[string][]any{}
	for _, r := range rows {
		var list []int32
		for _, v := range r.List {
			list = append(list, int32(v))
		}
		var text []byte
		if r.Text != nil {
			text = []byte(*r.Text)
		}
		want["list"], want["text"], want["number"] = append(want["list"], list), append(want["text"], text), append(want["number"], int64(r.Number))
	}
	for layout, data := range everyLayout(t, rows) {
		f, err := Open(bytes.NewReader(data), int64(len(data)))
		if err != nil {
			t.Fatalf("%s: %v", layout, err)
		}
		for name := range want {
			if got, err := readColumn(f, data, name, len(rows)); err != nil || !reflect.DeepEqual(got, want[name]) {
				t.Errorf("%s: column %s is not as written: %v", layout, name, err)
			}
		}
		texts, _ := f.Column("text")
		for i := 0; i < len(rows); i += 37 {
			if got, err := texts.Finder(bytes.NewReader(data)).At(int64(i)); err != nil || got != string(want["text"][i].([]byte)) {
				t.Errorf("%s: row %d is %q, %v; want %q", layout, i, got, err, want["text"][i])
			}
		}
	}
}

// FuzzRead checks that reading a column either fails or returns as many rows as the footer
// declares, and that cutting the file into ranges does not change the rows.
func FuzzRead(f *testing.F) {
	for _, data := range everyLayout(f, randomRows(12)) {
		f.Add(data)
	}
	for version := range 2 {
		f.Add(fileOf(f, randomNested(4), parquet.DataPageVersion(version+1)))
		f.Add(chopped(f, randomRows(12), 3, version == 1, func(*format.OffsetIndex) {}))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		file, err := Open(bytes.NewReader(data), int64(len(data)))
		if err != nil {
			return
		}
		for _, name := range names(file) {
			rows, err := readColumn(file, data, name, 10_000)
			if err == nil && int64(len(rows)) != file.footer.NumRows() {
				t.Errorf("column %q has %d rows of %d", name, len(rows), file.footer.NumRows())
			}
			for _, columns := range [][]string{{name}, names(file)} {
				if cut, failed := readCut(file, bytes.NewReader(data), name, 3, columns); err == nil && failed == nil && !reflect.DeepEqual(cut, rows) {
					t.Errorf("column %q is %v, but %v when cut for %q", name, rows, cut, columns)
				}
			}
			if c, ok := file.Column(name); ok && c.IsText() {
				_, _ = c.Finder(bytes.NewReader(data)).At(5)
			}
		}
	})
}
