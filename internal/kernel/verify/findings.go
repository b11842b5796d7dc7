package verify

import (
	"cmp"
	"encoding/binary"

	"github.com/rulefold/rulefold/internal/format/lcfrsfmt"
	"github.com/rulefold/rulefold/internal/format/rulefmt"
	"github.com/rulefold/rulefold/internal/kernel/ranking"
)

// shown is the number of differences that are described in detail. The rest are only counted.
const shown = 10

// A Place is the position of a rule in the input: a split, and a line of that split counting from
// 0.
type Place struct {
	Split int
	Line  int64
}

// Compare orders places by their position in the input.
func (p Place) Compare(q Place) int {
	return cmp.Or(cmp.Compare(p.Split, q.Split), cmp.Compare(p.Line, q.Line))
}

func (p Place) append(dst []byte) []byte {
	return binary.AppendUvarint(binary.AppendUvarint(dst, uint64(p.Split)), uint64(p.Line))
}

func cutPlace(b []byte) (Place, []byte) {
	split, b := cutNumber(b)
	line, b := cutNumber(b)
	return Place{int(split), int64(line)}, b
}

// cutNumber reads a varint from the start of b. This package wrote the varint, so the checks of
// [binary.Uvarint] are not needed, and without them the function is small enough to be inlined.
func cutNumber(b []byte) (n uint64, rest []byte) {
	for i := 0; ; i++ {
		if n |= uint64(b[i]&0x7f) << (7 * i); b[i] < 0x80 {
			return n, b[i+1:]
		}
	}
}

// numberAt is like cutNumber, for the varint that begins at b[i] and ends before b[next].
func numberAt(b []byte, i int) (n, next int) {
	for shift := 0; ; shift += 7 {
		c := b[i]
		if n, i = n|int(c&0x7f)<<(shift&63), i+1; c < 0x80 {
			return n, i
		}
	}
}

// A Kind is a way in which two grammars can differ.
type Kind int

// The kinds, in the order in which they are shown. The order puts causes before their symptoms.
// Package schemas documents what each kind means.
const (
	undefined Kind = iota
	ambiguous
	cyclic
	missing
	extra
	otherScores
	otherTree
	unused
	underived
	unknownWord
)

// String returns the name of the kind as it appears in results.
func (k Kind) String() string {
	return [...]string{"undefined", "ambiguous", "cyclic", "missing", "extra", "scores", "tree", "unused", "underived", "lexicon"}[k]
}

// A Difference describes one difference between the grammars, and where it is.
type Difference struct {
	Kind  Kind
	Place Place
	// Other is either empty, or contains the place of the rule that this rule conflicts with.
	Other []Place
	// Subject is the rule or label concerned, and Detail gives further information.
	Subject, Detail string
}

func (d Difference) compare(e Difference) int {
	return cmp.Or(cmp.Compare(d.Kind, e.Kind), d.Place.Compare(e.Place), cmp.Compare(d.Subject, e.Subject))
}

// Findings contains what one part of the verification has found. The findings of all the parts can
// be merged in any order with the same result.
type Findings struct {
	// Matched counts the original rules that were found in the rewritten grammar. Virtual counts
	// the virtual rules.
	Matched, Virtual int64
	// Counts is the number of differences of each Kind, indexed by Kind. Trailing zeros may be
	// omitted.
	Counts []int64
	// First lists the differences to show, ordered by kind and then by place.
	First []Difference
	// Oversize lists the places of rules that exceed [MaxExpansion]. If it is not empty, the other
	// findings are incomplete.
	Oversize []Place
	// If the rewritten grammar is in the format of a particular decoder or parser, one of these
	// surveys records what would keep that tool from using it.
	Rules       rulefmt.Survey
	Productions lcfrsfmt.Survey
}

// Merge adds g to f.
func (f *Findings) Merge(g Findings) {
	f.Matched += g.Matched
	f.Virtual += g.Virtual
	f.Rules.Merge(g.Rules)
	f.Productions.Merge(g.Productions)
	f.Oversize = append(f.Oversize, g.Oversize...)
	for kind, n := range g.Counts {
		f.count(Kind(kind), n)
	}
	for _, d := range g.First {
		f.show(d)
	}
}

func (f *Findings) count(k Kind, n int64) {
	for len(f.Counts) <= int(k) {
		f.Counts = append(f.Counts, 0)
	}
	f.Counts[k] += n
}

func (f *Findings) show(d Difference) {
	f.First = ranking.Offer(f.First, shown, d, Difference.compare, nil)
}

// add counts n occurrences of d, and adds d to f.First if it is among the first differences.
func (f *Findings) add(d Difference, n int64) {
	f.count(d.Kind, n)
	f.show(d)
}
