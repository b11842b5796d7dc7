package input

import (
	"bytes"
	"context"

	"github.com/rulefold/rulefold/internal/format/rulefmt"
	"github.com/rulefold/rulefold/internal/record"
)

// Tiburon is the name of the only format whose rules have [rulefmt.Constraints].
const Tiburon = "tiburon"

// settleConstraints reads all the Tiburon transducers in splits, to find which root labels their
// variables require. It stores the result in the description of every rule file.
func settleConstraints(ctx context.Context, splits []Split) error {
	var reader Reader
	var finder rulefmt.ConstraintFinder
	addLines := func(text []byte) {
		for line := range bytes.FieldsFuncSeq(text, func(r rune) bool { return r == '\r' || r == '\n' }) {
			finder.Add(bytes.TrimPrefix(line, []byte(BOM)))
		}
	}
	for _, split := range splits {
		if split.File.Format != Tiburon {
			continue
		}
		if err := readRules(reader.beginEarly(ctx, split, Need{Detail: Whole}), split.File.Rules, func(b *record.RuleBatch) error {
			addLines(b.Text[:b.Lead])
			for r := range b.All() {
				finder.Add(r.Text)
				addLines(r.Comments())
			}
			return nil
		}); err != nil {
			return err
		}
	}
	constraints := finder.Constraints()
	for _, f := range RuleFiles(splits) {
		f.Constraints = constraints
	}
	return nil
}

// add adds s.rule to the output batch. A transducer's rule is added once for each left-hand side
// that it has when the transducer is read as a grammar.
func (s *ruleReading) add() error {
	if len(s.Constraints.Roots) == 0 || s.rule.Format != Tiburon {
		return s.out.Add(&s.rule)
	}
	defer func() { s.rule.Root, s.rule.Copy = "", false }()
	for i, root := range s.Constraints.Readings(s.rule.Text) {
		if s.rule.Root, s.rule.Copy = root, i > 0; s.rule.Copy {
			s.receipt.Copies++
		}
		if err := s.out.Add(&s.rule); err != nil {
			return err
		}
	}
	return nil
}
