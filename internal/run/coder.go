package run

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"encoding/json"
	"io"
	"iter"
	"reflect"
	"sync"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/core/graph/coder"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/core/runtime"

	"github.com/rulefold/rulefold/algo/strategy"
	"github.com/rulefold/rulefold/schemas"
)

func init() {
	beam.RegisterFunction(encodeElement)
	beam.RegisterFunction(decodeElement)
}

// RegisterElement gives a pointer to a struct its coder. It is for an init function.
//
// By default a struct is a row, which a runner may decode for itself. Flink does, and fails
// on what Java's rows do not allow, such as text that is not UTF-8. So our elements are
// the same rows, but as bytes that a runner only passes on.
func RegisterElement[P any]() {
	t := reflect.TypeFor[P]()
	runtime.RegisterType(t.Elem())
	beam.RegisterCoder(t, encodeElement, decodeElement)
}

func encodeElement(element beam.T) ([]byte, error) { return Encode(element) }

func decodeElement(t reflect.Type, encoded []byte) (beam.T, error) {
	return coderOf(t).decode(bytes.NewReader(encoded))
}

type rowCoder struct {
	encode func(any, io.Writer) error
	decode func(io.Reader) (any, error)
}

var rowCoders sync.Map // by type

func coderOf(t reflect.Type) rowCoder {
	if c, ok := rowCoders.Load(t); ok {
		return c.(rowCoder)
	}
	var e coder.RowEncoderBuilder
	var d coder.RowDecoderBuilder
	copyColumns[int32](&e, &d)
	copyColumns[int64](&e, &d)
	viaJSON[strategy.Strategy](&e, &d)
	viaJSON[[]schemas.Group[schemas.RuleAnalysis]](&e, &d)
	viaJSON[[]schemas.Group[schemas.AlignmentAnalysis]](&e, &d)
	viaJSON[[]schemas.Group[schemas.LCFRSAnalysis]](&e, &d)
	encode, err := e.Build(t)
	if err != nil {
		panic(err)
	}
	decode, err := d.Build(t)
	if err != nil {
		panic(err)
	}
	rowCoders.Store(t, rowCoder{encode, decode})
	return rowCoder{encode, decode}
}

// copyColumns has slices of a number coded whole, where Beam would reflect on each element.
func copyColumns[T int32 | int64](e *coder.RowEncoderBuilder, d *coder.RowDecoderBuilder) {
	e.Register(reflect.TypeFor[[]T](), func(reflect.Type) (func(any, io.Writer) error, error) {
		return func(column any, w io.Writer) error {
			if err := coder.EncodeVarInt(int64(len(column.([]T))), w); err != nil {
				return err
			}
			return binary.Write(w, binary.LittleEndian, column)
		}, nil
	})
	d.Register(reflect.TypeFor[[]T](), func(reflect.Type) (func(io.Reader) (any, error), error) {
		return func(r io.Reader) (any, error) {
			n, err := coder.DecodeVarInt(r)
			if column := make([]T, n); err == nil {
				return column, binary.Read(r, binary.LittleEndian, column)
			}
			return nil, err
		}, nil
	})
}

// viaJSON is for a type that no row can hold: one that has private fields, an interface, or itself.
func viaJSON[T any](e *coder.RowEncoderBuilder, d *coder.RowDecoderBuilder) {
	e.Register(reflect.TypeFor[T](), func(reflect.Type) (func(any, io.Writer) error, error) {
		return func(value any, w io.Writer) error {
			text, err := json.Marshal(value)
			return cmp.Or(err, coder.EncodeBytes(text, w))
		}, nil
	})
	d.Register(reflect.TypeFor[T](), func(reflect.Type) (func(io.Reader) (any, error), error) {
		return func(r io.Reader) (any, error) {
			var value T
			text, err := coder.DecodeBytes(r)
			if err == nil {
				err = json.Unmarshal(text, &value)
			}
			return value, err
		}, nil
	})
}

// Encode returns the bytes of a pointer to a struct.
func Encode(value any) ([]byte, error) {
	var b bytes.Buffer
	err := coderOf(reflect.TypeOf(value)).encode(value, &b)
	return b.Bytes(), err
}

// Decode reverses [Encode].
func Decode[P any](b []byte) (P, error) {
	value, err := coderOf(reflect.TypeFor[P]()).decode(bytes.NewReader(b))
	p, _ := value.(P)
	return p, err
}

// A Packed is an encoded value that says what type it has.
type Packed struct {
	Type  string
	Bytes []byte
}

var packedTypes = map[string]reflect.Type{}

// RegisterPacked lets a pointer to a struct be unpacked. It is for an init function.
func RegisterPacked[P any]() { packedTypes[reflect.TypeFor[P]().String()] = reflect.TypeFor[P]() }

// Pack encodes a value.
func Pack(value any) (Packed, error) {
	b, err := Encode(value)
	return Packed{reflect.TypeOf(value).String(), b}, err
}

// Unpack returns the value, as its own type or as an interface.
func Unpack[T any](p Packed) (T, error) {
	value, err := coderOf(packedTypes[p.Type]).decode(bytes.NewReader(p.Bytes))
	t, _ := value.(T)
	return t, err
}

// All yields the values of a Beam iterator.
func All[T any](next func(*T) bool) iter.Seq[T] {
	return func(yield func(T) bool) {
		for value := new(T); next(value) && yield(*value); {
			value = new(T)
		}
	}
}
