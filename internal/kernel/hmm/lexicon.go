// Package hmm computes the probability of every possible link of a sentence pair, under the word
// alignment models that generate one sentence from the other: IBM Model 1 and the hidden Markov
// model (HMM) of Vogel, Ney and Tillmann (1996).
//
// There is a model for each direction, and the two are trained to agree (Liang, Taskar and Klein
// 2006): a link is counted only as far as both believe in it. So one table of counts, the [Lexicon],
// serves both directions. A [Linker] computes the posteriors of a pair, and [Linker.Links] turns them
// into links.
//
// Throughout, side 0 is the source and side 1 is the target. The direction of a side is the model
// that generates that side's words.
//
// The constants were chosen on Romanian-English and Japanese-English gold links.
package hmm

import (
	"strings"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"

	"github.com/rulefold/rulefold/internal/kernel/weighted"
)

// A rare word has too few counts of its own, so every word is given some imaginary counts.
const (
	stemLength = 4    // the number of characters in a word's stem
	stemCount  = 10   // shared among the translations of all the words with the same stem
	sameCount  = 3    // for each word of the other language with the same stem, as in names and numbers
	leastCount = 1e-4 // for each word of the other language
	leastNull  = 1e-2 // for being unlinked
)

// A Lexicon counts how often words are linked to each other, and how often they are unlinked. It
// ignores case. The zero value is an empty lexicon, in which all words translate each other equally
// well. Once it is filled, a Lexicon is safe for concurrent use.
type Lexicon struct {
	spellings    [2]map[string]entry // by the word as it was added
	words, stems table
	unlinked     [2]float64 // the total count of each side's unlinked words
}

// An entry contains the numbers of a word and of its stem, or unknown for either.
type entry struct{ word, stem int32 }

const unknown = -1

// A table contains the counts of one kind of unit: whole words or stems.
type table struct {
	names            [2]weighted.Numbering
	linked, unlinked [2][]float64
	// links[source][target] is the count of a link. A separate map for each source unit keeps the
	// lookups for one sentence close together in memory.
	links []map[int32]float32
}

// Add adds count to the link between two words. If one of them is "", the other is unlinked.
func (l *Lexicon) Add(words [2]string, count float64) {
	at := [2]entry{{unknown, unknown}, {unknown, unknown}}
	for side, word := range words {
		if word == "" {
			l.unlinked[1-side] += count
			continue
		}
		known := false
		if at[side], known = l.spellings[side][word]; !known {
			if l.spellings[side] == nil {
				l.spellings[side] = map[string]entry{}
			}
			folded, stem := fold(word)
			at[side] = entry{l.words.number(side, folded), l.stems.number(side, stem)}
			l.spellings[side][strings.Clone(word)] = at[side]
		}
	}
	l.words.add(at[0].word, at[1].word, count)
	l.stems.add(at[0].stem, at[1].stem, count)
}

// fold returns a word in lower case, and its stem. It keeps the case of text that is not UTF-8.
func fold(word string) (folded, stem string) {
	if utf8.ValidString(word) {
		word = strings.ToLower(norm.NFC.String(word))
	}
	length := 0
	for end := range word {
		if length++; length > stemLength {
			return word, word[:end]
		}
	}
	return word, word
}

func (t *table) number(side int, name string) int32 {
	n := t.names[side].Add(name)
	if int(n) == len(t.linked[side]) {
		t.linked[side], t.unlinked[side] = append(t.linked[side], 0), append(t.unlinked[side], 0)
		if side == 0 {
			t.links = append(t.links, map[int32]float32{})
		}
	}
	return n
}

func (t *table) add(source, target int32, count float64) {
	switch {
	case target == unknown:
		t.unlinked[0][source] += count
	case source == unknown:
		t.unlinked[1][target] += count
	default:
		t.links[source][target] += float32(count)
		t.linked[0][source] += count
		t.linked[1][target] += count
	}
}

// find returns the number of a unit and its counts, which are 0 if it is unknown.
func (t *table) find(side int, name string) (n int32, linked, unlinked float64) {
	if n, known := t.names[side].Find(name); known {
		return n, t.linked[side][n], t.unlinked[side][n]
	}
	return unknown, 0, 0
}

// row returns the counts of a source unit's links.
func (t *table) row(source int32) map[int32]float32 {
	if source == unknown {
		return nil
	}
	return t.links[source]
}

// A word is what a lexicon knows about one word of a sentence.
type word struct {
	entry
	stemText string
	null     float64 // the probability of this word, given that a word is unlinked
	ofStem   float64 // the probability of this word, given its stem
	// These turn a count into a probability given this word. The count is that of a link of the word
	// for perCount, and that of a link of its stem for perStemCount.
	perCount, perStemCount float64
}

func (l *Lexicon) lookUp(side int, text string) (w word) {
	var linked, unlinked, stemLinked, stemUnlinked float64
	text, w.stemText = fold(text)
	w.word, linked, unlinked = l.words.find(side, text)
	w.stem, stemLinked, stemUnlinked = l.stems.find(side, w.stemText)
	w.null = (unlinked + leastNull) / (l.unlinked[side] + 1)
	w.ofStem = max(linked+unlinked, 1) / max(stemLinked+stemUnlinked, 1)
	w.perCount = 1 / (linked + stemCount + leastCount*float64(len(l.words.linked[1-side])))
	w.perStemCount = w.perCount * stemCount / (stemLinked + leastNull)
	return w
}

// translate sets t[side].At(j, i) to the probability of that side's word j, given word i of the
// other side.
func (l *Lexicon) translate(t *[2]Matrix, words [2][]word) {
	empty := len(l.words.links) == 0
	for i := range words[0] {
		source := &words[0][i]
		byWord, byStem, ofSource := l.words.row(source.word), l.stems.row(source.stem), t[0].row(i)
		for k := range words[1] {
			target := &words[1][k]
			count, stems := leastCount, float64(byStem[target.stem])
			if empty {
				count = 0.1 // The only evidence is the spelling, which must not be decisive.
			} else if stems > 0 {
				count += float64(byWord[target.word])
			}
			if source.stemText == target.stemText {
				count += sameCount
			}
			ofSource[k] = count*target.perCount + stems*target.perStemCount*source.ofStem
			t[1].row(k)[i] = count*source.perCount + stems*source.perStemCount*target.ofStem
		}
	}
}
