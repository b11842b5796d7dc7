package transforms

import (
	"context"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/register"

	"github.com/rulefold/rulefold/internal/input"
	"github.com/rulefold/rulefold/internal/output"
	"github.com/rulefold/rulefold/internal/progress"
)

func init() {
	register.DoFn4x1[context.Context, input.Item, func(input.Receipt), func(output.Shard), error](&convertFn{})
	register.Emitter1[input.Receipt]()
	register.Emitter1[output.Shard]()
}

// ConvertRules copies the rules of each item to a shard. It returns a receipt
// and a shard for each item. Bad records are kept in rejectsDir, if that is set.
func ConvertRules(s beam.Scope, items []input.Item, rejectsDir string, out output.Spec) (receipts, shards beam.PCollection) {
	s = s.Scope("ConvertRules")
	return beam.ParDo2(s, &convertFn{RejectsDir: rejectsDir, Output: out}, spread(s, items))
}

type convertFn struct {
	RejectsDir string
	Output     output.Spec

	reader *input.Reader
	pool   pool[converted]
}

type converted struct {
	receipt input.Receipt
	shard   output.Shard
}

func (fn *convertFn) Setup() {
	fn.reader = &input.Reader{RejectsDir: fn.RejectsDir, Stage: progress.Reading}
}

func (fn *convertFn) ProcessElement(ctx context.Context, item input.Item, receipts func(input.Receipt), shards func(output.Shard)) error {
	return fn.pool.start(ctx, fn.deliver(receipts, shards), func(ctx context.Context) (c converted, err error) {
		c.shard, err = fn.Output.WriteShard(ctx, item.Index, func(w output.Writer) error {
			c.receipt, err = fn.reader.Read(ctx, item, input.Visitor{Detail: input.Whole, Rule: w.Rule, Between: w.Between})
			return err
		})
		return c, err
	})
}

func (fn *convertFn) FinishBundle(receipts func(input.Receipt), shards func(output.Shard)) error {
	return fn.pool.drain(fn.deliver(receipts, shards))
}

func (fn *convertFn) Teardown() { fn.pool.stop() }

func (*convertFn) deliver(receipts func(input.Receipt), shards func(output.Shard)) func(converted) {
	return func(c converted) {
		receipts(c.receipt)
		shards(c.shard)
	}
}
