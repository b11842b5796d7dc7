package output

import (
	"cmp"
	"context"
	"iter"

	"github.com/rulefold/rulefold/algo/strategy"
	"github.com/rulefold/rulefold/internal/dataset/input"
	"github.com/rulefold/rulefold/internal/format/lcfrsfmt"
	"github.com/rulefold/rulefold/internal/record"
)

// ProductionFormat returns the text format of an LCFRS output. For a Parquet output, it returns the
// format of the text stored in each row.
func (s *Spec) ProductionFormat() *lcfrsfmt.Format {
	return cmp.Or(lcfrsfmt.Lookup(s.Format), lcfrsfmt.Notation)
}

// eachProduction calls write for each production in batches, and adds the production to the count
// and the survey in shard.
func (s *Spec) eachProduction(batches iter.Seq[*record.ProductionBatch], shard *Shard, write func(*record.Production) error) error {
	format, virtual := s.ProductionFormat(), ""
	if s.Virtual != "" {
		virtual = format.Virtual[0] + s.Virtual
	}
	for b := range batches {
		for p := range b.All() {
			if err := write(p); err != nil {
				return err
			}
			shard.Records++
			shard.Productions.Add(format, &p.Entry, virtual)
		}
	}
	return nil
}

// WriteProductions writes batches of productions to a new shard. The text of each production must
// already be in the format that [Spec.ProductionFormat] returns.
func (s Writer) WriteProductions(ctx context.Context, batches iter.Seq[*record.ProductionBatch]) (Shard, error) {
	if s.Format != input.Parquet {
		return s.writeText(ctx, func(out stream, shard *Shard) error {
			return s.eachProduction(batches, shard, func(p *record.Production) error { return out.writeLine(p.Text) })
		})
	}
	return s.writeRows(ctx, func(file *rows, shard *Shard) error {
		var yield strategy.Yield
		return s.eachProduction(batches, shard, func(p *record.Production) error {
			count, err := lcfrsfmt.ParseCount(p.Count)
			yield = p.AppendYield(yield[:0])
			file.String([]byte(p.LHS))
			file.Int(p.Rank())
			file.Int(yield.FanOut())
			file.List(yield)
			file.Float(count)
			file.String(p.Text)
			file.carry(&p.Row)
			return cmp.Or(err, file.EndRow())
		})
	})
}

// WriteLexicon writes batches of lexical productions to a new shard, for a format that stores its
// lexicon in a separate file. All the entries for one word must be consecutive.
func (s *Spec) WriteLexicon(ctx context.Context, batches iter.Seq[*record.ProductionBatch]) (Shard, error) {
	format := s.ProductionFormat()
	return s.writeText(ctx, func(out stream, shard *Shard) error {
		var word string
		var line []byte
		endLine := func() (err error) {
			if len(line) > 0 {
				err, line = out.writeLine(line), line[:0]
			}
			return err
		}
		err := s.eachProduction(batches, shard, func(p *record.Production) (err error) {
			if p.Symbols[0].Word != word {
				if err := endLine(); err != nil {
					return err
				}
			}
			word = p.Symbols[0].Word
			line, err = format.AppendTag(line, &p.Entry)
			if copies := format.Copies(&p.Entry); copies > 0 {
				for ; copies > 0 && err == nil; copies-- {
					err = out.writeLine(line)
				}
				line = line[:0]
			}
			return err
		})
		return cmp.Or(err, endLine())
	})
}
