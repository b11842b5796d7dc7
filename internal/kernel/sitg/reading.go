package sitg

import (
	"errors"
	"fmt"

	"github.com/rulefold/rulefold/algo/itg"
	"github.com/rulefold/rulefold/algo/scfg"
	"github.com/rulefold/rulefold/internal/kernel/tally"
	"github.com/rulefold/rulefold/internal/kernel/weighted"
	"github.com/rulefold/rulefold/internal/record"
)

// A reading is a sentence pair converted to the parser's input by looking up its words in a
// lexicon. One reading is reused for successive pairs.
type reading struct {
	pair    itg.Pair
	rules   []int32    // for each leaf, the index of its rule in the lexicon
	words   [2][]int32 // for each side, noWord followed by the sentence's word numbers
	verdict tally.Verdict
}

// checkPair refuses a pair that lacks a sentence, or is too long.
func checkPair(p *record.Pair) error {
	for side, sentence := range [][]string{p.Source, p.Target} {
		if sentence == nil {
			return record.Refuse(errors.New("the pair has no source sentence or no target sentence"))
		}
		if len(sentence) > itg.MaxWords {
			return record.Refuse(fmt.Errorf("the %s sentence has %d words, and the limit is %d", [...]string{record.SourceSide, record.TargetSide}[side], len(sentence), itg.MaxWords))
		}
	}
	return nil
}

// read sets r to the pair p, with its brackets but without any leaves. If grow is set, it adds the
// words that l lacks.
func (r *reading) read(l *lexicon, p *record.Pair, grow bool) error {
	if err := checkPair(p); err != nil {
		return err
	}
	r.verdict = tally.Verdict{Words: len(p.Source) + len(p.Target)}
	for side, sentence := range [][]string{p.Source, p.Target} {
		r.words[side] = append(r.words[side][:0], noWord)
		for _, word := range sentence {
			number, known := l.words[side].Find(weighted.Spell(word))
			if grow {
				number = l.words[side].Add(weighted.Spell(word))
			} else if !known {
				number, r.verdict.UnknownWords = unknownWord, true
			}
			r.words[side] = append(r.words[side], number)
		}
	}
	r.pair.Source = itg.Sentence{Len: len(p.Source), Brackets: appendBrackets(r.pair.Source.Brackets[:0], p.Trees[0])}
	r.pair.Target = itg.Sentence{Len: len(p.Target), Brackets: appendBrackets(r.pair.Target.Brackets[:0], p.Trees[1])}
	return nil
}

// findLeaves finds the lexical rules that match the words of the pair. If grow is set, it first adds
// to l, with weight 1, any rules for these words that l lacks.
func (r *reading) findLeaves(l *lexicon, grow bool) {
	r.pair.Leaves, r.rules = r.pair.Leaves[:0], r.rules[:0]
	for i, source := range r.words[0] {
		for k, target := range r.words[1] {
			n := l.last([2]int32{source, target})
			if n == 0 && grow && i+k > 0 {
				l.add(0, [2]int32{source, target}, 1)
				n = int32(len(l.lexical))
			}
			for ; n > 0; n = l.lexical[n-1].previous {
				rule := &l.lexical[n-1]
				r.pair.Leaves, r.rules = append(r.pair.Leaves, itg.Leaf{LHS: int(rule.lhs), Source: i - 1, Target: k - 1, Weight: rule.weight}), append(r.rules, n-1)
			}
		}
	}
}

// appendBrackets appends to dst each distinct span of two or more words that a phrase of tree
// covers.
func appendBrackets(dst []itg.Span, tree scfg.Side) []itg.Span {
	var starts []int
	words := 0
	for _, s := range tree {
		switch s.Kind {
		case scfg.Open:
			starts = append(starts, words)
		case scfg.Close:
			span := itg.Span{Start: starts[len(starts)-1], End: words}
			if starts = starts[:len(starts)-1]; span.End-span.Start > 1 && (len(dst) == 0 || dst[len(dst)-1] != span) {
				dst = append(dst, span)
			}
		default:
			words++
		}
	}
	return dst
}
