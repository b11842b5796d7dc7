package decoder

import (
	"cmp"
	"slices"

	"github.com/rulefold/rulefold/algo/ngram"
)

// A Grammar is a set of rules, binarized and scored for one [Model]. It is safe for concurrent use.
type Grammar struct {
	lm      *ngram.Model
	hasLM   bool
	weights []float64

	words, labelNames, features numbering
	labels                      []labelInfo

	// sources contains the source side of every rule. For each of its nodes, rules has the rules of
	// real labels with the best first, and parts has the rules of virtual labels.
	sources      trie
	rules, parts table[rule]
	// longestChain is the greatest number of unary rules in a row.
	longestChain int

	// patterns contains the pattern of every rule that needs virtual items, and uses lists those
	// items. See remaining.go.
	patterns trie
	uses     table[use]

	// The rules refer to these by index.
	chunks  []chunk
	targets []symbol
	values  []value
}

// otherLabel is a real label that no rule of the grammar has. It is the label of glued items.
const otherLabel int32 = 0

type labelInfo struct {
	kind kind
	// inside, for a virtual label, is how much of its rule's estimate an item has already scored.
	inside float64
	// node, for a label of prefixKind, is the prefix.
	node node
}

type kind uint8

const (
	realKind    kind = iota
	ungluedKind      // a virtual label that has several rules
	partKind         // a virtual label that is continuous on both sides
	prefixKind       // a virtual label for the first two or more nonterminals of a source side
)

// A rule is a rule of the grammar without its source side. The rule of a label of prefixKind has
// no features and no target side.
type rule struct {
	// estimate is the rule's weighted features, and the language model's score of each run of target
	// words by itself.
	estimate float64
	// remaining is 0 except in the copies that [outlook.partsAt] makes.
	remaining float64
	lhs       int32
	// order is the position of the rule among those that were added, and breaks ties.
	order                  int32
	chunks, target, values extent
}

func (r *rule) isPrefix() bool { return r.chunks == noTarget }

var noTarget = extent{-1, -1}

// An extent is a range of indices.
type extent struct{ start, end int32 }

func within[T any](all []T, e extent) []T { return all[e.start:e.end] }

// A chunk is a nonterminal of a target side, or a run of words that has been scored.
type chunk struct {
	child int32 // the nonterminal's 0-based source position, or -1 for words
	state ngram.State
}

// A site is a rule with the node of its source side.
type site struct {
	at   node
	rule rule
}

// Grammar returns the grammar of the rules that were added. The builder cannot be used afterwards.
func (b *Builder) Grammar() *Grammar {
	g := b.g
	g.labels = make([]labelInfo, len(b.parts))
	for label, p := range b.parts {
		if p.isFixed() {
			g.labels[label].kind = partKind
		} else if p != nil {
			g.labels[label].kind, b.tops = ungluedKind, append(b.tops, p.rules...)
		}
	}
	for i, d := range b.tops {
		if d, _ = b.substitute(d); d != nil {
			b.addUses(b.install(d, int32(i)), int32(i))
		}
		b.tops[i] = nil
	}
	b.tabulateRules()
	b.tabulateUses()
	g.sources, g.patterns = b.sources.freeze(), b.patterns.freeze()
	for _, a := range g.sources.nonterminals.at(root) {
		if len(g.rules.at(a.to)) > 0 {
			g.longestChain++
		}
	}
	*b = Builder{}
	return g
}

func (b *Builder) compile(d *draft, order int32) rule {
	g := b.g
	r := rule{lhs: d.lhs, order: order, chunks: extent{start: int32(len(g.chunks))}, target: store(&g.targets, d.target), values: store(&g.values, d.features)}
	for _, v := range d.features {
		r.estimate += g.weights[v.feature] * v.value
	}
	for rest := d.target; len(rest) > 0; {
		if rest[0] < 0 {
			g.chunks, rest = append(g.chunks, chunk{child: ^rest[0]}), rest[1:]
			continue
		}
		run := g.lm.Scan(ngram.State{})
		for ; len(rest) > 0 && rest[0] >= 0; rest = rest[1:] {
			w, _ := g.lm.Word(g.words.names[rest[0]])
			run.Word(w)
			r.estimate += g.weights[wordsFeature]
		}
		g.chunks = append(g.chunks, chunk{-1, run.State})
		r.estimate += g.weights[lmFeature] * run.Score
	}
	r.chunks.end = int32(len(g.chunks))
	return r
}

func store[T any](all *[]T, more []T) extent {
	*all = append(*all, more...)
	return extent{int32(len(*all) - len(more)), int32(len(*all))}
}

func (b *Builder) tabulateRules() {
	g := b.g
	sites := func(virtual bool) func(func(node, rule) bool) {
		return func(yield func(node, rule) bool) {
			for _, s := range b.sites {
				if (g.labels[s.rule.lhs].kind >= partKind) == virtual && !yield(s.at, s.rule) {
					return
				}
			}
		}
	}
	g.parts = tabulate(b.sources.nodes(), sites(true), func(rules []rule) []rule { return rules })
	g.rules = tabulate(b.sources.nodes(), sites(false), func(rules []rule) []rule {
		// Of the rules that differ only in their features, the best is the only one that matters.
		// The others would fill the beam if the grammar has a line for each occurrence of a rule.
		same := func(a, b rule) int {
			return cmp.Or(cmp.Compare(a.lhs, b.lhs), slices.Compare(within(g.targets, a.target), within(g.targets, b.target)))
		}
		slices.SortFunc(rules, func(a, b rule) int { return cmp.Or(same(a, b), bestFirst(a, b)) })
		rules = slices.CompactFunc(rules, func(a, b rule) bool { return same(a, b) == 0 })
		slices.SortFunc(rules, bestFirst)
		return rules
	})
}

func bestFirst(a, b rule) int {
	return cmp.Or(cmp.Compare(b.estimate, a.estimate), cmp.Compare(a.order, b.order))
}

// labelsNamed returns the numbers of the named labels. A label that no rule mentions is otherLabel.
func (g *Grammar) labelsNamed(names []string) (labels []int32) {
	for _, name := range names {
		label, known := g.labelNames.numbers[name]
		if !known || g.labels[label].kind != realKind {
			label = otherLabel
		}
		if !slices.Contains(labels, label) {
			labels = append(labels, label)
		}
	}
	return labels
}
