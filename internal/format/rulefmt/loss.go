package rulefmt

import (
	"iter"
	"slices"
	"strings"
)

// Losses is a set of the kinds of information that an entry had but a written line lacks. The zero
// value is the empty set, and | forms the union.
type Losses uint32

// The kinds of loss. LostTree is exported because other packages also flatten trees.
const (
	lostLinks Losses = 1 << iota
	lostCounts
	LostTree
	lostSpelling
	lostAttributes
	lostFragment
	lostTargets
	lostScores
	lostNames
	lostIndent
	lostProperties

	// lostProperty is the bit for describingProperties[0]. The higher bits are for the rest.
	lostProperty
)

// lossPhrases has a description for each bit below lostProperty. The descriptions are keys in JSON
// output, so they must not change.
var lossPhrases = [...]string{
	"word links",
	"counts",
	"the inner nodes of trees",
	"the difference between escaped and raw spellings",
	"attributes",
	"the tree fragment",
	"targets after the first",
	"the scores that ISI's binarizer has moved to its V: lines",
	"the names of the relative frequencies",
	"the indentation that marks a coarse-to-fine refinement",
	"properties",
}

// All yields a short description of each loss in the set, always in the same order.
func (l Losses) All() iter.Seq[string] {
	return func(yield func(string) bool) {
		for i, phrase := range lossPhrases {
			if l&(1<<i) != 0 && !yield(phrase) {
				return
			}
		}
		for i, key := range describingProperties {
			if l&(lostProperty<<i) != 0 && !yield("the "+key+" property") {
				return
			}
		}
	}
}

// String returns the descriptions of the losses, separated by commas.
func (l Losses) String() string { return strings.Join(slices.Collect(l.All()), ", ") }

// sideFields returns what would be lost by writing only the entry's rule and scores. Writers record
// which of these fields they keep, so a field that a writer overlooks is reported as lost.
func (e *Entry) sideFields() (l Losses) {
	if len(e.links) > 0 {
		l |= lostLinks
	}
	if e.counts != "" || e.tally.scored() {
		l |= lostCounts
	}
	// Cicada's attributes are not a separate loss if the only attribute is the count.
	if e.own != "" && (e.format.countsField != countAttribute || !e.tally.scored() || strings.ContainsAny(e.own, " \t")) {
		l |= e.format.own
	}
	return l | e.layout.properties
}

// Extras returns what would be lost by keeping only the leaves of the entry's rule and its scores.
func (e *Entry) Extras() Losses {
	l := e.sideFields() | e.unread
	if e.Source.IsTree() || e.Target.IsTree() {
		l |= LostTree
	}
	return l
}
