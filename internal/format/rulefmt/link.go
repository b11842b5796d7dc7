package rulefmt

import (
	"bytes"
	"hash/maphash"
	"math/bits"
	"slices"

	"github.com/rulefold/rulefold/internal/format/scan"
)

// A nonterminal is one occurrence of a nonterminal on one side of a rule. Two occurrences are
// linked if they have the same index. If that index is byName, their tokens must be equal too.
type nonterminal struct {
	token []byte
	// label is the label as written. Formats that never need it leave it nil. In Tiburon it is the
	// root that the variable requires on the left side, and the variable's state on the right.
	label   []byte
	index   int32
	partner int32 // left side only: the 1-based position of its match on the right, set by link
}

const byName = -1

// These constants say whether a nonterminal may be written as only an index, as in [2] or x2.
const (
	labelOptional = true
	labelRequired = false
)

func (a *nonterminal) matches(b *nonterminal) bool {
	return a.index == b.index && (a.index != byName || bytes.Equal(a.token, b.token))
}

// seed differs from run to run, so that no input can be crafted to cause hash collisions.
var seed = maphash.MakeSeed()

func (a *nonterminal) hash() uint64 {
	if a.index == byName {
		return maphash.Bytes(seed, a.token)
	}
	return maphash.Comparable(seed, a.index)
}

// A side lists the nonterminals of one side of a rule, in order.
type side []nonterminal

// add appends a nonterminal. It ignores any beyond MaxRank+1, which is enough for link to reject
// the rule.
func (s *side) add(token, label []byte, index int32) {
	if len(*s) <= MaxRank {
		*s = slices.Grow(*s, 1)[:len(*s)+1]
		nt := &(*s)[len(*s)-1] // filled in place, which is faster than copying a literal
		nt.token, nt.label, nt.index, nt.partner = token, label, index, 0
	}
}

// checkOrder rejects the line unless the source's indices count up from first. It is used for tools
// that number source nonterminals by position and ignore the indices written there.
func (p *Parser) checkOrder(first int32) {
	for i := range p.left {
		if nt, want := &p.left[i], first+int32(i); nt.index != want {
			p.flawf("source nonterminal %q should have index %d, because %s numbers the source's nonterminals from left to right",
				scan.Clip(nt.token), want, p.format.title)
		}
	}
}

// mismatches are the error messages for two sides whose nonterminals do not pair up, in one
// format's terminology. Each is a fmt format whose arguments are a nonterminal's index and token.
type mismatches struct {
	duplicate string // it appears twice on the left
	unknown   string // it appears only on the right
	repeated  string // it appears twice on the right
	missing   string // it appears only on the left
}

var indexMismatches = &mismatches{
	duplicate: "the source repeats index %[1]d, in %[2]q",
	unknown:   "the source has no nonterminal with index %[1]d to match %[2]q in the target",
	repeated:  "the target repeats index %[1]d, in %[2]q",
	missing:   "the target has no nonterminal with index %[1]d to match %[2]q in the source",
}

var transducerMismatches = &mismatches{
	duplicate: "variable %[2]q appears twice on the left side",
	unknown:   "variable %[2]q appears on the right side but not on the left",
	repeated:  "variable %[2]q appears twice on the right side; rules that copy a variable are not supported",
	missing:   "variable %[2]q is missing from the right side; rules that delete a variable are not supported",
}

// mislinked rejects the line because of nt. format is one of the messages in a [mismatches].
func (p *Parser) mislinked(nt *nonterminal, format string) {
	if nt.index == tooLarge {
		p.flawf("the index of %q is too large", scan.Clip(nt.token))
	}
	p.flawf(format, nt.index, scan.Clip(nt.token))
}

func (p *Parser) checkRank() {
	if len(p.left) > MaxRank || len(p.right) > MaxRank {
		p.fail(errRank)
	}
}

// link pairs the nonterminals of p.left and p.right one to one. For each nonterminal on the right,
// it appends the position of the match on the left to p.rule.Perm.
func (p *Parser) link(w *mismatches) {
	left, right := p.left, p.right
	p.checkRank()
	// Most formats number the left side 1, 2, 3 or 0, 1, 2. The position can then be computed from
	// the index without a search.
	offset, numbered := left.numbering()
	if !numbered {
		p.indexLeft(w)
	}
	for i := 0; i < len(right) && p.err == nil; i++ {
		nt := &right[i]
		position := int(nt.index) - offset
		if !numbered {
			position = p.position(nt)
		}
		switch {
		case position < 1 || position > len(left):
			p.mislinked(nt, w.unknown)
		case left[position-1].partner > 0:
			p.mislinked(nt, w.repeated)
		default:
			left[position-1].partner = int32(i + 1)
			p.rule.Perm = append(p.rule.Perm, int32(position))
		}
	}
	if len(right) < len(left) {
		i := slices.IndexFunc(left, func(nt nonterminal) bool { return nt.partner == 0 })
		p.mislinked(&left[i], w.missing)
	}
}

// numbering reports whether the indices are consecutive. If so, each index is the nonterminal's
// 1-based position plus offset.
func (s side) numbering() (offset int, ok bool) {
	if len(s) == 0 {
		return 0, true
	}
	offset = int(s[0].index) - 1
	for i := range s {
		if index := s[i].index; int(index) != offset+i+1 || index == byName || index == tooLarge {
			return 0, false
		}
	}
	return offset, true
}

// maxScanned is the highest rank at which position uses a linear search rather than a hash table.
// Nearly all real rules are below it.
const maxScanned = 16

// indexLeft builds the hash table that position needs for a long rule, and rejects a left side that
// has the same nonterminal twice.
func (p *Parser) indexLeft(w *mismatches) {
	if len(p.left) > maxScanned {
		p.table = zeroed(p.table, 2<<bits.Len(uint(len(p.left))))
		for i := range slices.Backward(p.left) { // backwards, so the first of two duplicates wins
			*p.probe(&p.left[i]) = int32(i + 1)
		}
	}
	for i := range p.left {
		if nt := &p.left[i]; p.position(nt) != i+1 || nt.index == tooLarge {
			p.mislinked(nt, w.duplicate)
		}
	}
}

// position returns the 1-based position of the first match for nt on the left,
// or 0 if there is none.
func (p *Parser) position(nt *nonterminal) int {
	if len(p.left) > maxScanned {
		return int(*p.probe(nt))
	}
	for i := range p.left {
		if p.left[i].matches(nt) {
			return i + 1
		}
	}
	return 0
}

// probe returns the slot for nt in p.table, using linear probing. The table's size is a power of
// two, and it is less than half full. A built-in map is unsuitable: one long rule would enlarge it,
// and clearing it would then be slow for every later rule.
func (p *Parser) probe(nt *nonterminal) *int32 {
	mask := uint64(len(p.table) - 1)
	for h := nt.hash(); ; h++ {
		if entry := &p.table[h&mask]; *entry == 0 || p.left[*entry-1].matches(nt) {
			return entry
		}
	}
}

// zeroed returns a slice of n zero values. It reuses the memory of s if s is large enough.
func zeroed[T any](s []T, n int) []T {
	if n > cap(s) {
		return make([]T, n)
	}
	clear(s[:n])
	return s[:n]
}
