package output

import (
	"cmp"
	"context"
	"io"

	"github.com/rulefold/rulefold/algo/strategy"
	"github.com/rulefold/rulefold/internal/dataset/input"
	"github.com/rulefold/rulefold/internal/format/lcfrsfmt"
	"github.com/rulefold/rulefold/internal/store/columnar"
)

// ProductionFormat returns the text format of an LCFRS output, or of its rows.
func (s Spec) ProductionFormat() *lcfrsfmt.Format {
	return cmp.Or(lcfrsfmt.Lookup(s.Format), lcfrsfmt.Notation)
}

// WriteProductions makes the shard of an item, with the productions that fill
// writes. One that the format cannot hold gets an [input.Refusal].
func (s Spec) WriteProductions(ctx context.Context, item int, fill func(write func(*lcfrsfmt.Entry) error) error) (Shard, error) {
	format := s.ProductionFormat()
	return s.writeShard(ctx, item, func(out io.Writer, shard *Shard) error {
		var line []byte
		var put func(*lcfrsfmt.Entry) error
		write := func(e *lcfrsfmt.Entry) (err error) {
			if line, err = format.Append(line[:0], e); err != nil {
				return input.Refuse(err)
			}
			shard.Records++
			return put(e)
		}
		if s.Format == input.Parquet {
			rows := productionRows{file: s.layout().NewWriter(out)}
			put = func(e *lcfrsfmt.Entry) error { return rows.put(e, line) }
			return cmp.Or(fill(write), rows.file.Close())
		}
		text, err := s.newStream(out)
		if err != nil {
			return err
		}
		put = func(*lcfrsfmt.Entry) error { return text.writeLine(line) }
		return cmp.Or(fill(write), text.close())
	})
}

// productionRows writes rows of schemas.Production.
type productionRows struct {
	file  *columnar.Writer
	yield strategy.Yield
}

func (w *productionRows) put(e *lcfrsfmt.Entry, line []byte) error {
	if err := checkUTF8(line); err != nil {
		return err
	}
	count, err := lcfrsfmt.ParseCount(e.Count)
	w.yield = e.AppendYield(w.yield[:0])
	w.file.String([]byte(e.LHS))
	w.file.Int(e.Rank())
	w.file.Int(w.yield.FanOut())
	w.file.List(w.yield)
	w.file.Float(count)
	w.file.String(line)
	return cmp.Or(err, w.file.EndRow())
}

// WriteLexicon makes a shard of the lexicon of a format that has one. The entries of
// one word must come together.
func (s Spec) WriteLexicon(ctx context.Context, item int, fill func(write func(*lcfrsfmt.Entry) error) error) (Shard, error) {
	format := s.ProductionFormat()
	return s.writeShard(ctx, item, func(out io.Writer, shard *Shard) error {
		text, err := s.newStream(out)
		if err != nil {
			return err
		}
		var word string
		var line []byte
		endLine := func() (err error) {
			if len(line) > 0 {
				err, line = text.writeLine(line), line[:0]
			}
			return err
		}
		err = fill(func(e *lcfrsfmt.Entry) (err error) {
			if e.Symbols[0].Word != word {
				if err := endLine(); err != nil {
					return err
				}
			}
			shard.Records++
			word = e.Symbols[0].Word
			line, err = format.AppendTag(line, e)
			if copies := format.Copies(e); copies > 0 {
				for ; copies > 0 && err == nil; copies-- {
					err = text.writeLine(line)
				}
				line = line[:0]
			}
			return err
		})
		return cmp.Or(err, endLine(), text.close())
	})
}
