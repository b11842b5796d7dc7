package columnar

import (
	"bytes"
	"encoding/base64"
	"reflect"
	"slices"
	"strings"
	"sync"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/deprecated"
	"github.com/parquet-go/parquet-go/encoding/thrift"
	"github.com/parquet-go/parquet-go/format"
)

// A Field describes a column as plain data. Its Type is an encoding of the column's part of the
// Parquet schema, complete enough for a [Writer] to recreate a column of any type. [TypeOf] decodes
// it.
type Field = struct{ Name, Type string }

// A Type is the type of a column, or of a nested part of a column. It is immutable.
type Type struct {
	element  format.SchemaElement
	children []*Type
	// leaves lists the descendants that store values. For a leaf, it lists only the leaf itself.
	leaves []*Type
	// repetition and definition are the maximum levels at this point of the schema.
	repetition, definition byte
	// listed is the definition level of the innermost repeated part on the path to this one.
	listed byte
	// width is the size of a leaf's values in bytes, or 0 if their length varies.
	width int
	// arrow is the Arrow description of a top-level column, or nil if the footer has none.
	arrow *arrowField
	// wrapper is set on the repeated part of a list if that part only wraps the element, as in the
	// standard three-level layout. Older layouts have no wrapper.
	wrapper bool
}

// newType builds the type whose root is elements[0]. elements lists the nodes of a schema in
// depth-first order. newType also returns the elements that follow the type's subtree.
func newType(elements []format.SchemaElement, parent *Type) (*Type, []format.SchemaElement) {
	t, rest := &Type{element: elements[0], repetition: parent.repetition, definition: parent.definition, listed: parent.listed}, elements[1:]
	if !t.is(format.Required) {
		t.definition++
	}
	if t.is(format.Repeated) {
		t.repetition, t.listed = t.repetition+1, t.definition
	}
	if t.isLeaf() {
		t.leaves, t.width = []*Type{t}, widthOf(&t.element)
		return t, rest
	}
	for range t.element.NumChildren.V {
		var child *Type
		child, rest = newType(rest, t)
		t.children, t.leaves = append(t.children, child), append(t.leaves, child.leaves...)
	}
	if t.isCollection() {
		inner := t.children[0]
		inner.wrapper = len(inner.children) == 1 && inner.element.Name != "array" && !strings.HasSuffix(inner.element.Name, "_tuple")
	}
	return t, rest
}

func (t *Type) is(r format.FieldRepetitionType) bool { return t.element.RepetitionType.V == r }

func (t *Type) isLeaf() bool { return t.element.Type.Valid }

func (t *Type) appendElements(dst []format.SchemaElement) []format.SchemaElement {
	dst = append(dst, t.element)
	for _, child := range t.children {
		dst = child.appendElements(dst)
	}
	return dst
}

type schema struct {
	Elements []format.SchemaElement `thrift:"1,required"`
	Arrow    *arrowField            `thrift:"2,optional"`
}

// encodeType encodes a column's schema elements and Arrow description as the Type of a [Field]. It
// clears the column's name and the field IDs, which are specific to one file.
func encodeType(elements []format.SchemaElement, arrow *arrowField) string {
	elements[0].Name = ""
	for i := range elements {
		elements[i].FieldID = 0
	}
	return base64.StdEncoding.EncodeToString(marshal(&schema{elements, arrow}))
}

// marshal encodes one of Parquet's Thrift structs. That cannot fail, so it panics on an error.
func marshal(v any) []byte {
	b, err := thrift.Marshal(&protocol, v)
	if err != nil {
		panic(err)
	}
	return b
}

var types sync.Map // caches the results of TypeOf, by Field.Type

// TypeOf decodes the type of f, which must have been created by this package.
func TypeOf(f Field) *Type {
	if t, ok := types.Load(f.Type); ok {
		return t.(*Type)
	}
	var s schema
	b, _ := base64.StdEncoding.DecodeString(f.Type)
	if err := thrift.Unmarshal(&protocol, b, &s); err != nil {
		panic(err)
	}
	t, _ := newType(s.Elements, new(Type))
	t.arrow = s.Arrow
	types.Store(f.Type, t)
	return t
}

var structs sync.Map // caches the results of FieldsOf, by reflect.Type

// FieldsOf returns the columns of a struct, as its parquet tags describe them.
func FieldsOf(row any) []Field {
	fields, ok := structs.Load(reflect.TypeOf(row))
	if !ok {
		fields = describe(row)
		structs.Store(reflect.TypeOf(row), fields)
	}
	return slices.Clone(fields.([]Field))
}

// describe returns the columns of a struct by writing an empty file with parquet-go and reading its
// footer. parquet-go exposes its schema elements in no other way.
func describe(row any) []Field {
	var empty bytes.Buffer
	err := parquet.NewWriter(&empty, parquet.SchemaOf(row)).Close()
	f, damage := Open(bytes.NewReader(empty.Bytes()), int64(empty.Len()))
	if err != nil || damage != nil {
		panic([]error{err, damage})
	}
	return f.Fields()
}

// The types of common nullable columns, for use in a [Field].
var (
	Int32  = FieldsOf(struct{ N *int32 }{})[0].Type
	Int64  = FieldsOf(struct{ N *int64 }{})[0].Type
	String = FieldsOf(struct{ S *string }{})[0].Type
)

// Nullable returns a copy of f that can be null.
func Nullable(f Field) Field {
	elements := TypeOf(f).appendElements(nil)
	if elements[0].RepetitionType.V == format.Required {
		elements[0].RepetitionType = thrift.New(format.Optional)
	}
	return Field{f.Name, encodeType(elements, TypeOf(f).arrow)}
}

// IsNullable reports whether a value of the type can be null.
func (t *Type) IsNullable() bool { return t.is(format.Optional) }

// Unite returns a field, named like a, that can store the values of both a and b. It reports false
// if their types are incompatible. Two types are compatible if they differ only in which parts are
// nullable, or in parts where one has the null type, which writers use for a column that contains
// only nulls.
func Unite(a, b Field) (Field, bool) {
	elements, ok := unite(nil, TypeOf(a), TypeOf(b), false)
	if !ok {
		return a, false
	}
	return Field{a.Name, encodeType(elements, uniteArrow(TypeOf(a), TypeOf(b)))}, true
}

// unite appends the schema elements of the union of a and b to dst. If unnamed is true, it does not
// compare their names. This is used for the inner parts of lists and maps, which different writers
// name differently.
func unite(dst []format.SchemaElement, a, b *Type, unnamed bool) (_ []format.SchemaElement, ok bool) {
	if a.is(format.Repeated) != b.is(format.Repeated) || !unnamed && a.element.Name != b.element.Name {
		return nil, false
	}
	if a.isNull() {
		a, b = b, a
	}
	first := len(dst)
	switch x, y := &a.element, &b.element; {
	case b.isNull():
		dst = a.appendElements(dst)
	case x.Type != y.Type || a.width != b.width || len(a.children) != len(b.children) || !reflect.DeepEqual(a.meaning(), b.meaning()):
		return nil, false
	default:
		dst = append(dst, a.element)
		for i, child := range a.children {
			if dst, ok = unite(dst, child, b.children[i], a.isCollection() || unnamed && a.is(format.Repeated)); !ok {
				return nil, false
			}
		}
	}
	if b.is(format.Optional) {
		dst[first].RepetitionType = b.element.RepetitionType
	}
	return dst, true
}

// meaning returns the logical type of t. For files from older writers, it derives that from the
// converted type. It returns nil for a plain number, including a signed integer of 32 or 64 bits.
func (t *Type) meaning() format.LogicalTypeValue {
	e := &t.element
	meaning := e.LogicalType.Value
	if meaning == nil && e.ConvertedType.Valid {
		if meaning = converted[e.ConvertedType.V]; e.ConvertedType.V == deprecated.Decimal {
			meaning = &format.DecimalType{Scale: e.Scale.V, Precision: e.Precision.V}
		}
	}
	if n, ok := meaning.(*format.IntType); ok && n.IsSigned && n.BitWidth >= 32 {
		return nil
	}
	return meaning
}

var millis, micros = format.TimeUnit{Value: &format.MilliSeconds{}}, format.TimeUnit{Value: &format.MicroSeconds{}}

var converted = map[deprecated.ConvertedType]format.LogicalTypeValue{
	deprecated.UTF8: &format.StringType{}, deprecated.Enum: &format.EnumType{}, deprecated.Json: &format.JsonType{},
	deprecated.List: &format.ListType{}, deprecated.Map: &format.MapType{}, deprecated.Date: &format.DateType{},
	deprecated.TimeMillis: &format.TimeType{IsAdjustedToUTC: true, Unit: millis}, deprecated.TimestampMillis: &format.TimestampType{IsAdjustedToUTC: true, Unit: millis},
	deprecated.TimeMicros: &format.TimeType{IsAdjustedToUTC: true, Unit: micros}, deprecated.TimestampMicros: &format.TimestampType{IsAdjustedToUTC: true, Unit: micros},
	deprecated.Int8: &format.IntType{BitWidth: 8, IsSigned: true}, deprecated.Int16: &format.IntType{BitWidth: 16, IsSigned: true},
	deprecated.Uint8: &format.IntType{BitWidth: 8}, deprecated.Uint16: &format.IntType{BitWidth: 16},
	deprecated.Uint32: &format.IntType{BitWidth: 32}, deprecated.Uint64: &format.IntType{BitWidth: 64},
}

func means[M format.LogicalTypeValue](t *Type) bool {
	_, ok := t.meaning().(M)
	return ok
}

func (t *Type) isNull() bool { return t.isLeaf() && means[*format.NullType](t) }

// isCollection reports whether t is a list or a map. Either has exactly one child, which is
// repeated.
func (t *Type) isCollection() bool {
	return len(t.children) == 1 && t.children[0].is(format.Repeated) && (means[*format.ListType](t) || means[*format.MapType](t))
}

func widthOf(leaf *format.SchemaElement) int {
	switch leaf.Type.V {
	case format.Boolean:
		return 1
	case format.Int32, format.Float:
		return 4
	case format.Int64, format.Double:
		return 8
	case format.Int96:
		return 12
	case format.FixedLenByteArray:
		return int(leaf.TypeLength.V)
	}
	return 0
}

// IsScalar reports whether t is a single value, and not a list, a map or a struct.
func (t *Type) IsScalar() bool { return t.isLeaf() && t.repetition == 0 }

// IsText reports whether the values of t are strings. A column of only nulls counts as text.
func (t *Type) IsText() bool {
	return t.IsScalar() && (t.has(format.ByteArray) && !means[*format.DecimalType](t) || t.isNull())
}

// IsNumber reports whether the values of t are integers or floating-point numbers. A column of only
// nulls counts as numbers.
func (t *Type) IsNumber() bool {
	return t.IsScalar() && (t.isInteger() || t.has(format.Float, format.Double) || t.isNull())
}

// FitsInt64 reports whether the values of t are integers that always fit in an int64, or only
// nulls.
func (t *Type) FitsInt64() bool {
	n, _ := t.meaning().(*format.IntType)
	return t.IsScalar() && (t.isInteger() && (n == nil || n.BitWidth < 64) || t.isNull())
}

// IsIntegers reports whether the values of t are lists of integers. It also accepts elements of the
// null type, which a writer uses if all the lists are empty.
func (t *Type) IsIntegers() bool {
	return len(t.leaves) == 1 && t.leaves[0].repetition == 1 && t.leaves[0].definition < 128 && (t.leaves[0].isInteger() || t.leaves[0].isNull())
}

// isInteger reports whether t is an integer. Dates and decimals do not count, although they are
// stored as integers.
func (t *Type) isInteger() bool {
	return t.has(format.Int32, format.Int64) && (t.meaning() == nil || means[*format.IntType](t))
}

func (t *Type) has(physical ...format.Type) bool { return slices.Contains(physical, t.element.Type.V) }

// Element returns the type of a list's elements, as if an element were a nullable column of its
// own. It returns nil if t is not a list.
func (t *Type) Element() *Type {
	if t.isCollection() && means[*format.ListType](t) {
		if t = t.children[0]; t.wrapper {
			t = t.children[0]
		}
	} else if !t.is(format.Repeated) {
		return nil
	}
	elements := t.appendElements(nil)
	elements[0].RepetitionType.V = format.Optional
	element, _ := newType(elements, new(Type))
	return element
}

// Members returns the names of a struct's members.
func (t *Type) Members() (names []string) {
	for i := 0; !t.isCollection() && i < len(t.children); i++ {
		names = append(names, t.children[i].element.Name)
	}
	return names
}

// Member returns the type of the named member, which must be one of [Type.Members].
func (t *Type) Member(name string) *Type { return t.children[slices.Index(t.Members(), name)] }

// String describes the type for a message.
func (t *Type) String() string {
	switch {
	case t.Element() != nil:
		return "lists of " + t.Element().String()
	case t.isCollection():
		return "maps"
	case !t.isLeaf():
		return "structs"
	case t.meaning() != nil:
		return t.meaning().String()
	}
	return t.element.Type.V.String()
}
