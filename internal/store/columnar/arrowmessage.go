package columnar

import (
	"encoding/base64"
	"encoding/binary"
	"errors"
	"iter"
	"slices"

	flatbuffers "github.com/google/flatbuffers/go"
	"github.com/parquet-go/parquet-go/format"
)

// The value of arrowKey is a message in Arrow's IPC format, encoded in base 64. The message is a
// tree of FlatBuffers tables. The slot numbers in this file come from the format's definitions of
// the tables Message, Schema, Field, DictionaryEncoding and KeyValue. Arrow's own Go module could
// read and write the message, but it adds over 6 MB to a small program.

const (
	arrowContinuation = 0xffffffff // begins a message, before its length
	arrowVersion5     = 4
	arrowSchemaHeader = 1

	// maxArrowDepth bounds the recursion. No real table nests its columns this deeply.
	maxArrowDepth = 64
)

var errArrow = errors.New("the Arrow schema is damaged")

// decodeArrow decodes the value of arrowKey and returns the fields of its schema. Package
// flatbuffers validates nothing and panics on an out-of-range offset, so decodeArrow turns panics
// into errors.
func decodeArrow(value string) (fields []arrowField, err error) {
	b, err := base64.StdEncoding.DecodeString(value)
	if err != nil || len(b) < 8 || len(value) > maxDescription {
		return nil, errArrow
	}
	defer survive(&err)
	if binary.LittleEndian.Uint32(b) == arrowContinuation { // Arrow before 0.15 wrote only the length.
		b = b[4:]
	}
	b = slices.Clip(b[4:])
	budget := 8 * len(b)
	message := flatTable{flatbuffers.Table{Bytes: b, Pos: flatbuffers.GetUOffsetT(b)}, &budget}
	schema, ok := message.table(2)
	if !ok || message.GetByteSlot(slot(1), 0) != arrowSchemaHeader {
		return nil, errArrow
	}
	for t := range schema.tables(1) {
		fields = append(fields, t.field(1))
	}
	return fields, nil
}

// A flatTable is a FlatBuffers table that is being read. Its methods panic if the data is damaged.
type flatTable struct {
	flatbuffers.Table
	// budget is the number of bytes that decoding may still allocate. Many offsets can point to the
	// same table or string, so without a budget a small message could expand to a huge schema.
	budget *int
}

// slot returns the offset of slot i, counted from 0, in a table's vtable.
func slot(i int) flatbuffers.VOffsetT { return flatbuffers.VOffsetT(4 + 2*i) }

func (t flatTable) offset(i int) flatbuffers.UOffsetT { return flatbuffers.UOffsetT(t.Offset(slot(i))) }

func (t flatTable) spend(bytes int) {
	if *t.budget -= bytes; *t.budget < 0 {
		panic(errArrow)
	}
}

func (t flatTable) follow(at flatbuffers.UOffsetT) flatTable {
	t.spend(100) // about half the size of an arrowField, which is decoded from two tables
	t.Pos = t.Indirect(at)
	return t
}

func (t flatTable) table(i int) (_ flatTable, ok bool) {
	if t.offset(i) == 0 {
		return t, false
	}
	return t.follow(t.Pos + t.offset(i)), true
}

func (t flatTable) tables(i int) iter.Seq[flatTable] {
	return func(yield func(flatTable) bool) {
		for k := 0; t.offset(i) != 0 && k < t.VectorLen(t.offset(i)); k++ {
			if !yield(t.follow(t.Vector(t.offset(i)) + flatbuffers.UOffsetT(4*k))) {
				return
			}
		}
	}
}

func (t flatTable) text(i int) string {
	if t.offset(i) == 0 {
		return ""
	}
	b := t.ByteVector(t.Pos + t.offset(i))
	t.spend(len(b))
	return string(b)
}

func (t flatTable) numbers(kind int8) (numbers []int32) {
	for i, s := range arrowKinds[kind].slots {
		switch s.width {
		case 1:
			numbers = append(numbers, int32(t.GetByteSlot(slot(i), byte(s.absent))))
		case 2:
			numbers = append(numbers, int32(t.GetInt16Slot(slot(i), int16(s.absent))))
		default:
			numbers = append(numbers, t.GetInt32Slot(slot(i), s.absent))
		}
		if numbers[i] < 0 || s.values != nil && !slices.Contains(s.values, numbers[i]) {
			panic(errArrow)
		}
	}
	return numbers
}

func (t flatTable) field(depth int) arrowField {
	kind, ok := t.table(3)
	if !ok || depth > maxArrowDepth {
		panic(errArrow)
	}
	a := arrowField{Name: t.text(0), Nullable: t.GetBoolSlot(slot(1), false), Kind: t.GetInt8Slot(slot(2), 0)}
	if a.Numbers = kind.numbers(a.Kind); a.Kind == arrowTimestamp {
		a.Zone = kind.text(1)
	}
	for child := range t.tables(5) {
		a.Children = append(a.Children, child.field(depth+1))
	}
	for pair := range t.tables(6) {
		if key := pair.text(0); key != "PARQUET:field_id" { // Field IDs are dropped, as in encodeType.
			a.Metadata = append(a.Metadata, format.KeyValue{Key: key, Value: pair.text(1)})
		}
	}
	// pandas takes its categories from the dictionary of each row group, and a [Writer] builds new
	// dictionaries. So the order of the categories is not preserved, and the codes are widened to
	// 32 bits because readers could overflow narrower ones. Polars lists its categories in the
	// field's metadata, so its code type is kept.
	if dictionary, ok := t.table(4); ok {
		a.Codes = []int32{32, 1}
		if codes, ok := dictionary.table(1); ok && len(a.Metadata) > 0 {
			a.Codes = codes.numbers(arrowInt)
		}
	}
	return a
}

// A flatBuilder writes an Arrow message. FlatBuffers requires everything that a table refers to to
// be written before the table itself.
type flatBuilder struct {
	*flatbuffers.Builder
	dictionaries int64
}

func encodeArrow(fields []arrowField, metadata []format.KeyValue) string {
	b := &flatBuilder{Builder: flatbuffers.NewBuilder(0)}
	return b.message(b.fields(fields), b.metadata(metadata))
}

func (b *flatBuilder) message(fields, metadata flatbuffers.UOffsetT) string {
	b.StartObject(3)
	b.PrependUOffsetTSlot(1, fields, 0)
	b.PrependUOffsetTSlot(2, metadata, 0)
	schema := b.EndObject()

	b.StartObject(3)
	b.PrependInt16Slot(0, arrowVersion5, 0)
	b.PrependByteSlot(1, arrowSchemaHeader, 0)
	b.PrependUOffsetTSlot(2, schema, 0)
	message := b.EndObject()
	b.Prep(8, 4) // so that the length is a multiple of 8
	b.Finish(message)

	head := binary.LittleEndian.AppendUint32(nil, arrowContinuation)
	head = binary.LittleEndian.AppendUint32(head, uint32(len(b.FinishedBytes())))
	return base64.StdEncoding.EncodeToString(append(head, b.FinishedBytes()...))
}

func (b *flatBuilder) fields(fields []arrowField) flatbuffers.UOffsetT {
	var tables []flatbuffers.UOffsetT
	for _, a := range fields {
		var dictionary flatbuffers.UOffsetT
		if len(a.Codes) > 0 {
			codes := b.kind(arrowInt, a.Codes, "")
			b.StartObject(2)
			b.PrependInt64Slot(0, b.dictionaries, 0)
			b.PrependUOffsetTSlot(1, codes, 0)
			dictionary = b.EndObject()
			b.dictionaries++
		}
		name, kind, children, metadata := b.CreateString(a.Name), b.kind(a.Kind, a.Numbers, a.Zone), b.fields(a.Children), b.metadata(a.Metadata)
		b.StartObject(7)
		b.PrependUOffsetTSlot(0, name, 0)
		b.PrependBoolSlot(1, a.Nullable, false)
		b.PrependInt8Slot(2, a.Kind, 0)
		b.PrependUOffsetTSlot(3, kind, 0)
		b.PrependUOffsetTSlot(4, dictionary, 0)
		b.PrependUOffsetTSlot(5, children, 0)
		b.PrependUOffsetTSlot(6, metadata, 0)
		tables = append(tables, b.EndObject())
	}
	return b.CreateVectorOfTables(tables)
}

func (b *flatBuilder) kind(kind int8, numbers []int32, zone string) flatbuffers.UOffsetT {
	var text flatbuffers.UOffsetT
	if zone != "" {
		text = b.CreateString(zone)
	}
	b.StartObject(3)
	b.PrependUOffsetTSlot(1, text, 0)
	for i, s := range arrowKinds[kind].slots {
		switch s.width {
		case 1:
			b.PrependByteSlot(i, byte(numbers[i]), byte(s.absent))
		case 2:
			b.PrependInt16Slot(i, int16(numbers[i]), int16(s.absent))
		default:
			b.PrependInt32Slot(i, numbers[i], s.absent)
		}
	}
	return b.EndObject()
}

func (b *flatBuilder) metadata(pairs []format.KeyValue) flatbuffers.UOffsetT {
	if len(pairs) == 0 {
		return 0
	}
	var tables []flatbuffers.UOffsetT
	for _, pair := range pairs {
		key, value := b.CreateString(pair.Key), b.CreateString(pair.Value)
		b.StartObject(2)
		b.PrependUOffsetTSlot(0, key, 0)
		b.PrependUOffsetTSlot(1, value, 0)
		tables = append(tables, b.EndObject())
	}
	return b.CreateVectorOfTables(tables)
}
