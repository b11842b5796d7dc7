package steps

import (
	"context"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/register"

	"github.com/rulefold/rulefold/algo/perm"
	"github.com/rulefold/rulefold/algo/strategy"
	"github.com/rulefold/rulefold/internal/kernel/tally"
	"github.com/rulefold/rulefold/internal/progress"
	"github.com/rulefold/rulefold/internal/run/shuffle"
)

func init() {
	register.DoFn4x1[context.Context, int, func(*shuffle.Segment) bool, func(Product), error](&searchFn{})
	register.Function1x1(deferredOf)
}

// A search's time grows exponentially with the branching factor, from about a
// millisecond at hardFactor to seconds. A few such searches that fell in one
// partition would keep one core busy after all others had finished. So each
// partition defers its first maxDeferred, and each of those is a work item of its
// own. Where there are more, chance spreads them evenly enough.
const (
	hardFactor  = 22
	maxDeferred = 16
)

// search finds the complexity of the permutations that were sifted out.
func search(s beam.Scope, sifted beam.PCollection, a Analysis, yields bool) beam.PCollection {
	round := func(s beam.Scope, products beam.PCollection) beam.PCollection {
		fn := &searchFn{worker: a.Workspace.worker("search"), Objectives: a.Objectives, MaxWork: a.MaxWork, Yields: yields, Itemize: a.Annotate.Annotated}
		return beam.ParDo(s, fn, group(s, products))
	}
	first, hard := round(s.Scope("Search"), sifted), s.Scope("SearchHardest")
	return beam.Flatten(s, first, round(hard, beam.ParDo(hard, deferredOf, first)))
}

func deferredOf(p Product) Product { return Product{Segments: p.Deferred} }

// searchFn finds the complexity of each distinct permutation in a partition,
// and tallies the rules that have it. The partitions of deferred permutations
// are numbered after the others.
type searchFn struct {
	worker
	Objectives []string
	MaxWork    int64
	// Yields says that the keys are those of an LCFRS, and not permutations.
	Yields bool
	// Itemize sends each rule's complexity back to its item, as an entry whose
	// key is its line.
	Itemize bool

	judge *tally.Judge
}

func (fn *searchFn) Setup() (err error) {
	fn.judge, err = tally.NewJudge(fn.Objectives, fn.MaxWork)
	return err
}

func (fn *searchFn) ProcessElement(ctx context.Context, partition int, next func(*shuffle.Segment) bool, emit func(Product)) error {
	segments := collect(next)
	return fn.start(ctx, partition, emit, func(ctx context.Context, p *Product) error { return fn.search(ctx, p, partition, segments) })
}

func (fn *searchFn) search(ctx context.Context, p *Product, partition int, segments []shuffle.Segment) (err error) {
	var (
		in         = shuffle.NewReader(ctx, segments)
		verdicts   = fn.entries(partition, shuffle.Partitions)
		deferred   = fn.entries(partition, shuffle.Partitions)
		own, end   = shuffle.Partitions + partition*maxDeferred, shuffle.Partitions + (partition+1)*maxDeferred
		factorizer perm.Factorizer
		h          tally.Hard
	)
	for key := range in.Keys {
		h.Perm, h.Occurrences.Count = decodeNumbers(h.Perm[:0], key), 0
		if fn.Yields {
			h.BranchingFactor = len(h.Perm) // It is the variables that make one hard.
		} else {
			h.BranchingFactor = factorizer.Factor(h.Perm).BranchingFactor()
		}
		if h.BranchingFactor >= hardFactor && partition < shuffle.Partitions && own < end {
			for value := range in.Values {
				if err := deferred.Add(ctx, own, key, value); err != nil {
					return err
				}
			}
			own++
			continue
		}
		var verdict []byte
		if !fn.Yields {
			if h.Costs, err = fn.judge.Compare(ctx, h.Perm, h.Costs[:0]); err != nil {
				return err
			}
			if fn.Itemize {
				verdict = encodeComplexity(tally.Complexities(h.Costs))
			}
		}

		var entries int64
		for value := range in.Values {
			o := tally.DecodeOccurrences(value)
			h.Occurrences.Merge(o)
			entries++
			if fn.Itemize {
				if err := verdicts.Add(ctx, o.Item, lineKey(o.Line), verdict); err != nil {
					return err
				}
			}
		}
		if !fn.Yields {
			p.Tally.Rules.AddHard(h)
		} else if err := fn.judge.AddShape(ctx, &p.Tally.Productions, strategy.Yield(h.Perm), h.Occurrences); err != nil {
			return err
		}
		progress.Advance(ctx, progress.Searching, entries)
	}
	if err := in.Err(); err != nil {
		return err
	}
	if p.Deferred, err = deferred.Close(ctx); err != nil {
		return err
	}
	p.Segments, err = verdicts.Close(ctx)
	return err
}
