package columnar

import (
	"maps"
	"reflect"
	"slices"

	"github.com/parquet-go/parquet-go/format"
)

// Parquet has no type for a time zone, a duration, a category or a nullable integer of pandas. So pyarrow, pandas and
// Polars describe their columns again under two keys of the footer. This file takes those apart, so that each
// column's description travels with its [Field], and puts them together for an output.

const (
	arrowKey  = "ARROW:schema"
	pandasKey = "pandas"

	// maxDescription is the longest value of either that is read. It is enough for some 30,000 columns.
	maxDescription = 4 << 20
)

// An arrowField describes a column, or a part of one. The zero value stands for descriptions that differ.
// A whole column's name, and whether it can be null, are not here but in its Field.
type arrowField struct {
	Name     string `thrift:"1"`
	Nullable bool   `thrift:"2"`
	Kind     int8   `thrift:"3"`
	// Numbers and Zone are the slots of the kind's table.
	Numbers  []int32           `thrift:"4"`
	Zone     string            `thrift:"5"`
	Children []arrowField      `thrift:"6"`
	Metadata []format.KeyValue `thrift:"7"`
	// Codes has the Numbers of the integers that stand for the values, if the column is a categorical.
	Codes  []int32      `thrift:"8"`
	Pandas pandasColumn `thrift:"9"`
}

// The kinds that this file has to tell from the others.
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

// An arrowSlot is a number in a kind's table.
type arrowSlot struct {
	// width is in bytes, and absent is the value if it is left out.
	width, absent int32
	// values lists those that it may have, unless it is a size.
	values []int32
}

var (
	sizeSlot, flagSlot = arrowSlot{width: 4}, arrowSlot{1, 0, []int32{0, 1}}
	unitSlot           = arrowSlot{2, 1, []int32{0, 1, 2, 3}}

	anyInteger = []format.Type{format.Int32, format.Int64}
	anyBytes   = []format.Type{format.ByteArray, format.FixedLenByteArray}
)

// arrowKinds has those that Parquet can store. stored lists the types that it may use, and is empty for a kind with children.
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

// arrowFields returns a description of each child of the file's root, which is nil unless the footer has one that fits.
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

// fits reports whether the first of some leaves can store the field's, and returns the others.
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

// uniteArrow returns the description of a column that has the values of both.
func uniteArrow(a, b *Type) *arrowField {
	switch {
	case a.isNull():
		return b.arrow
	case b.isNull() || reflect.DeepEqual(a.arrow, b.arrow):
		return a.arrow
	}
	return &arrowField{}
}

// plainArrow returns what a reader makes of a type by itself, if that is of the sorts that our own columns have.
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

// withArrow returns a file's metadata with the two keys added, if any field has a description and none lacks one that it needs.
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
	all[arrowKey] = encodeArrow(columns, keyValues(all)) // pyarrow then sees no other metadata.
	return all
}

func keyValues(m map[string]string) (pairs []format.KeyValue) {
	for _, key := range slices.Sorted(maps.Keys(m)) {
		pairs = append(pairs, format.KeyValue{Key: key, Value: m[key]})
	}
	return pairs
}
