package ngram

import (
	"errors"
	"fmt"
	"math"
	"slices"
)

// A Builder collects the n-grams of a model. The zero value is ready to use, and builds a model
// that knows no words.
type Builder struct {
	m      Model
	length int // of the latest n-gram
}

func (b *Builder) init() {
	if b.m.grams == nil {
		b.m = Model{words: map[string]Word{}, grams: []gram{empty: {isContext: true}}, table: make([]uint64, 2)}
	}
}

// Grow makes room for n more n-grams. Calling it is optional, and saves time and memory.
func (b *Builder) Grow(n int) {
	b.init()
	b.m.grams = slices.Grow(b.m.grams, n)
	b.growTable(len(b.m.grams) + n)
}

// growTable makes the table large enough to be at most three quarters full with n n-grams.
func (b *Builder) growTable(n int) {
	old, size := b.m.table, len(b.m.table)
	for size*3 < n*4 {
		size *= 2
	}
	if size == len(old) {
		return
	}
	b.m.table = make([]uint64, size)
	for _, slot := range old {
		if slot != 0 {
			b.insert(slot)
		}
	}
}

func (b *Builder) insert(slot uint64) {
	mask := uint64(len(b.m.table) - 1)
	i := slot >> 32 & mask
	for b.m.table[i] != 0 {
		i = (i + 1) & mask
	}
	b.m.table[i] = slot
}

// maxGrams keeps ids and the table's indices within 32 bits.
const maxGrams = math.MaxInt32 - MaxOrder*MaxOrder

var errTwice = errors.New("the n-gram is listed twice")

// Add adds an n-gram with its score and its back-off weight. As in an ARPA file, shorter n-grams
// must be added before longer ones, and every word must have a unigram. The back-off weight of an
// n-gram of the highest order must be 0.
func (b *Builder) Add(words []string, score, backoff float64) error {
	b.init()
	switch n := len(words); {
	case n < max(b.length, 1) || n > MaxOrder:
		return fmt.Errorf("expected an n-gram of %d to %d words, found %d", max(b.length, 1), MaxOrder, n)
	case len(b.m.grams) >= maxGrams:
		return fmt.Errorf("the model has more than the limit of %d n-grams", maxGrams)
	}
	if b.length = len(words); b.length == 1 {
		if _, ok := b.m.words[words[0]]; ok {
			return errTwice
		}
		b.addWord(string([]byte(words[0])), score, backoff) // The copy lets go of the caller's line.
		return nil
	}
	numbers := make([]Word, 0, MaxOrder)
	for _, word := range words {
		w, ok := b.m.words[word]
		if !ok {
			return fmt.Errorf("the word %.40q has no unigram", word)
		}
		numbers = append(numbers, w)
	}
	prefix := empty
	for _, w := range numbers[:len(numbers)-1] {
		prefix = b.ensure(prefix, w)
	}
	last := numbers[len(numbers)-1]
	if b.m.find(prefix, last) != empty {
		return errTwice
	}
	g := &b.m.grams[b.add(prefix, last)]
	g.score, g.backoff, g.isContext = score, backoff, backoff != 0
	return nil
}

func (b *Builder) addWord(word string, score, backoff float64) Word {
	w := Word(len(b.m.grams))
	b.m.words[word] = w
	b.m.grams = append(b.m.grams, gram{score: score, backoff: backoff, word: w, length: 1, isContext: backoff != 0})
	return w
}

// ensure returns the n-gram that consists of prefix and w, and adds it if it is missing. Pruned
// models often omit the parts of their n-grams.
func (b *Builder) ensure(prefix id, w Word) id {
	if found := b.m.find(prefix, w); found != empty {
		return found
	}
	return b.add(prefix, w)
}

// add adds an n-gram with the score that backing off would give it, so that no score changes.
func (b *Builder) add(prefix id, w Word) id {
	suffix := b.ensure(b.m.grams[prefix].suffix, w)
	p, s := &b.m.grams[prefix], &b.m.grams[suffix]
	p.isContext, s.extendsLeft = true, true
	added := id(len(b.m.grams))
	b.m.grams = append(b.m.grams, gram{score: p.backoff + s.score, prefix: prefix, suffix: suffix, word: w, length: p.length + 1})
	b.growTable(len(b.m.grams))
	b.insert(hash(prefix, w)&^math.MaxUint32 | uint64(added))
	return added
}

// Model returns the model, and resets b. If the model lacks [Unknown], it uses <UNK> instead, or
// else gives unknown words the [UnknownScore].
func (b *Builder) Model() *Model {
	b.init()
	var ok bool
	if b.m.unknown, ok = b.m.words[Unknown]; !ok {
		b.m.unknown, ok = b.m.words["<UNK>"]
	}
	if !ok {
		b.m.unknown = b.addWord(Unknown, UnknownScore, 0)
	}
	m := b.m
	m.end, _ = m.Word(End)
	m.begin = m.context(id(m.words[Begin]))
	*b = Builder{}
	return &m
}
