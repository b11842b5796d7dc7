// Package ngram implements n-gram language models with back-off, in the form that a chart decoder
// needs.
//
// A [Builder] collects the n-grams of a [Model]. [Model.Sentence] scores a whole sentence. A
// [Scanner] scores a fragment of a sentence, whose left context is not known yet, and joins
// fragments that were scored earlier. All scores are base-10 logarithms of probabilities, as in an
// ARPA file.
//
// The probability of the word w after the context c is that of the n-gram c w, if the model has it.
// Otherwise it is the back-off weight of c (0 if the model lacks c), plus the probability of w after
// c without its first word.
package ngram

import "math/bits"

// MaxOrder is the greatest number of words in an n-gram.
const MaxOrder = 5

// The words with a special meaning: the marks at the two ends of a sentence, and the word that
// replaces every word that the model lacks.
const (
	Begin   = "<s>"
	End     = "</s>"
	Unknown = "<unk>"
)

// UnknownScore is the score of [Unknown] in a model that does not list it. KenLM uses the same
// value.
const UnknownScore = -100

// A Word is the number of a word in a model.
type Word uint32

// An id is the index of an n-gram in Model.grams. The id of a unigram is its Word.
type id uint32

// empty is the id of the n-gram with no words.
const empty id = 0

// A gram is an n-gram. The set of a model's n-grams is closed under dropping the first or the last
// word, which the [Builder] ensures by adding those that the file omits.
type gram struct {
	score, backoff float64
	prefix, suffix id // the n-gram without its last word, and without its first
	word           Word
	length         uint8
	// isContext is set if the n-gram can affect the score of a later word, and extendsLeft if an
	// earlier word can make it a longer n-gram.
	isContext, extendsLeft bool
}

// A Model is an n-gram language model. It is safe for concurrent use.
type Model struct {
	words        map[string]Word
	unknown, end Word
	begin        id
	grams        []gram
	// table is a hash table, with linear probing, of the n-grams of two or more words. A slot has
	// the high half of the hash in its high half, and the id in its low half, so that a search for
	// a missing n-gram rarely has to read grams.
	table []uint64
}

// Word returns the number of a word, and whether the model has it. If it does not, the number is
// that of [Unknown].
func (m *Model) Word(word string) (Word, bool) {
	if w, ok := m.words[word]; ok {
		return w, true
	}
	return m.unknown, false
}

// Sentence returns the score of the words and of [End], after [Begin].
func (m *Model) Sentence(words []string) float64 {
	s := m.ScanSentence()
	for _, word := range words {
		w, _ := m.Word(word)
		s.Word(w)
	}
	s.EndSentence()
	return s.Score
}

func hash(prefix id, w Word) uint64 {
	hi, lo := bits.Mul64(uint64(prefix)<<32|uint64(w), 0x9E3779B97F4A7C15)
	return (hi ^ lo) * 0xD6E8FEB86659FD93
}

// find returns the n-gram that consists of prefix and w, or empty if the model lacks it.
func (m *Model) find(prefix id, w Word) id {
	if prefix == empty {
		return id(w)
	}
	h, mask := hash(prefix, w)>>32, uint64(len(m.table)-1)
	for i := h & mask; m.table[i] != 0; i = (i + 1) & mask {
		if slot := m.table[i]; slot>>32 == h {
			if g := &m.grams[id(slot)]; g.prefix == prefix && g.word == w {
				return id(slot)
			}
		}
	}
	return empty
}
