package treebank

import (
	"bytes"
	"cmp"
	"errors"
	"slices"
	"strings"

	"github.com/rulefold/rulefold/algo/lcfrs"
)

// IsCoNLLU reports whether a file's first non-blank lines are CoNLL-U.
func IsCoNLLU(lines [][]byte) bool { return conllu.claims(lines) }

// AppendBrackets reads the lines of one CoNLL-U sentence, and appends its tree in Penn brackets. Each
// word that has dependents gets a phrase, labelled with its relation. Brackets cannot have gaps, so a
// dependent that is apart from the rest of its phrase moves up to the first phrase that it touches
// (Nivre and Nilsson 2005).
func AppendBrackets(dst, sentence []byte) ([]byte, error) {
	lines, read := bytes.Split(sentence, []byte{'\n'}), len(dst)
	err := conllu.Read(Source{NextLine: func() (line []byte, _ error, ok bool) {
		if ok = len(lines) > 0; ok {
			line, lines = lines[0], lines[1:]
		}
		return line, nil, ok
	}}, func(s *Sentence) error {
		err := s.Err
		if err == nil {
			_, err = new(lcfrs.Extractor).Extract(&s.Tree)
		}
		if err == nil {
			dst = appendProjective(dst, &s.Tree)
		}
		return err
	})
	if err == nil && len(dst) == read {
		err = errors.New("the sentence has no words")
	}
	return dst, err
}

func appendProjective(dst []byte, t *lcfrs.Tree) []byte {
	// A word's phrase is the longest run of the word's descendants around it. Any two are then nested or
	// apart.
	n := len(t.Words)
	start, end, dependents := make([]int, n), make([]int, n), make([][]int, len(t.Phrases))
	root := 0
	for i, phrase := range t.Phrases {
		if phrase.Parent == lcfrs.NoParent {
			root = i
		} else {
			dependents[phrase.Parent] = append(dependents[phrase.Parent], i)
		}
	}
	entered, clock := make([]int, n), 0 // A word is below those that are still open, and were entered before it.
	var measure func(i int)
	measure = func(i int) {
		if clock++; i < n {
			entered[i] = clock
		}
		for _, d := range dependents[i] {
			measure(d)
		}
		if i == n {
			return
		}
		for start[i] = i; start[i] > 0 && entered[start[i]-1] > entered[i]; {
			start[i] = start[start[i]-1]
		}
		for end[i] = i + 1; end[i] < n && entered[end[i]] > entered[i]; {
			end[i] = end[end[i]]
		}
	}
	measure(root)

	opens, closes := make([][]int, n), make([]int, n+1)
	for i := range n {
		if end[i]-start[i] > 1 || i == root {
			opens[start[i]] = append(opens[start[i]], i)
			closes[end[i]]++
		}
	}
	if root == n {
		dst, closes[n] = append(dst, "("+virtualRoot+" "...), closes[n]+1
	}
	for i, word := range t.Words {
		slices.SortFunc(opens[i], func(a, b int) int { return cmp.Compare(entered[a], entered[b]) })
		for _, phrase := range opens[i] {
			dst = append(append(append(dst, '('), inBrackets.Replace(t.Phrases[phrase].Label)...), ' ')
		}
		text := word.Text
		if text != "(" && text != ")" { // A bracket alone needs no escape.
			text = inBrackets.Replace(text)
		}
		dst = append(dst, "("+inBrackets.Replace(word.Tag)+" "+text+")"+strings.Repeat(")", closes[i+1])+" "...)
	}
	return dst
}

var inBrackets = strings.NewReplacer("(", "-LRB-", ")", "-RRB-", " ", "_")
