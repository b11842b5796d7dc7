package rulefmt

import (
	"iter"
	"slices"
	"strings"
)

// Losses is a set of the things that an entry had and a written line has not.
// The zero value is empty, and | is the union.
type Losses uint32

// The losses. Only that of a tree can also come about outside this package.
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

	// lostProperty is for the first of describingProperties; the others follow.
	lostProperty
)

// lossPhrases has a phrase for each bit below lostProperty.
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

// All returns a short phrase for each loss, always in the same order.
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

// String lists the phrases.
func (l Losses) String() string { return strings.Join(slices.Collect(l.All()), ", ") }

// sideFields returns what a line loses if it has the rule and the scores alone.
// A writer says what it has kept, so a field that it overlooks is reported.
func (e *Entry) sideFields() (l Losses) {
	if len(e.links) > 0 {
		l |= lostLinks
	}
	if e.counts != "" || e.tally.scored() {
		l |= lostCounts
	}
	// Cicada's only attribute may be the count.
	if e.own != "" && (e.format.countsField != countAttribute || !e.tally.scored() || strings.ContainsAny(e.own, " \t")) {
		l |= e.format.own
	}
	return l | e.layout.properties
}

// Extras returns what an entry has besides the leaves of its rule, and its scores.
func (e *Entry) Extras() Losses {
	l := e.sideFields() | e.unread
	if e.Source.IsTree() || e.Target.IsTree() {
		l |= LostTree
	}
	return l
}
