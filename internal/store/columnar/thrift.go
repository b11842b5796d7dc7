package columnar

import (
	"bytes"
	"errors"
	"fmt"
	"io"

	"github.com/parquet-go/parquet-go/encoding/thrift"
)

// Footers, page headers and page indexes are Thrift structs. These limits make them safe to decode.
const (
	// A footer takes about 100 bytes for each column of each row group.
	maxThriftBytes = 64 << 20
	// Parquet's own structs nest 8 deep. The Thrift decoder has no recursion limit of its own.
	maxThriftDepth = 32
	// The decoder allocates a whole list before reading it, and an element of one byte in the file
	// can take hundreds of bytes in memory. This limit allows about 200,000 column chunks.
	maxListMemory = 512 << 20
	// These are rough upper bounds on the memory for one list element, in bytes.
	structMemory, scalarMemory = 512, 16
)

var protocol thrift.CompactProtocol

// readStruct checks the Thrift struct at the start of r and decodes it into v. It reads nothing
// past the end of the struct.
func readStruct(r io.Reader, v any) (err error) {
	defer survive(&err)
	var seen bytes.Buffer
	if err := checkStruct(protocol.NewReader(io.TeeReader(io.LimitReader(r, maxThriftBytes), &seen))); err != nil {
		return err
	}
	return thrift.Unmarshal(&protocol, seen.Bytes(), v)
}

// checkStruct reads a struct, and returns an error unless it is safe to decode.
func checkStruct(r thrift.Reader) error {
	return (&thriftWalk{Reader: r}).value(thrift.STRUCT, 0)
}

type thriftWalk struct {
	thrift.Reader
	memory int64 // estimated memory for the lists seen so far
}

func (w *thriftWalk) value(t thrift.Type, depth int) (err error) {
	if depth > maxThriftDepth {
		return fmt.Errorf("its metadata is nested more than %d deep", maxThriftDepth)
	}
	switch t {
	case thrift.TRUE, thrift.FALSE, thrift.I8:
		_, err = w.ReadInt8()
	case thrift.I16, thrift.I32, thrift.I64:
		_, err = w.ReadInt64()
	case thrift.DOUBLE:
		_, err = w.ReadFloat64()
	case thrift.BINARY:
		_, err = w.ReadBytes()
	case thrift.LIST:
		err = w.list(depth + 1)
	case thrift.STRUCT:
		err = w.fields(depth + 1)
	default:
		err = errors.New("its metadata has a value of a type that Parquet does not use")
	}
	return err
}

func (w *thriftWalk) fields(depth int) error {
	for {
		field, err := w.ReadField()
		if err != nil || field.Type == thrift.STOP {
			return err
		}
		if field.Type == thrift.TRUE || field.Type == thrift.FALSE {
			continue // A boolean field's value is encoded in its type.
		}
		if err := w.value(field.Type, depth); err != nil {
			return err
		}
	}
}

func (w *thriftWalk) list(depth int) error {
	list, err := w.ReadList()
	each := int64(scalarMemory)
	if list.Type == thrift.STRUCT {
		each = structMemory
	}
	if w.memory += each * int64(list.Size); w.memory > maxListMemory {
		return fmt.Errorf("its metadata would need more than the limit of %d MiB of memory", maxListMemory>>20)
	}
	for i := int32(0); i < list.Size && err == nil; i++ {
		err = w.value(list.Type, depth)
	}
	return err
}
