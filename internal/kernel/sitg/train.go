package sitg

import (
	"bytes"
	"context"
	"encoding/binary"
	"maps"
	"slices"

	"github.com/rulefold/rulefold/algo/itg"
	"github.com/rulefold/rulefold/internal/kernel/tally"
	"github.com/rulefold/rulefold/internal/kernel/weighted"
	"github.com/rulefold/rulefold/internal/record"
)

// The first byte of a count's key says what is counted.
const (
	linkKey      = weighted.Droppable // a rule with two words; its words and label follow
	nullKey      = 'n'                // a null rule; its words and label follow
	syntacticKey = 's'                // a syntactic rule; its index follows
	jumpKey      = 'j'                // a jump of an HMM; its side and index follow
	wordsKey     = 'w'                // the words of the corpus; nothing follows
)

// Least returns the smallest count that keeps a rule with two words in the lexicon. Most pairs of
// words occur together only by chance, and the lexical stage drops their rules. Inside-outside
// drops only counts that are smaller than the rounding error of the likelihood.
func (o Options) Least() float64 {
	if o.Stage == Lexical {
		return 1e-3
	}
	return 1e-15
}

// leastNull sets the floor for the weight of a null rule, as a fraction of the weight of one
// occurrence in the corpus. The floor ensures that every pair has a tree.
const leastNull = 1e-3

type learner struct {
	*Model
	lexicon *lexicon // the model's lexicon, or a private one in the first lexical iteration
	parser  itg.Parser
	reading reading
	links   linker

	words     int
	syntactic []float64
	lexical   map[int32]float64
}

// NewLearner implements [weighted.Model].
func (m *Model) NewLearner() weighted.Learner {
	if m.Stage.agrees() {
		return m.newAgreer()
	}
	l := &learner{
		Model: m, lexicon: &m.lexicon, parser: itg.Parser{Original: m.Original, Beam: m.Beam, MaxExact: m.MaxExact},
		syntactic: make([]float64, len(m.syntactic)), lexical: map[int32]float64{},
	}
	if l.links.totals = m.totals; m.Stage == Lexical && m.totals[0] == nil {
		l.lexicon = new(newLexicon())
	}
	return l
}

func (l *learner) Learn(ctx context.Context, p *record.Pair, t *tally.Parses) (err error) {
	r, grow := &l.reading, l.lexicon != &l.Model.lexicon
	if err := r.read(l.lexicon, p, grow); err != nil {
		return err
	}
	r.findLeaves(l.lexicon, grow)
	var e itg.Expectation
	if l.Stage == Lexical {
		e = l.links.expect(r)
	} else if e, err = l.parser.Expect(ctx, &l.grammar, &r.pair); err != nil {
		return err
	}
	r.verdict.Parsed, r.verdict.Pruned, r.verdict.LogWeight = finite(e.Inside) != nil, e.Pruned, e.Inside
	t.Add(r.verdict)
	l.words += r.verdict.Words
	for i, rule := range l.Model.syntactic {
		l.syntactic[i] += e.Rules[rule.top]
	}
	for i, count := range e.Leaves {
		if rule := &l.lexicon.lexical[r.rules[i]]; count > 0 || rule.isNull() && rule.weight > 0 {
			l.lexical[r.rules[i]] += count
		}
	}
	return nil
}

func (l *learner) Counts(yield func(key []byte, count float64) bool) {
	more := yield([]byte{wordsKey}, float64(l.words))
	for i, count := range l.syntactic {
		more = more && yield(binary.AppendUvarint([]byte{syntacticKey}, uint64(i)), count)
	}
	var key []byte
	for _, i := range slices.Sorted(maps.Keys(l.lexical)) {
		r := &l.lexicon.lexical[i]
		key = appendLexicalKey(key[:0], l.lexicon.words[0].Names[r.words[0]], l.lexicon.words[1].Names[r.words[1]], r.lhs)
		more = more && yield(key, l.lexical[i])
	}
}

func appendLexicalKey(dst []byte, source, target string, lhs int32) []byte {
	kind := byte(linkKey)
	if source == weighted.Empty || target == weighted.Empty {
		kind = nullKey
	}
	dst = append(append(append(dst, kind), source...), ' ')
	return binary.AppendUvarint(append(append(dst, target...), ' '), uint64(lhs))
}

// reestimate performs the M step. The new lexicon contains the rules that were counted, and the
// null rules for unknown words.
func (m *Model) reestimate(counts record.Groups) error {
	// Keep all the words, even those that lose all their rules. Otherwise they would be read as
	// <unk>, and pairs that had no parse could start to have one.
	old, floor := m.lexical, 1.0
	m.lexicon = lexicon{words: m.words}
	for _, rule := range m.syntactic {
		m.grammar.Rules[rule.top].Weight = 0
	}
	err := weighted.EachCount(counts, 0, func(key []byte, count float64) error {
		switch key[0] {
		case wordsKey:
			floor = leastNull / max(count, 1)
		case jumpKey:
			if m.hmms == nil {
				m.hmms = newHMMs()
			}
			m.hmms.addJump(key, count)
		case syntacticKey:
			i, _ := binary.Uvarint(key[1:])
			m.grammar.Rules[m.syntactic[i].top].Weight = count
		default:
			fields := bytes.SplitN(key[1:], []byte(" "), 3)
			lhs, _ := binary.Uvarint(fields[2])
			words := [2]int32{m.words[0].Add(string(fields[0])), m.words[1].Add(string(fields[1]))}
			if n := m.find(int32(lhs), words); n > 0 { // The word has two spellings in the counts.
				m.lexical[n-1].weight += count
			} else {
				m.add(int32(lhs), words, count)
			}
		}
		return nil
	})
	for _, r := range old {
		if !r.isNull() || r.weight == 0 {
			continue
		}
		if floor = min(floor, r.weight); max(r.words[0], r.words[1]) == unknownWord && m.find(r.lhs, r.words) == 0 {
			m.add(r.lhs, r.words, 0)
		}
	}
	m.normalize(floor)
	return err
}

// find returns 1 + the index of the rule with the given left-hand side and words, or 0 if there is
// no such rule.
func (l *lexicon) find(lhs int32, words [2]int32) int32 {
	n := l.last(words)
	for n > 0 && l.lexical[n-1].lhs != lhs {
		n = l.lexical[n-1].previous
	}
	return n
}

// normalize converts the counts stored in the rules' weights into the maximum-likelihood weights,
// subject to every null rule having a weight of at least floor. The floor is the same in every
// iteration, so the previous weights satisfy the same constraint, and the likelihood cannot
// decrease.
func (m *Model) normalize(floor float64) {
	each := func(visit func(lhs int, weight *float64, least float64)) {
		for _, rule := range m.syntactic {
			visit(m.grammar.Rules[rule.top].LHS, &m.grammar.Rules[rule.top].Weight, 0)
		}
		for i := range m.lexical {
			if r := &m.lexical[i]; r.isNull() {
				visit(int(r.lhs), &r.weight, floor)
			} else {
				visit(int(r.lhs), &r.weight, 0)
			}
		}
	}
	divisors := weighted.Divisors(make([]float64, m.grammar.Nonterminals), each)
	if m.hmms != nil {
		m.hmms.total = divisors[0]
	}
	each(func(lhs int, weight *float64, least float64) {
		if divisors[lhs] > 0 {
			*weight = max(*weight/divisors[lhs], least)
		}
	})
}
