package treebank

import (
	"fmt"
	"slices"

	"github.com/rulefold/rulefold/algo/lcfrs"
)

const (
	// maxWords is the limit that aligned sentences have too.
	maxWords = 1 << 17

	// maxPhrases leaves room for a binary tree with a unary node over each word.
	// A root that a reader adds does not count.
	maxPhrases = 2 * maxWords

	// maxHeld bounds the bytes of a sentence's words, tags, labels and ids, since
	// the counts alone do not. It allows 512 for each word of the longest.
	maxHeld = 64 << 20

	// maxText is how much of a broken sentence is kept for the report.
	maxText = 64 << 10
)

const virtualRoot = "VROOT"

// A builder gathers one sentence after another. Its names are collected in one
// buffer, which becomes one string. Once a sentence is broken it stops growing.
type builder struct {
	Sentence
	visit func(*Sentence) error

	names  []byte
	leaves []leaf   // one for each of Words
	labels []extent // one for each of Phrases
	held   int      // bytes, counted against maxHeld
	text   []byte
	lines  int
	sorted []lcfrs.Word
}

// An extent is a part of builder.names.
type extent struct{ start, end int32 }

type leaf struct {
	text, tag extent
	position  int32 // in the sentence, from 0
}

func (b *builder) begin(line int64) {
	b.Sentence = Sentence{Tree: lcfrs.Tree{Words: b.Words[:0], Phrases: b.Phrases[:0]}, Line: line}
	b.names, b.leaves, b.labels, b.text = b.names[:0], b.leaves[:0], b.labels[:0], b.text[:0]
	b.held, b.lines = 0, 0
}

// failf breaks the sentence. The first cause stands, as others follow from it.
func (b *builder) failf(format string, args ...any) {
	if b.Err == nil {
		b.Err = fmt.Errorf(format, args...)
	}
}

// addLine keeps a line for the report, in case the sentence turns out broken.
func (b *builder) addLine(line []byte, fault error) {
	if b.Err == nil {
		b.Err = fault
	}
	if b.lines++; b.lines > 1 && len(b.text) < maxText {
		b.text = append(b.text, '\n')
	}
	b.text = append(b.text, line[:min(len(line), maxText-len(b.text))]...)
}

// hold accounts for n more bytes, and reports whether the sentence is still good.
func (b *builder) hold(n int) bool {
	if b.held += n; b.held > maxHeld {
		b.failf("the sentence is larger than the limit of %d MiB", maxHeld>>20)
	}
	return b.Err == nil
}

// name stores a word, tag or label, which must fit in a column of a grammar.
func (b *builder) name(kind string, s []byte) extent {
	if len(s) == 0 {
		b.failf("a %s is missing or empty", kind)
	}
	for _, c := range s {
		if c == '\t' || c == '\n' || c == '\r' {
			b.failf("the %s %.40q holds a tab or a line ending", kind, s)
			break
		}
	}
	start := len(b.names)
	if b.hold(len(s)) {
		b.names = append(b.names, s...)
	}
	return extent{int32(start), int32(len(b.names))}
}

func (b *builder) addWord(text, tag []byte, parent int32) {
	b.addWordAt(int32(len(b.Words)), text, tag, parent)
}

// addWordAt adds a word out of order. The positions are checked at the end.
func (b *builder) addWordAt(position int32, text, tag []byte, parent int32) {
	if len(b.Words) == maxWords {
		b.failf("the sentence has more words than the limit of %d", maxWords)
	}
	if l := (leaf{b.name("word", text), b.name("tag", tag), position}); b.Err == nil {
		b.leaves, b.Words = append(b.leaves, l), append(b.Words, lcfrs.Word{Parent: parent})
	}
}

// addPhrase returns the index of a new phrase, if the sentence is still good.
func (b *builder) addPhrase(label []byte, parent int32) int32 {
	if len(b.Phrases) == maxPhrases {
		b.failf("the sentence has more phrases than the limit of %d", maxPhrases)
	}
	if l := b.name("label", label); b.Err == nil {
		b.labels, b.Phrases = append(b.labels, l), append(b.Phrases, lcfrs.Phrase{Parent: parent})
	}
	return int32(len(b.Phrases) - 1)
}

func (b *builder) bytes(e extent) []byte { return b.names[e.start:e.end] }

// addRoot puts a new phrase above all nodes that have no parent.
func (b *builder) addRoot() {
	start := int32(len(b.names))
	b.names = append(b.names, virtualRoot...)
	b.labels = append(b.labels, extent{start, int32(len(b.names))})
	b.Phrases = append(b.Phrases, lcfrs.Phrase{Parent: lcfrs.NoParent})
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

// end completes the sentence and hands it over.
func (b *builder) end() error {
	if len(b.Words) == 0 {
		b.failf("the sentence has no words")
	}
	if b.Err == nil {
		b.complete()
	}
	if b.Err != nil {
		b.Text = b.text
	}
	return b.visit(&b.Sentence)
}

// complete gives the nodes their names, and puts the words in order.
func (b *builder) complete() {
	names, n := string(b.names), len(b.Words)
	for i, l := range b.labels {
		b.Phrases[i].Label = names[l.start:l.end]
	}
	b.sorted = slices.Grow(b.sorted[:0], n)[:n]
	clear(b.sorted)
	for i, l := range b.leaves {
		if int(l.position) >= n {
			continue // It leaves a hole, which says more.
		}
		word := lcfrs.Word{Text: names[l.text.start:l.text.end], Tag: names[l.tag.start:l.tag.end], Parent: b.Words[i].Parent}
		if other := b.sorted[l.position].Text; other != "" {
			b.failf("the words %.40q and %.40q have the same position", other, word.Text)
			return
		}
		b.sorted[l.position] = word
	}
	if i := slices.Index(b.sorted, lcfrs.Word{}); i >= 0 {
		b.failf("the positions of the words skip one, after the first %d", i)
	}
	b.Words, b.sorted = b.sorted, b.Words
}
