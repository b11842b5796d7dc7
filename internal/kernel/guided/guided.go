// Package guided parses word-aligned sentence pairs as in Kuhn (2005), where the links guide the
// parser. The parsers themselves are in package earley and work on numbers. This package adds the
// words and labels: it reads and writes models, parses pairs with them, and trains them.
//
// A [Model] is either a grammar with explicit rules or Kuhn's flat model (see flat.go). A grammar
// can be written in any rule format or in Kuhn's notation. [Load] reads a model, and a [Parser]
// parses pairs with it. Training uses the [weighted.Model] interface.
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

// A Model is either a grammar with explicit rules or the flat model.
type Model interface {
	weighted.Model
	newEngine() engine
}

// An engine parses pairs with one model. It is not safe for concurrent use.
type engine interface {
	// parse parses p, and reports the words of p that the model does not know.
	parse(ctx context.Context, p *record.Pair) (earley.Parse, unknownWords, error)
	// label converts n, a node of the most recent parse, into a multitree with words and labels.
	label(p *record.Pair, n *earley.Node) *multitree.Node
}

// unknownWords describes the words of a pair that are in no rule.
type unknownWords struct {
	found bool // whether the pair has such a word
	// fatal describes the first one for which the grammar has no <unk> rule either, or is "".
	fatal string
}

// Load reads the model in g. If counts is not nil, Load re-estimates the model from those counts.
//
// If g is the zero Grammar, the model is a new flat model. Until that model has been estimated from
// counts, its learners do not parse. They only count tags and the trees that they are given.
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
		return record.Refuse(errors.New("the pair has no source sentence or no target sentence"))
	}
	return nil
}

func verdict(p *record.Pair, parse earley.Parse, unknown unknownWords) tally.Verdict {
	return tally.Verdict{
		Parsed: parse.Tree != nil, TooLarge: parse.TooLarge, UnknownWords: unknown.found, Words: len(p.Source) + len(p.Target), LogWeight: parse.Inside, ChartItems: parse.Items,
	}
}

// leaf converts a leaf of a parse into a leaf of a multitree, labelled with the words of p.
func leaf(p *record.Pair, n *earley.Node) *multitree.Node {
	leaf := &multitree.Node{First: n.First}
	for side, position := range n.First {
		if position != earley.None {
			leaf.Labels[side] = sentences(p)[side][position]
		}
	}
	return leaf
}

// A Parser parses one pair at a time, and counts the outcomes in Tally.
type Parser struct {
	Tally tally.Parses

	engine engine
}

// NewParser returns a parser for a model.
func NewParser(m Model) *Parser { return &Parser{engine: m.newEngine()} }

// Parse parses pair, stores the result in r, and adds it to the tally. It returns a
// [record.Refusal] if the pair should be rejected. A pair that has no parse is not an error;
// r.Reason then explains why.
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
	case unknown.fatal != "":
		r.Reason = "no rule has " + unknown.fatal
	case parse.Reached < len(words):
		r.Reason = fmt.Sprintf("with these links, no derivation from a start symbol gets past %s word %d, %q", r.Master, parse.Reached+1, words[parse.Reached])
	default:
		r.Reason = fmt.Sprintf("the parser read every %s word, but no derivation from a start symbol covers both sentences in their word order", r.Master)
	}
	p.Tally.Add(verdict(pair, parse, unknown))
	return nil
}
