package guided

import (
	"cmp"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/rulefold/rulefold/algo/earley"
	"github.com/rulefold/rulefold/internal/format/multitree"
	"github.com/rulefold/rulefold/internal/kernel/tally"
	"github.com/rulefold/rulefold/internal/kernel/weighted"
	"github.com/rulefold/rulefold/internal/record"
)

// A ruleModel is a grammar with explicit rules, as opposed to the flat model.
type ruleModel struct {
	options    earley.Options
	notation   notation
	categories weighted.Numbering
	words      [2]weighted.Numbering // word 0 of each side is weighted.Unknown
	hasUnknown [2]bool               // whether some rule has weighted.Unknown on each side
	rules      []earley.Rule
	starts     []int
	grammar    *earley.Grammar

	distinct map[string]int // maps an encoded rule to its index; used only while reading
}

// A notation reads and writes the rules of a ruleModel in one syntax.
type notation interface {
	read(context.Context, weighted.Grammar, *ruleModel) (weighted.Reading, error)
	labels(category string) multitree.Labels
	appendRule(dst []byte, m *ruleModel, r *earley.Rule) ([]byte, error)
}

func loadRules(ctx context.Context, g weighted.Grammar, counts record.Groups, o earley.Options) (Model, []string, error) {
	m := &ruleModel{options: o, notation: scfgNotation{}, distinct: map[string]int{}}
	if g.Format == record.KuhnFormat {
		m.notation = kuhnNotation{}
	}
	m.words[0].Add(weighted.Unknown)
	m.words[1].Add(weighted.Unknown)
	reading, err := m.notation.read(ctx, g, m)
	if m.distinct = nil; err != nil {
		return nil, nil, err
	}
	for _, label := range reading.Starts {
		m.starts = append(m.starts, int(m.categories.Add(label)))
	}
	if g.Normalize {
		m.reweigh(func(i int) float64 { return m.rules[i].Weight })
	}
	if counts != nil {
		totals := make([]float64, len(m.rules))
		if err := weighted.EachCount(counts, 0, func(key []byte, total float64) error {
			totals[binary.BigEndian.Uint32(key[1:])] = total
			return nil
		}); err != nil {
			return nil, nil, err
		}
		m.reweigh(func(i int) float64 { return totals[i] })
	}
	file := g.File
	m.grammar, err = earley.NewGrammar(m.rules, m.starts)
	if cycle, ok := errors.AsType[*earley.CycleError](err); ok {
		err = fmt.Errorf("%s: a unary cycle goes through %d categories, and the limit is %d: %s", file, len(cycle.Categories), earley.MaxCycle, m.list(cycle.Categories))
	}
	if err != nil {
		return nil, nil, err
	}
	for _, cycle := range m.grammar.CutCycles() {
		reading.Warnings = append(reading.Warnings, fmt.Sprintf(
			"%s: the unary cycle through %s has a weight of 1 or more, so its weights have no finite sum; only the shortest chains of its rules are used", file, m.list(cycle)))
	}
	return m, reading.Warnings, nil
}

// list returns the names of the first few categories, for use in a message.
func (m *ruleModel) list(categories []int) string {
	const most = 10
	var names []string
	for _, category := range categories[:min(len(categories), most)] {
		names = append(names, m.categories.Names[category])
	}
	if len(categories) > most {
		names = append(names, "...")
	}
	return strings.Join(names, ", ")
}

// add adds r to the model. If the model already has that rule, add increases the rule's weight.
func (m *ruleModel) add(r earley.Rule) {
	slices.SortFunc(r.Daughters, func(a, b earley.Daughter) int {
		return cmp.Or(cmp.Compare(uint(a.Ranks[0]-1), uint(b.Ranks[0]-1)), a.Ranks[1]-b.Ranks[1])
	})
	key := binary.AppendUvarint(nil, uint64(r.LHS))
	for _, d := range r.Daughters {
		for _, n := range [...]int{d.Category, int(d.Words[0]), int(d.Words[1]), d.Ranks[0], d.Ranks[1]} {
			key = binary.AppendVarint(key, int64(n))
		}
		for side, word := range d.Words {
			if d.Category == earley.None && d.Ranks[side] > 0 && word == 0 {
				m.hasUnknown[side] = true
			}
		}
	}
	if i, known := m.distinct[string(key)]; known {
		m.rules[i].Weight += r.Weight
	} else {
		m.distinct[string(key)], m.rules = len(m.rules), append(m.rules, r)
	}
}

// reweigh sets the weight of each rule to its count divided by the total count of the rules with
// the same left-hand side. If that total is 0, the rules keep their weights.
func (m *ruleModel) reweigh(count func(rule int) float64) {
	sums := make([]float64, len(m.categories.Names))
	for i, r := range m.rules {
		sums[r.LHS] += count(i)
	}
	for i := range m.rules {
		if r := &m.rules[i]; sums[r.LHS] > 0 {
			r.Weight = count(i) / sums[r.LHS]
		}
	}
}

// Write calls write with the line of each rule whose weight is positive. The rules of the first
// start symbol come first, so that it is the default start symbol when the file is read back.
func (m *ruleModel) Write(write func(line []byte) error) (err error) {
	var line []byte
	for _, ofStart := range []bool{true, false} {
		for i := 0; i < len(m.rules) && err == nil; i++ {
			if r := &m.rules[i]; r.Weight > 0 && (r.LHS == m.starts[0]) == ofStart {
				if line, err = m.notation.appendRule(line[:0], m, r); err == nil {
					err = write(line)
				}
			}
		}
	}
	return err
}

type ruleEngine struct {
	*ruleModel
	parser earley.RuleParser
	counts map[int]float64
}

func (m *ruleModel) newEngine() engine {
	return &ruleEngine{ruleModel: m, parser: earley.RuleParser{Options: m.options, Grammar: m.grammar}, counts: map[int]float64{}}
}

func (m *ruleModel) NewLearner() weighted.Learner { return m.newEngine().(*ruleEngine) }

func (m *ruleModel) number(p *record.Pair) (_ *earley.Pair, unknown unknownWords) {
	pair := &earley.Pair{Links: p.Links}
	for side, words := range sentences(p) {
		for _, word := range words {
			number, known := m.words[side].Find(weighted.Spell(word))
			pair.Words[side] = append(pair.Words[side], number)
			unknown.found = unknown.found || !known
			if !known && !m.hasUnknown[side] && unknown.fatal == "" {
				unknown.fatal = fmt.Sprintf("the %s word %q", sides[side], word)
			}
		}
	}
	return pair, unknown
}

func (e *ruleEngine) parse(ctx context.Context, p *record.Pair) (earley.Parse, unknownWords, error) {
	pair, unknown := e.number(p)
	parse, err := e.parser.Parse(ctx, pair)
	return parse, unknown, err
}

func (e *ruleEngine) label(p *record.Pair, n *earley.Node) *multitree.Node {
	if n.Category == earley.None {
		return leaf(p, n)
	}
	node := &multitree.Node{Labels: e.notation.labels(e.categories.Names[n.Category]), First: n.First}
	for _, d := range n.Daughters {
		node.Daughters = append(node.Daughters, e.label(p, d))
	}
	return node
}

func (e *ruleEngine) Learn(ctx context.Context, p *record.Pair, t *tally.Parses) error {
	if err := checkWords(p); err != nil {
		return err
	}
	pair, unknown := e.number(p)
	parse, err := e.parser.Expect(ctx, pair, func(rule int, n float64) { e.counts[rule] += n })
	t.Add(verdict(p, parse, unknown))
	return err
}

func (e *ruleEngine) Counts(yield func(key []byte, count float64) bool) {
	for _, rule := range slices.Sorted(maps.Keys(e.counts)) {
		if !yield(binary.BigEndian.AppendUint32([]byte{'r'}, uint32(rule)), e.counts[rule]) {
			return
		}
	}
}
