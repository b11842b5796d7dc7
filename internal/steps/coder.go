package steps

import (
	"bytes"
	"errors"
	"io"
	"reflect"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/core/graph/coder"

	"github.com/rulefold/rulefold/internal/dataset/input"
	"github.com/rulefold/rulefold/internal/kernel/verify"
	"github.com/rulefold/rulefold/internal/run/shuffle"
)

// By default a struct is a row, which a runner may decode for itself. Flink does,
// and fails on what Java's rows do not allow, such as text that is not UTF-8. So
// our elements are the same rows, but as bytes that a runner only passes on.

// elementTypes are all the types of element that are structs.
var elementTypes = []reflect.Type{
	reflect.TypeFor[input.Item](), reflect.TypeFor[Product](), reflect.TypeFor[shuffle.Segment](), reflect.TypeFor[verify.Table](),
}

type rowCoder struct {
	encode func(any, io.Writer) error
	decode func(io.Reader) (any, error)
}

var rowCoders = map[reflect.Type]rowCoder{}

func init() {
	beam.RegisterFunction(encodeElement)
	beam.RegisterFunction(decodeElement)
	for _, t := range elementTypes {
		encode, errEncoding := coder.RowEncoderForStruct(t)
		decode, errDecoding := coder.RowDecoderForStruct(t)
		if err := errors.Join(errEncoding, errDecoding); err != nil {
			panic(err)
		}
		rowCoders[t] = rowCoder{encode, decode}
		beam.RegisterType(t)
		beam.RegisterCoder(t, encodeElement, decodeElement)
	}
}

func encodeElement(element beam.T) ([]byte, error) {
	var b bytes.Buffer
	err := rowCoders[reflect.TypeOf(element)].encode(element, &b)
	return b.Bytes(), err
}

func decodeElement(t reflect.Type, encoded []byte) (beam.T, error) {
	return rowCoders[t].decode(bytes.NewReader(encoded))
}
