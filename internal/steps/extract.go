package steps

import (
	"context"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/register"

	"github.com/rulefold/rulefold/internal/dataset/input"
	"github.com/rulefold/rulefold/internal/dataset/output"
	"github.com/rulefold/rulefold/internal/format/rulefmt"
	"github.com/rulefold/rulefold/internal/kernel/extraction"
	"github.com/rulefold/rulefold/internal/run/shuffle"
)

func init() {
	register.DoFn3x1[context.Context, input.Item, func(Product), error](&extractFn{})
}

// An Extraction says how to extract rules.
type Extraction struct {
	Method    extraction.Method
	Workspace Workspace
	// Output, if it is Counted, gets each distinct rule once.
	Output output.Spec
}

// Shards returns how many shards come of so many items.
func (x Extraction) Shards(items int) int {
	if x.Output.Counted {
		return shuffle.Partitions
	}
	return items
}

// ExtractRules writes the rules of the items' sentence pairs.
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
		e, err := fn.Options.newExtractor()
		if err != nil {
			return err
		}
		read := func(keep func() error) error {
			return fn.read(ctx, p, item, input.Visitor{UTF8: out.Format == input.Parquet, Pair: func(pair *input.Pair) error {
				rules, err := e.Accept(pair)
				if err != nil {
					return err
				}
				p.Occurrences += rules
				return keep()
			}})
		}

		if out.Counted {
			flat, _ := e.Format.Holds(e.Method.Shape())
			c := newCounter(fn.entries(item.Index, fn.Items), flat)
			if err := read(func() error { return c.add(ctx, e.Rules) }); err != nil {
				return err
			}
			return c.pass(ctx, p)
		}
		return p.wrote(out.WriteLines(ctx, item.Index, func(w *output.LineWriter) error {
			return read(func() error { return writeUnmerged(e, w) })
		}))
	})
}

func (x Extraction) newExtractor() (*extraction.Extractor, error) {
	format, err := rulefmt.Lookup(x.Output.RuleFormat)
	return &extraction.Extractor{Format: format, Method: x.Method}, err
}

func writeUnmerged(e *extraction.Extractor, w *output.LineWriter) error {
	return e.EachLine(func(line []byte) error { return w.Write(line, rulefmt.Counts{}) })
}
