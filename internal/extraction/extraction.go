// Package extraction turns sentence pairs into lines of a rule table, and
// encodes rules so that equal ones can be merged.
package extraction

import (
	"errors"
	"iter"

	"github.com/rulefold/rulefold/algo/alignment"
	"github.com/rulefold/rulefold/algo/scfg"
	"github.com/rulefold/rulefold/internal/input"
	"github.com/rulefold/rulefold/internal/rulefmt"
)

// Shape returns the shape of the rules of pairs with a tree on the given side,
// which is "" if they have none.
func Shape(treeSide string) rulefmt.Shape {
	switch treeSide {
	case input.SourceSide:
		return rulefmt.SourceTree
	case input.TargetSide:
		return rulefmt.TargetTree
	}
	return rulefmt.Strings
}

// An Extractor makes the rules of one pair after another.
type Extractor struct {
	Format *rulefmt.Format
	Shape  rulefmt.Shape

	extractor alignment.Extractor
	text      []byte
	lines     [][]byte
}

// Lines returns the pair's rules as text, valid until the next call. If the
// format cannot hold one of them, the whole pair is refused: some of its rules
// without the others would not give the pair back.
func (e *Extractor) Lines(p *input.Pair) ([][]byte, error) {
	switch {
	case p.Source == nil || p.Target == nil:
		return nil, input.Refuse(errors.New("the pair lacks a sentence"))
	case Shape(p.TreeSide) != e.Shape:
		return nil, input.Refuse(errors.New("the pair does not have a tree on the side where the file's others do"))
	}
	e.text, e.lines = e.text[:0], e.lines[:0]
	for rule := range e.Rules(p) {
		start := len(e.text)
		text, err := e.Format.AppendRule(e.text, rule, rulefmt.Counts{})
		if err != nil {
			return nil, input.Refuse(err)
		}
		e.text, e.lines = text, append(e.lines, text[start:])
	}
	return e.lines, nil
}

// Rules yields the rules of a pair that Lines accepts.
func (e *Extractor) Rules(p *input.Pair) iter.Seq[*scfg.Rule] {
	switch e.Shape {
	case rulefmt.SourceTree:
		return e.extractor.SourceTreeRules(p.Tree, p.Target, p.Links)
	case rulefmt.TargetTree:
		return e.extractor.TargetTreeRules(p.Source, p.Tree, p.Links)
	}
	return e.extractor.PhraseRules(p.Source, p.Target, p.Links)
}
