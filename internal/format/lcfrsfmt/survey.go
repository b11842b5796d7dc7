package lcfrsfmt

import (
	"encoding/binary"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/rulefold/rulefold/internal/format/wording"
)

// A Survey collects the facts that determine whether a tool can use a whole grammar. Its zero value
// is ready to use. The pieces of a grammar can be surveyed separately and merged in any order.
type Survey struct {
	// Roles records, as a bit set, the roles in which each nonterminal occurs. The key is the
	// fan-out as a varint, followed by the label.
	Roles map[string]int
	// Flaws maps the description of each problem to the number of productions that have it.
	Flaws map[string]int64
}

// The roles of a nonterminal: the left-hand side of a production, a tag in the lexicon, or a child.
const (
	asParent = 1 << iota
	asTag
	asChild
)

// Add records an entry that was written in f. If virtual is not empty, labels with that prefix are
// not stored. They come from binarization, so they are known to be both defined and used.
func (s *Survey) Add(f *Format, e *Entry, virtual string) {
	t := f.tool
	if t == nil {
		return
	}
	if s.Roles == nil {
		s.Roles, s.Flaws = map[string]int{}, map[string]int64{}
	}
	note := func(label string, fanOut, role int) {
		var buf [64]byte
		key := append(binary.AppendUvarint(buf[:0], uint64(fanOut)), label...)
		if t.start != "" && (virtual == "" || !strings.HasPrefix(label, virtual)) && s.Roles[string(key)]&role == 0 {
			s.Roles[string(key)] |= role
		}
	}
	if e.IsLexical() {
		note(e.LHS, 1, asTag)
		return
	}
	note(e.LHS, e.FanOut(), asParent)

	var buf [8]int
	for i, fanOut := range e.AppendFanOuts(buf[:0]) {
		note(e.RHS[i], fanOut, asChild)
	}
	gapless := false
	for i, v := range e.Symbols {
		gapless = gapless || v.IsVariable() && i > 0 && e.Symbols[i-1].Child == v.Child
	}
	if t.binary && e.Rank() > 2 {
		s.Flaws["cannot load a production of rank 3 or more; binarize the grammar, and if --max-fan-out leaves some whole, add --non-binarizable drop"]++
	}
	if count, _ := ParseCount(e.Count); t.countsFail && count > 1 {
		s.Flaws["-trainGrammar has a bug that makes it fail on a count above 1; use binarize --to rparse-binary, and load the result with -readBinary"]++
	}
	if checkOrdered(e) != nil {
		s.Flaws["misreads a production that uses a child's components out of order; --to lcfrs can represent such productions"]++
	}
	if gapless && t.start != "" {
		s.Flaws["never applies a production that has no gap between two components of a child"]++
	}
	if t.misreadsFirst != nil && t.misreadsFirst(e.LHS) && !t.bans(e.LHS, 0) {
		s.Flaws["reads a left-hand side such as -X- as a weight if it begins the file; put a different production first"]++
	}
}

// Merge adds other to s.
func (s *Survey) Merge(other Survey) {
	if s.Roles == nil && len(other.Roles)+len(other.Flaws) > 0 {
		s.Roles, s.Flaws = map[string]int{}, map[string]int64{}
	}
	for key, role := range other.Roles {
		s.Roles[key] |= role
	}
	for flaw, n := range other.Flaws {
		s.Flaws[flaw] += n
	}
}

// Warnings returns one message for each reason why the tool of format f could not use the surveyed
// grammar as it is.
func (s *Survey) Warnings(f *Format) (warnings []string) {
	t := f.tool
	warnf := func(format string, args ...any) { warnings = append(warnings, t.name+" "+fmt.Sprintf(format, args...)) }
	for _, flaw := range slices.Sorted(maps.Keys(s.Flaws)) {
		warnf("%s (affects %s)", flaw, wording.Counted(s.Flaws[flaw], "production"))
	}
	var undefined, respelled, tops []string
	var parents, started bool
	for key, role := range s.Roles {
		fanOut, size := binary.Uvarint([]byte(key))
		label := key[size:]
		written := string(f.appendLabel(nil, label, int(fanOut)))
		if role == asChild && t.closed {
			undefined = append(undefined, written)
		}
		if role&asTag != 0 && t.tagged && written != label+"1" {
			respelled = append(respelled, strings.TrimSuffix(written, "1"))
		}
		if parents = parents || role&asParent != 0; role&asParent != 0 && fanOut == 1 {
			started = started || label == t.start && (!t.startsAlone || role&asChild == 0)
			if role&asChild == 0 {
				tops = append(tops, written)
			}
		}
	}
	if len(undefined) > 0 {
		warnf("cannot load the grammar, because these children have neither a production nor a word in the lexicon: %s", some(undefined))
	}
	if len(respelled) > 0 {
		warnf("reads tags from its input, so the input must spell these tags as the grammar escapes them: %s", some(respelled))
	}
	switch {
	case started || !parents:
	case len(tops) == 1:
		warnf("expects the start symbol %s, but this grammar starts from %s: "+t.tell, t.start, tops[0], tops[0])
	case len(tops) > 1:
		warnf("expects the single start symbol %s, but this grammar starts from any of %s: add a production from %s to each, or choose one as LABEL and "+t.tell, t.start, some(tops), t.start, "LABEL")
	case t.startsAlone:
		warnf("needs a start symbol that never occurs as a child, but this grammar has none: add one such as %s, with a production to each label that can span a sentence", t.start)
	default:
		warnf("expects the start symbol %s, which has no production: where LABEL is the grammar's start symbol with its fan-out, "+t.tell, t.start, "LABEL")
	}
	return warnings
}

// some sorts labels, and returns the first few as a list for a message.
func some(labels []string) string {
	const shown = 5
	if slices.Sort(labels); len(labels) > shown {
		return fmt.Sprintf("%s and %d more", strings.Join(labels[:shown], ", "), len(labels)-shown)
	}
	return strings.Join(labels, ", ")
}
