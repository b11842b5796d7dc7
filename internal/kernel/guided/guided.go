// Package guided puts words and labels to the parsers of package earley: it reads and
// writes their grammars and the flat model, parses pairs with them, and trains them.
package guided

import (
	"context"
	"errors"
	"fmt"

	"github.com/rulefold/rulefold/algo/earley"
	"github.com/rulefold/rulefold/internal/format/multitree"
	"github.com/rulefold/rulefold/internal/kernel/tally"
	"github.com/rulefold/rulefold/internal/kernel/weighted"
	"github.com/rulefold/rulefold/internal/record"
	"github.com/rulefold/rulefold/schemas"
)

// A Model is a grammar, or the flat model.
type Model interface {
	weighted.Model
	newEngine() engine
}

// An engine is a model's parser, for one goroutine.
type engine interface {
	// parse returns what became of a pair, and the first of its words that the model
	// lacks, if any.
	parse(ctx context.Context, p *record.Pair) (_ earley.Parse, unknown string, _ error)
	// label returns the multitree of the last parse.
	label(p *record.Pair, n *earley.Node) *multitree.Node
}

// Load returns a model, re-estimated if there are counts. Without a grammar it is the flat
// model, whose learners only count what they are given until it has counts.
func Load(ctx context.Context, g weighted.Grammar, counts record.Groups, o earley.Options) (_ Model, warnings []string, _ error) {
	if g.Source == nil || g.Format == record.FlatFormat {
		m, err := loadFlat(ctx, g, counts, o)
		return m, nil, err
	}
	return loadRules(ctx, g, counts, o)
}

var sides = [2]string{record.SourceSide, record.TargetSide}

func sentences(p *record.Pair) [2][]string { return [2][]string{p.Source, p.Target} }

func checkWords(p *record.Pair) error {
	if p.Source == nil || p.Target == nil {
		return record.Refuse(errors.New("the pair lacks a sentence"))
	}
	return nil
}

func verdict(p *record.Pair, parse earley.Parse, unknown string) tally.Verdict {
	return tally.Verdict{
		Parsed: parse.Tree != nil, TooLarge: parse.TooLarge, UnknownWords: unknown != "", Words: len(p.Source) + len(p.Target), LogWeight: parse.Inside, ChartItems: parse.Items,
	}
}

// leaf returns the multitree's leaf for a parser's.
func leaf(p *record.Pair, n *earley.Node) *multitree.Node {
	leaf := &multitree.Node{First: n.First}
	for side, position := range n.First {
		if position != earley.None {
			leaf.Labels[side] = sentences(p)[side][position]
		}
	}
	return leaf
}

// A Parser parses one pair after another.
type Parser struct {
	Tally tally.Parses

	engine engine
}

// NewParser returns a parser for a model.
func NewParser(m Model) *Parser { return &Parser{engine: m.newEngine()} }

// Parse parses a pair, and tallies it. It may return a [record.Refusal].
func (p *Parser) Parse(ctx context.Context, pair *record.Pair, r *schemas.Parsed) error {
	if err := checkWords(pair); err != nil {
		return err
	}
	parse, unknown, err := p.engine.parse(ctx, pair)
	if err != nil {
		return err
	}
	master := int(parse.Master - earley.Source)
	*r = schemas.Parsed{Parsed: parse.Tree != nil, ChartItems: int64(parse.Items), Master: schemas.Text(sides[master])}
	_, isFlat := p.engine.(*flatEngine)
	switch words := sentences(pair)[master]; {
	case r.Parsed:
		tree := p.engine.label(pair, parse.Tree)
		r.Viterbi, r.Inside = &parse.Viterbi, &parse.Inside
		r.Multitree, r.SourceTree, r.TargetTree = schemas.Text(tree.String()), schemas.Text(tree.Side(0)), schemas.Text(tree.Side(1))
	case parse.TooLarge:
		r.Reason = "the chart grew past --max-chart"
	case isFlat:
		r.Reason = "the pair has no link, so no pair of words can be its head"
	case unknown != "":
		r.Reason = "no rule has " + unknown
	case parse.Reached < len(words):
		r.Reason = fmt.Sprintf("with these links, no derivation from a start gets past %s word %d, %q", r.Master, parse.Reached+1, words[parse.Reached])
	default:
		r.Reason = fmt.Sprintf("rules take in every %s word, but no derivation from a start has all the words of both sentences in their order", r.Master)
	}
	p.Tally.Add(verdict(pair, parse, unknown))
	return nil
}
