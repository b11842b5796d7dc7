package rulefmt

import (
	"fmt"
	"slices"

	"github.com/rulefold/rulefold/algo/scfg"
)

// An Entry is a fully decoded line of a rule table: the rule, its scores and its other fields.
//
// The embedded Rule is independent of the format. Escapes are undone, two linked nonterminals have
// the same label, and the Index of a word is its 1-based position among the leaves of its side.
// There is one exception. A word or label that the line spells differently from how this package
// would write it keeps its spelling until [Entry.Normalize] is called.
type Entry struct {
	scfg.Rule

	format *Format
	scale  string
	normal bool // no word or label has kept an unusual spelling

	scores   string // the whole field of scores, as written
	features []feature
	arranged []feature   // scratch space for AppendScores
	columns  int         // how many of the features are columns
	chosen   bool        // Choose has replaced the features, so scores is out of date
	table    Frequencies // the table's relative frequencies, if this line matches them

	count float64 // how often the rule occurs, or 0 if unknown
	tally Counts  // the counts behind the relative frequencies, if all are known

	links  []wordLink
	counts string // the counts field of Moses or Travatar, as written
	own    string // the format-specific field: properties, attributes, a tree or more targets
	unread Losses // what the line contained but the entry does not store
	layout mosesLayout
}

// Rewritable reports whether an [Entry] can be written in f. Only these formats can store a
// binarized grammar.
func (f *Format) Rewritable() bool { return f.rewritable }

// AppendEntry appends the line for e in format f, without a newline. Scores are translated to
// scale, or to f.Scale if scale is empty.
//
// If f cannot express the rule or its scores, AppendEntry returns dst unchanged and an error.
// Anything else that f cannot express, including the inner nodes of a tree, is left out and
// reported in the Losses.
//
// AppendEntry, AppendTop and AppendVirtual are safe for concurrent use.
func (f *Format) AppendEntry(dst []byte, e *Entry, scale string) ([]byte, Losses, error) {
	return f.appendPart(dst, &e.Rule, e, whole, scale)
}

// AppendTop is like [Format.AppendEntry], but writes the sides of top instead of the sides of e.
// top is the string rule that remains of e after binarization, and each of its words must have the
// Index that it had in e. The line loses the links of words that moved to virtual rules, and any
// field that describes the original sides.
func (f *Format) AppendTop(dst []byte, top *scfg.Rule, e *Entry, scale string) ([]byte, Losses, error) {
	return f.appendPart(dst, top, e, topPart, scale)
}

// AppendVirtual appends the line for r, a virtual string rule that binarization split off the entry
// like. The line has the same columns and layout as the top rule of like, with neutral scores. It has
// the links of like whose words are both in r. AppendVirtual allocates only to report an error.
func (f *Format) AppendVirtual(dst []byte, r *scfg.Rule, like *Entry, scale string) ([]byte, error) {
	dst, _, err := f.appendPart(dst, r, like, virtualPart, scale)
	return dst, err
}

// A part says how the rule being written relates to its entry. It is the whole entry, the entry's
// top rule, a virtual rule split off the entry, or a newly made rule.
type part uint8

const (
	whole part = iota
	topPart
	virtualPart
	madePart // a rule that was extracted rather than read; its entry contains only counts
)

func (f *Format) appendPart(dst []byte, r *scfg.Rule, e *Entry, part part, scale string) ([]byte, Losses, error) {
	if !f.rewritable {
		return dst, 0, fmt.Errorf("rules cannot be rewritten as %s; use one of %s", f.Name, namesOf((*Format).Rewritable))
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
	}
	if part != virtualPart || len(e.links) > 0 && slices.ContainsFunc(r.Source, isWord) && slices.ContainsFunc(r.Target, isWord) {
		w.placeLinks()
	}
	if err := w.run(); err != nil {
		return dst, 0, err
	}
	return w.line, (w.lost | e.sideFields()&^w.kept) | e.unread, nil
}

func isWord(s scfg.Symbol) bool { return s.Kind == scfg.Word }

// Flatten replaces each side that is a tree with its leaves.
func (e *Entry) Flatten() {
	e.Source, e.Target = e.Source.AppendLeaves(e.Source[:0]), e.Target.AppendLeaves(e.Target[:0])
}

// flatten replaces a side that is a tree with its leaves, if the format cannot keep the tree.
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

// optionalFields writes the last fields of a line, and omits any empty ones at the end.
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

// ownField writes the entry's format-specific field, if the output format has the same field. Most
// such fields describe the sides, and would be wrong for a top rule. The only one that a top rule
// keeps is Cicada's attributes.
func (w *writer) ownField() {
	from := w.entry.format
	fits := w.part == whole || w.part == topPart && from.own == lostAttributes
	if fits && w.entry.own != "" && from.own == w.format.own && from.WritableAs(w.format) {
		w.space()
		w.text(w.entry.own)
		w.kept |= w.entry.format.own
	}
}
