package extraction

import (
	"encoding/binary"
	"slices"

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
	dst = AppendSide(AppendSide(dst, r.Target, flat), r.Source, flat)
	dst = record.AppendField(dst, r.LHS)
	for _, s := range r.Target {
		if s.Kind == scfg.Nonterminal {
			dst = binary.AppendUvarint(dst, uint64(s.Index))
		}
	}
	return dst
}

// appendTargetKey appends a key that has only the target side of r. It stands for a rule that will
// not be written, but that counts towards the total of that side.
func appendTargetKey(dst Key, r *scfg.Rule, flat bool) Key {
	return record.AppendField(record.AppendField(AppendSide(dst, r.Target, flat), ""), "")
}

// AppendSide appends one side of a key, as a field.
func AppendSide(key []byte, side scfg.Side, flat bool) []byte {
	key = append(key, 0) // Most sides are short enough for their length to fit in this byte.
	start := len(key)
	for i := range side {
		s := &side[i]
		if flat && (s.Kind == scfg.Open || s.Kind == scfg.Close) && i > 0 && i < len(side)-1 {
			continue
		}
		key = append(binary.AppendUvarint(key, uint64(len(s.Text))<<2|uint64(s.Kind)), s.Text...)
	}
	if size := len(key) - start; size >= 0x80 {
		return slices.Replace(key, start-1, start, binary.AppendUvarint(make([]byte, 0, binary.MaxVarintLen64), uint64(size))...)
	}
	key[start-1] = byte(len(key) - start)
	return key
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

func (k Key) hasOneSide() bool {
	_, second, _, _ := k.fields()
	return len(second) == 0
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
