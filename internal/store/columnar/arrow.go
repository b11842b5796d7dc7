package columnar

import (
	"maps"
	"reflect"
	"slices"

	"github.com/parquet-go/parquet-go/format"
)

// Parquet has no type for a time zone, a duration, a categorical or a nullable pandas integer. So
// pyarrow, pandas and Polars describe their columns a second time, under two keys of the footer's
// metadata. This file splits those values into one description per column, which travels with the
// column's [Field], and reassembles the values when a file is written.

const (
	arrowKey  = "ARROW:schema"
	pandasKey = "pandas"

	// maxDescription is the longest value, in bytes, that is read from either key. It is enough for
	// about 30,000 columns.
	maxDescription = 4 << 20
)

// An arrowField is the Arrow description of a column, or of a nested part of a column. The zero
// value marks a column whose descriptions conflict, either between input files or with the Parquet
// schema. The name and nullability of a top-level column are stored in its [Field] instead.
type arrowField struct {
	Name     string `thrift:"1"`
	Nullable bool   `thrift:"2"`
	Kind     int8   `thrift:"3"`
	// Numbers and Zone are the parameters of the Arrow type, such as a bit width, a time unit or a
	// time zone. Numbers has one entry for each slot that arrowKinds lists for Kind.
	Numbers  []int32           `thrift:"4"`
	Zone     string            `thrift:"5"`
	Children []arrowField      `thrift:"6"`
	Metadata []format.KeyValue `thrift:"7"`
	// Codes is set if the column is a categorical. It describes the integer type of the category
	// codes, in the same form as Numbers.
	Codes  []int32      `thrift:"8"`
	Pandas pandasColumn `thrift:"9"`
}

// The Arrow type numbers that this package needs by name. The others appear only in arrowKinds.
const (
	arrowNull      = 1
	arrowInt       = 2
	arrowFloat     = 3
	arrowString    = 5
	arrowBool      = 6
	arrowTimestamp = 10
	arrowList      = 12
	arrowStruct    = 13
)

// An arrowSlot describes one numeric parameter in the FlatBuffers table of an Arrow type.
type arrowSlot struct {
	// width is the parameter's size in bytes, and absent is its default value.
	width, absent int32
	// values lists the valid values. It is nil for a size, which can be any non-negative number.
	values []int32
}

var (
	sizeSlot, flagSlot = arrowSlot{width: 4}, arrowSlot{1, 0, []int32{0, 1}}
	unitSlot           = arrowSlot{2, 1, []int32{0, 1, 2, 3}}

	anyInteger = []format.Type{format.Int32, format.Int64}
	anyBytes   = []format.Type{format.ByteArray, format.FixedLenByteArray}
)

// arrowKinds describes the Arrow types that Parquet can store, by type number. stored lists the
// Parquet physical types that can store the Arrow type, and is empty for a type with children.
var arrowKinds = map[int8]struct {
	stored []format.Type
	slots  []arrowSlot
}{
	arrowNull:      {stored: anyInteger},
	arrowInt:       {[]format.Type{format.Int32, format.Int64, format.FixedLenByteArray}, []arrowSlot{{4, 0, []int32{8, 16, 32, 64, 128}}, flagSlot}},
	arrowFloat:     {[]format.Type{format.Float, format.Double, format.FixedLenByteArray}, []arrowSlot{{2, 0, []int32{0, 1, 2}}}},
	arrowString:    {stored: anyBytes},
	arrowBool:      {stored: []format.Type{format.Boolean}},
	arrowTimestamp: {[]format.Type{format.Int64, format.Int96}, []arrowSlot{{2, 0, unitSlot.values}}},
	arrowList:      {},
	arrowStruct:    {},

	4:  {stored: anyBytes},                                                                                          // binary
	7:  {slices.Concat(anyInteger, anyBytes), []arrowSlot{sizeSlot, sizeSlot, {4, 128, []int32{32, 64, 128, 256}}}}, // decimal
	8:  {anyInteger, []arrowSlot{{2, 1, flagSlot.values}}},                                                          // date
	9:  {anyInteger, []arrowSlot{unitSlot, {4, 32, []int32{32, 64}}}},                                               // time
	15: {anyBytes, []arrowSlot{sizeSlot}},                                                                           // binary of a fixed size
	16: {slots: []arrowSlot{sizeSlot}},                                                                              // list of a fixed size
	17: {slots: []arrowSlot{flagSlot}},                                                                              // map
	18: {anyInteger, []arrowSlot{unitSlot}},                                                                         // duration
	19: {stored: anyBytes},                                                                                          // large binary
	20: {stored: anyBytes},                                                                                          // large string
	21: {},                                                                                                          // large list
	23: {stored: anyBytes},                                                                                          // binary view
	24: {stored: anyBytes},                                                                                          // string view
	25: {},                                                                                                          // list view
	26: {},                                                                                                          // large list view
}

// arrowFields returns the Arrow description of each top-level column. All entries are nil if the
// footer has no valid Arrow schema with the right number of columns. An entry is the zero
// arrowField if the description does not match the column's name or type.
func (f *File) arrowFields() []*arrowField {
	described := make([]*arrowField, len(f.root.children))
	fields, err := decodeArrow(f.Metadata(arrowKey))
	if err != nil || len(fields) != len(described) {
		return described
	}
	pandas := decodePandas(f.Metadata(pandasKey))
	for i, t := range f.root.children {
		a := &fields[i]
		if rest, ok := a.fits(t.leaves); !ok || len(rest) > 0 || a.Name != t.element.Name {
			described[i] = &arrowField{}
			continue
		}
		a.Name, a.Nullable, a.Pandas, described[i] = "", false, pandas[a.Name], a
	}
	return described
}

// fits reports whether leaves begins with Parquet leaves whose types can store the leaves of a. It
// returns the leaves that are left over.
func (a *arrowField) fits(leaves []*Type) (rest []*Type, ok bool) {
	kind, ok := arrowKinds[a.Kind]
	if len(kind.stored) > 0 {
		if len(a.Children) > 0 || len(leaves) == 0 {
			return nil, false
		}
		return leaves[1:], leaves[0].has(kind.stored...)
	}
	ok = ok && (len(a.Children) == 1 || a.Kind == arrowStruct)
	for i := 0; ok && i < len(a.Children); i++ {
		leaves, ok = a.Children[i].fits(leaves)
	}
	return leaves, ok
}

// uniteArrow returns the description of a column that combines the values of a and b. If their
// descriptions conflict, it returns the zero arrowField.
func uniteArrow(a, b *Type) *arrowField {
	switch {
	case a.isNull():
		return b.arrow
	case b.isNull() || reflect.DeepEqual(a.arrow, b.arrow):
		return a.arrow
	}
	return &arrowField{}
}

// plainArrow returns the Arrow type that a reader would infer from the Parquet type t alone. It
// handles only the types that rulefold's own columns use, and ok is false for any other.
func plainArrow(t *Type) (a arrowField, ok bool) {
	a, ok = arrowField{Name: t.element.Name, Nullable: t.IsNullable()}, !t.is(format.Repeated)
	children := t.children
	switch plain := t.meaning() == nil; {
	case t.isCollection() && means[*format.ListType](t) && len(t.children[0].children) == 1:
		a.Kind, children = arrowList, t.children[0].children
	case !t.isLeaf():
		a.Kind, ok = arrowStruct, ok && plain
	case t.isNull():
		a.Kind = arrowNull
	case means[*format.StringType](t):
		a.Kind = arrowString
	case plain && t.has(format.Boolean):
		a.Kind = arrowBool
	case plain && t.has(anyInteger...):
		a.Kind, a.Numbers = arrowInt, []int32{8 * int32(t.width), 1}
	case plain && t.has(format.Float, format.Double):
		a.Kind, a.Numbers = arrowFloat, []int32{int32(t.width) / 4}
	default:
		ok = false
	}
	for _, child := range children {
		c, plain := plainArrow(child)
		a.Children, ok = append(a.Children, c), ok && plain
	}
	return a, ok
}

// withArrow returns a file's metadata with arrowKey and pandasKey added to describe fields. It
// returns metadata unchanged if no field has a description, or if any field has conflicting
// descriptions or a type that plainArrow cannot describe.
func withArrow(metadata map[string]string, fields []Field) map[string]string {
	if !slices.ContainsFunc(fields, func(f Field) bool { return TypeOf(f).arrow != nil }) {
		return metadata
	}
	columns := make([]arrowField, len(fields))
	for i, f := range fields {
		t := TypeOf(f)
		a, ok := plainArrow(t)
		if t.arrow != nil {
			a, ok = *t.arrow, t.arrow.Kind != 0
		}
		if !ok {
			return metadata
		}
		a.Name, a.Nullable = f.Name, t.IsNullable()
		columns[i] = a
	}
	all := map[string]string{}
	if pandas := encodePandas(columns); pandas != "" {
		all[pandasKey] = pandas
	}
	maps.Copy(all, metadata)
	all[arrowKey] = encodeArrow(columns, keyValues(all)) // pyarrow sees only the metadata in this schema.
	return all
}

func keyValues(m map[string]string) (pairs []format.KeyValue) {
	for _, key := range slices.Sorted(maps.Keys(m)) {
		pairs = append(pairs, format.KeyValue{Key: key, Value: m[key]})
	}
	return pairs
}
