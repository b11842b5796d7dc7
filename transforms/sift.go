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
	register.DoFn5x1[context.Context, input.Item, func(input.Receipt), func(tally.Rules), func(shuffle.Segment), error](&siftFn{})
}

// siftFn reads an item, tallies its binarizable rules, and passes on the
// others as entries from permutation to tally.Occurrences.
type siftFn struct {
	RejectsDir string
	Hard       grouping
	// Itemize gives each rule its own entry, so that its verdict can find it.
	Itemize bool

	reader *input.Reader
	pool   pool[sifted]
}

type sifted struct {
	receipt input.Receipt
	tally   tally.Rules
	hard    []shuffle.Segment
}

func (fn *siftFn) Setup() {
	fn.reader = &input.Reader{RejectsDir: fn.RejectsDir, Stage: progress.Reading}
}

func (fn *siftFn) ProcessElement(ctx context.Context, item input.Item, receipts func(input.Receipt), tallies func(tally.Rules), hard func(shuffle.Segment)) error {
	return fn.pool.start(ctx, fn.deliver(receipts, tallies, hard), func(ctx context.Context) (sifted, error) {
		return fn.sift(ctx, item)
	})
}

func (fn *siftFn) FinishBundle(receipts func(input.Receipt), tallies func(tally.Rules), hard func(shuffle.Segment)) error {
	return fn.pool.drain(fn.deliver(receipts, tallies, hard))
}

func (fn *siftFn) Teardown() { fn.pool.stop() }

func (*siftFn) deliver(receipts func(input.Receipt), tallies func(tally.Rules), hard func(shuffle.Segment)) func(sifted) {
	return func(s sifted) {
		receipts(s.receipt)
		tallies(s.tally)
		emitEach(hard, s.hard)
	}
}

func (fn *siftFn) sift(ctx context.Context, item input.Item) (sifted, error) {
	hard, detail := fn.Hard.writer(item.Index), input.Permutations
	if !fn.Itemize {
		hard.Combine, detail = tally.CombineOccurrences, input.Counts
	}
	var sieve tally.Sieve
	var key, value []byte
	receipt, err := fn.reader.Read(ctx, item, input.Visitor{Detail: detail, Rule: func(r *input.Rule) error {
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
		return sifted{}, err
	}
	segments, err := hard.Close(ctx)
	for _, s := range segments {
		progress.Expect(ctx, progress.Searching, s.Entries)
	}
	return sifted{receipt, sieve.Tally(), segments}, err
}
