package steps

import (
	"context"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/register"

	"github.com/rulefold/rulefold/internal/extraction"
	"github.com/rulefold/rulefold/internal/input"
	"github.com/rulefold/rulefold/internal/output"
	"github.com/rulefold/rulefold/internal/rulefmt"
	"github.com/rulefold/rulefold/internal/shuffle"
)

func init() {
	register.DoFn3x1[context.Context, input.Item, func(Product), error](&extractFn{})
}

// An Extraction says how to extract rules.
type Extraction struct {
	// TreeSide is that of every pair's tree, or "" if they have none.
	TreeSide  string
	Workspace Workspace
	// Output, if it is Counted, gets each distinct rule once.
	Output output.Spec
}

// Shards returns how many shards come of so many items.
func (e Extraction) Shards(items int) int {
	if e.Output.Counted {
		return shuffle.Partitions
	}
	return items
}

// ExtractRules writes the minimal rules of the items' sentence pairs.
func ExtractRules(s beam.Scope, items []input.Item, e Extraction) beam.PCollection {
	s = s.Scope("ExtractRules")
	extracted := beam.ParDo(s.Scope("Extract"), &extractFn{worker: e.Workspace.worker("extract"), Options: e, Items: count(items)}, Spread(s, items))
	if !e.Output.Counted {
		return finish(s, extracted)
	}
	return finish(s, extracted, merge(s, extracted, e))
}

// extractFn writes an item's rules, or passes them on to be merged.
type extractFn struct {
	worker
	Options Extraction
	Items   int
}

func (fn *extractFn) ProcessElement(ctx context.Context, item input.Item, emit func(Product)) error {
	return fn.start(ctx, item.Index, emit, func(ctx context.Context, p *Product) error {
		out := fn.Options.Output
		format, err := rulefmt.Lookup(out.RuleFormat)
		if err != nil {
			return err
		}
		e := extraction.Extractor{Format: format, Shape: extraction.Shape(fn.Options.TreeSide)}
		read := func(keep func(*input.Pair, [][]byte) error) error {
			return fn.read(ctx, p, item, input.Visitor{UTF8: out.Format == input.Parquet, Pair: func(pair *input.Pair) error {
				lines, err := e.Lines(pair)
				if err != nil {
					return err
				}
				p.Occurrences += int64(len(lines))
				return keep(pair, lines)
			}})
		}

		if out.Counted {
			flat, _ := format.Holds(e.Shape)
			c := newCounter(fn.entries(item.Index, fn.Items), flat)
			if err := read(func(pair *input.Pair, _ [][]byte) error { return c.add(ctx, e.Rules(pair)) }); err != nil {
				return err
			}
			return c.pass(ctx, p)
		}
		return p.wrote(out.WriteLines(ctx, item.Index, func(w *output.LineWriter) error {
			return read(func(_ *input.Pair, lines [][]byte) (err error) {
				for i := 0; err == nil && i < len(lines); i++ {
					err = w.Write(lines[i], rulefmt.Counts{})
				}
				return err
			})
		}))
	})
}
