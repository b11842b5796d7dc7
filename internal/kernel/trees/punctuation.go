package trees

import (
	"slices"
	"strings"
	"unicode"

	"github.com/rulefold/rulefold/algo/lcfrs"
	"github.com/rulefold/rulefold/internal/format/treebank"
)

// punctuationTags are the tags with letters that treebanks give to punctuation: Universal Dependencies
// and Alpino, CoNLL-X, Lassy, the French treebank, SMULTRON's Swedish, the Chinese treebank, Penn, and
// NEGRA's escaped bracket.
var punctuationTags = []string{"PUNCT", "PUNC", "LET", "PONCT", "DL", "PU", "-LRB-", "-RRB-", "$LRB", "$-LRB-"}

// isPunctuation reports whether tag is one of punctuationTags in any case, or has no letter or digit.
// Penn's tags for currencies are words, and "_" is a missing tag.
func isPunctuation(tag string) bool {
	if !strings.ContainsFunc(tag, func(r rune) bool { return unicode.IsLetter(r) || unicode.IsDigit(r) }) {
		return tag != "$" && tag != "#" && tag != "_"
	}
	return slices.ContainsFunc(punctuationTags, func(known string) bool { return len(known) == len(tag) && strings.EqualFold(known, tag) })
}

// unit returns the node that stands for a word among its siblings. In a dependency tree, that is the
// word's own phrase.
func (e *Editor) unit(word int32) int32 {
	if e.dependencies {
		return e.words + word
	}
	return word
}

// placePunctuation removes the punctuation marks, and the phrases that have no other words. If the
// marks are to be attached, it then puts each in the lowest phrase that has the words on both its sides.
// That phrase already spans the place, so no mark makes a gap.
func (e *Editor) placePunctuation() {
	e.findChildren()
	isMark := func(word int32) bool {
		return isPunctuation(e.nodes[word].label) && len(e.nodes[e.unit(word)].children) <= 1
	}
	for i := range e.nodes {
		e.nodes[i].gone = true
	}
	for word := range e.words {
		for i := word; i != lcfrs.NoParent && e.nodes[i].gone && (i != word || !isMark(word)); i = e.nodes[i].parent {
			e.nodes[i].gone = false
		}
	}
	top := e.top()
	if e.nodes[top].gone { // A tree cannot lose all its words.
		for i := range e.nodes {
			e.nodes[i].gone = false
		}
		return
	}
	for first := int32(0); first < e.words; first++ {
		end, parent := first, top
		for end < e.words && e.nodes[end].gone {
			end++
		}
		if e.Changes.Punctuation += int64(end - first); e.Punctuation == Remove {
			e.Changes.Removed, first = e.Changes.Removed+int64(end-first), end
			continue
		}
		if 0 < first && first < end && end < e.words {
			parent = e.commonAncestor(first-1, end)
		}
		for ; first < end; first++ {
			mark := &e.nodes[e.unit(first)]
			if e.nodes[first].gone, mark.gone = false, false; mark.parent != parent {
				mark.parent, mark.Edge = parent, treebank.Edge{}
				e.Changes.Moved++
			}
		}
	}
}

// commonAncestor returns the lowest phrase above two words. It climbs from both in turn, so it never
// goes far above that phrase. No two calls for one tree may have the same b.
func (e *Editor) commonAncestor(a, b int32) int32 {
	for visit := b; ; a, b = b, a {
		if a == lcfrs.NoParent {
			continue
		}
		if e.nodes[a].scratch == visit {
			return a
		}
		e.nodes[a].scratch, a = visit, e.nodes[a].parent
	}
}
