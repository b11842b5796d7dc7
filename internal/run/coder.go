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

// RegisterElement registers a Beam coder for P, which must be a pointer to a struct. Call it from
// an init function.
//
// By default Beam encodes a struct as a schema row, which a runner is allowed to decode. Flink does
// decode rows, and fails on anything that Java's rows do not allow, such as text that is not UTF-8.
// This coder uses the same row encoding but presents the result as opaque bytes, which a runner
// passes on untouched.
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

var rowCoders sync.Map // maps reflect.Type to rowCoder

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

// copyColumns registers coders that copy a whole []T at once. Beam's default coder would use
// reflection on each element.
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

// viaJSON registers coders that encode T as JSON. It is needed for types that a Beam row cannot
// represent: types with unexported fields, types that contain an interface, and recursive types.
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

// Encode serializes value, which must be a pointer to a struct.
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

// A Packed is an encoded value together with the name of its type, so that it can be decoded
// without knowing the type in advance.
type Packed struct {
	Type  string
	Bytes []byte
}

var packedTypes = map[string]reflect.Type{}

// RegisterPacked allows [Unpack] to decode values of type P, which must be a pointer to a struct.
// Call it from an init function.
func RegisterPacked[P any]() { packedTypes[reflect.TypeFor[P]().String()] = reflect.TypeFor[P]() }

// Pack encodes value, which must be a pointer to a struct, and records its type.
func Pack(value any) (Packed, error) {
	b, err := Encode(value)
	return Packed{reflect.TypeOf(value).String(), b}, err
}

// Unpack decodes p. T is either the type of the packed value or an interface that it implements.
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
