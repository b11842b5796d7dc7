package steps

import (
	"context"

	"github.com/apache/beam/sdks/v2/go/pkg/beam/register"

	"github.com/rulefold/rulefold/algo/lcfrs"
	"github.com/rulefold/rulefold/algo/strategy"
	"github.com/rulefold/rulefold/internal/dataset/input"
	"github.com/rulefold/rulefold/internal/kernel/tally"
	"github.com/rulefold/rulefold/internal/progress"
	"github.com/rulefold/rulefold/internal/run/shuffle"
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
	return fn.start(ctx, item.Index, emit, func(ctx context.Context, p *Product) error {
		if item.File.Kind == input.LCFRS {
			return fn.siftProductions(ctx, p, item)
		}
		return fn.sift(ctx, p, item)
	})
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

func (fn *siftFn) siftProductions(ctx context.Context, p *Product, item input.Item) error {
	hard := fn.entries(item.Index, fn.Items)
	hard.Combine = shuffle.AddCounts
	var (
		sieve      tally.ShapeSieve
		totals     tally.Productions
		yield      strategy.Yield
		key, value []byte
	)
	add := func(production *lcfrs.Production, line, count int64) error {
		if yield = production.AppendYield(yield[:0]); sieve.Add(yield, production.Rank(), count) {
			return nil
		}
		o := tally.Occurrences{Count: count, Item: item.Index, Line: line, Text: []byte(production.String())}
		key, value = appendNumbers(key[:0], yield), o.Append(value[:0])
		return hard.Add(ctx, shuffle.Partition(key), key, value)
	}
	if err := fn.read(ctx, p, item, input.Visitor{
		Production: func(e *input.Production) error {
			if e.IsLexical() {
				totals.Lexical += e.Weight
			}
			return add(&e.Production, e.Line, e.Weight)
		},
		Tree: func(t *input.Tree) error {
			totals.Sentences, t.Records = totals.Sentences+1, 0
			for i, production := range t.Productions {
				// Of a dependency tree, only the words that have dependents count.
				if t.Dependencies && (production.Rank() == 1 || i >= len(t.Words)) {
					totals.Uncounted++
					continue
				}
				if err := add(production, t.Line, 1); err != nil {
					return err
				}
				t.Records++
			}
			return nil
		},
	}); err != nil {
		return err
	}
	p.Tally.Productions = sieve.Tally()
	p.Tally.Productions.Merge(totals)
	return p.pass(ctx, hard, progress.Searching)
}
