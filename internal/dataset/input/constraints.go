package input

import (
	"bytes"
	"context"

	"github.com/rulefold/rulefold/internal/format/rulefmt"
)

// Tiburon is the format whose rules have [rulefmt.Constraints].
const Tiburon = "tiburon"

// settleConstraints reads through any transducers, and tells every item what their variables ask for.
func settleConstraints(ctx context.Context, items []Item) error {
	var reader Reader
	var finder rulefmt.ConstraintFinder
	for _, item := range items {
		if item.File.Format != Tiburon {
			continue
		}
		item.Bytes, item.File.Weight = 0, ""
		if _, err := reader.Read(ctx, item, Visitor{
			Detail: Whole,
			Rule:   func(r *Rule) error { finder.Add(r.Text); return nil },
			Between: func(text, _ []byte) error {
				for line := range bytes.Lines(bytes.TrimPrefix(text, []byte(BOM))) {
					finder.Add(bytes.TrimRight(line, "\r\n"))
				}
				return nil
			},
		}); err != nil {
			return err
		}
	}
	constraints := finder.Constraints()
	for i := range items {
		items[i].File.Constraints = constraints
	}
	return nil
}

// visit hands the visitor s.rule, once for each left-hand side that it has in a grammar.
func (s *reading) visit() error {
	constraints := s.item.File.Constraints
	if len(constraints.Roots) == 0 || string(s.rule.Format) != Tiburon {
		return s.Rule(&s.rule)
	}
	for i, root := range constraints.Readings(s.rule.Text) {
		s.rule.Root, s.rule.Copy = root, i > 0
		if err := s.Rule(&s.rule); err != nil {
			return err
		}
		if s.rule.Copy {
			s.receipt.Copies++
		}
	}
	return nil
}
