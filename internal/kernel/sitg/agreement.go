// This file implements the default training, which needs no parsing. The models of package hmm give
// the probability of each link. Those probabilities are counted as uses of the rules of a bracketing
// grammar, so the grammar is also the lexicon of those models.

package sitg

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"

	"github.com/rulefold/rulefold/algo/scfg"
	"github.com/rulefold/rulefold/internal/kernel/hmm"
	"github.com/rulefold/rulefold/internal/kernel/tally"
	"github.com/rulefold/rulefold/internal/kernel/weighted"
	"github.com/rulefold/rulefold/internal/record"
)

// leastAgreed is the least probability with which a link is counted. Most words of a pair meet only
// by chance, and leaving them out keeps the lexicon small.
const leastAgreed = 1e-3

// hmms are the models of the two directions.
type hmms struct {
	lexicon hmm.Lexicon
	jumps   [2]hmm.Jumps
	total   float64 // a rule's count is its weight times total
}

func newHMMs() *hmms { return &hmms{jumps: [2]hmm.Jumps{hmm.InitialJumps(), hmm.InitialJumps()}} }

// add adds the count of a lexical rule to the lexicon.
func (h *hmms) add(words [2]string, count float64) {
	for side, word := range words {
		if word == weighted.Empty {
			words[side] = ""
		}
	}
	h.lexicon.Add(words, count)
}

// addJump adds the count that has the given key.
func (h *hmms) addJump(key []byte, count float64) { h.jumps[key[1]][key[2]] += count }

// read adds the counts of an iteration. The first iterations count millions of pairs of words, so it
// builds no grammar from them.
func (h *hmms) read(counts record.Groups) error {
	var source string
	return weighted.EachCount(counts, 0, func(key []byte, count float64) error {
		switch key[0] {
		case jumpKey:
			h.addJump(key, count)
		case linkKey, nullKey:
			first, rest, _ := bytes.Cut(key[1:], []byte(" "))
			second, _, _ := bytes.Cut(rest, []byte(" "))
			if source != string(first) {
				source = string(first)
			}
			h.add([2]string{source, string(second)}, count)
		}
		return nil
	})
}

// A grammar stores the rest of its HMMs as the words of one rule, which no tree can use:
//
//	[HMM] ||| <hmm> VERSION TOTAL ||| JUMP... ||| prob=1
const hmmLabel, hmmWord, hmmVersion = "HMM", "<hmm>", "1"

func isHMMRule(r *scfg.Rule) bool { return len(r.Source) > 1 && r.Source[0].Text == hmmWord }

func (h *hmms) rule() *scfg.Rule {
	number := func(x float64) scfg.Symbol { return scfg.Symbol{Text: strconv.FormatFloat(x, 'g', -1, 64)} }
	r := &scfg.Rule{LHS: hmmLabel, Source: scfg.Side{{Text: hmmWord}, {Text: hmmVersion}, number(h.total)}}
	for _, jump := range slices.Concat(h.jumps[0][:], h.jumps[1][:]) {
		r.Target = append(r.Target, number(jump))
	}
	return r
}

// These bounds on the stored numbers keep every probability finite.
const leastStored, mostStored = 1e-9, 1e18

func (m *Model) addHMMRule(r *scfg.Rule) error {
	if m.hmms != nil {
		return errors.New("the grammar has a second " + hmmWord + " rule; two trained grammars cannot be joined")
	}
	if version := r.Source[1].Text; version != hmmVersion {
		return fmt.Errorf("the %s rule has version %q, and this rulefold reads only version %s", hmmWord, version, hmmVersion)
	}
	m.hmms = new(hmms)
	if jumps := len(m.hmms.jumps[0]); len(r.Source) != 3 || len(r.Target) != 2*jumps {
		return fmt.Errorf("the %s rule must have a version and a total on its source side, and %d numbers on its target side", hmmWord, 2*jumps)
	}
	var numbers []float64
	for _, s := range slices.Concat(r.Source[2:], r.Target) {
		x, err := strconv.ParseFloat(s.Text, 64)
		if err != nil || math.IsNaN(x) || x < leastStored || x > mostStored {
			return fmt.Errorf("%q in the %s rule is not a number from %g to %g", s.Text, hmmWord, leastStored, mostStored)
		}
		numbers = append(numbers, x)
	}
	m.hmms.total, numbers = numbers[0], numbers[1:]
	copy(m.hmms.jumps[1][:], numbers[copy(m.hmms.jumps[0][:], numbers):])
	return nil
}

// fillHMMs gives the HMMs the grammar's lexical rules as their lexicon.
func (m *Model) fillHMMs() error {
	rules := m.grammar.Rules
	if len(rules) != 2 || rules[0].Inverted == rules[1].Inverted || !slices.Equal(m.grammar.Starts, []int{0}) || len(m.labels.Names) != 1 {
		return errors.New("a grammar with an " + hmmWord + " rule must have one other nonterminal, which is its start symbol, and one straight and one inverted rule; without the " + hmmWord + " rule, it is an ordinary SITG")
	}
	for _, r := range m.lexical {
		m.hmms.add([2]string{m.words[0].Names[r.words[0]], m.words[1].Names[r.words[1]]}, min(r.weight, 1)*m.hmms.total)
	}
	return nil
}

// spelled sets dst to the sentences of p, as a grammar spells their words.
func spelled(dst *[2][]string, p *record.Pair) {
	for side, sentence := range [][]string{p.Source, p.Target} {
		dst[side] = dst[side][:0]
		for _, word := range sentence {
			dst[side] = append(dst[side], weighted.Spell(word))
		}
	}
}

// An agreer is the [weighted.Learner] of Model 1 and of the HMM.
type agreer struct {
	linker    hmm.Linker
	sentences [2][]string
	numbers   [2][]int32
	linked    [2][]float64 // for each word of the pair, the probability that it has a link

	words  [2]weighted.Numbering
	nulls  [2][]float64
	links  []map[int32]float64 // by source word, then by target word
	jumps  [2]hmm.Jumps
	length int
	nodes  float64
}

func (m *Model) newAgreer() *agreer {
	a := &agreer{linker: hmm.Linker{Lexicon: &m.hmms.lexicon}}
	if m.Stage == HMM {
		a.linker.Jumps, a.linker.Counts = &m.hmms.jumps, &a.jumps
	}
	return a
}

func (a *agreer) Learn(ctx context.Context, p *record.Pair, t *tally.Parses) error {
	if err := checkPair(p); err != nil {
		return err
	}
	spelled(&a.sentences, p)
	for side, sentence := range a.sentences {
		a.numbers[side], a.linked[side] = a.numbers[side][:0], zeros(a.linked[side], len(sentence))
		for _, word := range sentence {
			a.numbers[side] = append(a.numbers[side], a.words[side].Add(word))
		}
		a.nulls[side] = append(a.nulls[side], make([]float64, len(a.words[side].Names)-len(a.nulls[side]))...)
	}
	for len(a.links) < len(a.nulls[0]) {
		a.links = append(a.links, map[int32]float64{})
	}

	a.linker.Read(a.sentences)
	length := len(p.Source) + len(p.Target)
	a.length, a.nodes = a.length+length, a.nodes+float64(length-1)
	for i, source := range a.numbers[0] {
		for k, target := range a.numbers[1] {
			if agreed := a.linker.Agreed(i, k); agreed >= leastAgreed {
				a.links[source][target] += agreed
				a.linked[0][i] += agreed
				a.linked[1][k] += agreed
				a.nodes -= agreed
			}
		}
	}
	for side, numbers := range a.numbers {
		for j, word := range numbers {
			a.nulls[side][word] += max(1-a.linked[side][j], 0)
		}
	}
	t.Add(tally.Verdict{Parsed: true, Words: length})
	return ctx.Err()
}

func (a *agreer) Counts(yield func(key []byte, count float64) bool) {
	// A pair of two words has no node if they are linked, but new text needs the syntactic rules.
	nodes := max(a.nodes, leastAgreed)
	more := yield([]byte{wordsKey}, float64(a.length)) &&
		yield([]byte{syntacticKey, 0}, (1-invertedShare)*nodes) && yield([]byte{syntacticKey, 1}, invertedShare*nodes)
	for side, jumps := range a.jumps {
		for x, count := range jumps {
			more = more && yield([]byte{jumpKey, byte(side), byte(x)}, count)
		}
	}
	var key []byte
	emit := func(source, target string, count float64) {
		key = appendLexicalKey(key[:0], source, target, 0)
		more = more && yield(key, count)
	}
	for source, name := range a.words[0].Names {
		emit(name, weighted.Empty, a.nulls[0][source])
		for _, target := range slices.Sorted(maps.Keys(a.links[source])) {
			emit(name, a.words[1].Names[target], a.links[source][target])
		}
	}
	for target, name := range a.words[1].Names {
		emit(weighted.Empty, name, a.nulls[1][target])
	}
}
