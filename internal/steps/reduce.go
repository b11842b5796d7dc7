package steps

import (
	"context"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/register"

	"github.com/rulefold/rulefold/algo/lcfrs"
	"github.com/rulefold/rulefold/algo/strategy"
	"github.com/rulefold/rulefold/internal/dataset/input"
	"github.com/rulefold/rulefold/internal/dataset/output"
	"github.com/rulefold/rulefold/internal/format/lcfrsfmt"
	"github.com/rulefold/rulefold/internal/kernel/rewrite"
	"github.com/rulefold/rulefold/internal/progress"
	"github.com/rulefold/rulefold/internal/run/shuffle"
)

func init() {
	register.DoFn3x1[context.Context, input.Item, func(Product), error](&reduceFn{})
	register.DoFn3x1[context.Context, input.Item, func(Product), error](&readOffFn{})
	register.DoFn5x1[context.Context, int, func(*shuffle.Segment) bool, func(*int) bool, func(Product), error](&drainFn{})
}

// A Reduction says how to write an LCFRS.
type Reduction struct {
	Binarization
	// Lexicon is written if the output's format has one.
	Lexicon output.Spec
	// MaxWork is the limit of a strategy.Searcher.
	MaxWork int64
	// Emptied is as in a rewrite.Reducer.
	Emptied [][]byte
}

// ReduceProductions is [BinarizeRules] for an output that is an LCFRS, from items of
// either kind. Without a method it only converts, and has no shards of virtual rules.
// Without an output it only counts.
func ReduceProductions(s beam.Scope, items []input.Item, r Reduction) beam.PCollection {
	s = s.Scope("ReduceProductions")
	reduced := beam.ParDo(s.Scope("Reduce"), &reduceFn{worker: r.Workspace.worker("reduce"), Options: r, Items: count(items)}, Spread(s, items))
	if r.Rewrite.Method == "" {
		r.Output.Dir = ""
	}
	return finish(s, reduced, drain(s, reduced, r, count(items)))
}

// ExtractProductions writes the counted grammar of the items' trees, a shard for
// each partition. Productions with one left-hand side are adjacent.
func ExtractProductions(s beam.Scope, items []input.Item, r Reduction) beam.PCollection {
	s = s.Scope("ExtractProductions")
	read := beam.ParDo(s.Scope("ReadOff"), &readOffFn{worker: r.Workspace.worker("read-off"), Output: r.Output, Items: count(items)}, Spread(s, items))
	return finish(s, read, drain(s, read, r, 0))
}

func drain(s beam.Scope, pooled beam.PCollection, r Reduction, firstShard int) beam.PCollection {
	s = s.Scope("Drain")
	fn := &drainFn{worker: r.Workspace.worker("drain"), Options: r, FirstShard: firstShard}
	return beam.ParDo(s, fn, group(s, pooled, allPartitions(s)))
}

type writeProduction = func(*lcfrsfmt.Entry) error

// surveyed returns a writer that also adds to a survey what it has written.
func (r *Reduction) surveyed(write writeProduction, survey *lcfrsfmt.Survey) writeProduction {
	if write == nil {
		return nil
	}
	format, virtual := r.Output.ProductionFormat(), ""
	if r.Rewrite.Method != "" {
		virtual = format.Virtual[0] + r.Rewrite.Prefix
	}
	return func(e *lcfrsfmt.Entry) error {
		err := write(e)
		if err == nil {
			survey.Add(format, e, virtual)
		}
		return err
	}
}

// reduceFn writes an item's top productions, and pools the rest.
type reduceFn struct {
	worker
	Options Reduction
	Items   int

	searcher *strategy.Searcher
}

func (fn *reduceFn) Setup() { fn.searcher = &strategy.Searcher{MaxWork: fn.Options.MaxWork} }

func (fn *reduceFn) ProcessElement(ctx context.Context, item input.Item, emit func(Product)) error {
	return fn.start(ctx, item.Index, emit, func(ctx context.Context, p *Product) error {
		o, pooled := &fn.Options, fn.entries(item.Index, fn.Items)
		r := rewrite.Reducer{Options: o.Rewrite, Pool: rewrite.NewPool(o.Output.ProductionFormat(), pooled), Searcher: fn.searcher, Emptied: o.Emptied}
		err := writeIfWanted(ctx, output.Spec.WriteProductions, o.Output, item.Index, &p.Shards, func(write writeProduction) error {
			return writeIfWanted(ctx, output.Spec.WriteProductions, o.Dropped, item.Index, &p.Dropped, func(drop writeProduction) error {
				r.Write, r.Drop = o.surveyed(write, &r.Tally.Survey), drop
				return fn.read(ctx, p, item, input.Visitor{
					Detail: input.Whole, UTF8: o.Output.Format == input.Parquet,
					Production: func(e *input.Production) error { return r.Production(ctx, e.Entry) },
					Rule:       func(rule *input.Rule) error { return r.Rule(ctx, rule) },
					Between:    func(_, _ []byte) error { return nil },
				})
			})
		})
		if err != nil {
			return err
		}
		if p.Tally.Rewrites = r.Tally; len(p.Shards) > 0 {
			p.Shards[0].Losses = r.Losses
		}
		return p.pass(ctx, pooled, progress.Merging)
	})
}

// readOffFn pools the productions of an item's trees, and their words.
type readOffFn struct {
	worker
	Output output.Spec
	Items  int
}

func (fn *readOffFn) ProcessElement(ctx context.Context, item input.Item, emit func(Product)) error {
	return fn.start(ctx, item.Index, emit, func(ctx context.Context, p *Product) error {
		pooled := fn.entries(item.Index, fn.Items)
		pool := rewrite.NewPool(fn.Output.ProductionFormat(), pooled)
		lexical := lcfrsfmt.Entry{Production: lcfrs.Production{Symbols: make([]lcfrs.Symbol, 1)}}
		if err := fn.read(ctx, p, item, input.Visitor{UTF8: fn.Output.Format == input.Parquet, Tree: func(t *input.Tree) error {
			pool.Begin()
			for _, production := range t.Productions {
				if err := pool.Add(rewrite.Counted, &lcfrsfmt.Entry{Production: *production}, 1); err != nil {
					return input.Refuse(err)
				}
			}
			for _, word := range t.Words {
				lexical.LHS, lexical.Symbols[0].Word = word.Tag, word.Text
				if err := pool.Add(rewrite.Counted, &lexical, 1); err != nil {
					return input.Refuse(err)
				}
			}
			p.Occurrences += int64(len(t.Phrases) + len(t.Words))
			return pool.Commit(ctx)
		}}); err != nil {
			return err
		}
		return p.pass(ctx, pooled, progress.Merging)
	})
}

// drainFn writes the pooled productions of a partition, each once.
type drainFn struct {
	worker
	Options    Reduction
	FirstShard int
}

func (fn *drainFn) ProcessElement(ctx context.Context, partition int, next func(*shuffle.Segment) bool, _ func(*int) bool, emit func(Product)) error {
	segments := collect(next)
	return fn.start(ctx, partition, emit, func(ctx context.Context, p *Product) error {
		defer advance(ctx, progress.Merging, segments)
		o := &fn.Options
		return writeIfWanted(ctx, output.Spec.WriteProductions, o.Output, fn.FirstShard+partition, &p.Shards, func(grammar writeProduction) error {
			return writeIfWanted(ctx, output.Spec.WriteLexicon, o.Lexicon, partition, &p.Lexicon, func(lexicon writeProduction) error {
				if grammar == nil {
					grammar = counting(&p.Tally.Rewrites.Unwritten)
				}
				return rewrite.Drain(shuffle.NewReader(ctx, segments), o.Output.ProductionFormat(), o.surveyed(grammar, &p.Tally.Rewrites.Survey), o.surveyed(lexicon, &p.Tally.Rewrites.Survey))
			})
		})
	})
}

// counting returns a writer that only counts.
func counting(n *int64) writeProduction {
	return func(*lcfrsfmt.Entry) error { *n++; return nil }
}
