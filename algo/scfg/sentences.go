package scfg

import "slices"

// A SentenceIndex finds out whether a rule could be used to translate any of a set of sentences.
// The zero value contains no sentences. Once the sentences have been added, it is safe for
// concurrent use.
type SentenceIndex struct {
	// Fold, if set, is applied to the words of both sentences and rules before they are compared.
	Fold func(string) string

	ids       map[string]int32 // from 1 up
	sentences [][]int32
	longest   int
	// having lists the sentences that contain each pair of adjacent words. The pair {gap, w} stands
	// for the word w alone.
	having map[[2]int32][]int32
}

// gap is the number of every nonterminal in a pattern, which is a source side with numbered words.
const gap = 0

// Add adds a sentence.
func (x *SentenceIndex) Add(words []string) {
	if x.ids == nil {
		x.ids, x.having = map[string]int32{}, map[[2]int32][]int32{}
	}
	number, sentence, previous := int32(len(x.sentences)), make([]int32, len(words)), int32(gap)
	for i, word := range words {
		if word = x.fold(word); x.ids[word] == 0 {
			x.ids[word] = int32(len(x.ids) + 1)
		}
		sentence[i] = x.ids[word]
		for _, pair := range [][2]int32{{gap, sentence[i]}, {previous, sentence[i]}} {
			if list := x.having[pair]; len(list) == 0 || list[len(list)-1] != number {
				x.having[pair] = append(list, number)
			}
		}
		previous = sentence[i]
	}
	x.sentences, x.longest = append(x.sentences, sentence), max(x.longest, len(words))
}

func (x *SentenceIndex) fold(word string) string {
	if x.Fold == nil {
		return word
	}
	return x.Fold(word)
}

// Fits reports whether source matches a span of one of the sentences, if each of its nonterminals
// stands for one or more words. The inner nodes of a tree are ignored.
//
// Only the sentences that contain the side's rarest word, or pair of adjacent words, are examined.
func (x *SentenceIndex) Fits(source Side) bool {
	var rarest []int32
	pattern, previous := make([]int32, 0, 32), int32(gap)
	for _, s := range source {
		switch s.Kind {
		case Nonterminal:
			previous = gap
		case Word:
			id := x.ids[x.fold(s.Text)]
			if id == 0 {
				return false
			}
			list := x.having[[2]int32{previous, id}]
			if len(list) == 0 {
				return false
			}
			if previous = id; rarest == nil || len(list) < len(rarest) {
				rarest = list
			}
		case Open, Close:
			continue
		}
		pattern = append(pattern, previous)
	}
	if rarest == nil {
		return len(x.sentences) > 0 && len(pattern) <= x.longest
	}
	for _, number := range rarest {
		if matches(pattern, x.sentences[number]) {
			return true
		}
	}
	return false
}

// matches reports whether pattern matches a span of sentence. It is enough to try the leftmost
// occurrence of each run of words, because that leaves the most room for the rest.
func matches(pattern, sentence []int32) bool {
	for len(pattern) > 0 && len(pattern) <= len(sentence) {
		run := slices.Index(pattern, gap)
		if run < 0 {
			run = len(pattern)
		}
		switch {
		case run == 0:
			pattern, sentence = pattern[1:], sentence[1:]
		case slices.Equal(pattern[:run], sentence[:run]):
			pattern, sentence = pattern[run:], sentence[run:]
		default:
			sentence = sentence[1:]
		}
	}
	return len(pattern) == 0
}
