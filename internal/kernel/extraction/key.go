package extraction

import (
	"encoding/binary"

	"github.com/rulefold/rulefold/algo/scfg"
	"github.com/rulefold/rulefold/internal/record"
)

// A Key is a rule encoded as four fields: one side, the other side, the left-hand side, and the
// permutation. Sorting keys brings together the rules that have the same first side. The sum of
// their counts is the denominator of a relative frequency.
//
// The sides are encoded without the indices of their nonterminals, so that two sides are equal
// regardless of how they are linked to the other side.
type Key []byte

// AppendKey appends the key of r to dst, with the target side first. If flat is set, only the root
// and the leaves of a tree are encoded.
func AppendKey(dst Key, r *scfg.Rule, flat bool) Key {
	var buf [256]byte
	dst = record.AppendField(dst, appendSide(buf[:0], r.Target, flat))
	dst = record.AppendField(dst, appendSide(buf[:0], r.Source, flat))
	dst = record.AppendField(dst, []byte(r.LHS))
	for _, s := range r.Target {
		if s.Kind == scfg.Nonterminal {
			dst = binary.AppendUvarint(dst, uint64(s.Index))
		}
	}
	return dst
}

func appendSide(dst []byte, side scfg.Side, flat bool) []byte {
	for i, s := range side {
		if flat && (s.Kind == scfg.Open || s.Kind == scfg.Close) && i > 0 && i < len(side)-1 {
			continue
		}
		dst = append(binary.AppendUvarint(dst, uint64(len(s.Text))<<2|uint64(s.Kind)), s.Text...)
	}
	return dst
}

func (k Key) fields() (first, second, lhs, permutation []byte) {
	first, k = record.CutField(k)
	second, k = record.CutField(k)
	lhs, k = record.CutField(k)
	return first, second, lhs, k
}

// First returns the key's first side.
func (k Key) First() []byte {
	first, _ := record.CutField(k)
	return first
}

// LHS returns the key's left-hand side.
func (k Key) LHS() []byte {
	_, _, lhs, _ := k.fields()
	return lhs
}

// AppendTurned appends the key to dst with its two sides swapped.
func (k Key) AppendTurned(dst Key) Key {
	first, second, lhs, permutation := k.fields()
	return append(record.AppendField(record.AppendField(record.AppendField(dst, second), first), lhs), permutation...)
}

// Decode sets r to the rule that k encodes. The key must have its source side first.
func (k Key) Decode(r *scfg.Rule) {
	source, target, lhs, permutation := k.fields()
	var position int32
	r.LHS = string(lhs)
	r.Source = decodeSide(r.Source[:0], source, func() int32 {
		position++
		return position
	})
	r.Target = decodeSide(r.Target[:0], target, func() int32 {
		index, size := binary.Uvarint(permutation)
		permutation = permutation[size:]
		return int32(index)
	})
}

func decodeSide(side scfg.Side, b []byte, nextIndex func() int32) scfg.Side {
	text := string(b) // one allocation for all the symbols
	for i := 0; i < len(b); {
		head, size := binary.Uvarint(b[i:])
		start := i + size
		i = start + int(head>>2)
		s := scfg.Symbol{Kind: scfg.Kind(head & 3), Text: text[start:i]}
		if s.Kind == scfg.Nonterminal {
			s.Index = nextIndex()
		}
		side = append(side, s)
	}
	return side
}
