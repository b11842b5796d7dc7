// Package extraction extracts synchronous rules from aligned sentence pairs, and merges equal
// rules.
//
// An [Extractor] finds the rules of each pair by a [Method], and writes them as the lines of a rule
// table. To merge rules, the caller encodes each as a [Key] with a [Counter], and groups the keys
// twice, calling [Turn] after the first grouping and [Merger.Merge] after the second. A [Sample] estimates
// how much disk space an extraction will need.
package extraction

import (
	"errors"
	"fmt"
	"iter"

	"github.com/rulefold/rulefold/algo/alignment"
	"github.com/rulefold/rulefold/algo/scfg"
	"github.com/rulefold/rulefold/internal/format/rulefmt"
	"github.com/rulefold/rulefold/internal/record"
	"github.com/rulefold/rulefold/schemas"
)

// A Method says which rules to extract.
type Method struct {
	// Rules is [schemas.ComposedRules] or [schemas.HieroRules]. Any other value selects minimal
	// rules.
	Rules string
	// TreeSide is the side on which every pair has a tree, or "" if trees are not used.
	TreeSide    string
	MaxComposed int
	Hiero       alignment.HieroLimits
}

// Shape reports which side of the extracted rules is a tree, if either is.
func (m Method) Shape() rulefmt.Shape {
	switch m.TreeSide {
	case record.SourceSide:
		return rulefmt.SourceTree
	case record.TargetSide:
		return rulefmt.TargetTree
	}
	return rulefmt.Strings
}

// Extras say what to write besides each rule's sides and counts. LexicalWeights needs merging.
type Extras struct{ WordLinks, LexicalWeights bool }

// heldBytes limits how much text of one pair's rules is kept in memory. For the few pairs that
// exceed it, Write formats the rules a second time. This keeps a single pair from determining how
// much memory a job needs.
const heldBytes = 4 << 20

// An Extractor extracts the rules of one sentence pair at a time. Call Accept for a pair, and then
// Write to output its rules.
type Extractor struct {
	Format *rulefmt.Format
	Method Method
	Extras Extras
	// Skip, if set, reports whether to leave out the rules that have a certain source side.
	Skip func(source scfg.Side) bool

	extractor alignment.Extractor
	extracted rulefmt.Extracted
	// Rules yields the rules of the pair that was last accepted. skipped says which of them are left
	// out, and Bytes is the size of the others as text.
	Rules   iter.Seq[*scfg.Rule]
	skipped []bool
	kept    int
	Bytes   int64
	text    []byte // their lines, concatenated; complete only if held is set
	ends    []int  // the offset in text at which each line ends
	held    bool
}

// Accept extracts the rules of p and returns their number, including those that are skipped. If the
// output format cannot express one of the others, Accept refuses the whole pair. An incomplete set of rules could not derive the
// pair, and would skew the counts.
func (e *Extractor) Accept(p *record.Pair) (rules int64, err error) {
	switch {
	case p.Source == nil || p.Target == nil:
		return 0, record.Refuse(errors.New("the pair has no source sentence or no target sentence"))
	case p.TreeSide != e.Method.TreeSide && e.Method.Rules != schemas.HieroRules:
		return 0, record.Refuse(errors.New("the pair's tree is missing or on a different side than the trees of the other pairs"))
	}
	if e.Rules, err = e.find(p); err != nil {
		return 0, record.Refuse(fmt.Errorf("%w; %s", err, e.Method.Advice()))
	}
	e.text, e.ends, e.held, e.Bytes = e.text[:0], e.ends[:0], true, 0
	e.skipped, e.kept = e.skipped[:0], 0
	for rule := range e.Rules {
		skip := e.Skip != nil && e.Skip(rule.Source)
		if e.skipped = append(e.skipped, skip); skip {
			continue
		}
		if len(e.text) > heldBytes {
			e.Bytes += int64(len(e.text))
			e.text, e.ends, e.held = e.text[:0], e.ends[:0], false
		}
		if e.text, err = e.appendLine(e.text, rule); err != nil {
			return 0, record.Refuse(err)
		}
		e.ends, e.kept = append(e.ends, len(e.text)), e.kept+1
	}
	e.Bytes += int64(len(e.text))
	return int64(len(e.skipped)), nil
}

// appendLine appends the line of the rule that was yielded last.
func (e *Extractor) appendLine(dst []byte, r *scfg.Rule) ([]byte, error) {
	if e.Extras.WordLinks {
		e.extracted.Links = e.extractor.AppendLinks(e.extracted.Links[:0])
	}
	return e.Format.AppendExtracted(dst, r, &e.extracted)
}

// each yields the rules of the pair that was last accepted, and whether each is skipped.
func (e *Extractor) each(yield func(r *scfg.Rule, skipped bool) bool) {
	i := 0
	for r := range e.Rules {
		if !yield(r, e.skipped[i]) {
			return
		}
		i++
	}
}

func (e *Extractor) find(p *record.Pair) (iter.Seq[*scfg.Rule], error) {
	switch x, m := &e.extractor, &e.Method; {
	case m.Rules == schemas.HieroRules:
		return x.HieroRules(p.Source, p.Target, p.Links, m.Hiero)
	case m.Rules == schemas.ComposedRules && m.TreeSide == record.SourceSide:
		return x.ComposedSourceTreeRules(p.Tree(), p.Target, p.Links, m.MaxComposed)
	case m.Rules == schemas.ComposedRules:
		return x.ComposedTargetTreeRules(p.Source, p.Tree(), p.Links, m.MaxComposed)
	case m.TreeSide == record.SourceSide:
		return x.SourceTreeRules(p.Tree(), p.Target, p.Links), nil
	case m.TreeSide == record.TargetSide:
		return x.TargetTreeRules(p.Source, p.Tree(), p.Links), nil
	default:
		return x.PhraseRules(p.Source, p.Target, p.Links), nil
	}
}

// Advice returns a hint, for use in a message, on how to get fewer composed or Hiero rules.
func (m Method) Advice() string {
	if m.Rules == schemas.HieroRules {
		return "a lower --max-phrase, --max-symbols or --max-rank gives fewer rules"
	}
	return "a lower --max-composed gives fewer rules"
}

// Write adds the rules of the pair that was last accepted to out.
func (e *Extractor) Write(out *record.RuleBuilder) (err error) {
	if e.held {
		start := 0
		for _, end := range e.ends {
			if err := out.AddLine(e.text[start:end], rulefmt.Counts{}); err != nil {
				return err
			}
			start = end
		}
		return nil
	}
	for rule, skipped := range e.each {
		if skipped {
			continue
		}
		if e.text, err = e.appendLine(e.text[:0], rule); err != nil {
			return err
		}
		if err := out.AddLine(e.text, rulefmt.Counts{}); err != nil {
			return err
		}
	}
	return nil
}
