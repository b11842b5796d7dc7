package transforms

import (
	"context"

	"github.com/apache/beam/sdks/v2/go/pkg/beam/register"

	"github.com/rulefold/rulefold/internal/input"
	"github.com/rulefold/rulefold/internal/progress"
	"github.com/rulefold/rulefold/internal/shuffle"
	"github.com/rulefold/rulefold/internal/tally"
)

func init() {
	register.DoFn3x1[context.Context, input.Item, func(Product), error](&siftFn{})
}

// siftFn reads an item, tallies its binarizable rules, and passes on the
// others as entries from permutation to tally.Occurrences.
type siftFn struct {
	worker
	Items int
	// Itemize gives each rule its own entry, so that its verdict can find it.
	Itemize bool
}

func (fn *siftFn) ProcessElement(ctx context.Context, item input.Item, emit func(Product)) error {
	return fn.start(ctx, item.Index, emit, func(ctx context.Context, p *Product) error { return fn.sift(ctx, p, item) })
}

func (fn *siftFn) sift(ctx context.Context, p *Product, item input.Item) error {
	hard, detail := fn.entries(item.Index, fn.Items), input.Permutations
	if !fn.Itemize {
		hard.Combine, detail = shuffle.AddCounts, input.Counts
	}
	var sieve tally.Sieve
	var key, value []byte
	err := fn.read(ctx, p, item, input.Visitor{Detail: detail, Rule: func(r *input.Rule) error {
		if sieve.Add(r.Perm, r.Count) {
			return nil
		}
		o := tally.Occurrences{Count: r.Count, Item: item.Index, Line: r.Line}
		if item.File.Format != input.PermutationFormat {
			o.Text = r.Text
		}
		key, value = appendNumbers(key[:0], r.Perm), o.Append(value[:0])
		return hard.Add(ctx, shuffle.Partition(key), key, value)
	}})
	if err != nil {
		return err
	}
	p.Tally.Rules = sieve.Tally()
	return p.pass(ctx, hard, progress.Searching)
}
