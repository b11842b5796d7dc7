package columnar

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"testing"
	"time"

	"github.com/parquet-go/parquet-go"
)

type inner struct {
	Name  *string  `parquet:"name"`
	Flags []bool   `parquet:"flags,list"`
	Sizes []uint32 `parquet:"sizes"` // in the oldest list layout
}

type nested struct {
	Truth bool             `parquet:"truth"`
	Large uint64           `parquet:"large"`
	Ratio *float32         `parquet:"ratio"`
	When  time.Time        `parquet:"when,timestamp(microsecond)"`
	Fixed [3]byte          `parquet:"fixed"`
	Word  string           `parquet:"word"`
	One   *inner           `parquet:"one"`
	Many  []inner          `parquet:"many,list"`
	Table [][]int64        `parquet:"table,list"`
	Map   map[string]int32 `parquet:"map"`
}

func some[T any](r *rand.Rand, one func() T) []T {
	list := make([]T, r.IntN(4))
	for i := range list {
		list[i] = one()
	}
	return list
}

func maybe[T any](r *rand.Rand, value T) *T {
	if r.IntN(3) == 0 {
		return nil
	}
	return &value
}

func randomNested(n int) []nested {
	r := rand.New(rand.NewPCG(3, 4))
	truth := func() bool { return r.IntN(2) == 0 }
	member := func() inner { return inner{maybe(r, fmt.Sprint(r.IntN(9))), some(r, truth), some(r, r.Uint32)} }
	rows := make([]nested, n)
	for i := range rows {
		rows[i] = nested{
			truth(), r.Uint64(), maybe(r, r.Float32()), time.UnixMicro(r.Int64N(1<<52) - 1<<51).UTC(), [3]byte{byte(i)}, fmt.Sprint(r.Uint64()),
			maybe(r, member()), some(r, member), some(r, func() []int64 { return some(r, r.Int64) }), map[string]int32{},
		}
		for _, v := range some(r, r.Int32) {
			rows[i].Map[fmt.Sprint(v%5)] = v
		}
	}
	return rows
}

// plain converts a Go value to the form that [Type.Value] should return for it.
func plain(v reflect.Value) any {
	switch x := v.Interface().(type) {
	case bool, float32, string, uint64, int64, time.Time:
		return x
	case int32, uint32:
		return v.Convert(reflect.TypeFor[int64]()).Interface()
	case [3]byte:
		return x[:]
	}
	list, members := []any{}, map[string]any{}
	switch v.Kind() {
	case reflect.Pointer:
		if v.IsNil() {
			return nil
		}
		return plain(v.Elem())
	case reflect.Slice:
		for i := range v.Len() {
			list = append(list, plain(v.Index(i)))
		}
		return list
	case reflect.Map:
		for key, value := range v.Seq2() {
			members[key.String()] = plain(value)
		}
	default:
		for i, field := range FieldsOf(v.Interface()) {
			members[field.Name] = plain(v.Field(i))
		}
	}
	return members
}

func fileOf[T any](tb testing.TB, rows []T, options ...parquet.WriterOption) []byte {
	tb.Helper()
	var file bytes.Buffer
	if err := parquet.Write(&file, rows, options...); err != nil {
		tb.Fatal(err)
	}
	return file.Bytes()
}

// cellsOf returns the columns of a file and the cells of each row. It cuts each row group into at
// most parts ranges.
func cellsOf(t *testing.T, data []byte, parts int) (fields []Field, rows [][]byte) {
	t.Helper()
	r := bytes.NewReader(data)
	f := must(Open(r, r.Size()))
	for group := range f.Groups() {
		for _, in := range must(f.Cut(r, group, parts, names(f))) {
			var all Cells
			for _, name := range names(f) {
				c, _ := f.Column(name)
				all = append(all, c.Cells(r, in)...)
			}
			for range in.Rows {
				rows = append(rows, must(all.Append(nil)))
			}
			if err := Finish(all, nil); err != nil {
				t.Fatal(err)
			}
		}
	}
	return f.Fields(), rows
}

func valuesOf(fields []Field, cells []byte) map[string]any {
	values := map[string]any{}
	for _, f := range fields {
		values[f.Name] = TypeOf(f).Value(cells)
		_, cells = TypeOf(f).Cut(cells)
	}
	return values
}

// copied merges the columns of several files by name, and returns one file with all their rows.
func copied(t *testing.T, files ...[]byte) []byte {
	t.Helper()
	var all []Field
	places := map[string]int{}
	for _, data := range files {
		fields, _ := cellsOf(t, data, 1)
		for _, f := range fields {
			if place, ok := places[f.Name]; !ok {
				places[f.Name], all = len(all), append(all, Nullable(f))
			} else if all[place], ok = Unite(all[place], Nullable(f)); !ok {
				t.Fatalf("the column %s has two types", f.Name)
			}
		}
	}
	var out bytes.Buffer
	w := NewWriter(&out, all, nil)
	for _, data := range files {
		fields, rows := cellsOf(t, data, 1)
		var own []int
		for _, f := range fields {
			own = append(own, places[f.Name])
		}
		c := w.Copier(0, fields, own)
		for _, row := range rows {
			if c.Copy(row); w.EndRow() != nil {
				t.Fatal("a row cannot be written")
			}
		}
	}
	if err := w.Close(); err != nil {
		t.Fatal(err)
	}
	return out.Bytes()
}

func TestCellsHaveTheirValues(t *testing.T) {
	rows := randomNested(150)
	var want []any
	for _, row := range rows {
		want = append(want, plain(reflect.ValueOf(row)))
	}
	for version := 1; version <= 2; version++ {
		data := fileOf(t, rows, parquet.DataPageVersion(version), parquet.PageBufferSize(64), parquet.MaxRowsPerRowGroup(100))
		for name, data := range map[string][]byte{"written": data, "copied": copied(t, data)} {
			for _, parts := range []int{1, 3} {
				fields, cells := cellsOf(t, data, parts)
				for i := range rows {
					if got := valuesOf(fields, cells[i]); !reflect.DeepEqual(any(got), want[i]) {
						t.Fatalf("version %d, %s, in %d parts: row %d is\n%v, and should be\n%v", version, name, parts, i, got, want[i])
					}
				}
			}
		}
	}
}

// The file has enough rows to fill several pages and to make the writer abandon its dictionaries.
func TestAnotherReaderReadsCopies(t *testing.T) {
	data := fileOf(t, randomNested(20_000))
	read := func(data []byte) []nested { return must(parquet.Read[nested](bytes.NewReader(data), int64(len(data)))) }
	if !reflect.DeepEqual(read(copied(t, data)), read(data)) {
		t.Error("the rows differ")
	}
}

func TestUnitedColumns(t *testing.T) {
	type strict struct {
		Point struct{ X int32 }
		List  []int64 `parquet:"List,list"`
	}
	type lax struct {
		Point *struct{ X *int32 }
		Extra string
	}
	nulls := parquet.NewSchema("", parquet.Group{"Point": parquet.Optional(parquet.Leaf(parquet.NullType)), "List": parquet.List(parquet.Optional(parquet.Leaf(parquet.NullType)))})
	fields, cells := cellsOf(t, copied(t,
		fileOf(t, []any{map[string]any{"List": []any{}}}, nulls),
		fileOf(t, []strict{{Point: struct{ X int32 }{7}, List: []int64{1, 2}}}),
		fileOf(t, []lax{{&struct{ X *int32 }{}, "a"}, {nil, "b"}}),
	), 1)
	var got string
	for _, row := range cells {
		got += fmt.Sprintln(valuesOf(fields, row))
	}
	if want := `map[Extra:<nil> List:[] Point:<nil>]
map[Extra:<nil> List:[1 2] Point:map[X:7]]
map[Extra:a List:<nil> Point:map[X:<nil>]]
map[Extra:b List:<nil> Point:<nil>]
`; got != want {
		t.Errorf("got\n%swant\n%s", got, want)
	}
	for _, other := range []any{struct{ Point string }{}, struct{ Point struct{ Y int32 } }{}, struct{ Point struct{ X uint32 } }{}, struct{ Point struct{ X []int32 } }{}} {
		if _, ok := Unite(FieldsOf(strict{})[0], FieldsOf(other)[0]); ok {
			t.Errorf("%T was united", other)
		}
	}
}

func TestEveryColumnHasItsOwnName(t *testing.T) {
	var file bytes.Buffer
	w := NewWriter(&file, []Field{{"a", Int64}, {"", Int64}, {"a", Int64}, {"a_3", Int64}}, nil)
	for i := range int64(4) {
		w.Int64(i)
	}
	if err := errors.Join(w.EndRow(), w.Close()); err != nil {
		t.Fatal(err)
	}
	fields, cells := cellsOf(t, file.Bytes(), 1)
	if got := fmt.Sprint(valuesOf(fields, cells[0])); got != "map[a:0 a_3:3 a_3_3:2 column_2:1]" {
		t.Errorf("got %s", got)
	}
}

func TestFloat16(t *testing.T) {
	for bits, want := range map[uint16]float64{0x3800: 0.5, 0xc100: -2.5, 0x7bff: 65504, 1: 0x1p-24, 0xfc00: math.Inf(-1)} {
		if got := float16(bits); float64(got) != want {
			t.Errorf("%x is %v", bits, got)
		}
	}
}

func TestStatistics(t *testing.T) {
	type row struct {
		N    *int64
		Few  string
		Many string
	}
	rows := []row{{new(int64(-5)), "m", ""}, {nil, "z", ""}}
	for i := range 9000 {
		rows = append(rows, row{new(int64(i)), "a", fmt.Sprint("word", i)})
	}
	data := copied(t, fileOf(t, rows))
	var got string
	for _, chunk := range must(parquet.OpenFile(bytes.NewReader(data), int64(len(data)))).RowGroups()[0].ColumnChunks() {
		least, most, _ := chunk.(*parquet.FileColumnChunk).Bounds()
		got += fmt.Sprintln(least, most, chunk.(*parquet.FileColumnChunk).NullCount())
	}
	if want := "-5 8999 1\na z 0\n<null> <null> 0\n"; got != want {
		t.Errorf("got\n%swant\n%s", got, want)
	}
}
