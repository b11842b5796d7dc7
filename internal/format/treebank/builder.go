package treebank

import (
	"bytes"
	"fmt"
	"slices"
	"strings"

	"github.com/rulefold/rulefold/algo/lcfrs"
)

const (
	// maxWords is the most words in a sentence. Aligned sentences have the same limit.
	maxWords = 1 << 17

	// maxPhrases is the most phrases in a sentence. It is enough for a binary tree with a unary
	// node above each word. A root that a reader adds does not count.
	maxPhrases = 2 * maxWords

	// maxHeld limits the total bytes in a sentence's words, tags, labels and ids, which the limits
	// above do not bound. It allows 512 bytes for each word of the longest sentence.
	maxHeld = 64 << 20

	// maxText is how many bytes of a broken sentence are kept for the rejects file.
	maxText = 64 << 10
)

const virtualRoot = "VROOT"

// blockSize is the minimum size of the memory blocks that store words, tags and labels. It is small
// because one retained string keeps its whole block alive.
const blockSize = 1 << 10

// A builder builds sentences one at a time, and passes each to visit. Once a sentence has an error,
// nothing more is added to its tree.
type builder struct {
	Sentence
	visit func(*Sentence) error

	names       strings.Builder // the block that is being filled
	positions   []int32         // the 0-based position in the sentence of each of Words
	held        int             // bytes, counted against maxHeld
	lines       int
	sorted      []lcfrs.Word
	sortedEdges []Edge
}

func (b *builder) begin(line int64) {
	b.Sentence = Sentence{Tree: lcfrs.Tree{Words: b.Words[:0], Phrases: b.Phrases[:0]}, WordEdges: b.WordEdges[:0], PhraseEdges: b.PhraseEdges[:0], Line: line, Text: b.Text[:0]}
	b.positions, b.held, b.lines = b.positions[:0], 0, 0
}

// failf marks the sentence as broken. Only the first error is kept, since later ones usually follow
// from it.
func (b *builder) failf(format string, args ...any) {
	if b.Err == nil {
		b.Err = fmt.Errorf(format, args...)
	}
}

// addLine saves a line in b.Text, in case the sentence turns out to be broken. A non-nil fault
// breaks the sentence.
func (b *builder) addLine(line []byte, fault error) {
	if b.Err == nil {
		b.Err = fault
	}
	if b.lines++; b.lines > 1 && len(b.Text) < maxText {
		b.Text = append(b.Text, '\n')
	}
	b.Text = append(b.Text, line[:min(len(line), maxText-len(b.Text))]...)
}

// hold counts n more bytes against maxHeld, and reports whether the sentence is still free of
// errors.
func (b *builder) hold(n int) bool {
	if b.held += n; b.held > maxHeld {
		b.failf("the sentence is larger than the limit of %d MiB", maxHeld>>20)
	}
	return b.Err == nil
}

// name validates a word, tag or label, and returns a copy. It must not be empty or contain a tab or
// line ending, since it will become a column of a grammar. kind describes it in errors.
func (b *builder) name(kind string, s []byte) string {
	if len(s) == 0 {
		b.failf("a %s is missing or empty", kind)
	}
	for _, c := range s {
		if c == '\t' || c == '\n' || c == '\r' {
			b.failf("the %s %.40q contains a tab or a line ending", kind, s)
			break
		}
	}
	if !b.hold(len(s)) {
		return ""
	}
	if b.names.Len()+len(s) > b.names.Cap() {
		b.names.Reset()
		b.names.Grow(max(len(s), blockSize))
	}
	b.names.Write(s)
	return b.names.String()[b.names.Len()-len(s):]
}

func (b *builder) addWord(text, tag []byte, parent int32) {
	b.addWordAt(int32(len(b.Words)), text, tag, parent)
}

// addWordAt adds a word at the given position. Words may be added in any order, and end checks the
// positions.
func (b *builder) addWordAt(position int32, text, tag []byte, parent int32) {
	if len(b.Words) == maxWords {
		b.failf("the sentence has more words than the limit of %d", maxWords)
	}
	if word := (lcfrs.Word{Text: b.name("word", text), Tag: b.name("tag", tag), Parent: parent}); b.Err == nil {
		b.Words, b.WordEdges, b.positions = append(b.Words, word), append(b.WordEdges, Edge{}), append(b.positions, position)
	}
}

// addPhrase adds a phrase and returns its index. The index is meaningless if the sentence is
// broken.
func (b *builder) addPhrase(label []byte, parent int32) int32 {
	if len(b.Phrases) == maxPhrases {
		b.failf("the sentence has more phrases than the limit of %d", maxPhrases)
	}
	if name := b.name("label", label); b.Err == nil {
		b.Phrases, b.PhraseEdges = append(b.Phrases, lcfrs.Phrase{Label: name, Parent: parent}), append(b.PhraseEdges, Edge{})
	}
	return int32(len(b.Phrases) - 1)
}

// labelWord and labelPhrase set the function of the word or the phrase that was added last.
func (b *builder) labelWord(function []byte)   { b.label(b.WordEdges, len(b.Words)-1, function) }
func (b *builder) labelPhrase(function []byte) { b.label(b.PhraseEdges, len(b.Phrases)-1, function) }

// label sets the function of edges[i]. Most jobs ignore functions, so one that could not be part of a
// label is left out, and does not break the sentence.
func (b *builder) label(edges []Edge, i int, function []byte) {
	if b.Err == nil && len(bytes.Trim(function, "-")) > 0 && len(function) < blockSize && !bytes.ContainsAny(function, "\t\r\n") {
		edges[i].Function = b.name("function", function)
	}
}

// addRoot puts a new phrase above all nodes that have no parent.
func (b *builder) addRoot() {
	b.Phrases, b.PhraseEdges = append(b.Phrases, lcfrs.Phrase{Label: virtualRoot, Parent: lcfrs.NoParent}), append(b.PhraseEdges, Edge{})
	b.adopt(int32(len(b.Phrases) - 1))
}

// adopt makes root the parent of all other nodes that have none.
func (b *builder) adopt(root int32) {
	for i := range b.Words {
		if b.Words[i].Parent == lcfrs.NoParent {
			b.Words[i].Parent = root
		}
	}
	for i := range b.Phrases {
		if b.Phrases[i].Parent == lcfrs.NoParent && int32(i) != root {
			b.Phrases[i].Parent = root
		}
	}
}

// end completes the sentence and passes it to visit.
func (b *builder) end() error {
	if len(b.Words) == 0 {
		b.failf("the sentence has no words")
	}
	if b.Err == nil {
		b.sortWords()
	}
	return b.visit(&b.Sentence)
}

// sortWords puts each word at its position.
func (b *builder) sortWords() {
	n := len(b.Words)
	b.sorted, b.sortedEdges = append(b.sorted[:0], make([]lcfrs.Word, n)...), append(b.sortedEdges[:0], make([]Edge, n)...)
	for i, position := range b.positions {
		switch {
		case int(position) >= n: // Some other position stays empty, which is reported below.
		case b.sorted[position].Text != "":
			b.failf("the words %.40q and %.40q have the same position", b.sorted[position].Text, b.Words[i].Text)
			return
		default:
			b.sorted[position], b.sortedEdges[position] = b.Words[i], b.WordEdges[i]
		}
	}
	if i := slices.Index(b.sorted, lcfrs.Word{}); i >= 0 {
		b.failf("the word positions have a gap: a word is missing after the first %d", i)
	}
	b.Words, b.sorted, b.WordEdges, b.sortedEdges = b.sorted, b.Words, b.sortedEdges, b.WordEdges
}
