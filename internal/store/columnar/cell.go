package columnar

import (
	"encoding/binary"
	"encoding/json"
	"fmt"
	"math"
	"math/big"
	"time"

	"github.com/google/uuid"
	"github.com/parquet-go/parquet-go/format"
)

// A cell is one row's value in one column, of any type, in a form that is quick to build from pages
// and to write back into them.
//
// A cell contains the entries of each of the column's leaves in turn. An entry consists of:
//
//   - a definition level, in one byte;
//   - a value, if that level is the leaf's maximum. Values use the PLAIN encoding, except that a
//     boolean takes a whole byte;
//   - if the leaf is repeated, the repetition level of the next entry. The leaf's last entry in
//     the cell therefore ends with 0.

// AppendString appends a cell of type [String] that contains s.
func AppendString[T string | []byte](dst []byte, s T) []byte { return appendBytes(append(dst, 1), s) }

// AppendInt64 appends a cell of type [Int64] that contains n.
func AppendInt64(dst []byte, n int64) []byte {
	return binary.LittleEndian.AppendUint64(append(dst, 1), uint64(n))
}

func appendBytes[T string | []byte](dst []byte, s T) []byte {
	return append(binary.LittleEndian.AppendUint32(dst, uint32(len(s))), s...)
}

// AppendNull appends a null cell of type [String] or [Int64].
func AppendNull(dst []byte) []byte { return append(dst, 0) }

// An entries iterates over the entries of one leaf in a cell.
type entries struct {
	leaf *Type
	rest []byte
	// next is the repetition level of the entry that rest begins with.
	next byte
}

// cut consumes the next entry and returns its definition level and value. The value is nil for an
// entry without one, such as a null.
func (e *entries) cut() (definition byte, value []byte) {
	definition, size := e.rest[0], 0
	if definition == e.leaf.definition {
		if size = e.leaf.width; size == 0 {
			size = 4 + int(binary.LittleEndian.Uint32(e.rest[1:]))
		}
		value = e.rest[1 : 1+size]
	}
	if e.rest = e.rest[1+size:]; e.leaf.repetition > 0 {
		e.next, e.rest = e.rest[0], e.rest[1:]
	}
	return definition, value
}

// skip consumes all of the leaf's remaining entries in the cell.
func (e *entries) skip() {
	for e.cut(); e.next > 0; {
		e.cut()
	}
}

// Cut splits cells, which begins with a cell of type t, into that cell and the rest.
func (t *Type) Cut(cells []byte) (cell, rest []byte) {
	rest = cells
	for _, leaf := range t.leaves {
		e := entries{leaf: leaf, rest: rest}
		e.skip()
		rest = e.rest
	}
	return cells[:len(cells)-len(rest)], rest
}

// Value decodes the cell of type t at the start of cells. The result is one of:
//
//   - nil, for a null;
//   - a bool, int64, uint64, float32, float64, string or []byte;
//   - a json.Number, for a decimal;
//   - a time.Time in UTC, for a date or a timestamp;
//   - a time.Duration, for a time of day;
//   - a []any, for a list;
//   - a map[string]any, for a struct or a map.
func (t *Type) Value(cells []byte) any {
	var room [4]entries
	leaves := room[:0]
	for _, leaf := range t.leaves {
		e := entries{leaf: leaf, rest: cells}
		e.skip()
		leaves, cells = append(leaves, entries{leaf: leaf, rest: cells[:len(cells)-len(e.rest)]}), e.rest
	}
	return t.assemble(leaves)
}

// assemble builds one value of type t from the entries of its leaves (Melnik et al. 2010). The
// levels of the first leaf determine the value's shape. In a damaged file the other leaves may
// disagree with the first, and then they produce nulls.
func (t *Type) assemble(leaves []entries) any {
	if len(leaves) == 0 || len(leaves[0].rest) == 0 {
		return nil
	}
	defined := leaves[0].rest[0] >= t.definition
	for i := 0; !defined && i < len(leaves); i++ {
		if len(leaves[i].rest) > 0 {
			leaves[i].cut()
		}
	}
	switch {
	case t.is(format.Repeated):
		list := []any{}
		for more := defined; more; more = leaves[0].next == t.repetition && len(leaves[0].rest) > 0 {
			list = append(list, t.assembleOne(leaves))
		}
		return list
	case defined:
		return t.assembleOne(leaves)
	}
	return nil
}

func (t *Type) assembleOne(leaves []entries) any {
	switch {
	case t.isLeaf():
		_, value := leaves[0].cut()
		return t.scalar(value)
	case t.isCollection() && len(t.children[0].children) == 2 && means[*format.MapType](t):
		pairs, names := map[string]any{}, t.children[0].Members()
		list, _ := t.children[0].assemble(leaves).([]any)
		for _, pair := range list {
			pairs[fmt.Sprint(pair.(map[string]any)[names[0]])] = pair.(map[string]any)[names[1]]
		}
		return pairs
	case t.isCollection() || t.wrapper:
		return t.children[0].assemble(leaves)
	}
	members := make(map[string]any, len(t.children))
	for _, child := range t.children {
		members[child.element.Name], leaves = child.assemble(leaves[:len(child.leaves)]), leaves[len(child.leaves):]
	}
	return members
}

func (t *Type) scalar(value []byte) any {
	if value == nil {
		return nil
	}
	var n int64
	switch t.element.Type.V {
	case format.Boolean:
		return value[0] != 0
	case format.Float:
		return math.Float32frombits(binary.LittleEndian.Uint32(value))
	case format.Double:
		return math.Float64frombits(binary.LittleEndian.Uint64(value))
	case format.Int96:
		const julianEpoch = 2440588
		day := int64(binary.LittleEndian.Uint32(value[8:])) - julianEpoch
		return time.Unix(day*secondsInDay, int64(binary.LittleEndian.Uint64(value))).UTC()
	case format.ByteArray:
		return t.bytes(value[4:])
	case format.FixedLenByteArray:
		return t.bytes(value)
	case format.Int32:
		n = int64(int32(binary.LittleEndian.Uint32(value)))
	default:
		n = int64(binary.LittleEndian.Uint64(value))
	}
	return t.integer(n)
}

const secondsInDay = 24 * 60 * 60

func (t *Type) integer(n int64) any {
	switch m := t.meaning().(type) {
	case *format.IntType:
		if m.BitWidth == 64 {
			return uint64(n)
		} else if !m.IsSigned {
			return int64(uint32(n))
		}
	case *format.DecimalType:
		return decimal(big.NewInt(n), m)
	case *format.DateType:
		return time.Unix(n*secondsInDay, 0).UTC()
	case *format.TimeType:
		if m.Unit.Value != nil {
			return time.Duration(n) * m.Unit.Value.Duration()
		}
	case *format.TimestampType:
		if m.Unit.Value != nil {
			unit := int64(m.Unit.Value.Duration())
			return time.Unix(n/(1e9/unit), n%(1e9/unit)*unit).UTC()
		}
	}
	return n
}

func (t *Type) bytes(b []byte) any {
	switch m := t.meaning().(type) {
	case *format.StringType, *format.EnumType, *format.JsonType:
		return string(b)
	case *format.Float16Type:
		if len(b) == 2 {
			return float16(binary.LittleEndian.Uint16(b))
		}
	case *format.UUIDType:
		if id, err := uuid.FromBytes(b); err == nil {
			return id.String()
		}
	case *format.DecimalType:
		n := new(big.Int).SetBytes(b)
		if len(b) > 0 && int8(b[0]) < 0 {
			n.Sub(n, new(big.Int).Lsh(big.NewInt(1), uint(8*len(b))))
		}
		return decimal(n, m)
	}
	return append([]byte{}, b...)
}

func float16(bits uint16) float32 {
	sign, rest := uint32(bits>>15)<<31, uint32(bits&0x7fff)<<13
	if bits&0x7c00 == 0x7c00 { // infinity or NaN
		return math.Float32frombits(sign | 0x7f800000 | rest)
	}
	return math.Float32frombits(sign|rest) * 0x1p112 // The exponent biases differ by 112.
}

// maxScale is the number of digits in Arrow's widest decimal type.
const maxScale = 76

func decimal(n *big.Int, d *format.DecimalType) json.Number {
	scale := min(max(d.Scale, 0), maxScale)
	unit := new(big.Int).Exp(big.NewInt(10), big.NewInt(int64(scale)), nil)
	return json.Number(new(big.Rat).SetFrac(n, unit).FloatString(int(scale)))
}
