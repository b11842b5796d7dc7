package steps

import (
	"context"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/register"

	"github.com/rulefold/rulefold/internal/dataset/input"
	"github.com/rulefold/rulefold/internal/dataset/output"
	"github.com/rulefold/rulefold/internal/format/rulefmt"
	"github.com/rulefold/rulefold/internal/kernel/rewrite"
	"github.com/rulefold/rulefold/internal/progress"
	"github.com/rulefold/rulefold/internal/run/shuffle"
)

func init() {
	register.DoFn3x1[context.Context, input.Item, func(Product), error](&splitFn{})
	register.DoFn5x1[context.Context, int, func(*shuffle.Segment) bool, func(*int) bool, func(Product), error](&shareFn{})
}

// A Binarization says how to rewrite a grammar.
type Binarization struct {
	Rewrite   rewrite.Options
	Workspace Workspace
	// Output and Dropped are written if they have a Dir.
	Output, Dropped output.Spec
}

// BinarizeRules writes a shard of top rules for each item, and after those a
// shard of virtual rules for each partition. Grouping those by name is what
// shares them across the whole grammar.
func BinarizeRules(s beam.Scope, items []input.Item, b Binarization) beam.PCollection {
	s = s.Scope("BinarizeRules")
	split := beam.ParDo(s.Scope("Split"), &splitFn{worker: b.Workspace.worker("split"), Options: b, Items: count(items)}, Spread(s, items))
	share := s.Scope("Share")
	fn := &shareFn{worker: b.Workspace.worker("share"), Output: b.Output, FirstShard: count(items)}
	return finish(s, split, beam.ParDo(share, fn, group(share, split, allPartitions(share))))
}

// splitFn writes an item's top rules, and passes on its virtual rules.
type splitFn struct {
	worker
	Options Binarization
	Items   int
}

func (fn *splitFn) ProcessElement(ctx context.Context, item input.Item, emit func(Product)) error {
	return fn.start(ctx, item.Index, emit, func(ctx context.Context, p *Product) error {
		rewriter, err := rewrite.New(fn.Options.Rewrite)
		if err != nil {
			return err
		}
		virtual := fn.entries(item.Index, fn.Items)
		virtual.Combine = rewrite.Combine
		err = p.wrote(fn.Options.Output.WriteLines(ctx, item.Index, func(out *output.LineWriter) error {
			return writeIfWanted(ctx, output.Spec.WriteLines, fn.Options.Dropped, item.Index, &p.Dropped, func(dropped *output.LineWriter) error {
				v := splitter(ctx, rewriter, out, dropped, virtual)
				v.UTF8 = fn.Options.Output.Format == input.Parquet
				return fn.read(ctx, p, item, v)
			})
		}))
		if err != nil {
			return err
		}
		p.Tally.Rewrites, p.Shards[0].Losses = rewriter.Tally, rewriter.Losses
		return p.pass(ctx, virtual, progress.Merging)
	})
}

// writeIfWanted calls fill with the writer that write makes for a new shard, or with
// nil if there is no such output.
func writeIfWanted[W any](ctx context.Context, write func(output.Spec, context.Context, int, func(W) error) (output.Shard, error),
	spec output.Spec, item int, shards *[]output.Shard, fill func(W) error,
) error {
	if spec.Dir == "" {
		var none W
		return fill(none)
	}
	shard, err := write(spec, ctx, item, fill)
	*shards = append(*shards, shard)
	return err
}

// splitter returns the visitor that sends each part of a rule where it belongs.
func splitter(ctx context.Context, rewriter *rewrite.Rewriter, out, dropped *output.LineWriter, virtual *shuffle.Writer) input.Visitor {
	v := input.Visitor{Detail: input.Whole, Between: out.Between}
	v.Rule = func(r *input.Rule) error {
		result, err := rewriter.Rewrite(r)
		switch {
		case err != nil:
			return err
		case result.Dropped:
			if out.Omit(); r.Copy {
				return nil
			}
			return dropped.Write(r.Text, rulefmt.Counts{})
		}
		for _, entry := range result.Virtual {
			if err := virtual.Add(ctx, shuffle.Partition(entry.Key), entry.Key, entry.Value); err != nil {
				return err
			}
		}
		return out.Replace(r, result.Line)
	}
	return v
}

// shareFn writes each virtual rule of a partition once.
type shareFn struct {
	worker
	Output     output.Spec
	FirstShard int
}

func (fn *shareFn) ProcessElement(ctx context.Context, partition int, next func(*shuffle.Segment) bool, _ func(*int) bool, emit func(Product)) error {
	segments := collect(next)
	return fn.start(ctx, partition, emit, func(ctx context.Context, p *Product) error {
		return p.wrote(fn.Output.WriteLines(ctx, fn.FirstShard+partition, func(w *output.LineWriter) error {
			in := shuffle.NewReader(ctx, segments)
			var value []byte
			var entries int64
			for range in.Keys {
				value = append(value[:0], in.Value()...)
				for later := range in.Values {
					value, entries = rewrite.Combine(value, later), entries+1
				}
				line, err := rewrite.Line(value)
				if err == nil {
					err = w.Write(line, rulefmt.Counts{})
				}
				if err != nil {
					return err
				}
			}
			progress.Advance(ctx, progress.Merging, entries)
			return in.Err()
		}))
	})
}
