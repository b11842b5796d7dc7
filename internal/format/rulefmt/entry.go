package rulefmt

import (
	"fmt"
	"slices"

	"github.com/rulefold/rulefold/algo/scfg"
)

// An Entry is all that one line of a rule table says.
//
// Its Rule does not depend on the format: escapes are undone, two linked
// nonterminals have the same label, and the Index of a word is its 1-based place
// among the leaves of its side. The exception is a word or label that is not
// spelled as this package would spell it, which stays distinct until
// [Entry.Normalize] is called.
type Entry struct {
	scfg.Rule

	format *Format
	scale  string

	scores   string // the whole field
	features []feature
	arranged []feature   // scratch space, for AppendScores
	columns  int         // how many of the features need no name
	table    Frequencies // as far as the line has their form

	count float64 // of the rule, or 0
	tally Counts  // that the relative frequencies come from, if they are all known

	links  []wordLink
	counts string // Moses' or Travatar's field
	own    string // what only this format has: properties, attributes, a tree, targets
	unread Losses // what was in the line, and is not kept
	layout mosesLayout
}

// Rewritable reports whether entries can be written in f, and so whether f can
// hold a binarized grammar.
func (f *Format) Rewritable() bool { return f.rewritable }

// AppendEntry appends the line for e in format f, without a newline. Scores are
// translated to scale, or to that of f if scale is empty. What f has no place
// for is an error if it is part of the rule or of its scores, and otherwise one
// of the Losses, as are the inner nodes of a tree. After an error dst is as it
// was.
//
// Like AppendTop and AppendVirtual, it is safe for concurrent use.
func (f *Format) AppendEntry(dst []byte, e *Entry, scale string) ([]byte, Losses, error) {
	return f.appendPart(dst, &e.Rule, e, whole, scale)
}

// AppendTop is [Format.AppendEntry] with the string rule top, which is what a
// split has left of e, in the place of e's own sides. Each word of top has the
// Index that it had in e. Links of the words that are gone are lost, and so are
// fields that describe the sides.
func (f *Format) AppendTop(dst []byte, top *scfg.Rule, e *Entry, scale string) ([]byte, Losses, error) {
	return f.appendPart(dst, top, e, topPart, scale)
}

// AppendVirtual appends the line for a string rule that was split off like. It
// has neutral scores, and the columns and layout of like's top rule. It
// allocates only to refuse a rule.
func (f *Format) AppendVirtual(dst []byte, r *scfg.Rule, like *Entry, scale string) ([]byte, error) {
	dst, _, err := f.appendPart(dst, r, like, virtualPart, scale)
	return dst, err
}

// A part says how much of an entry a written rule is.
type part uint8

const (
	whole part = iota
	topPart
	virtualPart
	madePart // all of a rule that was never read, and whose entry has only counts
)

func (f *Format) appendPart(dst []byte, r *scfg.Rule, e *Entry, part part, scale string) ([]byte, Losses, error) {
	if !f.rewritable {
		return dst, 0, fmt.Errorf("rules cannot be rewritten as %s; the formats for that are %s", f.Name, namesOf((*Format).Rewritable))
	}
	scale, err := f.scaleOr(scale)
	if err != nil {
		return dst, 0, err
	}
	w := f.newWriter(dst, r)
	defer writers.Put(w)
	w.begin(e, part, scale)
	if part != virtualPart {
		w.flatten()
		w.placeLinks()
	}
	if err := w.run(); err != nil {
		return dst, 0, err
	}
	return w.line, (w.lost | e.sideFields()&^w.kept) | e.unread, nil
}

// flatten replaces each tree that the format cannot keep by its leaves.
func (w *writer) flatten() {
	leaves := func(s scfg.Side, shape Shape, scratch *scfg.Side) scfg.Side {
		if !s.IsTree() || slices.Contains(w.format.keeps, shape) {
			return s
		}
		w.lost |= LostTree
		*scratch = s.AppendLeaves((*scratch)[:0])
		return *scratch
	}
	w.flat = *w.rule
	w.flat.Source = leaves(w.rule.Source, SourceTree, &w.leaves[0])
	w.flat.Target = leaves(w.rule.Target, TargetTree, &w.leaves[1])
	w.rule = &w.flat
}

// optionalFields ends a line with fields that may be left out if no other follows.
func (w *writer) optionalFields(fields ...func(*writer)) {
	end := len(w.line)
	for _, write := range fields {
		w.nextField()
		if write(w); len(w.line) > w.field {
			end = len(w.line)
		}
	}
	w.line = w.line[:end]
}

// ownField writes what only the entry's format has. A top rule does not get it,
// unless it says nothing about the sides.
func (w *writer) ownField() {
	from := w.entry.format
	fits := w.part == whole || w.part == topPart && from.own == lostAttributes
	if fits && w.entry.own != "" && from.own == w.format.own && from.WritableAs(w.format) {
		w.space()
		w.text(w.entry.own)
		w.kept |= w.entry.format.own
	}
}
