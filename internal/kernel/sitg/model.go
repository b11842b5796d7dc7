// Package sitg aligns sentence pairs with a stochastic inversion transduction grammar (SITG). The
// parser itself is in package itg and works on numbers. This package adds the words and labels: it
// reads and writes grammars, aligns pairs with them, and trains them.
//
// [Load] returns a [Model], and an [Aligner] aligns pairs with it. Training uses the
// [weighted.Model] interface, and has two stages. By default they are [Model1] and [HMM], which give
// the grammar a pair of HMMs (see agreement.go) that then choose its trees (see posteriors.go).
// Otherwise they are [Lexical] (see lexical.go) and [InsideOutside].
//
// A grammar has two kinds of rule. A syntactic rule has only nonterminals. A lexical rule has no
// nonterminals and at most one word on each side. A lexical rule with a word on only one side is a
// null rule, and leaves that word unlinked.
package sitg

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/rulefold/rulefold/algo/itg"
	"github.com/rulefold/rulefold/algo/perm"
	"github.com/rulefold/rulefold/algo/scfg"
	"github.com/rulefold/rulefold/internal/format/rulefmt"
	"github.com/rulefold/rulefold/internal/kernel/weighted"
	"github.com/rulefold/rulefold/internal/record"
)

// Options control parsing and training.
type Options struct {
	// These fields have the same meaning as in [itg.Parser].
	Original       bool
	Beam, MaxExact int
	// OwnWeights makes an [Aligner] search by the weights of the rules, even if the grammar has HMMs.
	OwnWeights bool
	// Stage is the stage of training for which the model is loaded, if any.
	Stage Stage
}

// A Stage is a kind of iteration in training.
type Stage int

// Only InsideOutside parses the pairs.
const (
	InsideOutside Stage = iota + 1
	Lexical
	Model1
	HMM
)

func (s Stage) agrees() bool { return s == Model1 || s == HMM }

// A Model is a stochastic ITG.
type Model struct {
	Options
	grammar   itg.Grammar
	labels    weighted.Numbering
	syntactic []syntactic
	lexicon
	totals [2][]float64 // see linker.totals
	hmms   *hmms        // nil if the grammar has none
}

// A syntactic is a syntactic rule as the user wrote it, of any rank. The rule is binarized for
// parsing. Its weight is stored in its top rule, which is grammar.Rules[top].
type syntactic struct {
	scfg.Rule
	top int
}

// A lexicon stores the lexical rules, indexed by their words.
type lexicon struct {
	words   [2]weighted.Numbering
	lexical []lexical
	// latest[source][target] is 1 + the index of the last rule with those two words, or 0 if there
	// is none. Using a separate map for each source word keeps the lookups for one sentence close
	// together in memory.
	latest []map[int32]int32
}

// Every lexicon reserves these two word numbers on each side, for weighted.Empty and
// weighted.Unknown.
const noWord, unknownWord = 0, 1

type lexical struct {
	words    [2]int32
	lhs      int32
	previous int32 // 1 + the index of the previous rule with the same words, or 0
	weight   float64
}

func (r *lexical) isNull() bool { return min(r.words[0], r.words[1]) == noWord }

func newLexicon() (l lexicon) {
	for side := range l.words {
		l.words[side].Add(weighted.Empty)
		l.words[side].Add(weighted.Unknown)
	}
	return l
}

func (l *lexicon) add(lhs int32, words [2]int32, weight float64) {
	for len(l.latest) <= int(words[0]) {
		l.latest = append(l.latest, map[int32]int32{})
	}
	l.lexical = append(l.lexical, lexical{words, lhs, l.last(words), weight})
	l.latest[words[0]][words[1]] = int32(len(l.lexical))
}

func (l *lexicon) last(words [2]int32) int32 {
	if int(words[0]) >= len(l.latest) {
		return 0
	}
	return l.latest[words[0]][words[1]]
}

// Load reads the grammar g. If counts is not nil, Load re-estimates the grammar from those counts.
// If g is the zero Grammar, the model is the bracketing grammar, which has a single nonterminal and
// takes its words from counts.
func Load(ctx context.Context, g weighted.Grammar, counts record.Groups, o Options) (m *Model, warnings []string, err error) {
	m = &Model{Options: o, lexicon: newLexicon()}
	if o.Stage.agrees() {
		if m.hmms = newHMMs(); counts != nil {
			err = m.hmms.read(counts)
		}
		return m, nil, err
	}
	reading := weighted.Reading{Starts: []string{bracketingLabel}}
	if g.Source == nil {
		err = m.addBracketing()
	} else {
		reading, err = g.Read(ctx, m.addRule)
	}
	for _, label := range reading.Starts {
		if label == hmmLabel && m.hmms != nil && len(m.labels.Names) > 0 { // Sorting a grammar puts that rule first.
			label = m.labels.Names[0]
		}
		m.grammar.Starts = append(m.grammar.Starts, int(m.labels.Add(label)))
	}
	if m.grammar.Nonterminals = len(m.labels.Names); g.Normalize && g.Source != nil {
		m.hmms = nil // Inside-outside changes the lexicon that they were trained with.
		m.normalize(0)
	}
	if err == nil && counts != nil {
		if err = m.reestimate(counts); o.Stage == Lexical {
			m.totals = m.sumByWord()
		}
	}
	if err == nil && m.hmms != nil {
		if err = m.fillHMMs(); err != nil {
			err = fmt.Errorf("%s: %w", g.File, err)
		}
	}
	return m, reading.Warnings, err
}

const bracketingLabel = "X"

// addBracketing adds the initial rules of the bracketing grammar: the straight rule, the inverted
// rule (in that order, which linker.expect relies on), and a null rule for unknown words on each
// side.
func (m *Model) addBracketing() error {
	first, second := scfg.Symbol{Kind: scfg.Nonterminal, Index: 1, Text: bracketingLabel}, scfg.Symbol{Kind: scfg.Nonterminal, Index: 2, Text: bracketingLabel}
	children, unknown := scfg.Side{first, second}, scfg.Side{{Text: weighted.Unknown}}
	for _, sides := range [][2]scfg.Side{{children, children}, {children, {second, first}}, {unknown, nil}, {nil, unknown}} {
		if err := m.addRule(&scfg.Rule{LHS: bracketingLabel, Source: sides[0], Target: sides[1]}, 1); err != nil {
			return err
		}
	}
	return nil
}

func (m *Model) addRule(r *scfg.Rule, weight float64) error {
	p := r.AppendPermutation(nil)
	switch longer := max(len(r.Source), len(r.Target)); {
	case isHMMRule(r):
		return m.addHMMRule(r)
	case len(p) == 0 && longer == 1:
		var words [2]int32
		for side, symbols := range []scfg.Side{r.Source, r.Target} {
			for _, word := range symbols {
				words[side] = m.words[side].Add(weighted.Spell(word.Text))
			}
		}
		m.add(m.labels.Add(r.LHS), words, weight)
		return nil
	case longer == 0:
		return errors.New("both sides of the rule are empty")
	case len(p) < 2 || longer > len(p):
		return errors.New("an ITG rule must have either two or more nonterminals and no words, or no nonterminals and at most one word on each side; use 'rulefold parse' for other rules")
	case !perm.Binarizable(p):
		return fmt.Errorf("the permutation %v is not binarizable, so an ITG cannot contain this rule; use 'rulefold parse' for such rules", p)
	}
	top := new(scfg.Factorizer).Factor(r, func(virtual *scfg.Rule) string {
		// The name contains spaces, so it cannot clash with a label of the grammar. Virtual rules
		// with the same children and order get the same name, and are shared.
		name := fmt.Sprint(m.labels.Add(virtual.Source[0].Text), m.labels.Add(virtual.Source[1].Text), virtual.Target[0].Index)
		if _, known := m.labels.Find(name); !known {
			m.addBinary(name, virtual, 1)
		}
		return name
	})
	m.syntactic = append(m.syntactic, syntactic{scfg.Rule{LHS: r.LHS, Source: slices.Clone(r.Source), Target: slices.Clone(r.Target)}, len(m.grammar.Rules)})
	m.addBinary(r.LHS, top, weight)
	return nil
}

func (m *Model) addBinary(lhs string, r *scfg.Rule, weight float64) {
	label := func(name string) int { return int(m.labels.Add(name)) }
	m.grammar.Rules = append(m.grammar.Rules, itg.Rule{
		LHS: label(lhs), Left: label(r.Source[0].Text), Right: label(r.Source[1].Text), Inverted: r.Target[0].Index == 2, Weight: weight,
	})
}

// Write calls write with the line of each rule whose weight is positive. The rules of the first
// start symbol come first, so that it is the default start symbol when the file is read back.
func (m *Model) Write(write func(line []byte) error) (err error) {
	var line []byte
	start, ofStart := m.labels.Names[m.grammar.Starts[0]], true
	emit := func(r *scfg.Rule, weight float64) {
		if err == nil && weight > 0 && (r.LHS == start) == ofStart {
			if line, err = rulefmt.AppendWeighted(line[:0], r, weight); err == nil {
				err = write(line)
			}
		}
	}
	rule := scfg.Rule{Source: make(scfg.Side, 1), Target: make(scfg.Side, 1)}
	for _, ofStart = range []bool{true, false} {
		for i := range m.syntactic {
			emit(&m.syntactic[i].Rule, m.grammar.Rules[m.syntactic[i].top].Weight)
		}
		for _, r := range m.lexical {
			rule.LHS, rule.Source[0].Text, rule.Target[0].Text = m.labels.Names[r.lhs], m.words[0].Names[r.words[0]], m.words[1].Names[r.words[1]]
			emit(&rule, r.weight)
		}
	}
	if m.hmms != nil {
		emit(m.hmms.rule(), 1)
	}
	return err
}
