package columnar

import (
	"bytes"
	"encoding/base64"
	"os"
	"reflect"
	"slices"
	"strings"
	"testing"

	flatbuffers "github.com/google/flatbuffers/go"
)

func openBytes(tb testing.TB, b []byte) *File {
	tb.Helper()
	f, err := Open(bytes.NewReader(b), int64(len(b)))
	if err != nil {
		tb.Fatal(err)
	}
	return f
}

// pandasFile opens a one-row file that was written by pandas 3.1 and pyarrow 26. Its columns are
// "at" (with a time zone), "took" (a duration), "lang" (an ordered categorical), "words" (a list)
// and "none" (only nulls). Its index has two levels: one without a name, and "n" (Int8).
func pandasFile(tb testing.TB) *File {
	tb.Helper()
	b, err := os.ReadFile("testdata/pandas.parquet")
	if err != nil {
		tb.Fatal(err)
	}
	return openBytes(tb, b)
}

// withoutRows returns a file that has only a schema.
func withoutRows(tb testing.TB, fields []Field, metadata map[string]string) *File {
	tb.Helper()
	var b bytes.Buffer
	if err := NewWriter(&b, fields, metadata).Close(); err != nil {
		tb.Fatal(err)
	}
	return openBytes(tb, b.Bytes())
}

// undescribed returns the fields without their Arrow descriptions, as DuckDB would write them.
func undescribed(fields ...Field) (bare []Field) {
	for _, f := range fields {
		bare = append(bare, Field{f.Name, encodeType(TypeOf(f).appendElements(nil), nil)})
	}
	return bare
}

func TestDescriptionsAreCarried(t *testing.T) {
	carried := pandasFile(t).Fields()
	at, lang := TypeOf(carried[0]).arrow, TypeOf(carried[2]).arrow
	if at.Zone != "Asia/Tokyo" || TypeOf(carried[1]).arrow.Kind != 18 || !slices.Equal(lang.Codes, []int32{32, 1}) {
		t.Errorf("got %+v and %+v", at, lang)
	}

	ours := FieldsOf(struct {
		Permutation []int32 `parquet:"permutation,list"`
		Weight      *float64
	}{})
	carried[6].Name = "input_n"
	out := withoutRows(t, append(ours, carried...), map[string]string{"key": "value"})
	if got := out.Fields()[len(ours):]; !slices.Equal(got, carried) {
		t.Errorf("got %v, want %v", got, carried)
	}
	got, _ := decodeArrow(out.Metadata(arrowKey))
	want := []arrowField{
		{Name: "permutation", Kind: arrowList, Children: []arrowField{{Name: "element", Kind: arrowInt, Numbers: []int32{32, 1}}}},
		{Name: "Weight", Nullable: true, Kind: arrowFloat, Numbers: []int32{2}},
	}
	if !reflect.DeepEqual(got[:len(ours)], want) {
		t.Errorf("our columns are %+v, want %+v", got[:len(ours)], want)
	}
	for _, part := range []string{
		`"index_columns":["__index_level_0__","input_n"]`, `{"name":null,"field_name":"__index_level_0__"`,
		`{"name":"input_n","field_name":"input_n","pandas_type":"int8","numpy_type":"Int8"`,
	} {
		if !strings.Contains(out.Metadata(pandasKey), part) {
			t.Errorf("%s lacks %s", out.Metadata(pandasKey), part)
		}
	}
	if message, _ := base64.StdEncoding.DecodeString(out.Metadata(arrowKey)); len(message)%8 != 0 || !bytes.Contains(message, []byte("value")) || !bytes.Contains(message, []byte("index_columns")) {
		t.Errorf("the message is not padded, or lacks the file's metadata: %q", message)
	}
}

func TestDescriptionsAreLeftOutInDoubt(t *testing.T) {
	fields := pandasFile(t).Fields()
	at, took, none := fields[0], fields[1], fields[4]
	united := func(a, b Field) Field {
		f, ok := Unite(a, b)
		if !ok {
			t.Fatalf("%v and %v do not unite", a, b)
		}
		return f
	}
	elsewhere := *TypeOf(at).arrow
	elsewhere.Zone = "Europe/Paris"
	for name, test := range map[string]struct {
		other Field
		kept  bool
	}{
		"the same in two files":    {united(at, at), true},
		"only null in the first":   {united(none, at), true},
		"only null in the second":  {united(Nullable(at), undescribed(none)[0]), true},
		"another zone":             {united(united(at, Field{"at", encodeType(TypeOf(at).appendElements(nil), &elsewhere)}), at), false},
		"described in one of two":  {united(undescribed(took)[0], took), false},
		"not described, nor plain": {undescribed(at)[0], false},
	} {
		test.other.Name = "other"
		out := withoutRows(t, []Field{took, test.other}, nil)
		if (out.Metadata(arrowKey) != "") != test.kept || (out.Metadata(pandasKey) != "") != test.kept {
			t.Errorf("%s: the file has %q and %q", name, out.Metadata(arrowKey), out.Metadata(pandasKey))
		}
	}
}

func TestDamagedDescriptionsAreIgnored(t *testing.T) {
	good := pandasFile(t)
	changed := func(change func(columns []arrowField) []arrowField) string {
		columns, _ := decodeArrow(good.Metadata(arrowKey))
		return encodeArrow(change(columns), nil)
	}
	for name, value := range map[string]string{
		"no base 64":     "?",
		"cut short":      good.Metadata(arrowKey)[:400],
		"a column fewer": changed(func(c []arrowField) []arrowField { return c[1:] }),
		"another name":   changed(func(c []arrowField) []arrowField { c[0].Name = "x"; return c }),
		"another type":   changed(func(c []arrowField) []arrowField { c[0].Kind = arrowString; return c }),
		"no such kind":   changed(func(c []arrowField) []arrowField { c[3].Kind = 99; return c }),
		"no such unit":   changed(func(c []arrowField) []arrowField { c[0].Numbers[0] = 9; return c }),
		"no element":     changed(func(c []arrowField) []arrowField { c[3].Children = nil; return c }),
	} {
		in := withoutRows(t, undescribed(good.Fields()...), map[string]string{arrowKey: value})
		if got := withoutRows(t, in.Fields(), nil).Metadata(arrowKey); got != "" {
			t.Errorf("%s: the output has a schema", name)
		}
	}
	in := withoutRows(t, undescribed(good.Fields()...), map[string]string{arrowKey: good.Metadata(arrowKey), pandasKey: `{"columns": 3`})
	if out := withoutRows(t, in.Fields(), nil); out.Metadata(arrowKey) == "" || out.Metadata(pandasKey) != "" {
		t.Errorf("with damage only to the notes of pandas, the output has %q and %q", out.Metadata(arrowKey), out.Metadata(pandasKey))
	}
}

// Both children of each struct point to the same table, so a 2 KB message would expand to 2^40
// fields.
func TestSharedTablesDoNotMultiply(t *testing.T) {
	b := &flatBuilder{Builder: flatbuffers.NewBuilder(0)}
	kind, children := b.kind(arrowStruct, nil, ""), b.CreateVectorOfTables(nil)
	for range 40 {
		b.StartObject(7)
		b.PrependInt8Slot(2, arrowStruct, 0)
		b.PrependUOffsetTSlot(3, kind, 0)
		b.PrependUOffsetTSlot(5, children, 0)
		field := b.EndObject()
		children = b.CreateVectorOfTables([]flatbuffers.UOffsetT{field, field})
	}
	if _, err := decodeArrow(b.message(children, 0)); err == nil {
		t.Error("the schema is accepted")
	}
}

// FuzzDescriptions checks that, whatever the input's footer contains, the output's Arrow schema is
// either absent or unchanged by a second copy.
func FuzzDescriptions(f *testing.F) {
	good := pandasFile(f)
	message, _ := base64.StdEncoding.DecodeString(good.Metadata(arrowKey))
	columns, _ := decodeArrow(good.Metadata(arrowKey))
	short, _ := base64.StdEncoding.DecodeString(encodeArrow(columns, nil))
	f.Add(message, good.Metadata(pandasKey))
	f.Add(short, `{"index_columns":["n"],"columns":[{"field_name":"n","pandas_type":"a","numpy_type":"b"}]}`)
	bare := undescribed(good.Fields()...)
	f.Fuzz(func(t *testing.T, message []byte, pandas string) {
		in := withoutRows(t, bare, map[string]string{arrowKey: base64.StdEncoding.EncodeToString(message), pandasKey: pandas})
		once := withoutRows(t, in.Fields(), nil)
		twice := withoutRows(t, once.Fields(), nil)
		if once.Metadata(arrowKey) != twice.Metadata(arrowKey) {
			t.Fatalf("got %q and then %q", once.Metadata(arrowKey), twice.Metadata(arrowKey))
		}
	})
}
