package decoder

import (
	"slices"
	"strconv"
	"strings"

	"github.com/rulefold/rulefold/algo/ngram"
	"github.com/rulefold/rulefold/algo/perm"
	"github.com/rulefold/rulefold/algo/scfg"
)

// A symbol is a word if it is 0 or more, and otherwise the complement of a number. On a source side
// that number is a label. On a target side it is the 0-based source position of the nonterminal.
type symbol = int32

// A draft is a rule with numbered words, labels and features, before it is part of a [Grammar].
type draft struct {
	lhs            int32
	source, target []symbol
	features       []value
}

// A value is a numbered feature that is not 0.
type value struct {
	feature int32
	value   float64
}

func (d *draft) rank() (n int) {
	for _, s := range d.source {
		if s < 0 {
			n++
		}
	}
	return n
}

// A Builder collects the rules of a [Grammar].
type Builder struct {
	g     *Grammar
	model Model
	// tops are the rules of the real labels, in order. parts describes every virtual label, and is
	// nil for a real one.
	tops  []*draft
	parts []*part

	factorizer        scfg.Factorizer
	permuter          perm.Factorizer
	perm              perm.Perm
	flat              scfg.Rule
	made              map[string]string // maps the text of a virtual rule to its label
	prefixes          map[node]int32    // see prefixLabel
	sources, patterns growingTrie
	sites             []site
	uses              []use
}

// NewBuilder returns a builder of a grammar for the model m.
func NewBuilder(m Model) *Builder {
	b := &Builder{
		g: &Grammar{lm: m.LM, hasLM: m.LM != nil}, model: m,
		made: map[string]string{}, prefixes: map[node]int32{}, sources: growingTrie{}, patterns: growingTrie{},
	}
	if m.LM == nil {
		var none ngram.Builder
		_ = none.Add([]string{ngram.Unknown}, 0, 0) // The first unigram cannot be refused.
		b.g.lm = none.Model()
	}
	b.label(" other") // otherLabel
	for _, name := range []string{lmFeature: LanguageModel, wordsFeature: Words, glueFeature: Glue, passFeature: PassThrough} {
		b.feature(name)
	}
	return b
}

// Add adds a rule with its features. It keeps no reference to either, and ignores the inner nodes
// of trees. A rule with an empty source side is never used.
//
// If two derivations have the same score, the decoder prefers the rule that was added first.
func (b *Builder) Add(r *scfg.Rule, features []Feature) {
	b.perm = r.AppendPermutation(b.perm[:0])
	b.flat = scfg.Rule{LHS: r.LHS, Source: r.Source.AppendLeaves(b.flat.Source[:0]), Target: r.Target.AppendLeaves(b.flat.Target[:0])}
	if len(b.flat.Source) == 0 || len(b.flat.Source) > MaxWords || b.model.DropNonBinarizable && !b.permuter.Binarizable(b.perm) {
		return
	}
	top := &b.flat
	if len(b.perm) > 2 && !b.model.SourceSide {
		top = b.factorizer.Factor(top, b.name)
	}
	d := b.draft(top)
	d.features = make([]value, 0, len(features))
	for _, f := range features {
		if f.Value != 0 {
			d.features = append(d.features, value{b.feature(f.Name), f.Value})
		}
	}
	b.define(d)
}

// ownPrefix begins the labels that the builder makes. No format allows a space in a label.
const ownPrefix = " virtual "

// name returns the label of a virtual rule, and defines the label if it is new.
func (b *Builder) name(virtual *scfg.Rule) string {
	var key strings.Builder
	for _, side := range []scfg.Side{virtual.Source, virtual.Target} {
		for _, s := range side {
			if key.WriteString(strconv.Itoa(len(s.Text))); s.Kind == scfg.Nonterminal {
				key.WriteString("." + strconv.Itoa(int(s.Index)))
			}
			key.WriteByte(':')
			key.WriteString(s.Text)
		}
		key.WriteByte('/')
	}
	label, known := b.made[key.String()]
	if !known {
		label = ownPrefix + strconv.Itoa(len(b.made))
		b.made[key.String()] = label
		b.define(b.draft(&scfg.Rule{LHS: label, Source: virtual.Source, Target: virtual.Target}))
	}
	return label
}

func (b *Builder) draft(r *scfg.Rule) *draft {
	symbols := make([]symbol, 0, len(r.Source)+len(r.Target))
	for _, s := range r.Source {
		if s.Kind == scfg.Word {
			symbols = append(symbols, b.g.words.add(s.Text))
		} else {
			symbols = append(symbols, ^b.label(s.Text))
		}
	}
	for _, s := range r.Target {
		if s.Kind == scfg.Word {
			symbols = append(symbols, b.g.words.add(s.Text))
		} else {
			symbols = append(symbols, ^(s.Index - 1))
		}
	}
	return &draft{lhs: b.label(r.LHS), source: symbols[:len(r.Source)], target: symbols[len(r.Source):]}
}

func (b *Builder) define(d *draft) {
	p := b.parts[d.lhs]
	if p == nil {
		b.tops = append(b.tops, d)
		return
	}
	// Grammars that were binarized separately and then concatenated repeat their virtual rules.
	if first := p.rules; len(first) == 0 || !slices.Equal(first[0].source, d.source) || !slices.Equal(first[0].target, d.target) || !slices.Equal(first[0].features, d.features) {
		p.rules = append(p.rules, d)
	}
}

func (b *Builder) label(name string) int32 {
	n := b.g.labelNames.add(name)
	if int(n) == len(b.parts) {
		var p *part
		if prefix := b.model.VirtualPrefix; strings.HasPrefix(name, ownPrefix) || prefix != "" && strings.HasPrefix(name, prefix) {
			p = new(part)
		}
		b.parts = append(b.parts, p)
	}
	return n
}

func (b *Builder) feature(name string) int32 {
	n := b.g.features.add(name)
	if int(n) == len(b.g.weights) {
		b.g.weights = append(b.g.weights, b.model.Weights[name])
	}
	return n
}

// A numbering numbers strings from 0, in the order in which they are added.
type numbering struct {
	names   []string
	numbers map[string]int32
}

func (n *numbering) add(name string) int32 {
	number, ok := n.numbers[name]
	if !ok {
		if n.numbers == nil {
			n.numbers = map[string]int32{}
		}
		name, number = strings.Clone(name), int32(len(n.names))
		n.names, n.numbers[name] = append(n.names, name), number
	}
	return number
}
