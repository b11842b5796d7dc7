package transforms

import (
	"context"

	"github.com/apache/beam/sdks/v2/go/pkg/beam/register"

	"github.com/rulefold/rulefold/algo/perm"
	"github.com/rulefold/rulefold/internal/progress"
	"github.com/rulefold/rulefold/internal/shuffle"
	"github.com/rulefold/rulefold/internal/tally"
)

func init() {
	register.DoFn4x1[context.Context, int, func(*shuffle.Segment) bool, func(Product), error](&searchFn{})
}

// searchFn finds the complexity of each distinct permutation in a partition,
// and tallies the rules that have it.
type searchFn struct {
	worker
	Objectives []string
	MaxWork    int64
	// Itemize sends each rule's complexity back to its item, as an entry whose
	// key is its line.
	Itemize  bool
	Verdicts grouping

	judge *tally.Judge
}

func (fn *searchFn) Setup() (err error) {
	fn.judge, err = tally.NewJudge(fn.Objectives, fn.MaxWork)
	return err
}

func (fn *searchFn) ProcessElement(ctx context.Context, partition int, next func(*shuffle.Segment) bool, emit func(Product)) error {
	segments := collect(next)
	return fn.start(ctx, emit, func(ctx context.Context, p *Product) error { return fn.search(ctx, p, partition, segments) })
}

func (fn *searchFn) search(ctx context.Context, p *Product, partition int, segments []shuffle.Segment) (err error) {
	var (
		in         = shuffle.NewReader(ctx, segments)
		verdicts   = fn.Verdicts.writer(partition)
		factorizer perm.Factorizer
		h          tally.Hard
	)
	for key := range in.Keys {
		h.Perm, h.Occurrences.Count = decodeNumbers(h.Perm[:0], key), 0
		h.BranchingFactor = factorizer.Factor(h.Perm).BranchingFactor()
		if h.Complexity, err = fn.judge.Complexity(ctx, h.Perm, h.Complexity[:0]); err != nil {
			return err
		}

		var entries int64
		for value := range in.Values {
			o := tally.DecodeOccurrences(value)
			h.Occurrences.Merge(o)
			entries++
			if fn.Itemize {
				if err := verdicts.Add(ctx, o.Item, lineKey(o.Line), encodeComplexity(h.Complexity)); err != nil {
					return err
				}
			}
		}
		p.Tally.Rules.AddHard(h)
		progress.Advance(ctx, progress.Searching, entries)
	}
	if err := in.Err(); err != nil {
		return err
	}
	p.Segments, err = verdicts.Close(ctx)
	return err
}
