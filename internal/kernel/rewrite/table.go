package rewrite

import (
	"context"

	"github.com/rulefold/rulefold/internal/record"
)

// A Table contains the destinations for the output of rewriting one split.
type Table struct {
	// Top receives the top rules and the unchanged rules, in input order. Blocks must be set if Top
	// writes the format's block ending after each rule (see [record.Table]).
	Top    *record.RuleBuilder
	Blocks bool
	// Dropped receives the rules that are left out. Virtual receives the virtual rules, as entries
	// for [Share].
	Dropped *record.RuleBuilder
	Virtual record.Entries
}

// Add rewrites the rules of b and sends the output to the table to. Comments and blank lines
// between the rules are kept if the output has the same format as the input and is not in blocks.
func (w *Rewriter) Add(ctx context.Context, b *record.RuleBatch, to Table) error {
	own := b.Format == w.Format && !to.Blocks
	if own {
		if err := to.Top.Between(b.Text[:b.Lead], &b.Notation); err != nil {
			return err
		}
	}
	for r := range b.All() {
		result, err := w.Rewrite(r)
		if err == nil {
			err = to.add(ctx, r, result, own)
		} else if err = w.account.Settle(r, err); err == nil && own {
			err = to.Top.Between(r.Comments(), &b.Notation)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (t Table) add(ctx context.Context, r *record.Rule, result Result, own bool) error {
	for _, entry := range result.Virtual {
		if err := t.Virtual.Add(ctx, record.Partition(entry.Key), entry.Key, entry.Value); err != nil {
			return err
		}
	}
	if result.Dropped {
		return t.drop(r, own)
	}
	return t.Top.Replace(r, result.Line, own)
}

func (t Table) drop(r *record.Rule, own bool) error {
	if own {
		if err := t.Top.Between(r.Comments(), &r.Notation); err != nil {
			return err
		}
	}
	if r.Copy {
		return nil
	}
	return t.Dropped.Replace(r, nil, false)
}
