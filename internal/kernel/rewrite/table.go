package rewrite

import (
	"context"

	"github.com/rulefold/rulefold/internal/record"
)

// A Table is where the parts of one split's rules go.
type Table struct {
	// Top takes what stands in each rule's place. Its rules are in Blocks, if that is set.
	Top    *record.RuleBuilder
	Blocks bool
	// Dropped takes the rules that are left out, and Virtual the entries for [Share].
	Dropped *record.RuleBuilder
	Virtual record.Entries
}

// Add rewrites a batch. What comes between its rules stays, if it suits the new format.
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
