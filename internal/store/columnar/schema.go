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

// A Field is a column as plain data. Its Type is the part of a file's schema that describes it, whatever
// that has, so that a writer can give it again. [TypeOf] opens it.
type Field = struct{ Name, Type string }

// A Type is that of a column, or of a part of one. It never changes.
type Type struct {
	element  format.SchemaElement
	children []*Type
	// leaves are the parts below it that have values, or else it alone.
	leaves []*Type
	// These are the greatest levels that it can have.
	repetition, definition byte
	// listed is the definition level of the innermost part that repeats.
	listed byte
	// width is the bytes in a value of a leaf, or 0 if each has a length of its own.
	width int
	// arrow is what the footer says of a whole column beyond its elements, if anything.
	arrow *arrowField
	// wrapper is set for the part of a list that repeats, if it is only there to hold the element. Older layouts have none.
	wrapper bool
}

// newType returns the first of some elements, which are in the order of a schema, and those that are no part of it.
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

// encodeType leaves out the column's name, and the numbers that its file gives its fields.
func encodeType(elements []format.SchemaElement, arrow *arrowField) string {
	elements[0].Name = ""
	for i := range elements {
		elements[i].FieldID = 0
	}
	return base64.StdEncoding.EncodeToString(marshal(&schema{elements, arrow}))
}

// marshal is for the structs of a Parquet file, all of which can be encoded.
func marshal(v any) []byte {
	b, err := thrift.Marshal(&protocol, v)
	if err != nil {
		panic(err)
	}
	return b
}

var types sync.Map // by their encoding

// TypeOf returns the type of a field that this package has made.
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

var structs sync.Map // has the fields of each type

// FieldsOf returns the columns of a struct, as its parquet tags describe them.
func FieldsOf(row any) []Field {
	fields, ok := structs.Load(reflect.TypeOf(row))
	if !ok {
		fields = describe(row)
		structs.Store(reflect.TypeOf(row), fields)
	}
	return slices.Clone(fields.([]Field))
}

// describe has parquet-go write a file without rows, since it gives out its schema in no other way.
func describe(row any) []Field {
	var empty bytes.Buffer
	err := parquet.NewWriter(&empty, parquet.SchemaOf(row)).Close()
	f, damage := Open(bytes.NewReader(empty.Bytes()), int64(empty.Len()))
	if err != nil || damage != nil {
		panic([]error{err, damage})
	}
	return f.Fields()
}

// The types of some columns that can be null.
var (
	Int32  = FieldsOf(struct{ N *int32 }{})[0].Type
	Int64  = FieldsOf(struct{ N *int64 }{})[0].Type
	String = FieldsOf(struct{ S *string }{})[0].Type
)

// Nullable returns a field that can be null.
func Nullable(f Field) Field {
	elements := TypeOf(f).appendElements(nil)
	if elements[0].RepetitionType.V == format.Required {
		elements[0].RepetitionType = thrift.New(format.Optional)
	}
	return Field{f.Name, encodeType(elements, TypeOf(f).arrow)}
}

// IsNullable reports whether a value of the type can be null.
func (t *Type) IsNullable() bool { return t.is(format.Optional) }

// Unite returns a field that holds the values of both, with the first one's name, and reports whether there is one. The two may
// differ in what can be null, and where one has the type that a writer gives to nothing but nulls.
func Unite(a, b Field) (Field, bool) {
	elements, ok := unite(nil, TypeOf(a), TypeOf(b), false)
	if !ok {
		return a, false
	}
	return Field{a.Name, encodeType(elements, uniteArrow(TypeOf(a), TypeOf(b)))}, true
}

// unite appends the elements of the union. Writers differ in what they call the parts of a list or a map, so those are unnamed.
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

// meaning returns the logical type, which older writers give only as a converted type. A plain number has none.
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

// isCollection reports whether the type is a list or a map, whose one child is what repeats.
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

// IsScalar reports whether a value of the type has no parts.
func (t *Type) IsScalar() bool { return t.isLeaf() && t.repetition == 0 }

// IsText reports whether the values are strings. Those of a column that has only nulls may as well be.
func (t *Type) IsText() bool {
	return t.IsScalar() && (t.has(format.ByteArray) && !means[*format.DecimalType](t) || t.isNull())
}

// IsNumber reports whether they are integers or floating-point numbers, or only nulls.
func (t *Type) IsNumber() bool {
	return t.IsScalar() && (t.isInteger() || t.has(format.Float, format.Double) || t.isNull())
}

// FitsInt64 reports whether they are integers, all of which that holds.
func (t *Type) FitsInt64() bool {
	n, _ := t.meaning().(*format.IntType)
	return t.IsScalar() && (t.isInteger() && (n == nil || n.BitWidth < 64) || t.isNull())
}

// IsIntegers reports whether they are lists of integers. A writer that sees only empty lists gives their elements no type.
func (t *Type) IsIntegers() bool {
	return len(t.leaves) == 1 && t.leaves[0].repetition == 1 && t.leaves[0].definition < 128 && (t.leaves[0].isInteger() || t.leaves[0].isNull())
}

// isInteger leaves out dates and decimals, which are only stored as integers.
func (t *Type) isInteger() bool {
	return t.has(format.Int32, format.Int64) && (t.meaning() == nil || means[*format.IntType](t))
}

func (t *Type) has(physical ...format.Type) bool { return slices.Contains(physical, t.element.Type.V) }

// Element returns the type of those of a list, as if each stood alone, or nil if this is no list.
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

// Members returns the names in a struct.
func (t *Type) Members() (names []string) {
	for i := 0; !t.isCollection() && i < len(t.children); i++ {
		names = append(names, t.children[i].element.Name)
	}
	return names
}

// Member returns the type of one of those.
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
