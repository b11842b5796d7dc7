package columnar

import (
	"bufio"
	"cmp"
	"encoding/binary"
	"io"
	"math"
	"slices"

	"github.com/parquet-go/parquet-go/encoding/thrift"
	"github.com/parquet-go/parquet-go/format"
)

// A row group ends at whichever of these comes first. It is what a writer
// holds in memory, and the unit in which later jobs share out the file.
const (
	groupRows  = 1 << 20
	groupBytes = 64 << 20
)

// creator is what a file says has written it.
const creator = "rulefold version 1"

// A sink writes a file whose row groups are made elsewhere.
type sink struct {
	out     *bufio.Writer // which keeps its first error
	offset  int64
	meta    format.FileMetaData
	indexes []format.OffsetIndex // of each chunk
}

func newSink(w io.Writer) sink {
	s := sink{out: bufio.NewWriter(w)}
	s.write([]byte(magic))
	return s
}

func (s *sink) write(b []byte) {
	_, _ = s.out.Write(b)
	s.offset += int64(len(b))
}

func (s *sink) addGroup(g format.RowGroup) {
	g.Ordinal = int16(min(len(s.meta.RowGroups), math.MaxInt16))
	s.meta.RowGroups, s.meta.NumRows = append(s.meta.RowGroups, g), s.meta.NumRows+g.NumRows
}

// close writes the indexes of the pages, and the footer.
func (s *sink) close() error {
	for _, g := range s.meta.RowGroups {
		for i := range g.Columns {
			index := marshal(&s.indexes[0])
			g.Columns[i].OffsetIndexOffset, g.Columns[i].OffsetIndexLength, s.indexes = s.offset, int32(len(index)), s.indexes[1:]
			s.write(index)
		}
	}
	footer := marshal(&s.meta)
	s.write(append(binary.LittleEndian.AppendUint32(footer, uint32(len(footer))), magic...))
	return s.out.Flush()
}

// A Writer writes a Parquet file. For each row, the caller gives every column its value, in order, and then calls
// EndRow. It puts values straight into pages: by way of the values of parquet-go, that takes twice as long.
type Writer struct {
	sink
	chunks []*chunk
	fields []field
	next   int // among the chunks

	// Of the row group. Unsettled counts the bytes since the chunks were last looked at.
	rows, bytes, unsettled int64
	number                 [8]byte
}

// A field is a column of a Writer.
type field struct {
	*Type
	chunks []*chunk
}

// NewWriter starts a file.
func NewWriter(out io.Writer, fields []Field, metadata map[string]string) *Writer {
	w := &Writer{sink: newSink(out)}
	w.meta = format.FileMetaData{Version: 1, CreatedBy: creator, Schema: []format.SchemaElement{{Name: "schema", NumChildren: thrift.New(int32(len(fields)))}}}
	for _, f := range fields {
		t, element, first := TypeOf(f), len(w.meta.Schema), len(w.chunks)
		w.meta.Schema = t.appendElements(w.meta.Schema)
		w.meta.Schema[element].Name = f.Name
		w.addChunks(t, []string{f.Name})
		w.fields = append(w.fields, field{t, w.chunks[first:]})
	}
	w.meta.KeyValueMetadata = keyValues(withArrow(metadata, fields))
	return w
}

func (w *Writer) addChunks(t *Type, path []string) {
	if t.isLeaf() {
		c := &chunk{leaf: t, path: path}
		c.reset()
		w.chunks, w.meta.ColumnOrders = append(w.chunks, c), append(w.meta.ColumnOrders, format.ColumnOrder{Value: &format.TypeDefinedOrder{}})
	}
	for _, child := range t.children {
		w.addChunks(child, append(slices.Clip(path), child.element.Name))
	}
}

func (w *Writer) advance() *chunk {
	w.next++
	return w.chunks[w.next-1]
}

// scalar gives the next column the low bytes of a number.
func (w *Writer) scalar(n uint64, width int) {
	c := w.advance()
	binary.LittleEndian.PutUint64(w.number[:], n)
	c.put(0, c.leaf.definition, w.number[:width])
}

// Null gives the next column, an optional one, no value.
func (w *Writer) Null() { w.advance().put(0, 0, nil) }

// List gives the next column a list.
func (w *Writer) List(values []int32) {
	c := w.advance()
	for i, v := range values {
		c.put(byte(min(i, 1)), 1, binary.LittleEndian.AppendUint32(w.number[:0], uint32(v)))
	}
	if w.unsettled += int64(len(values)); len(values) == 0 {
		c.put(0, 0, nil)
	}
}

// String gives the next column a copy of s, which must be UTF-8.
func (w *Writer) String(s []byte) {
	w.advance().putString(s)
	w.unsettled += int64(len(s))
}

// StringOrNull gives the next column, an optional one, a copy of s, or null in
// place of an empty string.
func (w *Writer) StringOrNull(s []byte) {
	if len(s) == 0 {
		w.Null()
	} else {
		w.String(s)
	}
}

// Int64 gives the next column a 64-bit integer.
func (w *Writer) Int64(v int64) { w.scalar(uint64(v), 8) }

// Float gives the next column a double.
func (w *Writer) Float(v float64) { w.scalar(math.Float64bits(v), 8) }

// FloatOrNull gives the next column, an optional one, a double, or null in place of nil.
func (w *Writer) FloatOrNull(v *float64) {
	if v == nil {
		w.Null()
	} else {
		w.Float(*v)
	}
}

// Bool gives the next column a truth value.
func (w *Writer) Bool(v bool) {
	if v {
		w.scalar(1, 1)
	} else {
		w.scalar(0, 1)
	}
}

// Int gives the next column a 32-bit integer.
func (w *Writer) Int(v int) { w.scalar(uint64(v), 4) }

// IntOrNull gives the next column, an optional one, a 32-bit integer, or null
// in place of 0.
func (w *Writer) IntOrNull(v int) {
	if v == 0 {
		w.Null()
	} else {
		w.Int(v)
	}
}

// EndRow completes a row.
func (w *Writer) EndRow() (err error) {
	w.next = 0
	if w.rows++; w.rows%256 != 0 && w.unsettled < pageBytes/4 {
		return nil
	}
	if w.bytes, w.unsettled = w.bytes+w.unsettled, 0; w.rows >= groupRows || w.bytes >= groupBytes {
		return w.endGroup()
	}
	for _, c := range w.chunks {
		err = cmp.Or(err, c.settle(w.rows))
	}
	return err
}

func (w *Writer) endGroup() error {
	if w.rows == 0 {
		return nil
	}
	g := format.RowGroup{NumRows: w.rows, FileOffset: w.offset}
	for _, c := range w.chunks {
		first, err := c.end(w.rows, w.offset)
		if err != nil {
			return err
		}
		w.write(first)
		w.write(c.pages)
		g.Columns, w.indexes = append(g.Columns, format.ColumnChunk{MetaData: c.meta}), append(w.indexes, format.OffsetIndex{PageLocations: c.locations})
		g.TotalByteSize += c.meta.TotalUncompressedSize
		c.reset()
	}
	g.TotalCompressedSize, w.rows, w.bytes = w.offset-g.FileOffset, 0, 0
	w.addGroup(g)
	return w.out.Flush()
}

// Close writes the footer.
func (w *Writer) Close() error {
	if err := w.endGroup(); err != nil {
		return err
	}
	return w.close()
}
