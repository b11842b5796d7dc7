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

// A row group ends when it reaches either limit. A writer keeps one row group in memory, and later
// jobs divide the file among their workers by row group.
const (
	groupRows  = 1 << 20
	groupBytes = 64 << 20
)

// creator is the value of the footer's created_by field.
const creator = "rulefold version 1"

// A sink writes the bytes of a Parquet file and collects its footer. The row groups come from a
// [Writer] or from [Join].
type sink struct {
	out     *bufio.Writer // keeps its first error, and reports it on Flush
	offset  int64
	meta    format.FileMetaData
	indexes []format.OffsetIndex // the page index of each chunk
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

// close writes the page indexes and the footer.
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

// A Writer writes a Parquet file. For each row, the caller writes one value for every column, in
// order, and then calls [Writer.EndRow]. A Writer encodes values directly into pages, which takes
// half as long as going through parquet-go's Value type.
type Writer struct {
	sink
	chunks []*chunk
	fields []field
	next   int // the index in chunks of the next column to be written

	// rows and bytes measure the current row group. unsettled counts the bytes written since EndRow
	// last checked whether any page is full.
	rows, bytes, unsettled int64
	number                 [8]byte
}

// A field is a column of a Writer.
type field struct {
	*Type
	chunks []*chunk
}

// NewWriter starts a Parquet file on out, with the given columns and footer metadata.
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

// scalar writes the low width bytes of n to the next column.
func (w *Writer) scalar(n uint64, width int) {
	c := w.advance()
	binary.LittleEndian.PutUint64(w.number[:], n)
	c.put(0, c.leaf.definition, w.number[:width])
}

// Null writes a null to the next column, which must be nullable.
func (w *Writer) Null() { w.advance().put(0, 0, nil) }

// List writes a list of integers to the next column.
func (w *Writer) List(values []int32) {
	c := w.advance()
	for i, v := range values {
		c.put(byte(min(i, 1)), 1, binary.LittleEndian.AppendUint32(w.number[:0], uint32(v)))
	}
	if w.unsettled += int64(len(values)); len(values) == 0 {
		c.put(0, 0, nil)
	}
}

// String writes a copy of s, which must be UTF-8, to the next column.
func (w *Writer) String(s []byte) {
	w.advance().putString(s)
	w.unsettled += int64(len(s))
}

// StringOrNull writes a copy of s to the next column, or a null if s is empty. The column must be
// nullable.
func (w *Writer) StringOrNull(s []byte) {
	if len(s) == 0 {
		w.Null()
	} else {
		w.String(s)
	}
}

// Int64 writes a 64-bit integer to the next column.
func (w *Writer) Int64(v int64) { w.scalar(uint64(v), 8) }

// Float writes a double to the next column.
func (w *Writer) Float(v float64) { w.scalar(math.Float64bits(v), 8) }

// FloatOrNull writes a double to the next column, or a null if v is nil. The column must be
// nullable.
func (w *Writer) FloatOrNull(v *float64) {
	if v == nil {
		w.Null()
	} else {
		w.Float(*v)
	}
}

// Bool writes a boolean to the next column.
func (w *Writer) Bool(v bool) {
	if v {
		w.scalar(1, 1)
	} else {
		w.scalar(0, 1)
	}
}

// Int writes a 32-bit integer to the next column.
func (w *Writer) Int(v int) { w.scalar(uint64(v), 4) }

// IntOrNull writes a 32-bit integer to the next column, or a null if v is 0. The column must be
// nullable.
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

// Close writes the last row group and the footer. It does not close the underlying writer.
func (w *Writer) Close() error {
	if err := w.endGroup(); err != nil {
		return err
	}
	return w.close()
}
